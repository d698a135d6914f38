using Micropolar.Algebra;

namespace Micropolar.Preconditioners;

/// <summary>
/// Symmetric Gauss-Seidel on this rank's rows, which is enough while mass dominates.
/// Unlike PETSc's SOR it serves all components in one pass, in single precision, which reads a ninth of the memory.
/// </summary>
internal sealed class GaussSeidel(TransportMatrix matrix) : IApproximateInverse
{
    private readonly PackedField z = matrix.NewPacked();

    public void Update() { }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        z.Pack(x);
        matrix.Rounded.SolveLower(z, z);
        matrix.Rounded.SolveUpper(z);
        z.Unpack(y);
    }

    public void Dispose() { }
}
