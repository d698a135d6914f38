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

    private static string ValueOf(string name, Entry entry) => entry.Value switch
    {
        _ when name is not [>= 'a' and <= 'z', ..] || name.Any(char.IsWhiteSpace) => entry.Expected("a PETSc option such as flow_ksp_monitor = true", ""),
        bool flag => flag ? "" : "false",
        string or long or double => Convert.ToString(entry.Value, CultureInfo.InvariantCulture)!,
        _ => entry.Expected("text, a number, or true for an option with no value", ""),
    };
}
