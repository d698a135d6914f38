namespace Micropolar.Preconditioners;

/// <summary>
/// Symmetric Gauss-Seidel on this rank's rows, which is enough while mass dominates.
/// Unlike PETSc's SOR it serves all components in one pass, in single precision, which reads a ninth of the memory.
/// </summary>
internal sealed class GaussSeidel(RoundedOperator rounded) : IApproximateInverse
{
    /// <summary>A block that has changed by less than this, beside its unit diagonal, is not worth inverting again.</summary>
    private const float Slack = 0.02f;

    private readonly PackedField z = rounded.NewPacked();
    private bool isCurrent;

    public RoundedOperator? Products => FollowsMatrix ? rounded.ForProducts : null;

    /// <summary>A scalar's products gain less from single precision than it costs to round each new matrix.</summary>
    private bool FollowsMatrix => rounded.Exact.Width > 1;

    public void Update() => isCurrent = false;

    public void Refresh()
    {
        if (FollowsMatrix || !isCurrent)
            rounded.Round(Slack);
        isCurrent = true;
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        z.Pack(x);
        rounded.Matrix.SolveLower(z, z);
        rounded.Matrix.SolveUpper(z);
        z.Unpack(y);
    }

    public void Dispose() { }
}
