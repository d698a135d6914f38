using System.Globalization;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Petsc;

namespace Micropolar.Solvers;

/// <summary>What all linear solvers of a run share. The user's PETSc options hold for as long as it lives.</summary>
internal sealed class SolverContext : Owner
{
    private static readonly string[] Equations = ["flow_", "spin_"];
    private readonly Dictionary<string, string> options;

    /// <param name="settings">An option for KSP or PC with no prefix goes to the flow and the spin.</param>
    /// <param name="freeBytes">Over all ranks, for factorizations.</param>
    public SolverContext(SolverSettings settings, double freeBytes)
    {
        (Settings, FreeBytes, options) = (settings, freeBytes, settings.Petsc.ToDictionary());
        foreach (var (key, value) in settings.Petsc)
        {
            foreach (string alias in Aliases(key))
                options.TryAdd(alias, value);
        }

        Own(new OptionScope("", options));
    }

    public SolverSettings Settings { get; }

    public double FreeBytes { get; }

    public bool IsSteady { get; init; }

    public Clock Clock { get; } = new();

    /// <summary>Options that PETSc has not read so far, which are likely misspelt.</summary>
    public IEnumerable<string> UnusedOptions => Settings.Petsc.Keys.Where(key => !ActsAtStartUp(key) && !Aliases(key).Append(key).Any(OptionScope.WasUsed));

    /// <summary>Whether PETSc reads the option when it starts or stops.</summary>
    public static bool ActsAtStartUp(string key) =>
        key.Split('_')[0] is "log" or "info" or "malloc" or "memory" or "objects" or "options" or "help" or "version" or "skip";

    public bool Has(string key) => options.ContainsKey(key);

    public bool HasAnyUnder(string prefix) => options.Keys.Any(key => key.StartsWith(prefix, StringComparison.Ordinal));

    public int? Whole(string key) => int.TryParse(options.GetValueOrDefault(key), CultureInfo.InvariantCulture, out int value) ? value : null;

    private static IEnumerable<string> Aliases(string key) => key.Split('_')[0] is "ksp" or "pc" or "sub" or "fieldsplit" ? Equations.Select(prefix => prefix + key) : [];
}
