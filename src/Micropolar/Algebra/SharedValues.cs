namespace Micropolar.Algebra;

/// <summary>Room for one matrix, which several take in turn. Only the last to claim it may use it.</summary>
internal sealed class SharedValues(Operators operators)
{
    private double[]? values;
    private object? holder;

    /// <summary>This, for a matrix on the same space.</summary>
    public SharedValues On(Operators wanted) =>
        wanted == operators ? this : throw new ArgumentException("The shared values are on another pattern.", nameof(wanted));

    /// <summary>The claimant must overwrite all values.</summary>
    public double[] Claim(object claimant)
    {
        holder = claimant;
        return values ??= operators.Pattern.NewValues();
    }

    public double[] HeldBy(object claimant) => holder == claimant
        ? values!
        : throw new InvalidOperationException("The matrix is not set, or another has overwritten its values since.");
}
