using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>
/// The mean force and torque over a cycle of the applied field, from h and m − m_eq at equally spaced phases.
/// <see cref="CycleStage"/> finds those.
/// </summary>
internal sealed class Cycle
{
    /// <summary>Phases for each harmonic of the applied field, where Langevin's law adds higher ones; and the most for any field.</summary>
    private const int PhasesIfSaturated = 16, MostPhases = 2 * Harmonics.Most + 1;

    private readonly CaseDraft draft;
    private readonly Medium medium;

    public Cycle(CaseDraft draft, Entry period, Data applied, Medium medium, Quantity torque)
    {
        this.draft = draft;
        this.medium = medium;
        Period = period.Positive();
        Origin = period.Origin;
        Torque = torque;
        if (draft.IsManufactured)
            period.Report("a mean over a cycle has no manufactured solution; remove this, or exact.manufacture");
        if (!medium.Diffusion.IsZero)
            period.Report("over a cycle the magnetization does not diffuse; remove magnetic.diffusion");

        int highest = Harmonics.Highest(applied, period, draft);
        int count = Math.Min(MostPhases, medium.Saturates && highest > 0 ? PhasesIfSaturated * highest - 1 : 2 * highest + 1);
        Quantity Auxiliary(string name, int width) => draft.Declare(new(name, width, draft.Geometry) { Kind = Kind.Auxiliary });
        Phase NewPhase() => new(Auxiliary("field at a phase", draft.Width), Auxiliary("lag at a phase", draft.Width));
        Phases = [.. Enumerable.Range(0, count).Select(_ => NewPhase())];
        Works = [.. medium.Varying.Select(_ => Auxiliary("mean work per property", 1))];
        Stiffness = Auxiliary("stiffness of the torque", 1);
    }

    public double Period { get; }

    public string Origin { get; }

    /// <summary>An odd number of them, the first at phase zero.</summary>
    public Phase[] Phases { get; }

    /// <summary>The mean of μ0 m × h / ρ.</summary>
    public Quantity Torque { get; }

    /// <summary>For each of <see cref="Medium.Varying"/>, the mean of <see cref="Medium.WorkPer"/>.</summary>
    public Quantity[] Works { get; }

    /// <summary>About the most by which the torque answers a change of spin.</summary>
    public Quantity Stiffness { get; }

    /// <summary>Some formulas at the nearest time that lies a share of a period after a whole number of them.</summary>
    public static Formula[] AtPhase(Formula[] formulas, double period, double share)
    {
        var time = period * (Formula.Apply(Operation.Floor, Formula.T / period - share + 0.5) + share);
        return [.. formulas.Select(formula => formula.Substitute(Formula.T, time))];
    }

    /// <summary>The time that <see cref="AtPhase"/> stands for.</summary>
    public double TimeOf(int phase, double near)
    {
        double share = (double)phase / Phases.Length;
        return Period * (Math.Floor(near / Period - share + 0.5) + share);
    }

    /// <summary>
    /// The last time of a phase, and the next with its weight. Between them the field is interpolated, since with the nearer alone
    /// a slow envelope would be a staircase, and adaptive steps would climb each stair.
    /// </summary>
    public (double Last, Outlook Next) Around(int phase, double now)
    {
        double last = TimeOf(phase, now - 0.5 * Period);
        return (last, new(last + Period, (now - last) / Period));
    }

    /// <summary>
    /// At each of a few points: the products of the field with itself, at once and a phase later, summed over the cycle.
    /// They tell its strength, direction and sense of turning, and ignore a slow drift of its phase.
    /// </summary>
    public IEnumerable<Func<double, double[]>> EnvelopesOf(Data applied)
    {
        int width = applied.Components.Length;
        double[] Products(PointFormulas field, double time)
        {
            double[][] values = [.. Phases.Select((_, n) => Interpolate(field, n, time))];
            return [..
                from lag in Enumerable.Range(0, 2)
                from i in Enumerable.Range(0, width)
                from j in Enumerable.Range(0, width)
                select values.Select((now, n) => now[i] * values[(n + lag) % values.Length][j]).Sum()];
        }

        foreach (var point in Harmonics.PointsFor(applied, draft.Bounds))
        {
            PointFormulas field = new(applied.Components, [point]);
            yield return time => Products(field, time);
        }
    }

    public Formula[] Mean(Func<Phase, Formula[]> formulas) => 1.0 / Phases.Length * Phases.Select(formulas).Aggregate((a, b) => a + b);

    /// <summary>
    /// (∇h)ᵀ lag = ½ ((∇h)ᵀ lag − (∇lag)ᵀ h) + ½ ∇(lag·h). The last part goes into the head, with the work of the equilibrium.
    /// </summary>
    /// <param name="written">The applied field without its dipoles, which have no curl.</param>
    public void AddTerms(Formula[] written)
    {
        var geometry = draft.Geometry;
        Formula[] Pull(Quantity on, Quantity along) => geometry.Apply(Transpose(geometry.Grad(along.Values)), on.Values);
        var force = medium.Varying.Zip(Works).Aggregate(
            0.5 * Mean(phase => Pull(phase.Lag, phase.Field) - Pull(phase.Field, phase.Lag)),
            (sum, pair) => sum - pair.Second.Value * geometry.GradOf(pair.First.Value));
        draft.Momentum.Add(
            new(Role.Head) { Value = -geometry.GradOf(draft.Flow.ForcePotential.Value) },
            Term.Source(medium.Strength * (force + Mean(phase => ForceOfCurl(written, phase))), Role.BodyForce));
        draft.AngularMomentum.Add(
            Term.Source(Torque.Values), Relaxation.Artificial(Max(Stiffness.Value, 0) * Relaxation.Change(draft.Flow.Spin)));
    }

    /// <summary>At the one point of <paramref name="field"/>.</summary>
    private double[] Interpolate(PointFormulas field, int phase, double now)
    {
        var (last, next) = Around(phase, now);
        double[] earlier = Array.ConvertAll(field.At(last), part => part[0]);
        return [.. earlier.Zip(field.At(next.Time), (value, later) => value + next.Weight * (later[0] - value))];
    }

    /// <summary>curl h × m</summary>
    private Formula[] ForceOfCurl(Formula[] written, Phase phase)
    {
        var curl = AtPhase(draft.Geometry.Curl(written), Period, (double)Array.IndexOf(Phases, phase) / Phases.Length);
        return curl.AreZero() ? [] : Cross(curl, medium.EquilibriumIn(phase.Field) + phase.Lag.Values);
    }

    /// <param name="Field">h</param>
    /// <param name="Lag">m − m_eq</param>
    internal sealed record Phase(Quantity Field, Quantity Lag);
}
