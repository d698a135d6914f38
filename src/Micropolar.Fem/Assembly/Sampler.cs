using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>Evaluates a field at the points of a batch. What it returns holds until the next call of the same method.</summary>
internal sealed class Sampler
{
    private readonly Scratch nodal = new(), values = new(), gradients = new();

    public Samples Values(Batch batch, Field field) => Values(batch, field.Width, Gather(batch, field));

    public Samples Gradients(Batch batch, Field field) => Gradients(batch, field.Width, Gather(batch, field));

    public (Samples Values, Samples Gradients) Both(Batch batch, Field field)
    {
        var gathered = Gather(batch, field);
        return (Values(batch, field.Width, gathered), Gradients(batch, field.Width, gathered));
    }

    private Samples Values(Batch batch, int width, (Tabulation Basis, Wide[] Nodal) field)
    {
        var result = values.Values(width, batch.Points);
        field.Basis.Values.Apply(width, field.Nodal, result.All);
        return result;
    }

    private Samples Gradients(Batch batch, int width, (Tabulation Basis, Wide[] Nodal) field)
    {
        var result = gradients.Gradients(width, batch.Dimension, batch.Points);
        field.Basis.Gradients.Apply(width, field.Nodal, result.All);
        batch.PushForward(result);
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe (Tabulation, Wide[]) Gather(Batch batch, Field field)
    {
        var basis = batch.Rule.Field(field.Space.Degree);
        nint count = basis.Functions, width = field.Width;
        var gathered = nodal.Take(field.Width * basis.Functions);
        fixed (double* source = field.Values)
        fixed (int* cellNodes = field.Space.CellNodes[batch.Block])
        fixed (Wide* target = gathered)
        {
            for (int lane = 0; lane < Wide.Count; lane++)
            {
                int* nodes = cellNodes + batch.Cells[lane] * count;
                for (nint c = 0; c < width; c++)
                {
                    double* to = (double*)(target + c * count) + lane;
                    for (nint a = 0; a < count; a++)
                        to[a * Wide.Count] = source[nodes[a] * width + c];
                }
            }
        }

        return (basis, gathered);
    }
}
