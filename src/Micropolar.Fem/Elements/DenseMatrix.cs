namespace Micropolar.Fem.Elements;

internal static class DenseMatrix
{
    /// <summary>Gauss-Jordan with partial pivoting, for the small row-major matrices of reference cells.</summary>
    public static double[] Invert(double[] matrix, int n)
    {
        double[][] rows = new double[n][];
        for (int i = 0; i < n; i++)
        {
            rows[i] = new double[2 * n];
            matrix.AsSpan(i * n, n).CopyTo(rows[i]);
            rows[i][n + i] = 1;
        }

        for (int column = 0; column < n; column++)
        {
            int best = column;
            for (int i = column; i < n; i++)
                best = Math.Abs(rows[i][column]) > Math.Abs(rows[best][column]) ? i : best;
            (rows[column], rows[best]) = (rows[best], rows[column]);
            double[] pivotRow = rows[column];
            double pivot = pivotRow[column];
            for (int j = 0; j < 2 * n; j++)
                pivotRow[j] /= pivot;
            foreach (double[] row in rows.Where(row => row != pivotRow))
            {
                double factor = row[column];
                for (int j = 0; j < 2 * n; j++)
                    row[j] -= factor * pivotRow[j];
            }
        }

        return [.. rows.SelectMany(row => row[n..])];
    }
}
