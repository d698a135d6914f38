using System.Runtime.InteropServices;

namespace Micropolar.Petsc;

/// <summary>Global numbers in the width that this PETSc has, so that it reads them in place.</summary>
internal readonly struct Indices
{
    private readonly int[]? narrow;
    private readonly long[]? wide;

    public Indices(int[] narrow) => this.narrow = narrow;

    public Indices(long[] wide) => this.wide = wide;

    public long this[int position]
    {
        get => narrow is null ? wide![position] : narrow[position];
        set
        {
            if (narrow is null)
                wide![position] = value;
            else
                narrow[position] = checked((int)value);
        }
    }

    public static Indices Of(ReadOnlySpan<long> numbers)
    {
        Indices indices = PetscRuntime.HasWideIndices ? new(new long[numbers.Length]) : new(new int[numbers.Length]);
        for (int i = 0; i < numbers.Length; i++)
            indices[i] = numbers[i];
        return indices;
    }

    /// <summary>Sorts a stretch, and the values along with it.</summary>
    public void Sort(double[] values, int start, int count)
    {
        if (narrow is null)
            Array.Sort(wide!, values, start, count);
        else
            Array.Sort(narrow, values, start, count);
    }

    public ref byte GetPinnableReference() => ref MemoryMarshal.GetArrayDataReference((Array?)narrow ?? wide!);
}
