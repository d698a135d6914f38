using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Formulas;
using Micropolar.Models.Flow;
using Micropolar.Models.Heat;
using Micropolar.Models.Magnetics;
using Micropolar.Models.Mhd;
using Micropolar.Models.Species;
using Micropolar.Reading;
using Micropolar.Toml;

namespace Micropolar.Models;

/// <summary>Gives the models that a case asks for, which may be none.</summary>
internal delegate IEnumerable<IModel> ModelFinder(CaseDraft draft);

/// <summary>Makes a <see cref="Case"/> of a document, or throws a <see cref="CaseException"/> with every mistake in it.</summary>
internal sealed class CaseReader(CaseDocument document, Names names, Section top, ICommunicator ranks)
{
    /// <summary>Every model beside the flow. A step solves their equations in this order.</summary>
    public static ModelFinder[] Catalogue { get; } = [MhdModel.Find, HeatModel.Find, SpeciesModel.Find, MagneticModel.Find];

    public static Case Read(string path, params IEnumerable<string> overrides) => Read(CaseDocument.Read(path, overrides));

    /// <summary>A program may supply functions, which formulas then use by their names. With ranks it is collective.</summary>
    public static Case Read(
        CaseDocument document,
        IReadOnlyDictionary<string, Func<double, double, double, double, double>>? functions = null,
        ModelFinder[]? catalogue = null,
        ICommunicator? ranks = null)
    {
        var names = new Names();
        var top = new Section(document, names, "", document.Root, -1);

        // The sizes of x, y, z and t. Calls of the functions hold this array, and it is filled once the mesh and the time are read.
        double[] scales = [1, 1, 1, 1];
        foreach (var (name, function) in functions?.AsEnumerable() ?? [])
            names.Offer(name, () => Formula.Calling(new(function, scales)));
        var read = new CaseReader(document, names, top, ranks ?? new Alone()).ReadTables(catalogue ?? Catalogue);
        document.ThrowIfMistaken();
        double[] sizes = [.. read.Mesh.Bounds.Extent.ToArray(3), read.Time.End];
        sizes.CopyTo(scales, 0);
        if (top["exact"].Table()["manufacture"] is { Value: true } manufacture)
            AddManufacturedSources(read, manufacture);
        bool isSteady = read.Time.Scheme == Scheme.Steady;
        foreach (var equation in read.Equations.Where(equation => equation.IsUpwinded))
            equation.Add(Streamlines.Upwinding(equation, read.Flow.Velocity, read.Degree, isSteady));
        return read;
    }

    private static void AddManufacturedSources(Case read, Entry manufacture)
    {
        var exact = new Manufacture(read.Exact, read.Flow.Velocity, read.Time.Scheme == Scheme.Steady);
        foreach (var equation in read.Equations)
        {
            var tag = new Coefficient(manufacture.Origin, Bound.Finite);
            Formula[] source = [.. exact.SourceOf(equation, read.IsFluid).Select(part => part.Tagged(tag))];
            equation.Add(Term.Source(source, equation == read.Momentum ? Role.BodyForce : Role.Supply));
        }
    }

    private Case ReadTables(ModelFinder[] catalogue)
    {
        using var whole = top;
        using var regionTables = new RegionReader(top["region"]);
        using var materialTable = regionTables.Table(top["material"], "material");
        var material = new MaterialReader(materialTable, names);
        var tables = new TableReader(top["table"], document, names);
        var definitions = OfferDefinitions(material);
        material.Offer();

        var mesh = MeshReader.Read(top["mesh"], document, new(ranks, BoundaryReader.NamesIn(top["boundary"]), regionTables));
        var regions = regionTables.Read(mesh?.Outline);
        mesh = MeshReader.Turn(mesh is null ? null : new RegionLayout(regions).Apply(mesh), top["mesh"]);
        List<string> warnings = [.. mesh?.Warnings ?? []];
        var time = TimeReader.Read(top["time"], warnings) with
        {
            IsFlowTied = top["mhd"].Exists || FlowConditions.HaveWindkessel(top["boundary"]),
        };

        using var space = top["space"].Table();
        var elements = new Elements(ReadDegree(space["degree"], mesh), space["stabilize"].Flag(), mesh?.Layers ?? Layers.None);
        using var draft = new CaseDraft(top, names, regionTables, mesh, material.Density, time);
        var flow = new FlowModel(draft, elements, () => material.Read(mesh?.Geometry.SpinWidth == 3));
        IModel[] models = [flow, .. catalogue.SelectMany(find => find(draft))];
        using var output = top["output"].Table();
        var results = new ResultFields(draft, output["average_from"]);
        definitions.ForEach(name => names.LookUp(name));
        Array.ForEach(models, model => model.AddEquations());
        results.AddPictures();
        AddTurning(draft);
        RequireExactFields(draft);

        using var initial = top["initial"].Table();
        string title = ReadTitle(warnings);
        return new()
        {
            Document = document,
            Title = title,
            Mesh = mesh!,
            Degree = elements.Degree,
            IsStabilized = elements.IsStabilized,
            Density = draft.Density,
            Material = flow.Material,
            Time = time,
            Flow = draft.Flow,
            Fields = draft.Fields,
            Equations = draft.Equations,
            Parts = draft.Parts,
            Regions = regions,
            Initial = draft.ReadFields(initial).UnionBy(initial["from"].Exists ? [] : draft.Exact, pair => pair.Key).ToDictionary(),
            InitialFrom = initial["from"].Exists ? (document.Resolve(initial["from"].Text()), initial["from"].Origin) : null,
            Start = initial["method"].Choice<StartMethod>(StartMethod.Projection),
            Exact = draft.Exact,
            Measures = new MeasureReader(mesh?.Outline, regions, draft, names).Read(top["measure"]),
            StreamFunction = results.StreamFunction,
            Averaging = results.Averaging,
            Energies = draft.Energies,
            Pictured = draft.Pictured,
            Noises = draft.Noises,
            Probes = ProbeReader.Read(top["probe"], mesh?.Outline, draft),
            OutputEvery = ReadInterval(output["every"]),
            CheckpointEvery = ReadInterval(output["checkpoint_every"]),
            Solver = SolverReader.Read(top["solver"]),
            Digests = tables.Digests,
            Warnings = [.. warnings, .. draft.Warnings, .. tables.Warnings(draft)],
        };
    }

    /// <summary>As one line, so that no title can pass for a message in a log.</summary>
    private string ReadTitle(List<string> warnings)
    {
        string title = top["title"].Text(Path.GetFileNameWithoutExtension(document.Path));
        if (document.IsEncodingGuessed && !System.Text.Ascii.IsValid(title))
        {
            warnings.Add($"{top["title"].Origin}: the file is not UTF-8, so it was read as Windows-1252. "
                + $"If \"{title}\" is not the title, save the file as UTF-8");
        }

        return string.Concat(title.ReplaceLineEndings(" ").Select(c => char.IsControl(c) ? ' ' : c));
    }

    private static int? ReadInterval(Entry steps) => steps.Exists ? steps.Whole(1, int.MaxValue) : null;

    private static int ReadDegree(Entry entry, MeshSource? mesh)
    {
        int degree = entry.Whole(2, Lagrange.MostOnProducts, 2);
        if (degree > Lagrange.MostOnSimplices
            && mesh?.Cells.Select(block => block.Shape).FirstOrDefault(shape => shape.SimplexAxes > 1) is { } other)
            entry.Report($"a {other} has degrees up to {Lagrange.MostOnSimplices}; lower it, or use quadrilaterals or hexahedra alone");
        return degree;
    }

    /// <summary>Swirl carries a vector round the axis, and so turns it: the centrifugal and Coriolis forces.</summary>
    private static void AddTurning(CaseDraft draft)
    {
        var u = draft.Flow.Velocity;
        foreach (var equation in draft.Equations.Where(equation => equation.Field.IsVector))
        {
            var turned = draft.Geometry.Turned(u.At(equation.Field == u ? When.Star : When.Latest), equation.Field.Values);
            equation.Add(new Term(Role.Other) { Value = [.. turned.Select(part => equation.Inertia * part)], IsHoop = true });
        }
    }

    private static void RequireExactFields(CaseDraft draft)
    {
        if (!draft.IsManufactured)
            return;
        var entries = draft.Fields.Where(field => field.Kind == Kind.Solved).Select(field => draft.ExactTable[field.Name]);
        foreach (var missing in entries.Where(entry => !entry.Exists))
            missing.Report("this key is missing; manufacture = true needs a formula for every field");
    }

    /// <summary>They come before all built-in names but the coordinates, and so hide them.</summary>
    private List<string> OfferDefinitions(MaterialReader material)
    {
        var definitions = top["define"].Table().All();
        foreach (var (name, entry) in definitions)
        {
            if (names.Has(name) || FormulaParser.IsFunction(name))
                entry.Report($"'{name}' already has a meaning in formulas; choose another name");
            else if (!Names.IsWellFormed(name))
                entry.Report("a name has only letters, digits and '_', and starts with no digit");
            else if (material.Given.Any(pair => pair.Key == name && !pair.Entry.Is(name)))
                entry.Report($"'{name}' is a key of [material] too; choose another name");
            names.Offer(name, () => entry.Formula(Reach.Boundary, isResult: true));
        }

        return definitions.ConvertAll(definition => definition.Name);
    }
}
