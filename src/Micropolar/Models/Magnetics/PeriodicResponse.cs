using System.Numerics;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Models.Magnetics;

/// <summary>
/// At each node and for each harmonic k: (1 + θ + T (ikΩ − w×)) m = m_eq + θ m_old. The phases are equally spaced, and odd in number.
/// </summary>
internal sealed class PeriodicResponse(int phases, double period)
{
    private readonly Complex[] roots =
        [.. Enumerable.Range(0, phases).Select(n => Complex.FromPolarCoordinates(1, 2 * Math.PI * n / phases))];

    /// <param name="equilibria">m_eq at each phase.</param>
    /// <param name="old">m_old</param>
    /// <param name="spin">w</param>
    /// <param name="constants">T and θ</param>
    /// <param name="found">Gets m.</param>
    /// <param name="lags">Get −T (m_t − w × m). Once m is m_old, that is m − m_eq without the loss of digits.</param>
    public void Solve(Field[] equilibria, Field[] old, Field spin, Field constants, Field[] found, Field[] lags)
    {
        foreach (var field in found.Concat(lags))
            field.Clear();
        for (int node = 0; node < spin.Space.Local; node++)
        {
            var (time, damping) = (constants[node][0], constants[node][1]);
            var turn = time * (spin.Width == 1 ? new Point(0, 0, spin[node][0]) : Point.From(spin[node]));
            for (int k = 0; 2 * k < phases; k++)
            {
                Wave given = default;
                for (int n = 0; n < phases; n++)
                {
                    var right = Point.From(equilibria[n][node]) + damping * Point.From(old[n][node]);
                    given += Complex.Conjugate(roots[k * n % phases]) * new Wave(right, default);
                }

                // A harmonic stands for its conjugate too.
                Complex delay = new(0, 2 * Math.PI * k * time / period);
                var m = (k == 0 ? 1.0 : 2.0) / phases * Invert(1 + damping + delay, turn, given);
                var lag = m.CrossedBy(turn) + -delay * m;
                for (int n = 0; n < phases; n++)
                {
                    Add((roots[k * n % phases] * m).Real, found[n][node]);
                    Add((roots[k * n % phases] * lag).Real, lags[n][node]);
                }
            }
        }
    }

    /// <summary>The x of a x − w × x = b.</summary>
    private static Wave Invert(Complex a, Point w, Wave b)
    {
        var along = new Wave(w.Dot(b.Real) * w, w.Dot(b.Imaginary) * w);
        return 1 / (a * a + w.Dot(w)) * (a * b + b.CrossedBy(w) + 1 / a * along);
    }

    private static void Add(Point vector, Span<double> sum)
    {
        for (int c = 0; c < sum.Length; c++)
            sum[c] += vector[c];
    }

    /// <summary>A complex vector.</summary>
    private readonly record struct Wave(Point Real, Point Imaginary)
    {
        public static Wave operator +(Wave a, Wave b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

        public static Wave operator *(Complex z, Wave a) =>
            new(z.Real * a.Real - z.Imaginary * a.Imaginary, z.Real * a.Imaginary + z.Imaginary * a.Real);

        public Wave CrossedBy(Point w) => new(w.Cross(Real), w.Cross(Imaginary));
    }
}
