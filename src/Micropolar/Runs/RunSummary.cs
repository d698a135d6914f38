using System.Diagnostics;
using System.Text.Json.Nodes;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Results;
using Micropolar.Stepping;
using Micropolar.Toml;

namespace Micropolar.Runs;

/// <summary>Puts summary.json together.</summary>
internal sealed class RunSummary(Case setup, int ranks)
{
    public const int Format = 1;

    public static string Version { get; } = typeof(RunSummary).Assembly.GetName().Version!.ToString(3);

    public List<string> Warnings { get; } = [];

    public double? SetupSeconds { get; set; }

    /// <summary>The run of the same sweep that gave the first guess.</summary>
    public string? StartedFrom { get; set; }

    public JsonObject Inputs { get; set; } = [];

    /// <summary>Collective. Times are those of this process's first rank, since it started or resumed.</summary>
    public void AddCosts(Stepper stepper, double totalSeconds, JsonObject measured)
    {
        static double Rounded(double seconds) => Math.Round(seconds, digits: 4);
        double setupSeconds = SetupSeconds ?? totalSeconds;
        JsonObject seconds = new() { ["setup"] = Rounded(setupSeconds), ["stepping"] = Rounded(totalSeconds - setupSeconds) };
        foreach (var phase in Enum.GetValues<Phase>())
            seconds[phase.Key()] = Rounded(stepper.Context.Clock[phase]);
        measured["seconds"] = seconds;
        measured["preconditioners"] = stepper.Stages.All.Select(equation => equation.Solver).ToJsonObject(
            solver => solver.Name,
            solver => new JsonObject { ["kind"] = solver.Preconditioner?.Key(), ["builds"] = solver.Builds });
        using var process = Process.GetCurrentProcess();
        measured["peak_bytes_per_rank"] = (long)stepper.Fem.Ranks.Max(process.PeakWorkingSet64);
    }

    public JsonObject Describe(Stepper? stepper, RunStatus status, string? failure, JsonObject measured)
    {
        JsonObject summary = new()
        {
            ["format"] = Format,
            ["version"] = Version,
            ["title"] = setup.Title,
            ["status"] = status.Key(),
            ["message"] = failure,
            ["steps"] = stepper?.Timeline.Steps ?? 0,
            ["time"] = stepper?.Timeline.Current.Time ?? 0,
            ["ranks"] = ranks,
            ["unknowns"] = stepper?.Fem.Unknowns,
            ["rejected_steps"] = (stepper?.Control as AdaptiveSteps)?.Rejections,
            ["rounds"] = stepper?.Steady?.Rounds,
            ["started_from"] = StartedFrom,
            [InputRecord.Key] = Inputs.Count == 0 ? null : Inputs.DeepClone(),
            ["settled"] = setup.Time.SteadyTolerance is null ? null : stepper?.HasSettled,
            ["petsc_options"] = setup.Solver.Petsc.Count == 0 ? null : setup.Solver.Petsc.ToJsonObject(value => value),
            ["warnings"] = new JsonArray([.. Warnings.Select(warning => (JsonNode)warning)]),
        };
        return summary.Concat(measured).Where(pair => pair.Value is not null).ToJsonObject(value => value!.DeepClone());
    }
}
