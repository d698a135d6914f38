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

    /// <summary>A program may supply functions, which formulas then use by their names.</summary>
    public static Case Read(CaseDocument document, IReadOnlyDictionary<string, Func<double, double, double, double, double>>? functions = null)
    {
        var reader = new CaseReader(document);
        double[] scales = [1, 1, 1, 1];
        foreach (var (name, function) in functions?.AsEnumerable() ?? [])
            reader.names.Offer(name, () => Formula.Calling(new(function, scales)));
        var read = reader.ReadAll();
        (scales[0], scales[1], scales[2], scales[3]) = (read.Mesh.Extent.X, read.Mesh.Extent.Y, read.Mesh.Extent.Z, read.Time.End);
        return read;
    }

    private Case ReadAll()
    {
        Case? read;
        Entry manufacture;
        Data? potential;
        using (top)
        using (Section material = top["material"].Table(), exact = top["exact"].Table())
        {
            manufacture = exact["manufacture"];
            read = ReadTables(new MaterialReader(material), exact);
            potential = top["magnetic"].Exists && exact["potential"].Exists ? exact["potential"].Field(1) : null;
        }

        document.ThrowIfMistaken();
        return manufacture.Flag() ? Manufacture.Complete(read!, potential, manufacture.Origin) : read!;
    }

    private Case? ReadTables(MaterialReader constants, Section exactTable)
    {
        ReadNames(constants);
        var mesh = MeshReader.Read(top["mesh"], document, BoundaryReader.NamesIn(top["boundary"]));
        dimension = mesh?.Dimension ?? 0;
        warnings.AddRange(mesh?.Warnings ?? []);
        var material = constants.Read(dimension);
        var (heat, magnetism) = (PhysicsReader.ReadHeat(top["heat"], dimension), PhysicsReader.ReadMagnetism(top["magnetic"], dimension));
        quantities.AddRange(heat is null ? [] : [Quantity.Temperature]);
        quantities.AddRange(magnetism is null ? [] : [Quantity.Magnetization]);

        using Section space = top["space"].Table(), initial = top["initial"].Table(), output = top["output"].Table();
        var exact = ReadFields(exactTable, material);
        var read = new Case
        {
            Document = document,
            Title = top["title"].Text(Path.GetFileNameWithoutExtension(document.Path)),
            Mesh = mesh!,
            Degree = space["degree"].Whole(2, 3, 2),
            Material = material,
            Heat = heat,
            Magnetism = magnetism,
            Time = TimeReader.Read(top["time"], warnings),
            Quantities = quantities,
            Sources = ReadSources(exactTable),
            Initial = ReadFields(initial, material).UnionBy(exact, pair => pair.Key).ToDictionary(),
            Start = initial["method"].Choice<StartMethod>(StartMethod.Projection),
            Exact = exact,
            Conditions = new BoundaryReader(top["boundary"], mesh?.Outline, exact, material.Density).Read([.. quantities.Except([Quantity.Pressure, Quantity.Magnetization])]),
            Probes = ProbeReader.Read(top["probe"], dimension),
            OutputEvery = output["every"].Exists ? output["every"].Whole(1, int.MaxValue) : null,
            CheckpointEvery = output["checkpoint_every"].Exists ? output["checkpoint_every"].Whole(1, int.MaxValue) : null,
            Solver = ReadSolver(),
            Warnings = warnings,
        };
        if (document.IsEncodingGuessed && !System.Text.Ascii.IsValid(read.Title))
            warnings.Add($"{top["title"].Origin}: the file is not UTF-8, so it was read as Windows-1252. If \"{read.Title}\" is not the title, save the file as UTF-8");
        if (dimension == 3)
            WarnOfUndampedSpin(read);
        return mesh is null ? null : read;
    }

    /// <summary>c1 |∇w|² + c2 (div w)² is positive at each point only if c1 + 3 c2 is. Where walls hold the spin, c1 + c2 is enough.</summary>
    private void WarnOfUndampedSpin(Case read)
    {
        bool isFree = read.Conditions[Quantity.Spin].Any(entry => entry.Condition is Condition.Flux);
        if (isFree && read.Material.C1 + 3 * read.Material.C2 < 0)
        {
            warnings.Add($"{top["material"].Origin}: with c_a above 2 c_d + 1.5 c_0, a boundary with spin = \"free\" can feed the spin "
                + "without bound; prescribe the spin there, or raise c_0");
        }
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
        (Quantity Quantity, Entry Entry)[] entries = [(Quantity.Velocity, source["force"]), (Quantity.Spin, source["torque"]), (Quantity.Temperature, source["heat"])];
        if (source["heat"].Exists && !quantities.Contains(Quantity.Temperature))
            source["heat"].Report("a heat source needs the heat equation; add a [heat] table with its diffusivity");
        if (exact["manufacture"].Flag())
        {
            foreach (var missing in quantities.Select(quantity => exact[quantity.Key()]).Where(entry => !entry.Exists))
                missing.Report("this key is missing; manufacture = true needs a formula for every field");
            foreach (var (_, entry) in entries.Where(pair => pair.Entry.Exists))
                entry.Report("exact.manufacture derives this source; remove one of them");
        }

        return entries.Where(pair => pair.Entry.Exists).ToDictionary(pair => pair.Quantity, pair => pair.Entry.Field(WidthOf(pair.Quantity)));
    }

    private SolverSettings ReadSolver()
    {
        using var solver = top["solver"].Table();
        double tolerance = solver["tolerance"].Share() ?? DefaultTolerance;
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
