using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem.Elements;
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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Samples Gather(Batch batch, Field field)
    {
        var gathered = nodal.Values(field.Width, field.Space.Elements[batch.Block].Count);
        Gather(batch, field, gathered.All);
        return gathered;
    }

    /// <summary>As [component, node].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Gather(Batch batch, Field field, Span<Wide> gathered)
    {
        switch (field.Width)
        {
            case 1: Gather<One>(batch, field, gathered); break;
            case 2: Gather<Two>(batch, field, gathered); break;
            case 3: Gather<Three>(batch, field, gathered); break;
            default: GatherAny(batch, field, gathered); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Gather<TWidth>(Batch batch, Field field, Span<Wide> gathered) where TWidth : struct, ICount
    {
        nint next = (nint)((uint)gathered.Length / (uint)TWidth.Value) * Wide.Count;
        fixed (double* source = field.Values)
        fixed (int* first = batch.NodesIn(field.Space))
        fixed (Wide* target = gathered)
        {
            int* nodes = first;
            for (double* to = (double*)target, end = to + next; to < end; to += Pack, nodes += Pack)
            {
                double* a = source + (nint)(uint)nodes[0] * TWidth.Value, b = source + (nint)(uint)nodes[1] * TWidth.Value;
                double* c = source + (nint)(uint)nodes[Pack - 2] * TWidth.Value, d = source + (nint)(uint)nodes[Pack - 1] * TWidth.Value;
                Store(*a, *b, *c, *d, to);
                if (TWidth.Value > 1)
                    Store(a[1], b[1], c[1], d[1], to + next);
                if (TWidth.Value > 2)
                    Store(a[2], b[2], c[2], d[2], to + 2 * next);
            }
        }
    }

    private static void GatherAny(Batch batch, Field field, Span<Wide> gathered)
    {
        int[] nodes = batch.NodesIn(field.Space);
        var lanes = MemoryMarshal.Cast<Wide, double>(gathered);
        for (int i = 0; i < lanes.Length; i++)
            lanes[i] = field[nodes[i % nodes.Length]][i / nodes.Length];
    }

    /// <summary>Of four cells, or of two where a register holds no more. Single stores would cost three times as much.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Store(double a, double b, double c, double d, double* to)
    {
        if (Pack == 2)
            Vector128.Create(a, b).Store(to);
        else
            Vector256.Create(a, b, c, d).Store(to);
    }
}
