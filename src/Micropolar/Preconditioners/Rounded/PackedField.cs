using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>Scaled unknowns in single precision, with all components of a node in one SIMD register.</summary>
internal sealed unsafe class PackedField(Space space, int width)
{
    public const int MostComponents = 3;

    /// <summary>Keeps a decaying front out of the denormal numbers, which are slow.</summary>
    private const float Floor = 1e-25f;

    private readonly AlignedArray<Vector128<float>> nodes = new(space.Local + 1);

    /// <summary>Owned nodes, ghosts, and one that stays zero, for entries that only pad a row.</summary>
    public Span<Vector128<float>> Nodes => nodes.Span;

    public Span<Vector128<float>> Ghosts => Nodes[space.Owned..];

    /// <summary>Sets the owned nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pack(ReadOnlySpan<double> owned)
    {
        nint count = space.Owned, step = width;
        fixed (double* first = owned[..(space.Owned * width)])
        fixed (Vector128<float>* to = Nodes)
        {
            double* from = first;
            for (nint node = 0; node < count; node++, from += step)
            {
                var pair = step == 1 ? Vector128.CreateScalar(*from) : Vector128.Load(from);
                var third = step == 3 ? Vector128.CreateScalar(from[2]) : Vector128<double>.Zero;
                to[node] = Vector128.Narrow(pair, third) + Vector128.Create(Floor);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unpack(Span<double> owned)
    {
        nint count = space.Owned, step = width;
        fixed (double* first = owned[..(space.Owned * width)])
        fixed (Vector128<float>* from = Nodes)
        {
            double* to = first;
            for (nint node = 0; node < count; node++, to += step)
            {
                if (step == 1)
                    *to = from[node].ToScalar();
                else
                    Vector128.WidenLower(from[node]).Store(to);
                if (step == 3)
                    to[2] = ((float*)(from + node))[2];
            }
        }
    }

    /// <summary>Collective. A node travels as the bits of two doubles.</summary>
    public void UpdateGhosts() => space.UpdateGhosts(MemoryMarshal.Cast<Vector128<float>, double>(Nodes), 2);
}
