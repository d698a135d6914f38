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

    /// <summary>Every rank looks for all nodes of a round.</summary>
    private const int NodesInARound = 500_000;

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
        var (space, ranks) = (fem.OperatorsOf(pairs[0].Own).Space, fem.Ranks);
        var fields = pairs.ConvertAll(pair => fem.NewField(pair.Own));
        int perRank = Math.Max(1, NodesInARound / ranks.Size);
        for (int done = 0; ranks.Any(done < space.Owned); done += perRank)
        {
            int start = Math.Min(done, space.Owned), count = Math.Min(perRank, space.Owned - start);
            var positions = ranks.Share(space.Positions[start..(start + count)]);
            int first = positions.Take(ranks.Rank).Sum(part => part.Length);
            var points = new PointValues(level.Fem, Rendezvous.Joined(positions));
            foreach (var (pair, field) in pairs.Zip(fields))
            {
                var own = points.Read(level, pair.Other).AsSpan(first * field.Width, count * field.Width);
                own.CopyTo(field.Owned[(start * field.Width)..]);
            }
        }

        foreach (var (pair, field) in pairs.Zip(fields))
            FillGaps(field, pair.Own);
        return [.. pairs.Select(pair => pair.Own).Zip(fields)];
    }

    /// <summary>They lie at walls, so motion is zero there, and a scalar gets its mean.</summary>
    private static void FillGaps(Field field, Quantity quantity)
    {
        double[] known = [.. field.Owned.ToArray().Where(value => !double.IsNaN(value))];
        Span<double> totals = [field.Owned.Length, known.Length, known.Sum()];
        field.Space.Ranks.Sum(totals);
        double outside = 1 - totals[1] / totals[0], mean = totals[2] / totals[1];
        if (outside > MostOutside)
        {
            throw new CaseException(
                $"that run has no {quantity.Name} at {100 * outside:F0}% of this mesh's nodes. Name one of the same domain");
        }

        foreach (ref double value in field.Owned)
            value = !double.IsNaN(value) ? value : quantity.HasArbitraryZero ? mean : 0;
        field.UpdateGhosts();
    }
}
