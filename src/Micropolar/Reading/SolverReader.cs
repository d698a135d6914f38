using System.Globalization;
using Micropolar.Cases;
using Micropolar.Toml;

namespace Micropolar.Reading;

internal static class SolverReader
{
    private const double DefaultTolerance = 1e-6;

    public static SolverSettings Read(Entry table)
    {
        using var solver = table.Table();
        var options = solver["petsc"].Table().All()
            .Select(pair => (Name: pair.Name.TrimStart('-'), pair.Entry))
            .DistinctBy(option => option.Name)
            .ToDictionary(option => option.Name, option => ValueOf(option.Name, option.Entry));
        return new(solver["method"].Choice<SolverMethod>(SolverMethod.Auto), solver["tolerance"].Share() ?? DefaultTolerance, options);
    }

    /// <summary>Those that are well formed, for a start of PETSc before the case is read.</summary>
    public static IEnumerable<KeyValuePair<string, string>> PetscOptionsIn(CaseDocument document) =>
        from option in (document.Root.Find("solver")?.Value as SettingTable)?.Find("petsc")?.Value as SettingTable ?? []
        let name = option.Key.TrimStart('-')
        let text = TextOf(option.Value.Value)
        where IsName(name) && text is not null
        select KeyValuePair.Create(name, text);

    private static bool IsName(string name) => name is [>= 'a' and <= 'z', ..] && !name.Any(char.IsWhiteSpace);

    private static string? TextOf(object? value) => value switch
    {
        bool flag => flag ? "" : "false",
        string or long or double => Convert.ToString(value, CultureInfo.InvariantCulture),
        _ => null,
    };

    private static string ValueOf(string name, Entry entry) => !IsName(name)
        ? entry.Expected("a PETSc option such as flow_ksp_monitor = true", "")
        : TextOf(entry.Value) ?? entry.Expected("text, a number, or true for an option with no value", "");
}
