using System.Globalization;
using Micropolar.Formulas;

namespace Micropolar.Cases;

/// <summary>Makes a <see cref="Case"/> of a document, or throws a <see cref="CaseException"/> with every mistake in it.</summary>
internal sealed class CaseReader
{
    public const double DefaultTolerance = 1e-6;

    private readonly Names names = new();
    private readonly List<string> warnings = [];
    private readonly List<Quantity> quantities = [Quantity.Velocity, Quantity.Pressure, Quantity.Spin];
    private readonly CaseDocument document;
    private readonly Section top;

    /// <summary>0 while a mistake in [mesh] hides it.</summary>
    private int dimension;

    private CaseReader(CaseDocument document) => (this.document, top) = (document, new(document, names, "", document.Root, -1));

    public static Case Read(string path, params IEnumerable<string> overrides) => Read(CaseDocument.Read(path, overrides));

    public static Case Read(CaseDocument document) => new CaseReader(document).ReadAll();

    private Case ReadAll()
    {
        Case? read;
        Entry manufacture;
        using (top)
        using (Section material = top["material"].Table(), exact = top["exact"].Table())
        {
            manufacture = exact["manufacture"];
            read = ReadTables(new MaterialReader(material), exact);
        }

        document.ThrowIfMistaken();
        return manufacture.Flag() ? read! with { Sources = Manufacture.Sources(read, manufacture.Origin) } : read!;
    }

    private Case? ReadTables(MaterialReader constants, Section exactTable)
    {
        ReadNames(constants);
        var mesh = MeshReader.Read(top["mesh"], document, BoundaryReader.NamesIn(top["boundary"]));
        dimension = mesh?.Dimension ?? 0;
        var material = constants.Read(dimension);
        if (dimension == 3 && material.C2 <= 0)
            warnings.Add($"{top["material"].Origin}: c_0 + c_d - c_a is not above 0, which the error analysis assumes");

        using Section space = top["space"].Table(), initial = top["initial"].Table(), output = top["output"].Table();
        var exact = ReadFields(exactTable, material);
        var read = new Case
        {
            Document = document,
            Title = top["title"].Text(Path.GetFileNameWithoutExtension(document.Path)),
            Mesh = mesh!,
            Degree = space["degree"].Whole(2, 3, 2),
            Material = material,
            Time = ReadTime(material),
            Quantities = quantities,
            Sources = ReadSources(exactTable),
            Initial = ReadFields(initial, material).UnionBy(exact, pair => pair.Key).ToDictionary(),
            Start = initial["method"].Choice<StartMethod>(StartMethod.Projection),
            Exact = exact,
            Conditions = new BoundaryReader(top["boundary"], mesh?.Outline, exact, material.Density).Read([.. quantities.Except([Quantity.Pressure])]),
            Probes = ProbeReader.Read(top["probe"], dimension),
            OutputEvery = output["every"].Exists ? output["every"].Whole(1, int.MaxValue) : null,
            Solver = ReadSolver(),
            Warnings = warnings,
        };
        return mesh is null ? null : read;
    }

    private void ReadNames(MaterialReader constants)
    {
        var definitions = top["define"].Table().All();
        foreach (var (name, entry) in definitions)
        {
            if (names.Has(name) || FormulaParser.IsFunction(name))
                entry.Report($"'{name}' already has a meaning in formulas; choose another name");
            else if (name.Length == 0 || char.IsDigit(name[0]) || !name.All(c => char.IsLetterOrDigit(c) || c == '_'))
                entry.Report("a name has only letters, digits and '_', and starts with no digit");
            else if (constants.Given.Any(pair => pair.Key == name && !pair.Entry.Is(name)))
                entry.Report($"'{name}' is a key of [material] too; choose another name");
            names.Offer(name, () => entry.Formula());
        }

        constants.Offer(names);
        foreach (var (name, _) in definitions)
            names.LookUp(name);
    }

    private int WidthOf(Quantity quantity) => dimension == 0 ? 0 : quantity.Width(dimension);

    private Dictionary<Quantity, Data> ReadFields(Section table, Material material) =>
        quantities.Where(quantity => table[quantity.Key()].Exists).ToDictionary(quantity => quantity, quantity =>
        {
            var data = table[quantity.Key()].Field(WidthOf(quantity));
            return quantity == Quantity.Pressure ? data with { Components = [.. data.Components.Select(pressure => pressure / material.Density)] } : data;
        });

    private Dictionary<Quantity, Data> ReadSources(Section exact)
    {
        using var source = top["source"].Table();
        (Quantity Quantity, Entry Entry)[] entries = [(Quantity.Velocity, source["force"]), (Quantity.Spin, source["torque"])];
        if (exact["manufacture"].Flag())
        {
            foreach (var missing in quantities.Select(quantity => exact[quantity.Key()]).Where(entry => !entry.Exists))
                missing.Report("this key is missing; manufacture = true needs a formula for every field");
            foreach (var (_, entry) in entries.Where(pair => pair.Entry.Exists))
                entry.Report("exact.manufacture derives this source; remove one of them");
        }

        return entries.Where(pair => pair.Entry.Exists).ToDictionary(pair => pair.Quantity, pair => pair.Entry.Field(WidthOf(pair.Quantity)));
    }

    private TimeSettings ReadTime(Material material)
    {
        using var time = top["time"].Table();
        var scheme = time["scheme"].Choice<Scheme>();
        double? unused = time["scheme"].Is("bdf1") || time["scheme"].Is("bdf2") ? null : 1;
        double step = time["step"].Positive(unused), end = time["end"].Positive(unused);
        if (scheme == Scheme.Steady)
            return new(scheme, 1, 1);

        double steps = Math.Max(1, Math.Round(end / step));
        if (steps >= int.MaxValue)
            time["step"].Report($"reaching time.end takes {steps:G3} steps and the limit is {int.MaxValue}; use a longer step");
        else if (Math.Abs(steps * step - end) > 1e-9 * end)
            warnings.Add($"{time["step"].Origin}: time.end is no whole number of steps, so the step becomes {end / steps:G6}");
        if (scheme == Scheme.Bdf2 && end / steps > material.Bdf2StepBound)
        {
            warnings.Add($"{time["step"].Origin}: bdf2 is proved stable only for steps up to j nu / (8 nu_r^2) = {material.Bdf2StepBound:G4}; "
                + "if the energy in history.csv grows, use a shorter step or bdf1");
        }

        return new(scheme, (int)steps, end);
    }

    private SolverSettings ReadSolver()
    {
        using var solver = top["solver"].Table();
        double tolerance = solver["tolerance"].Number(DefaultTolerance);
        if (tolerance is <= 0 or >= 1)
            solver["tolerance"].Expected("a number between 0 and 1", 0);
        var petsc = solver["petsc"].Table().All().DistinctBy(pair => pair.Name.TrimStart('-')).ToDictionary(pair => pair.Name.TrimStart('-'), pair => pair.Entry.Value switch
        {
            _ when pair.Name.TrimStart('-') is not [>= 'a' and <= 'z', ..] || pair.Name.Any(char.IsWhiteSpace) => pair.Entry.Expected("a PETSc option such as flow_ksp_monitor = true", ""),
            bool flag => flag ? "" : "false",
            string or long or double => Convert.ToString(pair.Entry.Value, CultureInfo.InvariantCulture)!,
            _ => pair.Entry.Expected("text, a number, or true for an option with no value", ""),
        });
        return new(solver["method"].Choice<SolverMethod>(SolverMethod.Auto), tolerance, petsc);
    }
}
