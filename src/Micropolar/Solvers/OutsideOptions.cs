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
    public static void StartPetsc(Case? setup)
    {
        var options = setup?.Solver.Petsc.Where(option => SolverContext.ActsAtStartUp(option.Key)).ToList() ?? [];
        var commanded = setup is null ? [] : KeysFromCommandLine(setup);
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
        var commanded = KeysFromCommandLine(setup);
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

    private static HashSet<string> KeysFromCommandLine(Case setup)
    {
        var solver = setup.Document.Root.Find("solver")?.Value as SettingTable;
        var petsc = solver?.Find("petsc")?.Value as SettingTable ?? [];
        return petsc.Where(option => option.Value.Line == 0)
            .Select(option => option.Key.TrimStart('-'))
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
    }
}
