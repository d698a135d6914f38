namespace Micropolar.Fem.Elements;

/// <summary>Small row-major matrices.</summary>
internal static class DenseMatrix
{
    public static double[] Invert(ReadOnlySpan<double> matrix, int n)
    {
        double[] inverse = new double[n * n];
        for (int i = 0; i < n; i++)
            inverse[i * (n + 1)] = 1;
        Solve(matrix.ToArray(), n, inverse);
        return inverse;
    }

    public static double[][] Transpose(double[][] rows) =>
        [.. Enumerable.Range(0, rows[0].Length).Select(column => Array.ConvertAll(rows, row => row[column]))];

    /// <summary>
    /// Gauss-Jordan with partial pivoting. It uses up the matrix, and leaves the solution in place of the right side's columns.
    /// </summary>
    public static void Solve(Span<double> matrix, int n, Span<double> right)
    {
        for (int column = 0; column < n; column++)
        {
            int best = column;
            for (int i = column; i < n; i++)
                best = Math.Abs(matrix[i * n + column]) > Math.Abs(matrix[best * n + column]) ? i : best;
            SwapRows(matrix, n, column, best);
            SwapRows(right, right.Length / n, column, best);
            for (int i = 0; i < n; i++)
            {
                if (i != column)
                    AddRow(matrix, right, n, i, -matrix[i * n + column] / matrix[column * n + column], column);
            }
        }

        for (int i = 0, width = right.Length / n; i < right.Length; i++)
            right[i] /= matrix[i / width * (n + 1)];
    }

    private static void SwapRows(Span<double> rows, int width, int first, int second)
    {
        for (int j = 0; j < width; j++)
            (rows[first * width + j], rows[second * width + j]) = (rows[second * width + j], rows[first * width + j]);
    }

    private static void AddRow(Span<double> matrix, Span<double> right, int n, int row, double factor, int other)
    {
        int width = right.Length / n;
        Arrays.Combine(matrix.Slice(row * n, n), 1, matrix[(row * n)..], factor, matrix[(other * n)..]);
        Arrays.Combine(right.Slice(row * width, width), 1, right[(row * width)..], factor, right[(other * width)..]);
    }
}
