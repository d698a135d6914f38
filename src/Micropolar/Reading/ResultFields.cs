using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Reading;

/// <summary>Declares the fields that follow from a solution, and offers their names: the stream function, and the means in time.</summary>
internal sealed class ResultFields
{
    private readonly CaseDraft draft;

    public ResultFields(CaseDraft draft, Entry averageFrom)
    {
        this.draft = draft;
        var geometry = draft.Geometry;

        // It points out of the plane, and so vanishes on an axis.
        StreamFunction = geometry.Dimension == 3 ? null
            : draft.Declare(new("stream function", 1, geometry) { Kind = Kind.Auxiliary, IsForResults = true, IsVector = true });
        draft.Offer("stream_function", 1, () => Stream);

        Averaging = averageFrom.Exists ? ReadAveraging(averageFrom) : null;
        draft.Offer("tawss", 1, () => [Tawss]);
        draft.Offer("osi", 1, () => [Osi]);
    }

    public Quantity? StreamFunction { get; }

    public Averaging? Averaging { get; }

    private Formula[] Stream => StreamFunction?.Values ?? throw new FormulaException("a flow in 3D has no stream function");

    private Formula[] MeanShear => Averaging?.Shear.Values
        ?? throw new FormulaException("tawss and osi are means in time; give a run in time the key output.average_from");

    private Formula Tawss => MeanShear[^1];

    private Formula Osi => IfLess(0, Tawss, Max(0.5 * (1 - Norm(MeanShear[..^1]) / Tawss), 0), 0);

    public void AddPictures()
    {
        if (StreamFunction is not null)
            draft.Pictured.Add(new("stream_function", StreamFunction.Values) { IsMapped = true });
        if (Averaging is null)
            return;
        foreach (var (_, mean) in Averaging.Means)
            draft.Pictured.Add(new(mean.Name, mean.Unit * mean.Values) { IsMapped = true, ReachesSolids = mean.ReachesSolids });
        draft.Pictured.AddRange([new("tawss", [Tawss]), new("osi", [Osi])]);
    }

    private Averaging? ReadAveraging(Entry entry)
    {
        double from = entry.NotNegative();
        if (draft.Time.Scheme == Scheme.Steady)
        {
            draft.Warnings.Add($"{entry.Origin}: a steady solve takes no steps, so nothing is averaged");
            return null;
        }

        if (from >= draft.Time.End)
            draft.Warnings.Add($"{entry.Origin}: the run ends at t = {draft.Time.End:G6}, before anything is averaged");
        Quantity MeanOf(Quantity field)
        {
            var mean = draft.Declare(new($"mean_{field.Name}", field.Width, field.Geometry)
            {
                Kind = Kind.Auxiliary,
                IsForResults = true,
                ReachesSolids = field.ReachesSolids,
                Unit = field.Unit,
            });
            draft.Offer(mean.Name, mean.Width, () => mean.Unit * mean.Values);
            return mean;
        }

        var shown = draft.Fields.FindAll(field => field.Kind <= Kind.Derived);
        var shear = draft.Declare(
            new("mean wall shear", draft.Width + 1, draft.Geometry) { Kind = Kind.Auxiliary, IsForResults = true, IsOnWalls = true });
        return new(from, [.. shown.Select(field => (field, MeanOf(field)))], shear);
    }
}
