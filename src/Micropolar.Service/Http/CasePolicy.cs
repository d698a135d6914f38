using System.Text.RegularExpressions;
using Micropolar.Service.Store;
using Micropolar.Studies;
using Micropolar.Toml;

namespace Micropolar.Service.Http;

/// <summary>
/// What a submitted case may not do: name a file that was not sent with it,
/// or give PETSc an option that is not known to be harmless.
/// </summary>
internal static partial class CasePolicy
{
    private const int MostRuns = 1000;

    private static readonly string[] FileTables = ["mesh", "table"];

    /// <summary>
    /// Holds the case in a folder of uploads to this, as each of its runs would read it. Returns the files that none names.
    /// </summary>
    public static string[] Enforce(string folder, Order order)
    {
        string[][] variants = order.Vary.Length > 0 ? [.. new Variations(order.Vary).Settings] : [[]];
        if (variants.Length > MostRuns)
            throw new Refusal(400, $"vary makes {variants.Length} runs, and the service takes {MostRuns} in one job; vary fewer values");
        string[] uploads =
            [.. new DirectoryInfo(folder).GetFiles().Select(file => file.Name).Where(name => name != Upload.CaseName).Order()];
        HashSet<object> named = [];
        foreach (string[] variant in variants)
        {
            var document = CaseDocument.Read(Path.Combine(folder, Upload.CaseName), [.. order.Set, .. variant], shownAs: Upload.CaseName);
            Enforce(document, uploads);
            named.UnionWith(FileTables.SelectMany(table => FilesOf(document, table)).Select(file => file.Value));
        }

        return Array.FindAll(uploads, name => !named.Contains(name));
    }

    private static IEnumerable<Setting> FilesOf(CaseDocument document, string table) =>
        TablesOf(document, table).SelectMany(item => Under(item.Value, "file"));

    private static void Enforce(CaseDocument document, string[] uploads)
    {
        foreach (string table in FileTables)
        {
            foreach (var file in FilesOf(document, table))
            {
                if (file.Value is string geometry && Reading.GeoMesher.IsGeometry(geometry))
                    document.Report(
                        file.Line, $"{table}.file", "a .geo file can run commands, so the service does not take one; send its mesh");
                else if (file.Value is string name && !uploads.Contains(name))
                    document.Report(file.Line, $"{table}.file", $"no file of this name was sent; give the bare name of the {table}, "
                        + "and send it with the case as multipart/form-data");
            }
        }

        foreach (var from in Under(document.Root, "initial").SelectMany(initial => Under(initial.Value, "from")))
            document.Report(from.Line, "initial.from", "a job cannot read the results of another run; give the first state as formulas");

        string[] species = [.. SpeciesOf(document)];
        var tables = Under(document.Root, "solver").SelectMany(solver => Under(solver.Value, "petsc"));
        foreach (var (key, setting) in tables.Select(table => table.Value).OfType<SettingTable>().SelectMany(table => table))
        {
            string option = $"{key.TrimStart('-')}={(setting.Value as string ?? setting.ToToml())}";
            var ofSpecies = species.Where(name => option.StartsWith(name + "_", StringComparison.Ordinal));
            if (!ofSpecies.Select(name => option[(name.Length + 1)..]).Append(option).Any(Allowed().IsMatch))
            {
                document.Report(setting.Line, $"solver.petsc.{key}",
                    "the service allows only solver types, tolerances, limits and monitors without a file; remove this option");
            }
        }

        document.ThrowIfMistaken();
    }

    /// <summary>One table, or each of a list.</summary>
    private static IEnumerable<Setting> TablesOf(CaseDocument document, string key) =>
        Under(document.Root, key).SelectMany(setting => setting.Value as IEnumerable<Setting> ?? [setting]);

    private static IEnumerable<string> SpeciesOf(CaseDocument document) => TablesOf(document, "species")
        .SelectMany(table => Under(table.Value, "name"))
        .Select(name => name.Value)
        .OfType<string>();

    /// <summary>In every letter case, as the reader would find it.</summary>
    private static IEnumerable<Setting> Under(object table, string key) =>
        (table as SettingTable ?? []).Where(pair => pair.Key.Equals(key, StringComparison.OrdinalIgnoreCase)).Select(pair => pair.Value);

    [GeneratedRegex("""
        \A((flow|spin|heat|magnetization|field|pressure|reactions|initial|scalar|mass|laplacian|sub|mg_levels|mg_coarse
          | convection|inlet|motion|voltage|newton|whole|redundant|fieldsplit_velocity|fieldsplit_pressure)_){0,4}(
            ksp_type=(fgmres|gmres|gcr|bcgs|fbcgs|cg|minres|richardson|chebyshev|preonly)
          | pc_type=(none|jacobi|sor|ilu|icc|lu|cholesky|bjacobi|asm|gamg|hypre)
          | pc_factor_mat_solver_type=(petsc|mumps|umfpack|superlu_dist)
          | pc_factor_mat_ordering_type=(natural|nd|rcm|amd|qmd)
          | ( ksp_(rtol|atol|max_it|gmres_restart)
            | pc_(factor_levels|asm_overlap|gamg_threshold|hypre_boomeramg_strong_threshold) )=[0-9][0-9.eE+-]{0,24}
          | ksp_(monitor|converged_reason|view)=(true|false)
        )\z
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Allowed();
}
