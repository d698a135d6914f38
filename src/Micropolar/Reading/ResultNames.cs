using Micropolar.Equations;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>What the value of a measure may read: constants, the time, other measures, and the columns of the history.</summary>
internal sealed class ResultNames(Mesh? mesh, CaseDraft draft, Names names, string[] measures)
{
    private static readonly string[] Plain =
        ["step", "time", "step_length", "stored_energy", "dissipation", "supplied_power", "energy_remainder", "divergence"];

    /// <summary>Each column by its name in formulas, where an underscore stands for a space or a hyphen.</summary>
    private Dictionary<string, string> Columns => field ??= measures
        .SelectMany(name => new[] { (Name: name, Column: $"measures.{name}"), (Name: $"measures.{name}", Column: $"measures.{name}") })
        .Concat(OfTheHistory().Select(column => (Name: column, Column: column)))
        .Select(pair => (Name: string.Concat(pair.Name.Select(c => char.IsLetterOrDigit(c) || c == '.' ? c : '_')), pair.Column))
        .DistinctBy(pair => pair.Name)
        .ToDictionary(pair => pair.Name, pair => pair.Column);

    public Formula LookUp(string name)
    {
        bool isCall = name.EndsWith(')');
        var known = names.Has(name) || isCall || name.Equals("pi", StringComparison.OrdinalIgnoreCase) ? names.LookUp(name) : null;
        if (known is not null && (isCall || !known.DependsOn(Dependence.Space | Dependence.State)))
            return known;
        if (Columns.TryGetValue(name, out string? column) || mesh is null)
            return new ColumnVariable(column ?? name).Formula;
        throw new FormulaException(known is not null
            ? $"'{name}' varies from place to place, and a value is one number. Take its mean, integral or extreme in a measure of its own"
            : $"'{name}' is no constant, measure or column of history.csv; {Spelling.Suggest(name, Columns.Keys)}");
    }

    private static IEnumerable<string> Components(string name, int width) => width == 1
        ? [name]
        : "xyz"[..width].Select(axis => $"{name}_{axis}");

    private IEnumerable<string> OfTheHistory()
    {
        string[] parts = [
            "flux", "area", .. Components("force", draft.Width), .. Components("torque", draft.Flow.Spin.Width),
            .. draft.Equations.Where(equation => equation.ReportsFlux).Select(equation => equation.FluxName),
        ];
        return [
            .. Plain,
            .. draft.Equations.Select(equation => equation.EnergyName).OfType<string>(),
            .. draft.Energies.Select(energy => energy.Name),
            .. draft.Equations.Where(equation => !equation.IsInstant).Select(equation => $"{equation.Name}_iterations"),
            .. from boundary in mesh?.Boundaries ?? [] from part in parts select $"{boundary.Name}.{part}",
        ];
    }
}
