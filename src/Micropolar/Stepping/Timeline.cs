using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;

namespace Micropolar.Stepping;

/// <summary>The accepted time levels, and the backward differences over them. A step changes nothing here until it is accepted.</summary>
internal sealed class Timeline
{
    private readonly Discretization fem;
    private readonly Level past, star;
    private readonly int order;
    private Level? next;
    private Level? forecast;

    public Timeline(Discretization fem)
    {
        this.fem = fem;
        order = fem.Case.Time.Order;
        past = new(fem);
        star = new(fem);
        Levels = [new(fem)];
    }

    /// <summary>The newest first. One more than the scheme needs is kept, for the error estimate.</summary>
    public List<Level> Levels { get; }

    public Level Current => Levels[0];

    public int Steps { get; set; }

    /// <summary>
    /// D φ is the slope, at the new time, of the polynomial through the new level and as many old ones as the order, and φ* the value of
    /// that through the old ones. The first steps have fewer.
    /// </summary>
    public Step Begin(double time)
    {
        next ??= new(fem);
        next.Time = time;
        next.HasWholePressure = false;
        double[] weights = Extrapolation(time, Math.Min(order, Levels.Count));
        double[] rates = [.. weights.Select((_, i) => 1 / (time - Levels[i].Time))];
        foreach (var quantity in fem.Stored.Except(fem.Idle))
        {
            Arrays.SetSum(star[quantity].Values, Terms(quantity, weights));
            Arrays.SetSum(past[quantity].Values, Terms(quantity, [.. weights.Zip(rates, (weight, rate) => weight * rate)]));
        }

        var earlier = fem.Case.Time.Scheme == Scheme.Bdf2 && weights.Length == 2 ? Levels[1] : null;
        return new(time - Current.Time, rates.Sum(), next, Current, earlier, weights[0] - 1, past, star, fem.Case.Solver.Tolerance)
        {
            IsFirst = Levels.Count == 1,
            Forecast = fem.Case.Time.RepeatsProjection && Levels.Count > order
                ? (Foretell([fem.Flow.Velocity, fem.Flow.Spin], time), time - Levels[order].Time)
                : null,
        };
    }

    /// <summary>Some fields without ghosts, by the polynomial through one more level than the scheme uses, until the next call.</summary>
    public Level Foretell(IEnumerable<Quantity> quantities, double time)
    {
        forecast ??= new(fem);
        foreach (var quantity in quantities.Except(fem.Idle))
            Arrays.SetSum(forecast[quantity].Values, forecast[quantity].Owned.Length, Terms(quantity, Extrapolation(time, order + 1)));
        return forecast;
    }

    public void DropForecast() => forecast = null;

    /// <summary>
    /// One round of a steady iteration, in place. A rate above 0 slows it like a step in time, and does not change its limit.
    /// </summary>
    public Step BeginRound(double rate, double tolerance)
    {
        past.Combine(rate, Current, 0, Current);
        star.CopyFrom(Current);
        return new(1, rate, Current, star, null, 0, past, star, tolerance);
    }

    /// <summary>A part of the first step does not count as one.</summary>
    public void Accept(bool counts = true)
    {
        Levels.Insert(0, next!);
        next = null;
        Steps += counts ? 1 : 0;
        if (Levels.Count <= order + 1)
            return;
        next = Levels[^1];
        Levels.RemoveAt(Levels.Count - 1);
    }

    /// <summary>Lagrange's weights of the newest levels.</summary>
    private double[] Extrapolation(double time, int count)
    {
        double[] weights = new double[count];
        for (int i = 0; i < count; i++)
        {
            weights[i] = 1;
            for (int j = 0; j < count; j++)
                weights[i] *= i == j ? 1 : (time - Levels[j].Time) / (Levels[i].Time - Levels[j].Time);
        }

        return weights;
    }

    private (double Factor, double[] Values)[] Terms(Quantity quantity, double[] weights) =>
        [.. weights.Select((weight, i) => (weight, Levels[i][quantity].Values))];
}
