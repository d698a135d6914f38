using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Solvers;

/// <summary>A linear term that mixes components. It is applied without a matrix, and preconditioners leave it out.</summary>
internal interface ICoupling
{
    /// <summary>y += C x</summary>
    void AddProduct(Field x, Field y);
}

/// <summary>One scalar matrix, a·mass + b·stiffness + convection, that serves every component of a field.</summary>
internal sealed class TransportMatrix(Operators operators, int width, Constraints constraints)
{
    public Operators Operators => operators;

    public int Width => width;

    public Constraints Constraints => constraints;

    public double[] Values { get; } = operators.Pattern.NewValues();

    public List<ICoupling> Couplings { get; } = [];

    public Scaling Scaling { get; } = new(operators.Space, width, constraints);

    public double MassFactor { get; private set; }

    public double StiffnessFactor { get; private set; }

    /// <summary>The components that a preconditioner must take together: only slip walls tie them.</summary>
    public int BlockSize => constraints.Projectors is null ? 1 : width;

    /// <summary>Adds up to two convection matrices, each with its factor.</summary>
    public void Set(double massFactor, double stiffnessFactor, (double, double[])? convection = null, (double, double[])? more = null)
    {
        (MassFactor, StiffnessFactor) = (massFactor, stiffnessFactor);
        Arrays.Combine(Values, (massFactor, operators.Mass), (stiffnessFactor, operators.Stiffness), convection ?? (0, operators.Mass), more ?? (0, operators.Mass));
    }

    /// <summary>y = A x, with no regard to constraints.</summary>
    public void Multiply(Field x, Field y)
    {
        y.Clear();
        Sparse.AddProduct(operators.Pattern, Values, 1, x, y);
        foreach (var coupling in Couplings)
            coupling.AddProduct(x, y);
    }

    /// <summary>Collective.</summary>
    public void Rescale()
    {
        foreach (var (node, i) in operators.Pattern.Diagonals.Index())
            Scaling.Diagonal[node] = Math.Max(Values[i], MassFactor * operators.Mass[i] + StiffnessFactor * operators.Stiffness[i]);
        Scaling.Update();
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

    /// <summary>Collective: from degree 1 to the scaled unknowns. A fixed vertex maps to itself alone, so the coarse matrix stays regular.</summary>
    public MatrixRows ProlongationRows(int components)
    {
        var (prolongation, weights) = (operators.Prolongation, Scaling.Weights.Values);
        var vertexWeights = new Field(prolongation.From, 1);
        new Interpolation(operators.Space, prolongation.From).Apply(Scaling.Weights, vertexWeights);
        return RowBuilder.Build(operators.Space.Owned * components, builder =>
        {
            for (int node = 0; node < operators.Space.Owned; node++)
            {
                int start = prolongation.Starts[node], end = prolongation.Starts[node + 1];
                for (int i = start; i < end; i++)
                {
                    var (vertex, weight) = prolongation.Entries[i];
                    bool kept = end - start == 1 || (weights[node] != 0 && vertexWeights.Values[vertex] != 0);
                    for (int c = 0; c < components && kept; c++)
                        builder.Add(node * components + c, prolongation.From.GlobalNumbers[vertex] * components + c, weight * Math.Sqrt(Scaling.Diagonal[node]));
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
