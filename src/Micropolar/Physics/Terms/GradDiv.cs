using System.Runtime.CompilerServices;
using Micropolar.Algebra;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>c2 (div w, div z), or with a factor for each cell in place of c2. Stored, it would take nine times the memory of the scalar matrix.</summary>
internal sealed class GradDiv(Region cells, double c2, Wide[]? perCell = null) : ICoupling
{
    private readonly Sampler sampler = new();
    private readonly Integrator integrator = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(Field x, Field y)
    {
        foreach (var batch in cells.Batches)
        {
            var tensor = sampler.ReferenceGradients(batch, x);
            ToStress(batch, perCell?[batch.Index] ?? new(c2), tensor.All);
            integrator.AddReferenceGradients(batch, tensor, y);
        }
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
