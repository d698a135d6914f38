using System.Numerics;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>
/// Checks the fluxes of the velocities that are imposed at the nodes. They differ from those of the formulas where the mesh is
/// coarse, and where a later table takes the rim of an inlet. Collective.
/// </summary>
internal sealed class FluxCheck(Discretization fem)
{
    /// <summary>
    /// A closed piece's net flux, as a share of the flux through it: mentioned above the first, refused above the second.
    /// </summary>
    private const double NotableFlux = 0.005, LargeFlux = 0.05;

    /// <summary>What a boundary may lose or gain of its formula's flux without a word.</summary>
    private const double NotableLoss = 0.02;

    /// <summary>A wall that moves along a faceted curve has a small flux of no meaning, so its speed counts a little too.</summary>
    private const double SpeedWeight = 0.02;

    private const int SampledTimes = 16;
    private const double GoldenRatio = 0.618034;
    private const string RimAdvice =
        "Where boundaries meet, the later [[boundary]] sets the velocity: give the inlet last, or a profile that vanishes at its rim";

    private readonly Sampler sampler = new();

    private Pieces Pieces => fem.Fluid.Operators.Means.Pieces;

    public void Run(List<string> mistakes, List<string> warnings)
    {
        Wall[] walls = [.. from entry in fem.Case.Momentum.Conditions
                           let data = entry.Condition.Given
                           where data is not null
                           let formulas = entry.Condition is Condition.FlowRate ? null : new CellFormulas(data.Components)
                           select new Wall(data, fem.Fluid.BatchesOf(entry.Patches), formulas)];
        if (walls.All(wall => wall.Data.IsZero))
            return;
        var boundary = new BoundaryValues(fem, fem.Case.Momentum);
        var level = new Level(fem);
        List<Sample> samples = [];
        foreach (double time in Times())
        {
            level.Time = time;
            boundary.Impose(level);
            foreach (var wall in walls)
            {
                var imposed = Integrate(wall.Facets, batch => sampler.Values(batch, level.Velocity));
                var written = wall.Formulas is null ? imposed : Integrate(wall.Facets, batch => wall.Formulas.At(batch, time));
                samples.AddRange(imposed.Select((flux, piece) => new Sample(wall.Data, piece, time, flux, written[piece])));
            }
        }

        samples.RemoveAll(sample => !double.IsFinite(sample.Imposed.Speed + sample.Written.Speed));
        string[] losses = [.. samples.GroupBy(sample => sample.Data).Select(Loss).OfType<string>()];
        warnings.AddRange(losses.Select(loss => $"{loss}. {RimAdvice}"));
        foreach (var piece in samples.Where(sample => fem.Divergence.IsClosed[sample.Piece]).GroupBy(sample => sample.Piece))
            CheckBalance([.. piece], losses.Length > 0, mistakes, warnings);
    }

    private static string? Loss(IEnumerable<Sample> wall)
    {
        var worst = wall.MaxBy(sample => Math.Abs(sample.Imposed.Net - sample.Written.Net))!;
        double loss = Math.Abs(worst.Imposed.Net - worst.Written.Net);
        double through = wall.Max(sample => sample.Written.Through);
        bool isCrossed = through > 2 * SpeedWeight * wall.Max(sample => sample.Written.Speed);
        return isCrossed && loss > NotableLoss * through
            ? $"{worst.Data.Origin}: the flux that the nodes carry is {Math.Abs(worst.Imposed.Net):G4}, "
                + $"not the {Math.Abs(worst.Written.Net):G4} of this formula, at t = {worst.Time:G6}"
            : null;
    }

    private void CheckBalance(Sample[] samples, bool hasLosses, List<string> mistakes, List<string> warnings)
    {
        var totals = samples.GroupBy(sample => sample.Time).Select(walls => walls.Aggregate((a, b) => a with
        {
            Imposed = a.Imposed + b.Imposed,
            Written = a.Written + b.Written,
        })).ToList();
        var worst = totals.MaxBy(total => Math.Abs(total.Imposed.Net))!;
        double net = worst.Imposed.Net;
        double share = Math.Abs(net) / totals.Max(total => total.Imposed.Scale);
        if (!(share > NotableFlux))
            return;
        string finding = $"{samples.MaxBy(sample => sample.Written.Speed)!.Data.Origin}: the prescribed velocities have a net "
            + $"{(net > 0 ? "outflow" : "inflow")} of {Math.Abs(net):G4} at t = {worst.Time:G6} "
            + $"({100 * share:G2}% of the flux through the boundary), "
            + $"and no boundary {(Pieces.Count > 1 ? "of their piece of the mesh " : "")}is open";

        // The corner of a moving lid leaks too, which matters little beside the flow that the lid drives.
        bool isCrossed = totals.Max(total => total.Written.Through) > SpeedWeight * totals.Max(total => total.Written.Speed);
        string aboutRims = hasLosses ? $". {RimAdvice}" : "";
        string aboutCorners = isCrossed ? "" : ". Give the walls at rest last, so that they hold the corners";
        if (share > LargeFlux && isCrossed)
            mistakes.Add($"{finding}. Balance inflow and outflow, or give the outlet velocity = \"open\"{aboutRims}");
        else
            warnings.Add($"{finding}; it is spread over the domain{aboutCorners}");
    }

    private IEnumerable<double> Times()
    {
        var time = fem.Case.Time;
        return Enumerable.Range(0, SampledTimes + 1)
            .Select(i => Math.Max(1, (long)(time.Steps * (i * GoldenRatio % 1))))
            .Append(time.Steps)
            .Select(time.TimeOf)
            .Distinct();
    }

    /// <summary>For each piece.</summary>
    private Flux[] Integrate(Batch[] facets, Func<Batch, Samples> velocity)
    {
        int count = Pieces.Count;
        double[] sums = new double[3 * count];
        foreach (var batch in facets)
        {
            var u = velocity(batch);
            Wide net = default, through = default, speed = default;
            for (int q = 0; q < batch.Points; q++)
            {
                var outflow = batch.Weights[q] * batch.Normals.Dot(u, q);
                net += outflow;
                through += Vector.Abs(outflow);
                speed += batch.Weights[q] * Vector.SquareRoot(u.Dot(u, q));
            }

            batch.AddByPiece(Pieces, net, sums);
            batch.AddByPiece(Pieces, through, sums.AsSpan(count));
            batch.AddByPiece(Pieces, speed, sums.AsSpan(2 * count));
        }

        fem.Ranks.Sum(sums);
        return [.. Enumerable.Range(0, count).Select(piece => new Flux(sums[piece], sums[count + piece], sums[2 * count + piece]))];
    }

    private sealed record Wall(Data Data, Batch[] Facets, CellFormulas? Formulas);

    private sealed record Sample(Data Data, int Piece, double Time, Flux Imposed, Flux Written);

    /// <summary>The integrals of u·n, |u·n| and |u|.</summary>
    private readonly record struct Flux(double Net, double Through, double Speed)
    {
        /// <summary>The greater of inflow and outflow, and a little of the speed.</summary>
        public double Scale => 0.5 * (Through + Math.Abs(Net)) + SpeedWeight * Speed;

        public static Flux operator +(Flux a, Flux b) => new(a.Net + b.Net, a.Through + b.Through, a.Speed + b.Speed);
    }
}
