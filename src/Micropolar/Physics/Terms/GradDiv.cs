using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Physics.Terms;

/// <summary>c2 (div w, div z). Stored, it would take nine times the memory of the scalar matrix.</summary>
internal sealed class GradDiv(Region cells, double c2) : ICoupling
{
    private readonly Sampler sampler = new();
    private readonly Integrator integrator = new();

    public void AddProduct(Field x, Field y)
    {
        foreach (var batch in cells.Batches)
        {
            var tensor = sampler.Gradients(batch, x);
            for (int q = 0; q < batch.Points; q++)
            {
                var stress = c2 * tensor.Divergence(q);
                for (int i = 0; i < 9; i++)
                    tensor[i, q] = i % 4 == 0 ? stress : Wide.Zero;
            }

            integrator.AddGradients(batch, tensor, y);
        }
    }
}
