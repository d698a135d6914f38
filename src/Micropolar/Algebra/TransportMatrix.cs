using System.Numerics;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Algebra;

/// <summary>One scalar matrix, a·mass + b·stiffness + convection, that serves every component of a field.</summary>
/// <remarks>Matrices that are set anew before each solve can share their <paramref name="values"/>.</remarks>
internal sealed class TransportMatrix(Operators operators, int width, Constraints constraints, SharedValues? values = null)
{
    private readonly SharedValues storage = values ?? new(operators.Pattern);
    private Field? change, product;
    private double[]? leastPivots;

    public Operators Operators => operators;

    public int Width => width;

    public Constraints Constraints => constraints;

    public double[] Values => storage.HeldBy(this);

    public List<ICoupling> Couplings { get; } = [];

    public Scaling Scaling { get; } = new(operators.Space, width, constraints);

    public double MassFactor { get; private set; }

    public double StiffnessFactor { get; private set; }

    /// <summary>The components that a preconditioner must take together: only slip walls tie them.</summary>
    public int BlockSize => constraints.Projectors is null ? 1 : width;

    /// <summary>The scaled matrix as of the last <see cref="Round"/>.</summary>
    public RoundedMatrix Rounded => field ??= new(operators.Pattern, Scaling.Weights.Values);

    public PackedField NewPacked() => new(operators.Space, width);

    /// <summary>Adds up to two convection matrices, each with its factor.</summary>
    public void Set(double massFactor, double stiffnessFactor, (double, double[])? convection = null, (double, double[])? more = null)
    {
        (MassFactor, StiffnessFactor) = (massFactor, stiffnessFactor);
        Arrays.Combine(storage.Claim(this), (massFactor, operators.Mass), (stiffnessFactor, operators.Stiffness), convection ?? (0, operators.Mass), more ?? (0, operators.Mass));
    }

    /// <summary>
    /// Collective. Call it after <see cref="Set"/>, and after adding forms with variable coefficients to <see cref="Values"/>.
    /// The coefficients are the totals, with the constants of <see cref="Set"/> in them.
    /// </summary>
    public void Vary(CellCoefficients coefficients)
    {
        Span<double> integrals = [0, 0];
        foreach (var batch in operators.Cells.Batches)
        {
            var volume = batch.Owned * batch.Weights.Aggregate((a, b) => a + b);
            integrals[0] += Vector.Dot(volume, coefficients.Mass[batch.Index]);
            integrals[1] += Vector.Dot(volume, coefficients.Stiffness[batch.Index]);
        }

        operators.Ranks.Sum(integrals);
        MassFactor = integrals[0] / operators.Volume;
        StiffnessFactor = integrals[1] / operators.Volume;
    }

    /// <summary>y = A x, with no regard to constraints.</summary>
    public void Multiply(Field x, Field y)
    {
        y.Clear();
        Sparse.AddProduct(operators.Pattern, Values, 1, x, y);
        foreach (var coupling in Couplings)
            coupling.AddProduct(x, y);
    }

    /// <summary>Collective: y = A x in the scaled unknowns.</summary>
    public void MultiplyScaled(ReadOnlySpan<double> x, Span<double> y)
    {
        Scaling.Expand(x, change ??= new(operators.Space, width));
        Multiply(change, product ??= change.Blank());
        Scaling.Restrict(product, y);
    }

    /// <summary>Collective: adds what <see cref="Rounded"/> leaves out of that product.</summary>
    public void AddScaledCouplings(ReadOnlySpan<double> x, Span<double> y)
    {
        if (Couplings.Count == 0)
            return;
        Scaling.Expand(x, change ??= new(operators.Space, width));
        (product ??= change.Blank()).Clear();
        foreach (var coupling in Couplings)
            coupling.AddProduct(change, product);
        Scaling.Restrict(product, product.Owned);
        Arrays.Combine(y, 1, y, 1, product.Owned);
    }

    /// <summary>Collective.</summary>
    public void Rescale()
    {
        Arrays.Combine(Scaling.Diagonal, MassFactor, operators.MassDiagonal, StiffnessFactor, operators.StiffnessDiagonal);
        for (int node = 0; node < Scaling.Diagonal.Length; node++)
            Scaling.Diagonal[node] = Math.Max(Scaling.Diagonal[node], Values[operators.Pattern.Diagonals[node]]);
        Scaling.Update();
    }

    public void Round()
    {
        Arrays.Combine(leastPivots ??= new double[operators.Space.Owned], MassFactor / 2, operators.MassDiagonal, StiffnessFactor / 2, operators.StiffnessDiagonal);
        Rounded.Set(Values, Scaling.Weights.Values, leastPivots);
    }

    /// <summary>The scaled matrix on one component, or on all.</summary>
    public MatrixRows Rows(int components)
    {
        int[] firstColumns = Array.ConvertAll(operators.Space.GlobalNumbers, node => node * components);
        return RowBuilder.Build(operators.Space.Owned * components, builder => Emit(builder, components, firstColumns));
    }

    /// <summary>The scaled matrix, with ones on the diagonal for what is constrained. A node's components are numbered on from its first column.</summary>
    public void Emit(RowBuilder builder, int components, int[] firstColumns)
    {
        var (pattern, weights) = (operators.Pattern, Scaling.Weights.Values);
        for (int node = 0; node < pattern.Rows; node++)
        {
            for (int c = 0; c < components && weights[node] == 0; c++)
                builder.Add(node * components + c, firstColumns[node] + c, 1);
            for (int i = pattern.Starts[node]; i < pattern.Starts[node + 1] && weights[node] != 0; i++)
            {
                int other = pattern.Columns[i];
                if (weights[other] == 0)
                    continue;
                double value = weights[node] * Values[i] * weights[other];
                if (constraints.Projectors is { } projectors && (Slides(projectors[node]) || Slides(projectors[other])))
                {
                    EmitProjected(builder, node, other, firstColumns[other], value);
                    continue;
                }

                for (int c = 0; c < components; c++)
                    builder.Add(node * components + c, firstColumns[other] + c, value);
            }
        }
    }

    /// <summary>Of the nodes of degree 1, ghosts included.</summary>
    public bool[] FixedVertices()
    {
        var prolongation = operators.Prolongation;
        bool[] isFixed = new bool[prolongation.From.Local];
        for (int node = 0; node < operators.Space.Local; node++)
        {
            if (prolongation.Starts[node + 1] - prolongation.Starts[node] == 1)
                isFixed[prolongation.Columns[prolongation.Starts[node]]] = Scaling.Weights.Values[node] == 0;
        }

        return isFixed;
    }

    /// <summary>From degree 1 to the scaled unknowns. A fixed vertex maps to itself alone, so the coarse matrix stays regular.</summary>
    public MatrixRows ProlongationRows(int components)
    {
        var (prolongation, weights, isFixed) = (operators.Prolongation, Scaling.Weights.Values, FixedVertices());
        return RowBuilder.Build(operators.Space.Owned * components, builder =>
        {
            for (int node = 0; node < operators.Space.Owned; node++)
            {
                int start = prolongation.Starts[node], end = prolongation.Starts[node + 1];
                for (int i = start; i < end; i++)
                {
                    int vertex = prolongation.Columns[i];
                    bool kept = end - start == 1 || (weights[node] != 0 && !isFixed[vertex]);
                    for (int c = 0; c < components && kept; c++)
                        builder.Add(node * components + c, prolongation.From.GlobalNumbers[vertex] * components + c, prolongation.Weights[i] * Math.Sqrt(Scaling.Diagonal[node]));
                }
            }
        });
    }

    private bool Slides(ReadOnlySpan<double> projector) => Arrays.Dot(projector, projector) < width - 0.5;

    private void EmitProjected(RowBuilder builder, int node, int other, int firstColumn, double value)
    {
        ReadOnlySpan<double> left = constraints.Projectors![node], right = constraints.Projectors[other];
        for (int c = 0; c < width; c++)
        {
            for (int e = 0; e < width; e++)
            {
                double held = node == other ? (c == e ? 1 : 0) - left[c * width + e] : 0;
                builder.Add(node * width + c, firstColumn + e, value * Arrays.Dot(left.Slice(c * width, width), right.Slice(e * width, width)) + held);
            }
        }
    }
}
