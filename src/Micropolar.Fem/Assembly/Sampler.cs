using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>Evaluates a field at the points of a batch. What it returns holds until the next call of the same method.</summary>
internal sealed class Sampler
{
    private readonly Scratch nodal = new(), values = new(), gradients = new();

    private static int Pack => Wide.Count >= 4 ? 4 : 2;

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
        nint count = field.Space.Elements[batch.Block].Count, width = field.Width, next = count * Wide.Count;
        var gathered = nodal.Values(field.Width, (int)count);
        fixed (double* source = field.Values)
        fixed (int* cellNodes = field.Space.CellNodes[batch.Block])
        fixed (Wide* target = gathered.All)
        {
            int** nodes = stackalloc int*[Wide.Count];
            for (int lane = 0; lane < Wide.Count; lane++)
                nodes[lane] = cellNodes + batch.Cells[lane] * count;
            for (nint a = 0; a < count; a++)
            {
                for (int lane = 0; lane < Wide.Count; lane += Pack)
                    GatherFour(source, width, nodes + lane, a, (double*)(target + a) + lane, next);
            }
        }

        return gathered;
    }

    /// <summary>One node of four cells, or of two where a register holds no more. Single stores would cost three times as much.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void GatherFour(double* source, nint width, int** nodes, nint node, double* to, nint next)
    {
        double* first = source + nodes[0][node] * width, second = source + nodes[1][node] * width;
        double* third = source + nodes[Pack - 2][node] * width, fourth = source + nodes[Pack - 1][node] * width;
        for (nint c = 0; c < width; c++, to += next)
        {
            var low = Vector128.Create(first[c], second[c]);
            if (Pack == 2)
                low.Store(to);
            else
                Vector256.Create(low, Vector128.Create(third[c], fourth[c])).Store(to);
        }
    }
}
