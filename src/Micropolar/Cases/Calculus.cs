using Micropolar.Formulas;

namespace Micropolar.Cases;

/// <summary>Vector calculus on formulas, in 2D or 3D. A scalar is a vector of one component.</summary>
internal sealed class Calculus(int dimension)
{
    public static Formula[] Rate(Formula[] f) => [.. f.Select(component => component.Differentiate(Formula.T))];

    /// <summary>Σ factor · term</summary>
    public static Formula[] Combine(params (double Factor, Formula[] Term)[] terms) =>
        [.. terms[0].Term.Select((_, c) => Formula.Sum(terms.Where(term => term.Factor != 0).Select(term => term.Factor * term.Term[c])))];

    public static Formula[] Divergence(Formula[] u) => [Formula.Sum(u.Select(Along))];

    /// <summary>[component, axis]</summary>
    public Formula[] Gradient(Formula[] f) => [.. f.SelectMany(component => Enumerable.Range(0, dimension).Select(axis => Along(component, axis)))];

    public Formula[] Laplacian(Formula[] f) => [.. f.Select(component => Divergence(Gradient([component]))[0])];

    /// <summary>(a·∇)f</summary>
    public static Formula[] Convection(Formula[] a, Formula[] f) => [.. f.Select(component => Formula.Sum(a.Select((speed, axis) => speed * Along(component, axis))))];

    public static Formula[] Curl(Formula[] f) => f.Length switch
    {
        1 => [Along(f[0], 1), -Along(f[0], 0)],
        2 => [Along(f[1], 0) - Along(f[0], 1)],
        _ => [Along(f[2], 1) - Along(f[1], 2), Along(f[0], 2) - Along(f[2], 0), Along(f[1], 0) - Along(f[0], 1)],
    };

    public static Formula Dot(Formula[] a, Formula[] b) => Formula.Sum(a.Zip(b, (first, second) => first * second));

    /// <summary>In 2D a scalar stands for a vector out of the plane.</summary>
    public static Formula[] Cross(Formula[] a, Formula[] b) => a.Length switch
    {
        1 => [-a[0] * b[1], a[0] * b[0]],
        2 => [a[0] * b[1] - a[1] * b[0]],
        _ => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]],
    };

    public static Formula[] Times(Formula factor, Formula[] f) => [.. f.Select(component => factor * component)];

    private static Formula Along(Formula f, int axis) => f.Differentiate(Formula.Coordinates[axis]);
}
