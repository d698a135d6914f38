using System.Globalization;
using System.Text.Json.Nodes;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;
using Micropolar.Measures;
using Micropolar.Results;
using Micropolar.Stepping;

namespace Micropolar.Studies;

/// <summary>Halves h, or the step alone, from level to level, and finds errors and observed orders.</summary>
internal sealed class Convergence
{
    public const int FewestLevels = 2, MostLevels = 12;
    private const int Format = 1;

    /// <summary>A step that divides the end time but for this share needs no further one.</summary>
    private const double StepRounding = 1e-9;

    private readonly Study study;
    private readonly Case first;
    private readonly bool inTime;
    private readonly List<double> sizes = [];

    /// <summary>Without <paramref name="stepFormula"/>, a formula in h, the step starts as the case's.</summary>
    public Convergence(Study study, int levels, string? stepFormula, bool inTime)
    {
        this.study = study;
        this.inTime = inTime;
        first = study.Read();
        bool isSteady = first.Time.Scheme == Scheme.Steady;
        if ((inTime || stepFormula is not null) && (isSteady || first.Time.Tolerance is not null))
        {
            throw new CaseException($"{first.Document.Path}: this case is steady or chooses its own steps; "
                + "leave out --step and --in-time, or give it a fixed step");
        }

        var formula = stepFormula is null ? null : ParseStep(stepFormula);
        var ranks = new Alone();
        double coarserCount = 0;
        for (int level = 0; level < levels; level++)
        {
            string[] mesh = inTime ? [] : [$"mesh.refine={first.Mesh.Refinements + level}"];
            var setup = study.Read(mesh);
            ProblemSize.Check(setup, ranks, 1);
            sizes.Add(inTime && level > 0 ? sizes[0] : setup.Mesh.Build(ranks).EdgeLengths().Max(cell => cell.Longest));
            double step = (formula?.Substitute(Formula.X, sizes[level]).Value ?? first.Time.Step) / (inTime ? 1 << level : 1);
            if (!(step > 0 && double.IsFinite(step)))
                throw new CaseException($"--step {stepFormula}: at h = {sizes[level]:G4} this gives {step:G4}; a step must be above 0");
            double count = Math.Ceiling(first.Time.End / step * (1 - StepRounding));
            if (count == 1 && coarserCount == 1 && formula is not null)
                ObjectToEqualSteps(stepFormula!, level, step);
            coarserCount = count;
            string[] time = isSteady ? [] : [string.Create(CultureInfo.InvariantCulture, $"time.step=\"{first.Time.End}/{count}\"")];
            Trials.Add(new($"level-{level}", [.. mesh, .. time]));
        }
    }

    public List<Trial> Trials { get; } = [];

    /// <summary>Returns the content of convergence.json.</summary>
    public JsonObject Run(ITrialRunner runner)
    {
        // The longest first, so that the others run beside it.
        study.Execute(runner.Capacity > 1 ? [.. Trials.AsEnumerable().Reverse()] : Trials, runner);
        var done = Trials.FindAll(trial => trial.IsCompleted);
        var exact = done.ToDictionary(trial => trial, ErrorsOf);
        var (errors, changes) = first.Exact.Count > 0 || runner.WantsStop ? (exact, exact) : FinestLevel.Compare(study, done);

        JsonArray levels = [];
        JsonObject extrapolated = [];
        foreach (var (level, trial) in Trials.Index())
        {
            JsonObject orders = [];
            if (level > 0 && changes.TryGetValue(Trials[level - 1], out var coarse) && changes.TryGetValue(trial, out var fine))
            {
                double ratio = inTime ? Trials[level - 1].Case!.Time.Step / trial.Case!.Time.Step : sizes[level - 1] / sizes[level];
                orders = fine.ToJsonObject(pair => pair.Key, pair => Columns.Json(Math.Log(coarse[pair.Key] / pair.Value, ratio)));
            }

            levels.Add((JsonNode)new JsonObject
            {
                ["h"] = sizes[level],
                ["step"] = trial.Case?.Time.Step ?? 0,
                ["unknowns"] = trial.Summary?["unknowns"]?.DeepClone(),
                ["status"] = trial.Status,
                ["folder"] = trial.Name,
                ["errors"] = errors.GetValueOrDefault(trial, []).ToJsonObject(error => Columns.Json(error)),
                ["orders"] = orders,
                ["measures"] = trial.Summary?["measures"]?.DeepClone() ?? new JsonObject(),
                ["measure_orders"] = MeasureOrders(level, extrapolated),
            });
        }

        return new()
        {
            ["format"] = Format,
            ["title"] = first.Title,
            ["refined"] = inTime ? "step" : "h",
            ["reference"] = first.Exact.Count > 0 ? "exact" : "finest",
            ["levels"] = levels,
            ["extrapolated"] = extrapolated,
        };
    }

    private static Dictionary<string, double> ErrorsOf(Trial trial) =>
        trial.Summary!["errors"]?.AsObject().ToDictionary(pair => pair.Key, pair => (double?)pair.Value ?? double.NaN) ?? [];

    /// <summary>A step is cut to the end time. In time, two such levels are the same run.</summary>
    private void ObjectToEqualSteps(string stepFormula, int level, double step)
    {
        string finding = $"--step {stepFormula}: level {level} gets a step of {step:G4}, so it reaches time.end = {first.Time.End:G4} "
            + $"in one, as level {level - 1} does. Give a shorter step or a later end";
        if (inTime)
            throw new CaseException(finding);
        if (study.Warnings.Count == 0)
            study.Warnings.Add(finding);
    }

    /// <summary>
    /// Richardson's, from a level and the two before it, whose sizes halve. A measure whose changes turn or do not shrink has neither
    /// an order nor a limit, unless they are down to the solver's noise.
    /// </summary>
    private JsonObject MeasureOrders(int level, JsonObject extrapolated)
    {
        const double Noise = 1e-8, LeastShrinking = 1.2;
        JsonObject orders = [];
        if (level < 2 || Trials[(level - 2)..(level + 1)].Exists(trial => !trial.IsCompleted))
            return orders;
        foreach (string name in first.Measures.Select(measure => measure.Name))
        {
            double On(int coarser) => (double?)Trials[level - coarser].Summary!["measures"]?[name] ?? double.NaN;
            double change = On(0) - On(1), shrinking = (On(1) - On(2)) / change;
            bool isSettled = Math.Abs(change) <= Noise * Math.Abs(On(0));
            bool converges = !isSettled && shrinking > LeastShrinking;
            orders[name] = Columns.Json(converges ? Math.Log2(shrinking) : double.NaN);
            extrapolated[name] = Columns.Json(isSettled ? On(0) : converges ? On(0) + change / (shrinking - 1) : double.NaN);
        }

        return orders;
    }

    private static Formula ParseStep(string text)
    {
        static Formula Meaning(string name) => name switch
        {
            "h" => Formula.X,
            "pi" => Math.PI,
            _ => throw new FormulaException($"'{name}' is not defined; write a formula in h, such as h^2"),
        };

        try
        {
            return FormulaParser.Parse(text, Meaning);
        }
        catch (FormulaException error)
        {
            throw new CaseException($"--step {text}: {error.Message}");
        }
    }
}
