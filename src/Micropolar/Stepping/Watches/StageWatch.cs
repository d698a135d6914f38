using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>Passes on a stage's own doubt.</summary>
internal sealed class StageWatch(IStage stage) : IWatch
{
    public static IEnumerable<IWatch> For(Stages stages) => stages.All.Select(stage => new StageWatch(stage));

    public string? See(in Step step, bool isLast) => stage.Doubt(step.Next);
}
