namespace Micropolar.Formulas;

/// <summary>A function of x, y, z and t that a program supplies as code. No text can make one.</summary>
/// <param name="Evaluate">The function.</param>
/// <param name="Scales">
/// A typical length along each axis, and a typical time, for its derivatives. They are read when those are evaluated.
/// </param>
internal sealed record ExternalFunction(Func<double, double, double, double, double> Evaluate, double[] Scales)
{
    /// <summary>As a share of a scale. It balances truncation and rounding.</summary>
    private const double Step = 2e-4;

    /// <summary>By central differences of fourth order.</summary>
    public ExternalFunction Derivative(int variable) => this with
    {
        Evaluate = (x, y, z, t) =>
        {
            double h = Step * Scales[variable];
            double At(double shift) => variable switch
            {
                0 => Evaluate(x + shift, y, z, t),
                1 => Evaluate(x, y + shift, z, t),
                2 => Evaluate(x, y, z + shift, t),
                _ => Evaluate(x, y, z, t + shift),
            };
            return (8 * (At(h) - At(-h)) - At(2 * h) + At(-2 * h)) / (12 * h);
        },
    };
}
