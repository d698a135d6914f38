using System.Runtime.CompilerServices;
using Micropolar.Algebra;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>
/// The kernel that a <see cref="Coupling"/> of the form c2 (div w, div z) falls into. It stays on the reference cell, and so saves
/// two thirds of the work on the geometry.
/// </summary>
internal sealed class GradDiv(Region cells, double c2, ICoupling general) : ICoupling
{
    private readonly Sampler sampler = new();
    private readonly Integrator integrator = new();
    private readonly Scratch divergences = new();

    public bool CanAssemble => true;

    public void AddBlocks(double[][] blocks) => general.AddBlocks(blocks);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(Field x, Field y)
    {
        foreach (var batch in cells.Batches)
        {
            batch.FetchNext();
            if (batch.IsAffine)
            {
                AddAffine(batch, x, y);
                continue;
            }

            var tensor = sampler.ReferenceGradients(batch, x);
            ToStress(batch, new(c2), tensor.All);
            integrator.AddReferenceGradients(batch, tensor, y);
        }
    }

    /// <summary>There w can be turned to the reference axes at the nodes, which leaves one derivative of each component.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAffine(Batch batch, Field x, Field y)
    {
        var basis = batch.Rule.Field(x.Space.Degree);
        var nodal = sampler.Gather(batch, x);
        var vectors = nodal.Slice(0, 1, batch.Dimension);
        var stress = divergences.Take(batch.Points);
        batch.PullBack(vectors);
        basis.Divergence.Apply(1, vectors.All, stress);
        for (int q = 0; q < stress.Length; q++)
            stress[q] *= c2 * batch.Weights[q];
        basis.TestDivergence.Apply(1, stress, vectors.All);
        batch.PushForward(vectors);
        Integrator.Scatter(batch, nodal, y);
    }

    /// <summary>From ∂w_c/∂ξ_r to weight · factor · div w · ∂ξ_r/∂x_c, where div w = Σ ∂w_c/∂ξ_r ∂ξ_r/∂x_c.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ToStress(Batch batch, Wide factor, Span<Wide> tensor)
    {
        for (int q = 0, d = batch.Dimension, points = batch.Points; q < points; q++)
        {
            var inverse = batch.Inverse(q);
            Wide divergence = default;
            for (int c = 0; c < d; c++)
            {
                for (int r = 0; r < d; r++)
                    divergence += tensor[(c * d + r) * points + q] * inverse[r * d + c];
            }

            var stress = batch.Weights[q] * factor * divergence;
            for (int c = 0; c < d; c++)
            {
                for (int r = 0; r < d; r++)
                    tensor[(c * d + r) * points + q] = stress * inverse[r * d + c];
            }
        }
    }
}
