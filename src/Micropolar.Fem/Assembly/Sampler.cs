using System.Runtime.CompilerServices;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>Evaluates a field at the points of a batch. What it returns holds until the next call of the same method.</summary>
internal sealed class Sampler
{
    private readonly Scratch nodal = new(), values = new(), gradients = new();

    public Samples Values(Batch batch, Field field) => Values(batch, field, Gather(batch, field));

    public Samples Gradients(Batch batch, Field field) => Gradients(batch, field, Gather(batch, field));

    public (Samples Values, Samples Gradients) Both(Batch batch, Field field)
    {
        var gathered = Gather(batch, field);
        return (Values(batch, field, gathered), Gradients(batch, field, gathered));
    }

    /// <summary>Along the axes of the reference cell.</summary>
    public Samples ReferenceGradients(Batch batch, Field field) => ReferenceGradients(batch, field, Gather(batch, field));

    private Samples Values(Batch batch, Field field, Samples gathered)
    {
        var result = values.Values(field.Width, batch.Points);
        batch.Rule.Field(field.Space.Degree).Values.Apply(field.Width, gathered.All, result.All);
        return result;
    }

    private Samples Gradients(Batch batch, Field field, Samples gathered)
    {
        var result = ReferenceGradients(batch, field, gathered);
        batch.PushForward(result);
        return result;
    }

    private Samples ReferenceGradients(Batch batch, Field field, Samples gathered)
    {
        var result = gradients.Gradients(field.Width, batch.Dimension, batch.Points);
        batch.Rule.Field(field.Space.Degree).Gradients.Apply(field.Width, gathered.All, result.All);
        return result;
    }

    /// <summary>The values at the nodes, in place of the points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe Samples Gather(Batch batch, Field field)
    {
        var basis = batch.Rule.Field(field.Space.Degree);
        nint count = basis.Functions, width = field.Width, next = count * Wide.Count;
        var gathered = nodal.Values(field.Width, basis.Functions);
        fixed (double* source = field.Values)
        fixed (int* cellNodes = field.Space.CellNodes[batch.Block])
        fixed (Wide* target = gathered.All)
        {
            for (int lane = 0; lane < Wide.Count; lane++)
            {
                int* nodes = cellNodes + batch.Cells[lane] * count;
                for (double* to = (double*)target + lane, end = to + next; to < end; to += Wide.Count)
                {
                    double* from = source + *nodes++ * width;
                    to[0] = from[0];
                    if (width > 1)
                        to[next] = from[1];
                    for (nint c = 2; c < width; c++)
                        to[c * next] = from[c];
                }
            }
        }

        return gathered;
    }
}
