using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Measures;
using Micropolar.Results;
using Norms = System.Collections.Generic.Dictionary<string, double>;

namespace Micropolar.Studies;

/// <summary>Compares the last states of runs on nested meshes, in the spaces of the finest, which hold them all.</summary>
internal static class FinestLevel
{
    /// <summary>
    /// For each run but the last: its distance from the last, and from the next.
    /// The second gives orders that the last one's own error does not bias.
    /// </summary>
    public static (Dictionary<Trial, Norms> Errors, Dictionary<Trial, Norms> Changes) Compare(Study study, List<Trial> trials)
    {
        Dictionary<Trial, Norms> errors = [], changes = [];
        if (trials.Count < 2)
            return (errors, changes);
        using var finest = new Discretization(trials[^1].Case!, new Alone());
        Level best = LastState(study, trials[^1], finest), next = best;
        if (best.Head is not null)
            finest.ToLowerDegree.Apply(finest.Whole(best, finest.Flow.Pressure), best.Pressure);
        foreach (var trial in trials[..^1].AsEnumerable().Reverse())
        {
            using var fem = new Discretization(trial.Case!, new Alone());
            Level coarse = LastState(study, trial, fem), lifted = new(finest);
            foreach (var fields in finest.Case.Solved.Zip(fem.Case.Solved).GroupBy(pair => lifted[pair.First].Space))
            {
                var points = new PointValues(fem, fields.Key.Positions);
                foreach (var (fine, own) in fields)
                    lifted[fine].Load([.. points.Read(coarse, own).Select(value => value / own.Unit)]);
            }

            errors[trial] = Distance(finest, lifted, best);
            changes[trial] = Distance(finest, lifted, next);
            next = lifted;
        }

        return (errors, changes);
    }

    private static Level LastState(Study study, Trial trial, Discretization fem)
    {
        string folder = study.FolderOf(trial);
        return new Checkpoints(fem, folder).Load(warn: _ => { })?.Levels[0] ?? throw new CaseException(
            $"{folder}: its checkpoint is gone, and the comparison needs it. Remove this folder and run the study again");
    }

    private static Norms Distance(Discretization fem, Level a, Level b)
    {
        Norms norms = [];
        foreach (var quantity in fem.Case.Solved)
        {
            Field difference = a[quantity].Blank();
            difference.Combine(1, a[quantity], -1, b[quantity]);
            var operators = fem.OperatorsOf(quantity);
            var (values, summed) = ErrorNorms.KeysOf(quantity);
            double Norm(double mass, double stiffness) =>
                quantity.Unit * Math.Sqrt(Math.Max(0, operators.Square(new(mass, stiffness), difference)));
            if (values is not null)
                norms[values] = Norm(1, 0);
            norms[summed] = values is null ? Norm(1, 0) : Norm(0, 1);
        }

        return norms;
    }
}
