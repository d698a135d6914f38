using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Measures;
using Micropolar.Models;
using Micropolar.Toml;

namespace Micropolar.Results;

/// <summary>Carries the last state of the run that initial.from names to this run's nodes. Collective.</summary>
internal static class EarlierState
{
    /// <summary>Two meshes follow a curved wall differently, so this share of the nodes may lie outside the other.</summary>
    private const double MostOutside = 0.05;

    /// <summary>The fields that both cases have, and that [initial] does not give itself.</summary>
    public static Dictionary<Quantity, Field> Read(Discretization fem, List<string> warnings)
    {
        try
        {
            return (fem.Case.InitialFrom?.Folder ?? fem.Case.Neighbour) is { } folder ? Read(fem, folder, warnings) : [];
        }
        catch (CaseException error)
        {
            // A neighbour only saves time.
            return fem.Case.InitialFrom is var (_, origin) ? throw new CaseException($"{origin}: {error.Message}") : [];
        }
    }

    private static Dictionary<Quantity, Field> Read(Discretization fem, string folder, List<string> warnings)
    {
        string record = new CaseRecord(folder).Path;
        if (!File.Exists(record) || !Checkpoints.ManifestsIn(folder).Any())
            throw new CaseException($"{folder} has no {ResultsFolder.CaseAsRun} or no checkpoint. Name the results folder of a run");
        var setup = CaseReader.Read(CaseDocument.Read(record, []), ranks: fem.Ranks);
        if (setup.Dimension != fem.Dimension)
            throw new CaseException($"{folder} is of a run in {setup.Dimension}D. Name one of the same domain");
        if (setup.Geometry.Revolution?.Axis != fem.Geometry.Revolution?.Axis || setup.Geometry.HasSwirl != fem.Geometry.HasSwirl)
            throw new CaseException($"{folder} is of a run with another mesh.axis or mesh.swirl. Name one of the same domain");
        using var source = new Discretization(setup, fem.Ranks);
        var level = new Checkpoints(source, folder).Load(warnings.Add)!.Levels[0];
        var pairs = from own in fem.Case.Evolving.Except(fem.Case.Initial.Keys).Except(fem.Idle)
                    join other in setup.Evolving on own.Name equals other.Name
                    select (own, other);
        return pairs.GroupBy(pair => fem.DomainOf(pair.own)).SelectMany(alike => Carry(fem, level, [.. alike])).ToDictionary();
    }

    private static List<(Quantity, Field)> Carry(Discretization fem, Level level, List<(Quantity Own, Quantity Other)> pairs)
    {
        var space = fem.OperatorsOf(pairs[0].Own).Space;
        var positions = fem.Ranks.Share(space.Positions[..space.Owned]);
        int first = positions.Take(fem.Ranks.Rank).Sum(part => part.Length);
        var points = new PointValues(level.Fem, [.. positions.SelectMany(part => part)]);
        return pairs.ConvertAll(pair =>
        {
            double[] values = points.Read(level, pair.Other);
            FillGaps(values, pair.Own);
            var field = fem.NewField(pair.Own);
            field.Load(values.AsSpan(first * field.Width, space.Owned * field.Width));
            return (pair.Own, field);
        });
    }

    /// <summary>They lie at walls, so motion is zero there, and a scalar gets its mean.</summary>
    private static void FillGaps(double[] values, Quantity quantity)
    {
        double outside = (double)values.Count(double.IsNaN) / values.Length;
        if (outside > MostOutside)
        {
            throw new CaseException(
                $"that run has no {quantity.Name} at {100 * outside:F0}% of this mesh's nodes. Name one of the same domain");
        }

        double filler = quantity.HasArbitraryZero ? values.Where(double.IsFinite).Average() : 0;
        for (int i = 0; i < values.Length; i++)
            values[i] = double.IsNaN(values[i]) ? filler : values[i];
    }
}
