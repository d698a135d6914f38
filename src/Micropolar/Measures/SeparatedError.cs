using System.Numerics;
using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Measures;

/// <summary>
/// The error of a field against Σ aₖ(t) bₖ(x), with no quadrature after the first. With Iₖ the interpolant of bₖ, the error is
/// e + Σ aₖ dₖ, where e = field − Σ aₖ Iₖ is a finite element function and dₖ = Iₖ − bₖ never changes. Both parts are as small as
/// the error, so squaring their sum term by term loses no digits.
/// </summary>
internal sealed class SeparatedError
{
    private const int MostComponents = 3;

    private readonly Operators operators;
    private readonly PointFormulas factors;
    private readonly Field[] interpolants;
    private readonly Field e;
    private readonly Norm values, gradients;

    private SeparatedError(Operators operators, List<(Formula Time, Formula[] Space)> products, Field[] interpolants)
    {
        this.operators = operators;
        this.interpolants = interpolants;
        factors = new([.. products.Select(product => product.Time)], [default]);
        e = interpolants[0].Blank();
        values = new(interpolants);
        gradients = new(interpolants);
        Integrate([.. products.Select(product => product.Space)]);
    }

    /// <summary>Collective. Null unless the exact field is such a sum, finite at every node, and the space has its matrices.</summary>
    public static SeparatedError? Of(Operators operators, Formula[] exact)
    {
        bool isPlain = !operators.IsMatrixFree && exact.Length <= MostComponents && !Formula.VariablesOf(exact).Any();
        if (!isPlain || Separation.Of([.. exact.Select(part => part.Untagged())]) is not { Count: > 0 } products)
            return null;
        Field[] interpolants = [.. products.Select(product => Interpolate(product.Space, operators.Space))];
        bool isFinite = interpolants.All(field => field.Values.All(double.IsFinite));
        return operators.Ranks.Any(!isFinite) ? null : new(operators, products, interpolants);
    }

    /// <summary>This rank's parts of the squares of the error and of its gradient.</summary>
    public (double Values, double Gradients) Squares(Field field, double time) => Squares(Subtract(field, time));

    /// <summary>Collective: the first of these for a scalar, without the error's mean in some pieces of the mesh.</summary>
    public double SquareWithoutMeans(Field field, double time, bool[] pieces)
    {
        double[] a = Subtract(field, time);
        double[] means = operators.Means.Of(e);
        for (int k = 0; k < a.Length; k++)
            Arrays.Combine(means, 1, means, a[k], operators.Means.OfLoad(values.Loads[k]));
        operators.Means.Subtract(e, [.. means.Select((mean, piece) => pieces[piece] ? mean : 0)]);
        return Squares(a).Values;
    }

    private static Field Interpolate(Formula[] formulas, Space space)
    {
        var field = new Field(space, formulas.Length);
        NodalData.Everywhere(space, new(formulas, "")).Set(0, field);

        // The images of a periodic node differ from rank to rank.
        field.UpdateGhosts();
        return field;
    }

    /// <summary>Sets e, and returns the aₖ.</summary>
    private double[] Subtract(Field field, double time)
    {
        double[] a = Array.ConvertAll(factors.At(time), factor => factor[0]);
        e.CopyFrom(field);
        Arrays.AddSum(e.Values, [.. interpolants.Select((interpolant, k) => (-a[k], interpolant.Values))]);
        return a;
    }

    private (double Values, double Gradients) Squares(double[] a)
    {
        var ghosts = e.Values.AsSpan(e.Owned.Length);
        Arrays.Combine(ghosts, 0.5, ghosts, 0, ghosts);
        var (mass, stiffness) = Sparse.Squares(operators.Pattern, operators.Mass, operators.Stiffness, e);
        return (mass + values.Rest(e, a), stiffness + gradients.Rest(e, a));
    }

    private void Integrate(Formula[][] parts)
    {
        int width = e.Width, dimension = e.Space.Mesh.Dimension, slopes = width * dimension;
        CellFormulas exactValues = new([.. parts.SelectMany(part => part)], keep: false);
        CellFormulas exactGradients = new([.. parts.SelectMany(part => Calculus.Grad(part, dimension))], keep: false);
        Sampler sampler = new();
        Integrator integrator = new();
        foreach (var batch in operators.Cells.Batches)
        {
            Samples d = exactValues.At(batch, 0), gradD = exactGradients.At(batch, 0);
            for (int k = 0; k < parts.Length; k++)
            {
                var (value, gradient) = sampler.Both(batch, interpolants[k]);
                SubtractFrom(value.All, d.Slice(k * width, width).All);
                SubtractFrom(gradient.All, gradD.Slice(k * slopes, slopes).All);
            }

            values.AddProducts(batch, d);
            gradients.AddProducts(batch, gradD);
            for (int k = 0; k < parts.Length; k++)
            {
                integrator.AddValues(batch, d.Slice(k * width, width), values.Loads[k]);
                integrator.AddGradients(batch, gradD.Slice(k * slopes, width, dimension), gradients.Loads[k]);
            }
        }
    }

    private static void SubtractFrom(Span<Wide> whole, Span<Wide> part)
    {
        for (int i = 0; i < part.Length; i++)
            part[i] = whole[i] - part[i];
    }

    /// <summary>What one inner product needs of the dₖ.</summary>
    private sealed class Norm(Field[] interpolants)
    {
        private readonly int count = interpolants.Length;

        /// <summary>(dₖ, dₗ) on this rank's own cells.</summary>
        private readonly double[] products = new double[interpolants.Length * interpolants.Length];

        /// <summary>(dₖ, v)</summary>
        public Field[] Loads { get; } = Array.ConvertAll(interpolants, interpolant => interpolant.Blank());

        /// <summary>The samples are those of all the dₖ, one after another.</summary>
        public void AddProducts(Batch batch, Samples samples)
        {
            int width = samples.Width / count;
            for (int i = 0; i < products.Length; i++)
            {
                Samples left = samples.Slice(i / count * width, width), right = samples.Slice(i % count * width, width);
                Wide sum = default;
                for (int q = 0; q < batch.Points; q++)
                    sum += batch.Weights[q] * left.Dot(right, q);
                products[i] += Vector.Dot(sum, batch.Owned);
            }
        }

        /// <summary>2 (e, d) + (d, d), with d = Σ aₖ dₖ.</summary>
        public double Rest(Field e, double[] a)
        {
            double sum = 0;
            for (int k = 0; k < count; k++)
                sum += a[k] * (2 * Arrays.Dot(e.Owned, Loads[k].Owned) + Arrays.Dot(a, products.AsSpan(k * count, count)));
            return sum;
        }
    }
}
