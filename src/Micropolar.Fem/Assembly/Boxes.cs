using System.Numerics;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// Each quadrilateral or hexahedron taken for a box of its volume and mean widths, on which mass and stiffness are products.
/// </summary>
internal sealed class Boxes
{
    /// <summary>[batch], and [batch][axis] of 1/width².</summary>
    private readonly Wide[] volumes;
    private readonly Wide[][] steepness;

    public Boxes(Space space, Region cells)
    {
        Modes = new(space.Elements[0]);
        volumes = Array.ConvertAll(cells.Batches, batch => batch.Weights.Aggregate(Vector.Add));
        steepness =
            [.. cells.Batches.Select(batch => Enumerable.Range(0, batch.Dimension).Select(axis => Steepness(batch, axis)).ToArray())];
    }

    public LineModes Modes { get; }

    /// <summary>Of mass·M + stiffness·K, at the nodes. Spare lanes get zeros.</summary>
    public void Diagonal(Batch batch, Wide mass, Wide stiffness, Span<Wide> result) =>
        Combine(batch, mass, stiffness, Modes.MassDiagonal, Modes.StiffnessDiagonal, result);

    /// <summary>The same for the modes.</summary>
    public void Eigenvalues(Batch batch, Wide mass, Wide stiffness, Span<Wide> result) =>
        Combine(batch, mass, stiffness, [.. Modes.Eigenvalues.Select(_ => 1.0)], Modes.Eigenvalues, result);

    private Wide Steepness(Batch batch, int axis)
    {
        Wide sum = default;
        for (int q = 0; q < batch.Points; q++)
        {
            foreach (var slope in batch.Inverse(q).Slice(axis * batch.Dimension, batch.Dimension))
                sum += batch.Weights[q] * slope * slope;
        }

        return sum / Vector.Max(volumes[batch.Index], new(double.Epsilon));
    }

    private void Combine(Batch batch, Wide mass, Wide stiffness, double[] ofMass, double[] ofStiffness, Span<Wide> result)
    {
        int n = ofMass.Length;
        for (int a = 0; a < result.Length; a++)
        {
            Wide sum = mass;
            double product = 1;
            for (int axis = 0, rest = a; axis < batch.Dimension; axis++, rest /= n)
            {
                product *= ofMass[rest % n];
                sum += stiffness * steepness[batch.Index][axis] * (ofStiffness[rest % n] / ofMass[rest % n]);
            }

            result[a] = product * volumes[batch.Index] * sum;
        }
    }
}
