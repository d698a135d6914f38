namespace Micropolar.Formulas;

/// <summary>A function of x, y, z and t that a program supplies as code. No text can make one.</summary>
/// <param name="Evaluate">The function.</param>
/// <param name="Scales">A typical length along each axis, and a typical time, for its derivatives. They are read when those are evaluated.</param>
internal sealed record ExternalFunction(Func<double, double, double, double, double> Evaluate, double[] Scales)
{
    /// <summary>By central differences of fourth order, with a step that balances truncation and rounding.</summary>
    public ExternalFunction Derivative(int variable) => this with
    {
        Evaluate = (x, y, z, t) =>
        {
            double h = 2e-4 * Scales[variable];
            double At(double shift) => Evaluate(variable == 0 ? x + shift : x, variable == 1 ? y + shift : y, variable == 2 ? z + shift : z, variable == 3 ? t + shift : t);
            return (8 * (At(h) - At(-h)) - At(2 * h) + At(-2 * h)) / (12 * h);
        },
    };
}
