using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>Scaled unknowns in single precision, as [slice, component, lane].</summary>
internal sealed unsafe class PackedField(NodeSlices slices)
{
    public const int MostComponents = 3;

    private const int Lanes = NodeSlices.Lanes;

    /// <summary>Keeps a decaying front out of the denormal numbers, which are slow.</summary>
    private const float Floor = 1e-25f;

    private readonly AlignedArray<Singles> values = new((slices.Local + 1) * slices.Width);

    public Span<Singles> Values => values.Span;

    public Span<Singles> Ghosts => Values[(slices.Owned * slices.Width)..];

    /// <summary>In which the ghosts travel.</summary>
    private Field Exchanged => field ??= new(slices.Space, slices.Width);

    /// <summary>Sets the owned nodes.</summary>
    public void Pack(ReadOnlySpan<double> owned) => Pack(owned, slices.Offsets.AsSpan(0, slices.Space.Owned));

    /// <summary>Collective: sets the owned nodes and fetches the ghosts.</summary>
    public void Load(ReadOnlySpan<double> owned)
    {
        if (slices.Space.Ranks.Size > 1)
        {
            Exchanged.Load(owned[..Exchanged.Owned.Length]);
            owned = Exchanged.Values;
        }

        Pack(owned, slices.Offsets);
    }

    public void Unpack(Span<double> owned)
    {
        switch (slices.Width)
        {
            case 1: Unpack<One>(owned); break;
            case 2: Unpack<Two>(owned); break;
            default: Unpack<Three>(owned); break;
        }
    }

    /// <summary>Collective.</summary>
    public void UpdateGhosts()
    {
        if (slices.Space.Ranks.Size == 1)
            return;
        Unpack(Exchanged.Owned);
        Exchanged.UpdateGhosts();
        Pack(Exchanged.Values.AsSpan(Exchanged.Owned.Length), slices.Offsets.AsSpan(slices.Space.Owned));
    }

    private void Pack(ReadOnlySpan<double> given, ReadOnlySpan<int> offsets)
    {
        switch (slices.Width)
        {
            case 1: Pack<One>(given, offsets); break;
            case 2: Pack<Two>(given, offsets); break;
            default: Pack<Three>(given, offsets); break;
        }

        // The fixed nodes went there.
        Values[^slices.Width..].Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pack<TWidth>(ReadOnlySpan<double> given, ReadOnlySpan<int> offsets) where TWidth : struct, ICount
    {
        fixed (double* first = given[..(offsets.Length * TWidth.Value)])
        fixed (Singles* all = Values)
        {
            double* from = first;
            var floor = Vector128.Create(Floor);
            foreach (int offset in offsets)
            {
                Arrays.FetchAhead(from);
                var pair = TWidth.Value == 1 ? Vector128.CreateScalar(*from) : Vector128.Load(from);
                var third = TWidth.Value == 3 ? Vector128.CreateScalar(from[2]) : pair;
                var node = Vector128.Narrow(pair, third) + floor;
                float* to = (float*)all + (uint)offset;
                to[0] = node[0];
                if (TWidth.Value > 1)
                    to[Lanes] = node[1];
                if (TWidth.Value > 2)
                    to[2 * Lanes] = node[2];
                from += TWidth.Value;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unpack<TWidth>(Span<double> owned) where TWidth : struct, ICount
    {
        fixed (double* first = owned[..(slices.Space.Owned * TWidth.Value)])
        fixed (Singles* all = Values)
        {
            double* to = first;
            foreach (int offset in slices.Offsets.AsSpan(0, slices.Space.Owned))
            {
                Arrays.FetchAhead(to);
                float* from = (float*)all + (uint)offset;
                if (TWidth.Value == 1)
                    to[0] = from[0];
                else
                    Vector128.WidenLower(Vector128.CreateScalarUnsafe(from[0]).WithElement(1, from[Lanes])).Store(to);
                if (TWidth.Value > 2)
                    to[2] = from[2 * Lanes];
                to += TWidth.Value;
            }
        }
    }
}
