namespace Micropolar.Formulas;

/// <summary>A function of one argument through measured points. Beyond them it repeats, or keeps its value at the nearer end.</summary>
internal sealed class Curve
{
    private const int Coefficients = 4;

    private static int made;

    private readonly double[] knots;

    /// <summary>For each interval, a cubic in the distance from its first knot.</summary>
    private readonly double[][] pieces;
    private readonly bool isSlope;

    private Curve(double[] knots, double[][] pieces, bool isPeriodic, bool isSlope)
    {
        this.knots = knots;
        this.pieces = pieces;
        this.isSlope = isSlope;
        IsPeriodic = isPeriodic;
    }

    /// <summary>No other curve has it.</summary>
    public int Number { get; } = Interlocked.Increment(ref made);

    public bool IsPeriodic { get; }

    public double First => knots[0];

    public double Last => knots[^1];

    public Curve Slope =>
        field ??= new(knots, Array.ConvertAll(pieces, c => new[] { c[1], 2 * c[2], 3 * c[3], 0 }), IsPeriodic, isSlope: true);

    /// <summary>The knots rise, and there are two or more.</summary>
    public static Curve Through(double[] knots, double[] values, bool isPeriodic, bool isCubic)
    {
        double[] widths = [.. knots.Zip(knots.Skip(1), (a, b) => b - a)];
        double[] secants = [.. widths.Select((width, i) => (values[i + 1] - values[i]) / width)];
        double[]? slopes = isCubic ? SplineSlopes(knots, values, widths, secants, isPeriodic) : null;
        double[] Piece(int i)
        {
            var (start, end) = slopes is null ? (secants[i], secants[i]) : (slopes[i], slopes[i + 1]);
            double excess = start + end - 2 * secants[i];
            return [values[i], start, (secants[i] - start - excess) / widths[i], excess / (widths[i] * widths[i])];
        }

        return new(knots, [.. Enumerable.Range(0, widths.Length).Select(Piece)], isPeriodic, isSlope: false);
    }

    public double At(double argument)
    {
        if (IsPeriodic)
            argument -= (Last - First) * Math.Floor((argument - First) / (Last - First));
        else if (isSlope && (argument < First || argument > Last))
            return 0;
        argument = Math.Clamp(argument, First, Last);
        int found = Array.BinarySearch(knots, argument);
        int interval = Math.Clamp(found < 0 ? ~found - 1 : found, 0, pieces.Length - 1);
        double distance = argument - knots[interval];
        double[] c = pieces[interval];
        return c[0] + distance * (c[1] + distance * (c[2] + distance * c[3]));
    }

    /// <summary>Those that make the curvature continuous. Each sweep at least halves their error.</summary>
    private static double[] SplineSlopes(double[] knots, double[] values, double[] widths, double[] secants, bool isPeriodic)
    {
        const int Sweeps = 60;
        int last = widths.Length;
        int near = Math.Min(Coefficients, knots.Length);
        double[] slopes = new double[knots.Length];
        slopes[0] = SlopeAtFirst(knots[..near], values[..near]);
        slopes[last] = SlopeAtFirst([.. knots[^near..].Reverse()], [.. values[^near..].Reverse()]);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int i = isPeriodic ? 0 : 1; i < last; i++)
            {
                int before = (i + last - 1) % last;
                double left = widths[i] * (3 * secants[before] - slopes[before]);
                double right = widths[before] * (3 * secants[i] - slopes[i + 1]);
                slopes[i] = (left + right) / (2 * (widths[before] + widths[i]));
            }

            if (isPeriodic)
                slopes[last] = slopes[0];
        }

        return slopes;
    }

    /// <summary>Of the polynomial through some points, from its divided differences.</summary>
    private static double SlopeAtFirst(double[] knots, double[] differences)
    {
        double slope = 0, product = 1;
        for (int order = 1; order < knots.Length; order++)
        {
            for (int i = knots.Length - 1; i >= order; i--)
                differences[i] = (differences[i] - differences[i - 1]) / (knots[i] - knots[i - order]);
            slope += product * differences[order];
            product *= knots[0] - knots[order];
        }

        return slope;
    }
}
