using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Physics.Terms;

/// <summary>c2 (div w, div z), or with a factor for each cell in place of c2. Stored, it would take nine times the memory of the scalar matrix.</summary>
internal sealed class GradDiv(Region cells, double c2, Wide[]? perCell = null) : ICoupling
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
                var stress = (perCell?[batch.Index] ?? new(c2)) * tensor.Divergence(q);
                for (int i = 0, d = x.Width; i < d; i++)
                {
                    for (int j = 0; j < d; j++)
                        tensor[i, j, q] = i == j ? stress : Wide.Zero;
                }
            }

            integrator.AddGradients(batch, tensor, y);
        }
    }
}
