using Micropolar.Algebra;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>
/// −½ (div U mean φ, v) + ½ (div U, φ − mean φ) mean v on the left. The discrete div U is not zero at each point, so the
/// ½ (div U) φ of b is a source in proportion to φ itself. With this term the convection leaves a constant alone, keeps
/// the total in a closed domain, and stays skew-symmetric.
/// </summary>
internal sealed class MeanFreeConvection(Discretization fem) : ITerm, ICoupling
{
    /// <summary>½ (div U, v), and its sum over each piece.</summary>
    private readonly Field halfDivergence = new(fem.Velocity.Space, 1);
    private double[] meanHalfDivergence = [];

    private Means Means => fem.Velocity.Means;

    public static void AddTo(Transport equation, Discretization fem)
    {
        var term = new MeanFreeConvection(fem);
        equation.Exchanges.Add(term);
        equation.Matrix.Couplings.Add(term);
    }

    public void AddTo(Transport equation, in Step step)
    {
        fem.Velocity.RowSums(fem.Convection.Of(step.Next), halfDivergence);
        meanHalfDivergence = Means.OfLoad(halfDivergence);
    }

    /// <summary>Collective.</summary>
    public void AddProduct(Field x, Field y)
    {
        double[] means = Means.Of(x), sources = Means.Sums(halfDivergence, x);
        for (int i = 0; i < sources.Length; i++)
        {
            int piece = i / x.Width;
            sources[i] = means[i] * meanHalfDivergence[piece] - sources[i] / Means.Volumes[piece];
        }

        Means.SubtractFromLoad(y, means, halfDivergence.Values);
        Means.SubtractFromLoad(y, sources);
    }
}
