using System.Runtime.CompilerServices;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// A space with its mass and stiffness matrices, which all equations on it share. Methods that return a number are
/// collective.
/// </summary>
internal sealed class Operators : Owner
{
    /// <summary>The ratio of a cell's edges beyond which it counts as stretched.</summary>
    private const double StretchLimit = 8;

    private readonly Dictionary<(int Width, int Power), double[]> sharesByUnknown = [];
    private readonly Lazy<Interpolation> prolongation;

    /// <summary>
    /// Collective. A space of degree 1 that exists already can serve as the coarse level of multigrid.
    /// </summary>
    public Operators(Space space, Region cells, Space? linear = null, Pieces? pieces = null)
    {
        Space = Own(space);
        Cells = cells;
        Pattern = new(space, space, space.Owned);
        Forms = new(Pattern);
        Mass = Forms.Mass(cells, Pattern.NewValues());
        Stiffness = Forms.Stiffness(cells, Pattern.NewValues());
        Volume = Ranks.Sum(cells.OwnedMeasure);
        MassDiagonal = Pattern.DiagonalOf(Mass);
        StiffnessDiagonal = Pattern.DiagonalOf(Stiffness);
        Shares = new double[space.Owned];
        double trace = Ranks.Sum(MassDiagonal.Sum());
        Arrays.Combine(Shares, 1 / trace, MassDiagonal, 0, MassDiagonal);
        StiffnessPerMass = Ranks.Sum(StiffnessDiagonal.Sum()) / trace;

        Means = new(space, pieces ?? new(space), RowSums(Mass, new(space, 1)).Owned.ToArray());
        var (lower, upper) = space.Mesh.Bounds;
        double[] reach = [-lower.X, -lower.Y, -lower.Z, upper.X, upper.Y, upper.Z];
        Ranks.Max(reach);
        Bounds = new(-1 * Point.From(reach.AsSpan(0, 3)), Point.From(reach.AsSpan(3)));
        prolongation = new(() => new(linear ?? Own(new Space(space.Mesh, 1, Ranks)), space));
    }

    public Space Space { get; }

    public ICommunicator Ranks => Space.Ranks;

    public Region Cells { get; }

    public Pattern Pattern { get; }

    public Forms Forms { get; }

    public double[] Mass { get; }

    public double[] Stiffness { get; }

    public double[] MassDiagonal { get; }

    public double[] StiffnessDiagonal { get; }

    /// <summary>Roughly the share of the volume that each owned node stands for.</summary>
    public double[] Shares { get; }

    public double Volume { get; }

    public Means Means { get; }

    /// <summary>Of the whole mesh.</summary>
    public Bounds Bounds { get; }

    public double Diameter => Bounds.Extent.Length;

    /// <summary>A typical ratio of the two diagonals, which goes as 1/h².</summary>
    public double StiffnessPerMass { get; }

    /// <summary>From degree 1. Collective when first used.</summary>
    public Interpolation Prolongation => prolongation.Value;

    /// <summary>The shapes of which some cell is far longer than wide. Collective when first used.</summary>
    public Shape[] StretchedShapes =>
        field ??= [.. Space.Mesh.Blocks.Where(block => Ranks.Any(IsStretched(block))).Select(block => block.Shape)];

    /// <summary>How many cells meet at each owned node.</summary>
    public int[] CellsAtNodes => field ??= CountCellsAtNodes();

    /// <summary>The root mean square over the nodes.</summary>
    public double Size(Field x) => Distance(1, x, 0, x);

    /// <summary>The size of a·x − b·y.</summary>
    public double Distance(double a, Field x, double b, Field y) =>
        Math.Sqrt(Ranks.Sum(Arrays.SquareDistance(SharesByUnknown(x.Width, power: 1), a, x.Values, b, y.Values)));

    /// <summary>
    /// The size of a scalar less its mean. The mean is found first, so that a large one costs no digits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Spread(Field x)
    {
        double[] means = Means.Of(x), values = x.Values, shares = Shares;
        int[] pieces = Means.PieceOf;
        double sum = 0;
        for (int node = 0; node < shares.Length; node++)
        {
            double difference = values[node] - means[pieces[node]];
            sum += shares[node] * difference * difference;
        }

        return Math.Sqrt(Ranks.Sum(sum));
    }

    /// <summary>Not collective: fills the owned nodes of <paramref name="sums"/>, and returns it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Field RowSums(double[] matrix, Field sums)
    {
        for (int row = 0; row < Pattern.Rows; row++)
        {
            double sum = 0;
            foreach (double entry in matrix.AsSpan(Pattern.Starts[row]..Pattern.Starts[row + 1]))
                sum += entry;
            sums.Values[row] = sum;
        }

        return sums;
    }

    /// <summary>Not collective: this rank's part of xᵀA x.</summary>
    public double LocalSquare(double[] matrix, Field x, Field work)
    {
        work.Clear();
        Sparse.AddProduct(Pattern, matrix, 1, x, work);
        return Arrays.Dot(work.Owned, x.Owned);
    }

    /// <summary>The root mean square of the density that a load vector integrates.</summary>
    public double Density(Field load) =>
        Math.Sqrt(Ranks.Sum(Arrays.SquareDistance(SharesByUnknown(load.Width, power: -1), 1, load.Values, 0, load.Values))) / Volume;

    private double[] SharesByUnknown(int width, int power) => sharesByUnknown.GetValueOrDefault((width, power))
        ?? (sharesByUnknown[(width, power)] = [.. Shares.SelectMany(share => Enumerable.Repeat(Math.Pow(share, power), width))]);

    private bool IsStretched(CellBlock block) =>
        (Space.Mesh with { Blocks = [block] }).EdgeLengths().Any(cell => cell.Longest > StretchLimit * cell.Shortest);

    private int[] CountCellsAtNodes()
    {
        int[] counts = new int[Space.Owned];
        foreach (int node in Space.CellNodes.SelectMany(nodes => nodes).Where(node => node < Space.Owned))
            counts[node]++;
        return counts;
    }
}
