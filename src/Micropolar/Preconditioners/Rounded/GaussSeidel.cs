namespace Micropolar.Preconditioners;

/// <summary>
/// Symmetric Gauss-Seidel on this rank's rows, which is enough while mass dominates.
/// Unlike PETSc's SOR it serves all components in one pass, in single precision, which reads a ninth of the memory.
/// </summary>
internal sealed class GaussSeidel(RoundedOperator rounded) : IApproximateInverse
{
    private readonly PackedField z = rounded.NewPacked();

    public RoundedOperator? Products => rounded.ForProducts;

    public void Update() { }

    public void Refresh() => rounded.Round();

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        z.Pack(x);
        rounded.Matrix.SolveLower(z, z);
        rounded.Matrix.SolveUpper(z);
        z.Unpack(y);
    }

    public void Dispose() { }
}
