using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// A space with its mass and stiffness, which all equations on it share. Without <see cref="ProductCells"/> they are stored matrices;
/// with them the matrices are made only for a preconditioner that asks. Methods that return a number are collective.
/// </summary>
internal sealed class Operators : Owner
{
    /// <summary>The ratio of a cell's edges beyond which it counts as stretched.</summary>
    private const double StretchLimit = 8;

    private readonly Dictionary<(int Width, int Power), double[]> sharesByUnknown = [];
    private readonly Lazy<Interpolation> prolongation;
    private readonly CellProducts products = new();
    private double? spacing;

    /// <summary>
    /// Collective. A space of degree 1 that exists already can serve as the coarse level of multigrid.
    /// </summary>
    public Operators(Space space, Region cells, Space? linear = null, Pieces? pieces = null, Region? productCells = null)
    {
        Space = Own(space);
        Cells = cells;
        ProductCells = productCells;
        Volume = Ranks.Sum(cells.OwnedMeasure);
        (MassDiagonal, StiffnessDiagonal) = Diagonals();
        Shares = new double[space.Owned];
        double trace = Ranks.Sum(MassDiagonal.Sum());
        Arrays.Combine(Shares, 1 / trace, MassDiagonal, 0, MassDiagonal);
        StiffnessPerMass = Ranks.Sum(StiffnessDiagonal.Sum()) / trace;

        Field ones = new(space, 1), integrals = new(space, 1);
        Array.Fill(ones.Values, 1);
        AddProduct(new(1, 0), ones, integrals);
        Means = new(space, pieces ?? new(space), integrals.Owned.ToArray());
        var (lower, upper) = space.Mesh.Bounds;
        double[] reach = [-lower.X, -lower.Y, -lower.Z, upper.X, upper.Y, upper.Z];
        Ranks.Max(reach);
        Bounds = new(-1 * Point.From(reach.AsSpan(0, 3)), Point.From(reach.AsSpan(3)));
        prolongation = new(() => new(linear ?? Own(new Space(space.Mesh, 1, Ranks)), space));
    }

    public Space Space { get; }

    public ICommunicator Ranks => Space.Ranks;

    public Region Cells { get; }

    /// <summary>The same cells with the points that a product needs, if it is formed cell by cell.</summary>
    public Region? ProductCells { get; }

    [MemberNotNullWhen(true, nameof(ProductCells))]
    public bool IsMatrixFree => ProductCells is not null;

    public Boxes Boxes => field ??= new(Space, ProductCells!);

    /// <summary>The next level of a multigrid without matrices: half the degree. Degree 1 has them. Collective when first used.</summary>
    public Operators Coarser => field ??= Own(AtDegree(Space.Degree / 2));

    public Pattern Pattern => field ??= new(Space, Space, Space.Owned);

    public Forms Forms => field ??= new(Pattern);

    public double[] Mass => field ??= Forms.Mass(ProductCells ?? Cells, Pattern.NewValues());

    public double[] Stiffness => field ??= Forms.Stiffness(ProductCells ?? Cells, Pattern.NewValues());

    public double[] MassDiagonal { get; }

    public double[] StiffnessDiagonal { get; }

    /// <summary>Roughly the share of the volume that each owned node stands for.</summary>
    public double[] Shares { get; }

    public double Volume { get; }

    public Means Means { get; }

    /// <summary>Of the whole mesh.</summary>
    public Bounds Bounds { get; }

    public double Diameter => Bounds.Extent.Length;

    /// <summary>The typical distance between nodes. Collective when first used.</summary>
    public double Spacing => spacing ??=
        Math.Pow(Ranks.Sum(Cells.OwnBatches.Sum(batch => Vector.Sum(batch.Sizes))) / Space.GlobalCount, 1.0 / Space.Mesh.Dimension);

    /// <summary>A typical ratio of the two diagonals, which goes as 1/h².</summary>
    public double StiffnessPerMass { get; }

    /// <summary>From degree 1. Collective when first used.</summary>
    public Interpolation Prolongation => prolongation.Value;

    /// <summary>The shapes of which some cell is far longer than wide. Collective when first used.</summary>
    public Shape[] StretchedShapes =>
        field ??= [.. Space.Mesh.Blocks.Where(block => Ranks.Any(IsStretched(block))).Select(block => block.Shape)];

    /// <summary>How many cells meet at each owned node.</summary>
    public int[] CellsAtNodes => field ??= CountCellsAtNodes();

    /// <summary>With the points for a product of two functions of a degree.</summary>
    public static Region CellsForProducts(Mesh mesh, int rank, int degree) =>
        Region.Cells(mesh, rank, shape => Quadrature.OnCell(shape, 2 * degree + mesh.DegreeOfMeasure));

    /// <summary>A matrix of the kind that suits the space. Stored ones can take turns in shared values.</summary>
    public ISystemMatrix NewMatrix(int width, Constraints constraints, SharedValues? values = null) =>
        IsMatrixFree ? new CellMatrix(this, width, constraints, values) : new TransportMatrix(this, width, constraints, values);

    /// <summary>Collective: y += (mass M + stiffness K) x at the owned nodes.</summary>
    public void AddProduct(Factor factor, Field x, Field y)
    {
        if (!IsMatrixFree)
        {
            if (factor.Mass != 0)
                Sparse.AddProduct(Pattern, Mass, factor.Mass, x, y);
            if (factor.Stiffness != 0)
                Sparse.AddProduct(Pattern, Stiffness, factor.Stiffness, x, y);
            return;
        }

        y.ClearRim();
        foreach (var batch in ProductCells.OwnBatches)
        {
            if (factor.Stiffness == 0)
                products.AddMass(batch, new(factor.Mass), x, y);
            else
                products.Add(batch, new(factor.Mass), new(factor.Stiffness), x, y);
        }

        y.SumRim();
    }

    /// <summary>Sets the values to mass and stiffness with each cell's own factors.</summary>
    public void Assemble(CellCoefficients factors, double[] values)
    {
        bool IsUniform(Wide[] all) => all.All(lanes => lanes == new Wide(all[0][0]));
        if (factors.Mass.Length > 0 && IsUniform(factors.Mass) && IsUniform(factors.Stiffness))
        {
            Arrays.Combine(values, factors.Mass[0][0], Mass, factors.Stiffness[0][0], Stiffness);
            return;
        }

        Array.Clear(values);
        var scratch = new Scratch();
        foreach (var batch in Cells.Batches)
        {
            int entries = batch.Dimension + 1;
            var form = scratch.Zeros(entries * entries, batch.Points);
            for (int entry = 0; entry < entries; entry++)
                form.Slice(entry * (entries + 1), 1).All.Fill((entry == 0 ? factors.Mass : factors.Stiffness)[batch.Index]);
            Forms.Add(batch, form.Slice(0, entries).All, form.Slice(entries, entries * batch.Dimension).All, values);
        }
    }

    /// <summary>Collective, and without matrices only: nearly the diagonal for each batch's factors, at the owned nodes.</summary>
    public Field DiagonalOf(Func<Batch, (Wide Mass, Wide Stiffness)> factors)
    {
        var diagonal = new Field(Space, 1);
        var nodal = new Scratch().Values(1, Space.Elements[0].Count);
        foreach (var batch in ProductCells!.OwnBatches)
        {
            var (mass, stiffness) = factors(batch);
            Boxes.Diagonal(batch, mass, stiffness, nodal.All);
            Integrator.Scatter(batch, nodal, diagonal);
        }

        diagonal.SumRim();
        return diagonal;
    }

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

    /// <summary>xᵀ (mass M + stiffness K) x</summary>
    public double Square(Factor factor, Field x)
    {
        var product = x.Blank();
        AddProduct(factor, x, product);
        return Ranks.Sum(Arrays.Dot(product.Owned, x.Owned));
    }

    /// <summary>The root mean square of the density that a load vector integrates.</summary>
    public double Density(Field load) =>
        Math.Sqrt(Ranks.Sum(Arrays.SquareDistance(SharesByUnknown(load.Width, power: -1), 1, load.Values, 0, load.Values))) / Volume;

    private (double[] Mass, double[] Stiffness) Diagonals() => IsMatrixFree
        ? (DiagonalOf(_ => (Wide.One, Wide.Zero)).Owned.ToArray(), DiagonalOf(_ => (Wide.Zero, Wide.One)).Owned.ToArray())
        : (Pattern.DiagonalOf(Mass), Pattern.DiagonalOf(Stiffness));

    private Operators AtDegree(int degree)
    {
        var cells = CellsForProducts(Space.Mesh, Ranks.Rank, degree);
        return new(new(Space.Mesh, degree, Ranks), cells, pieces: Means.Pieces, productCells: degree > 1 ? cells : null);
    }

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
