using Micropolar.Cases;
using Micropolar.Petsc;

using Micropolar.Toml;

namespace Micropolar.Solvers;

/// <summary>
/// The options that PETSc finds by itself, in its petscrc files and its environment variables.
/// As in PETSc, they override the program's own file, which is the case, and yield to the command line.
/// </summary>
internal static class OutsideOptions
{
    /// <summary>Collective. Starts PETSc with those options of the case that act only then.</summary>
    public static void StartPetsc(CaseDocument? document, IEnumerable<KeyValuePair<string, string>> given)
    {
        var options = given.Where(option => SolverContext.ActsAtStartUp(option.Key)).ToList();
        var commanded = document is null ? [] : KeysFromCommandLine(document);
        try
        {
            PetscRuntime.Start(
                defaults: options.Where(option => !commanded.Contains(option.Key)),
                arguments: options.Where(option => commanded.Contains(option.Key)));
        }
        catch (PetscException error) when (error is not PetscMissingException)
        {
            throw new CaseException($"PETSc cannot start: {error.Message}. Check the options in "
                + "petscrc, .petscrc, ~/.petscrc, PETSC_OPTIONS, PETSC_OPTIONS_YAML, [solver.petsc] and after --");
        }
    }

    /// <summary>Moves them from PETSc's database into the case, where they count like any of its options.</summary>
    public static Case Adopt(Case setup)
    {
        var commanded = KeysFromCommandLine(setup.Document);
        Dictionary<string, string> options = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (key, value) in setup.Solver.Petsc)
            options[key] = value;
        foreach (var (key, value) in PetscRuntime.FoundOptions())
        {
            if (!commanded.Contains(key))
                options[key] = value;
            if (!SolverContext.ActsAtStartUp(key) && !OptionScope.WasUsed(key))
                OptionScope.Clear(key);
        }

        return setup with { Solver = setup.Solver with { Petsc = options } };
    }

    private static HashSet<string> KeysFromCommandLine(CaseDocument document)
    {
        var solver = document.Root.Find("solver")?.Value as SettingTable;
        var petsc = solver?.Find("petsc")?.Value as SettingTable ?? [];
        return petsc.Where(option => option.Value.Line == 0)
            .Select(option => option.Key.TrimStart('-'))
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
    }
}
