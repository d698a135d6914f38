using System.Numerics;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;

namespace Micropolar.Algebra;

/// <summary>The a and b of a·mass + b·stiffness.</summary>
internal readonly record struct Factor(double Mass, double Stiffness);

/// <summary>By what ratios, each at least one, an operator's factors have changed.</summary>
/// <param name="Typical">Of mass or of stiffness, whichever changed more, as a geometric mean over the cells.</param>
/// <param name="Worst">Of the diagonal, in the cell where it changed most.</param>
internal readonly record struct Drift(double Typical, double Worst);

/// <summary>An operator's factors of mass and stiffness at one moment: uniform, or one pair for each cell.</summary>
internal sealed class Factors
{
    private readonly Operators operators;

    /// <summary>[block][cell]</summary>
    private readonly Factor[][]? cells;

    public Factors(Operators operators, Factor uniform)
    {
        this.operators = operators;
        Mean = uniform;
        LeastMass = uniform.Mass;
        MostDiffusion = DiffusionOf(uniform);
        Contrast = 1;
    }

    /// <summary>Collective. It keeps no reference to the coefficients.</summary>
    public Factors(Operators operators, CellCoefficients coefficients)
    {
        this.operators = operators;
        cells = [.. operators.Space.Mesh.Blocks.Select(block => new Factor[block.Count])];
        Span<double> integrals = [0, 0];
        foreach (var batch in operators.Cells.Batches)
        {
            var volumes = batch.Owned * batch.Weights.Aggregate(Vector.Add);
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                var factor = new Factor(coefficients.Mass[batch.Index][lane], coefficients.Stiffness[batch.Index][lane]);
                cells[batch.Block][batch.Cells[lane]] = factor;
                integrals[0] += volumes[lane] * factor.Mass;
                integrals[1] += volumes[lane] * factor.Stiffness;
            }
        }

        operators.Ranks.Sum(integrals);
        Mean = new(integrals[0] / operators.Volume, integrals[1] / operators.Volume);
        LeastMass = Least(factor => factor.Mass);
        MostDiffusion = Largest(DiffusionOf);
        Contrast = Largest(DiagonalOf) / Least(DiagonalOf);
    }

    public bool Vary => cells is not null;

    /// <summary>Over the volume.</summary>
    public Factor Mean { get; }

    public double LeastMass { get; }

    /// <summary>The largest ratio of stiffness to mass on the diagonal, were all cells of the typical size.</summary>
    public double MostDiffusion { get; }

    /// <summary>The ratio of the largest diagonal to the least, were all cells of the typical size.</summary>
    public double Contrast { get; }

    /// <summary>A function of the factors in each cell of a batch of cells or facets.</summary>
    public Wide In(Batch batch, Func<Factor, double> function)
    {
        Span<double> lanes = stackalloc double[Wide.Count];
        for (int lane = 0; lane < lanes.Length; lane++)
            lanes[lane] = function(At(batch, lane));
        return new(lanes);
    }

    /// <summary>Other factors, as a function of these.</summary>
    public CellCoefficients ByBatch(Func<Factor, Factor> function) => new(
        Array.ConvertAll(operators.Cells.Batches, batch => In(batch, factor => function(factor).Mass)),
        Array.ConvertAll(operators.Cells.Batches, batch => In(batch, factor => function(factor).Stiffness)));

    /// <summary>Collective: over all cells.</summary>
    public double Largest(Func<Factor, double> function)
    {
        double largest = double.NegativeInfinity;
        foreach (var batch in operators.Cells.Batches)
        {
            for (int lane = 0; lane < batch.Lanes; lane++)
                largest = Math.Max(largest, function(At(batch, lane)));
        }

        return operators.Ranks.Max(largest);
    }

    /// <summary>
    /// The diagonal of mass and stiffness at the owned nodes, with the mean factors of the cells at each.
    /// </summary>
    public void Diagonal(Span<double> diagonal)
    {
        double[] mass = operators.MassDiagonal;
        double[] stiffness = operators.StiffnessDiagonal;
        if (!Vary)
        {
            Arrays.Combine(diagonal, Mean.Mass, mass, Mean.Stiffness, stiffness);
            return;
        }

        diagonal.Clear();
        int[] counts = operators.CellsAtNodes;
        foreach (var batch in operators.Cells.Batches)
        {
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                var factor = At(batch, lane);
                foreach (int node in operators.Space.NodesOf(batch.Block, batch.Cells[lane]))
                {
                    if (node < diagonal.Length)
                        diagonal[node] += (factor.Mass * mass[node] + factor.Stiffness * stiffness[node]) / counts[node];
                }
            }
        }
    }

    /// <summary>Collective.</summary>
    public Drift DriftFrom(Factors earlier)
    {
        if (!Vary && !earlier.Vary)
        {
            double ratio = Math.Max(Ratio(Mean.Mass, earlier.Mean.Mass), Ratio(Mean.Stiffness, earlier.Mean.Stiffness));
            return new(ratio, Ratio(DiagonalOf(Mean), DiagonalOf(earlier.Mean)));
        }

        double worst = 1, count = 0, massLogs = 0, stiffnessLogs = 0;
        double slowest = 1 / (operators.Diameter * operators.Diameter);
        foreach (var batch in operators.Cells.Batches)
        {
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                Factor now = At(batch, lane), then = earlier.At(batch, lane);
                double owned = batch.Owned[lane];
                // A mass below the diffusion across the whole domain has no effect, however much it changes.
                double massRatio = Ratio(now.Mass + slowest * now.Stiffness, then.Mass + slowest * then.Stiffness);
                count += owned;
                massLogs += owned * Math.Log(massRatio);
                stiffnessLogs += owned * Math.Log(Ratio(now.Stiffness, then.Stiffness));
                worst = Math.Max(worst, Ratio(DiagonalOf(now), DiagonalOf(then)));
            }
        }

        Span<double> sums = [count, massLogs, stiffnessLogs];
        operators.Ranks.Sum(sums);
        return new(Math.Exp(Math.Max(sums[1], sums[2]) / sums[0]), operators.Ranks.Max(worst));
    }

    private static double Ratio(double a, double b) => a == b ? 1 : Math.Max(a / b, b / a);

    private Factor At(Batch batch, int lane) => cells is null ? Mean : cells[batch.Block][batch.Cells[lane]];

    private double Least(Func<Factor, double> function) => -Largest(factor => -function(factor));

    private double DiffusionOf(Factor factor) =>
        factor.Stiffness == 0 ? 0 : factor.Stiffness * operators.StiffnessPerMass / factor.Mass;

    private double DiagonalOf(Factor factor) => factor.Mass + factor.Stiffness * operators.StiffnessPerMass;
}
