using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Measures;

/// <summary>How well the mesh holds one state: the error of each field's gradient, as a share of that gradient. Collective.</summary>
internal sealed class Resolution
{
    /// <summary>The error outside the corners from which a run warns. The flux of a scalar through a wall suffers sooner.</summary>
    private const double Poor = 0.3, PoorForScalars = 0.2;

    /// <summary>It does not warn while the values are off by less than this share of the field's size, or of a scalar's mean.</summary>
    private const double Harmless = 0.005, HarmlessToMean = 1e-6;

    /// <summary>Nor while they are off by less than this share of the largest size that the field has had.</summary>
    private const double HarmlessToPeak = 1e-6;

    /// <summary>A field whose change across the domain is below this share of what drives it is uniform, but for noise.</summary>
    private const double Uniform = 1e-4, Rounding = 1e-9;

    private readonly Discretization fem;
    private readonly Level level;
    private readonly Peaks peaks;
    private readonly Dictionary<Quantity, double> gradients = [], valueErrors = [];
    private readonly List<(Quantity Field, string Warning)> doubts = [];
    private readonly double viscosity, speed, head;

    /// <summary>[block][cell]: the largest share of any field that has a time derivative.</summary>
    private readonly double[][] map;

    public Resolution(Discretization fem, Level level, Peaks peaks)
    {
        this.fem = fem;
        this.level = level;
        this.peaks = peaks;
        Span<double> integral = [0];
        new CellFormulas([fem.Case.Material.Nu0], keep: false).Integrate(fem.Fluid.BilinearCells.Batches, State.Of(level), integral);
        viscosity = fem.Ranks.Sum(integral[0]) / fem.Fluid.Operators.Volume;
        speed = fem.Fluid.Operators.Size(level.Velocity);
        head = level.Head is null
            ? 0
            : Math.Max(fem.Fluid.Operators.Spread(level.Head), fem.Fluid.Operators.Size(level[fem.Flow.ForcePotential]));
        map = [.. fem.Mesh.Blocks.Select(block => new double[block.Count])];
        foreach (var alike in fem.Case.Solved.GroupBy(fem.DomainOf))
        {
            var atCorners = Region.Cells(alike.Key.Mesh, fem.Ranks.Rank, shape => Rule.At(shape, shape.Vertices));
            foreach (var quantity in alike)
                gradients[quantity] = GradientOf(quantity);
            foreach (var quantity in alike)
                Estimate(quantity, atCorners.Batches);
        }

        fem.CellValues[Local] = batch => new(Array.ConvertAll(batch.Cells, cell => map[batch.Block][cell]));

        // A field with an exact solution has its true error reported, and a convergence study starts coarse on purpose.
        doubts.RemoveAll(doubt => fem.Case.Exact.ContainsKey(doubt.Field));
        Warnings = [.. doubts.Where(doubt => Matters(doubt.Field)).Select(doubt => doubt.Warning)];
    }

    /// <summary>A cell's error as a share of the mean gradient, for the worst field.</summary>
    public static CellVariable Local { get; } = new("estimated error");

    public JsonObject Shares { get; } = [];

    public List<string> Warnings { get; }

    private double GradientOf(Quantity quantity)
    {
        if (fem.OperatorsOf(quantity).Size(level[quantity]) == 0)
            return 0;
        Span<double> integral = [0];
        new CellFormulas([Square(Grad(quantity))], keep: false)
            .Integrate(fem.DomainOf(quantity).BilinearCells.Batches, State.Of(level), integral);
        return Math.Sqrt(fem.Ranks.Sum(integral[0]) / fem.OperatorsOf(quantity).Volume);
    }

    private void Estimate(Quantity quantity, Batch[] atCorners)
    {
        if (gradients[quantity] == 0)
        {
            Shares[quantity.Name] = 0.0;
            return;
        }

        double scale = Math.Max(gradients[quantity], NoiseOf(quantity));
        double volume = fem.OperatorsOf(quantity).Volume;
        double[][] squares = new CellErrors(level, quantity, atCorners).Squares;
        var space = level[quantity].Space;
        var junctions = Junctions(quantity);
        bool isJudged = fem.Case.Evolving.Contains(quantity);

        // Squares of the error's share: in all, away from the junctions, and times the square of each cell's length.
        const int Whole = 0, Regular = 1, OfValues = 2;
        Span<double> sums = [0, 0, 0];
        (double Part, int Block, int Cell) worst = default;
        foreach (var batch in fem.DomainOf(quantity).BilinearCells.Batches)
        {
            Wide volumes = batch.Weights.Aggregate((a, b) => a + b), sizes = batch.Sizes;
            foreach (var (lane, cell) in batch.Cells.Take(batch.Lanes).Index())
            {
                double square = squares[batch.Block][cell] / (scale * scale);
                double part = volumes[lane] / volume * square;
                sums[Whole] += part;
                sums[OfValues] += part * Math.Pow(sizes[lane], 2.0 / fem.Dimension);
                if (!isJudged)
                    continue;
                map[batch.Block][cell] = Math.Max(map[batch.Block][cell], Math.Sqrt(square));
                if (Touches(space.NodesOf(batch.Block, cell), junctions))
                    continue;
                sums[Regular] += part;
                if (part > worst.Part)
                    worst = (part, batch.Block, cell);
            }
        }

        fem.Ranks.Sum(sums);
        double share = Math.Sqrt(sums[Whole]);
        Shares[quantity.Name] = Columns.Json(share);
        valueErrors[quantity] = scale * Math.Sqrt(sums[OfValues]) / (2 * space.Degree + 1);
        if (!(Math.Sqrt(sums[Regular]) > (quantity.HasArbitraryZero ? PoorForScalars : Poor)))
            return;
        string? place = fem.Ranks.First(worst.Part == fem.Ranks.Max(worst.Part) ? CentreOf(worst.Block, worst.Cell) : null);
        doubts.Add((quantity, $"{fem.Case.Mesh.Origin}: the mesh is too coarse for the {quantity.Name}, whose gradient is about "
            + $"{100 * share:F0}% off. Refine it near {place} and where the report's map shows, or raise space.degree"));
    }

    /// <summary>
    /// A field that is all but uniform or used up, or a flow that is only the echo of the pressure's error, is rough on any mesh.
    /// </summary>
    private bool Matters(Quantity quantity)
    {
        if (valueErrors[quantity] <= HarmlessToPeak * peaks[quantity])
            return false;
        var flow = fem.Flow;
        double size = fem.OperatorsOf(quantity).Size(level[quantity]);
        if (quantity.HasArbitraryZero)
        {
            double largestAtStart = FirstState.Largest(fem, fem.Fluid.BilinearCells.Batches, quantity.Value);
            return valueErrors[quantity] > HarmlessToMean * Math.Max(size, largestAtStart);
        }

        // Adaptive steps leave errors of this size behind.
        if (size < fem.Case.Time.Tolerance * peaks[quantity])
            return false;
        if (quantity != flow.Velocity && quantity != flow.Spin)
            return valueErrors[quantity] > Harmless * size;
        double turning = quantity == flow.Spin ? Math.Max(size, gradients[flow.Velocity]) : gradients[flow.Velocity];
        double unbalanced = HarmlessToMean * head + Rounding * fem.Case.MagneticStress(cause => peaks[cause]);
        bool isAtRest = viscosity * turning + speed * speed < valueErrors.GetValueOrDefault(flow.Pressure) + unbalanced;
        return !isAtRest && valueErrors[quantity] > Harmless * (quantity == flow.Spin ? turning : size);
    }

    private static bool Touches(ReadOnlySpan<int> nodes, Field marks)
    {
        foreach (int node in nodes)
        {
            if (marks.Values[node] > 1)
                return true;
        }

        return false;
    }

    /// <summary>The gradient that the solver's tolerance and rounding can leave in a field.</summary>
    private double NoiseOf(Quantity quantity)
    {
        var flow = fem.Flow;
        double length = fem.Fluid.Operators.Diameter;
        double shear = Uniform * (speed / length + fem.Pressure.Spread(level.Pressure) / viscosity) + Rounding * head / viscosity;
        if (quantity == flow.Velocity)
            return shear + Math.Sqrt(Uniform * Rounding) * fem.Fluid.Operators.Size(level[flow.Spin]);
        if (quantity == flow.Pressure)
            return (Uniform * speed * (speed + viscosity / length) + Rounding * head) / length;
        double size = fem.OperatorsOf(quantity).Size(level[quantity]);
        if (quantity == flow.Spin)
            return (shear + Uniform * (size + gradients[flow.Velocity])) / length;
        return Math.Sqrt(Uniform * Rounding) * size / length;
    }

    /// <summary>Above 1 where two conditions meet. The solution may be singular there, which no mesh would mend.</summary>
    private Field Junctions(Quantity quantity)
    {
        var marks = new Field(level[quantity].Space, 1);
        foreach (var equation in fem.Case.Equations.Where(equation => equation.Field == quantity || equation == fem.Case.Momentum))
        {
            var nodes = equation.Conditions.SelectMany(entry => marks.Space.OwnedNodesOn(fem.DomainOf(quantity).FacetsOf(entry.Patches)));
            foreach (var (node, count) in nodes.CountBy(node => node))
                marks.Values[node] = Math.Max(marks.Values[node], count);
        }

        marks.UpdateGhosts();
        return marks;
    }

    private string CentreOf(int block, int cell)
    {
        var cells = fem.Mesh.Blocks[block];
        return cells.Combine(cell, cells.Map.Values(cells.Shape.Centre)).Describe(fem.Dimension);
    }
}
