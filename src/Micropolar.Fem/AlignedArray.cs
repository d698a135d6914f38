using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Micropolar.Fem;

/// <summary>SIMD registers that start on a cache line, so that no load straddles two.</summary>
internal readonly unsafe struct AlignedArray<T> where T : unmanaged
{
    private const int CacheLine = 64;

    private readonly double[] storage;
    private readonly int offset;

    public AlignedArray(int length)
    {
        storage = LargeArray.Of<double>(checked(length * Doubles) + 2 * CacheLine / sizeof(double), pinned: true);
        Length = length;
        fixed (double* first = storage)
            offset = (int)(-(nint)first & (CacheLine - 1)) / sizeof(double);
    }

    private AlignedArray(double[] storage, int offset, int length)
    {
        this.storage = storage;
        this.offset = offset;
        Length = length;
    }

    public int Length { get; }

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Length == 0 ? [] : MemoryMarshal.CreateSpan(ref Unsafe.As<double, T>(ref storage[offset]), Length);
    }

    private static int Doubles => sizeof(T) / sizeof(double);

    /// <summary>The rest of the same memory.</summary>
    public AlignedArray<T> From(int index) => new(storage, offset + index * Doubles, Length - index);

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Length);
            ref double first = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(storage), offset);
            return ref Unsafe.Add(ref Unsafe.As<double, T>(ref first), index);
        }
    }
}
