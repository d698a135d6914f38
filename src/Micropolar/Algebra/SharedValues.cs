using Micropolar.Fem.Assembly;

namespace Micropolar.Algebra;

/// <summary>Room for one matrix, which several take in turn. Only the last to claim it may use it.</summary>
internal sealed class SharedValues(Pattern pattern)
{
    private readonly double[] values = pattern.NewValues();
    private object? holder;

    /// <summary>This, for a matrix that has the same pattern.</summary>
    public SharedValues On(Pattern wanted) =>
        wanted == pattern ? this : throw new ArgumentException("The shared values are on another pattern.", nameof(wanted));

    /// <summary>The claimant must overwrite all values.</summary>
    public double[] Claim(object claimant)
    {
        holder = claimant;
        return values;
    }

    public double[] HeldBy(object claimant) => holder == claimant
        ? values
        : throw new InvalidOperationException("The matrix is not set, or another has overwritten its values since.");
}
