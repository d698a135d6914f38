using Micropolar.Formulas;

namespace Micropolar.Equations;

/// <summary>
/// Vector calculus on formulas, in 2D or 3D. A scalar is a vector of one component, and a tensor lists [component, axis].
/// In sums, an empty list stands for zero. Derivatives are those of each component along the mesh's axes: see <see cref="Geometry"/>.
/// </summary>
internal static class Calculus
{
    extension(Formula[])
    {
        public static Formula[] operator +(Formula[] a, Formula[] b) =>
            a.Length == 0 ? b : b.Length == 0 ? a : [.. Pairs(a, b).Select(pair => pair.First + pair.Second)];

        public static Formula[] operator -(Formula[] a) => [.. a.Select(component => -component)];

        public static Formula[] operator -(Formula[] a, Formula[] b) =>
            a.Length == 0 ? -b : b.Length == 0 ? a : [.. Pairs(a, b).Select(pair => pair.First - pair.Second)];

        public static Formula[] operator *(Formula factor, Formula[] a) => [.. a.Select(component => factor * component)];
    }

    public static bool AreZero(this IEnumerable<Formula> formulas) => formulas.All(formula => formula.IsZero);

    public static Formula[] Zeros(int width) => [.. Enumerable.Repeat<Formula>(0, width)];

    public static Formula[] Grad(Quantity field) => Grad(field.Values, field.Dimension);

    public static Formula[] Grad(Formula[] f, int dimension) =>
        [.. f.SelectMany(component => Enumerable.Range(0, dimension).Select(axis => Along(component, axis)))];

    public static Formula Div(Formula[] u) => Formula.Sum(u.Select(Along));

    /// <summary>In 2D the curl of a vector is a scalar, and that of a scalar a vector.</summary>
    public static Formula[] Curl(Formula[] f) => f.Length switch
    {
        1 => [Along(f[0], 1), -Along(f[0], 0)],
        2 => [Along(f[1], 0) - Along(f[0], 1)],
        _ => [Along(f[2], 1) - Along(f[1], 2), Along(f[0], 2) - Along(f[2], 0), Along(f[1], 0) - Along(f[0], 1)],
    };

    /// <summary>Over all components, also of tensors.</summary>
    public static Formula Dot(Formula[] a, Formula[] b) => Formula.Sum(a.Zip(b, (first, second) => first * second));

    public static Formula Square(Formula[] a) => Dot(a, a);

    public static Formula Norm(Formula[] a) => Sqrt(Square(a));

    /// <summary>In 2D a scalar stands for a vector out of the plane.</summary>
    public static Formula[] Cross(Formula[] a, Formula[] b) => (a.Length, b.Length) switch
    {
        (1, _) => [-a[0] * b[1], a[0] * b[0]],
        (_, 1) => -Cross(b, a),
        (2, _) => [a[0] * b[1] - a[1] * b[0]],
        _ => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]],
    };

    /// <summary>tensor · vector, so that of a gradient it is the derivative along the vector.</summary>
    public static Formula[] Apply(Formula[] tensor, Formula[] vector) => [.. tensor.Chunk(vector.Length).Select(row => Dot(row, vector))];

    public static Formula[] Outer(Formula[] a, Formula[] b) => [.. a.SelectMany(component => component * b)];

    public static Formula[] Identity(int dimension) =>
        [.. Enumerable.Range(0, dimension * dimension).Select(i => (Formula)(i / dimension == i % dimension ? 1 : 0))];

    public static Formula[] Transpose(Formula[] tensor)
    {
        int size = (int)Math.Sqrt(tensor.Length);
        return [.. tensor.Select((_, i) => tensor[i % size * size + i / size])];
    }

    /// <summary>ε_ijk w_k, which takes a vector a to a × w.</summary>
    public static Formula[] Skew(Formula[] w) => w.Length == 1 ? [0, w[0], -w[0], 0] : [0, w[2], -w[1], -w[2], 0, w[0], w[1], -w[0], 0];

    public static Formula Sqrt(Formula a) => Formula.Apply(Operation.Sqrt, a);

    public static Formula Max(Formula a, Formula b) => Formula.Apply(Operation.Max, a, b);

    public static Formula IfLess(Formula a, Formula b, Formula then, Formula otherwise) =>
        Formula.Apply(Operation.If, Formula.Apply(Operation.Less, a, b), then, otherwise);

    /// <summary>With φ* in place of the latest values that are chosen.</summary>
    public static Formula Lagged(Formula formula, Func<FieldVariable, bool> lags, bool keepsTags = false) =>
        (keepsTags ? formula : formula.Untagged())
            .Substitute(variable => variable is FieldVariable { When: When.Latest } part && lags(part) ? part.At(When.Star) : null);

    /// <summary>With zero in place of some fields.</summary>
    public static Formula Without(Formula formula, IReadOnlyCollection<Quantity> fields) =>
        formula.Substitute(variable => variable is FieldVariable part && fields.Contains(part.Quantity) ? 0 : (Formula?)null);

    public static Formula InFluid(Formula formula) => formula.Substitute(Symbols.Solid.Formula, 0);

    private static IEnumerable<(Formula First, Formula Second)> Pairs(Formula[] a, Formula[] b) =>
        a.Length == b.Length ? a.Zip(b) : throw new ArgumentException($"A sum of {a.Length} components and {b.Length}.", nameof(b));

    private static Formula Along(Formula f, int axis) => f.Differentiate(Formula.Coordinates[axis]);
}
