using Micropolar.Petsc.Generated;
using static Micropolar.Petsc.PetscException;

namespace Micropolar.Petsc;

/// <summary>This rank's rows of a sparse matrix, with global column numbers.</summary>
internal sealed record MatrixRows(int[] Starts, Indices Columns, double[] Values)
{
    /// <summary>
    /// The global numbers of the last rows, if other ranks own them: their entries are added there. All ranks give a list, or
    /// none does.
    /// </summary>
    public long[]? ForeignRows { get; init; }

    public int OwnedRows => Starts.Length - 1 - (ForeignRows?.Length ?? 0);
}

/// <summary>A distributed matrix. Sizes are this rank's share, and every call is collective.</summary>
internal sealed unsafe class Mat : PetscObject
{
    private readonly Callback? multiply;

    private Mat(nint handle, Callback? multiply = null) => (Handle, this.multiply) = (handle, multiply);

    public static Mat FromRows(MatrixRows rows, int? columnCount = null, int blockSize = 1)
    {
        nint created;
        fixed (int* starts = rows.Starts)
        fixed (byte* columns = rows.Columns)
        fixed (double* values = rows.Values)
            Check(Shim.mp_mat_create(rows.OwnedRows, columnCount ?? rows.OwnedRows, blockSize, starts, columns, values, &created));
        var matrix = new Mat(created);
        matrix.AddForeignRows(rows);
        return matrix;
    }

    public static Mat Shell(int rows, int columns, LinearMap map)
    {
        nint created;
        var multiply = new Callback(rows, columns, map);
        Check(Shim.mp_mat_create_shell(rows, columns, Callback.Entry, multiply.Context, &created));
        return new Mat(created, multiply);
    }

    /// <summary>[a00 a01; a10 0]. The blocks must outlive it.</summary>
    public static Mat Saddle(Mat a00, Mat a01, Mat a10)
    {
        nint created;
        Check(Shim.mp_mat_create_saddle(a00.Handle, a01.Handle, a10.Handle, &created));
        return new Mat(created);
    }

    /// <summary>New values on the same pattern, which lets a factorization keep its analysis.</summary>
    public void Update(MatrixRows rows)
    {
        fixed (int* starts = rows.Starts)
        fixed (byte* columns = rows.Columns)
        fixed (double* values = rows.Values)
            Check(Shim.mp_mat_update(Handle, starts, columns, values));
        AddForeignRows(rows);
    }

    protected override void Destroy(nint dying)
    {
        Check(Shim.mp_mat_destroy(dying));
        multiply?.Dispose();
    }

    private void AddForeignRows(MatrixRows rows)
    {
        if (rows.ForeignRows is null)
            return;
        fixed (int* starts = rows.Starts)
        fixed (byte* numbers = Indices.Of(rows.ForeignRows), columns = rows.Columns)
        fixed (double* values = rows.Values)
            Check(Shim.mp_mat_add(Handle, rows.ForeignRows.Length, numbers, starts + rows.OwnedRows, columns, values));
    }
}
