using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>
/// A model of the catalogue, once a case has asked for it. Making one declares its fields, so that every formula can read them.
/// </summary>
internal interface IModel
{
    /// <summary>Reads its keys, and adds its equations and its terms in those of the flow.</summary>
    void AddEquations();
}

/// <summary>A case while its models add to it. A mistake is reported and reading goes on, so that one pass finds them all.</summary>
internal sealed class CaseDraft : IDisposable
{
    private readonly Names names;
    private readonly RegionReader regions;
    private readonly RegionalTable sources;
    private readonly BoundaryReader boundaries;
    private readonly bool isDimensionKnown;

    /// <summary>The mesh is null if a mistake hides it.</summary>
    public CaseDraft(Section top, Names names, RegionReader regions, MeshSource? mesh, double density, TimeSettings time)
    {
        Top = top;
        this.names = names;
        this.regions = regions;
        isDimensionKnown = mesh is not null;
        Geometry = mesh?.Geometry ?? new(2);
        Bounds = mesh?.Bounds ?? default;
        Time = time;
        sources = Table("source");
        boundaries = new(top["boundary"], mesh?.Outline, Geometry.Revolution);
        ExactTable = top["exact"].Table();
        Density = density;
        Flow = new(
            Declare(new("velocity", Width, Geometry) { RestsInSolids = true }),
            Declare(new("pressure", 1, Geometry) { HasLowerDegree = true, Unit = density }, isNamed: false),
            Declare(new("spin", Geometry.SpinWidth, Geometry) { RestsInSolids = true, IsVector = true }),
            Declare(new("head", 1, Geometry) { Kind = Kind.Hidden }),
            Declare(new("correction", 1, Geometry) { HasLowerDegree = true, Kind = time.StoresCorrection ? Kind.Hidden : Kind.Auxiliary }),
            Declare(new("expansion", 1, Geometry) { HasLowerDegree = true, Kind = Kind.Auxiliary }));
    }

    public Section Top { get; }

    public Section ExactTable { get; }

    public Geometry Geometry { get; }

    public Bounds Bounds { get; }

    /// <summary>Of a vector.</summary>
    public int Width => Geometry.Width;

    public TimeSettings Time { get; }

    public double Density { get; }

    public FlowFields Flow { get; }

    public List<Quantity> Fields { get; } = [];

    public List<Equation> Equations { get; } = [];

    public Equation Momentum => Equations[0];

    public Equation AngularMomentum => Equations[1];

    public List<IModelPart> Parts { get; } = [];

    public List<NamedFormulas> Energies { get; } = [];

    public List<NamedFormulas> Pictured { get; } = [];

    public List<Noise> Noises { get; } = [];

    public List<string> Warnings => boundaries.Warnings;

    public bool IsManufactured => ExactTable["manufacture"].Flag();

    /// <summary>Of the fields that are declared by the time it is first used.</summary>
    public Dictionary<Quantity, Data> Exact => field ??= ReadFields(ExactTable);

    /// <summary>Formulas can then read a field that results show.</summary>
    public Quantity Declare(Quantity field, bool isNamed = true)
    {
        Fields.Add(field);
        if (isNamed && field.Kind <= Kind.Derived)
            Offer(field.Name, field.Width, () => [.. field.Everywhere.Select(component => field.Unit * component)]);
        return field;
    }

    /// <summary>As NAME, or as NAME_x and so on. A name under [define] hides it.</summary>
    public void Offer(string name, int width, Func<Formula[]> meaning)
    {
        if (width == 1 || !isDimensionKnown)
            names.Offer(name, () => meaning()[0]);
        int components = !isDimensionKnown ? 3 : width > 1 ? width : 0;
        for (int c = 0; c < components; c++)
        {
            int component = Math.Min(c, width - 1);
            names.Offer($"{name}_{"xyz"[c]}", () => meaning()[component]);
        }
    }

    public bool HasName(string name) => names.Has(name);

    public RegionalTable Table(string key) => regions.Table(Top[key], key);

    /// <summary>The regions' tables for a list of tables, such as [[species]].</summary>
    public RegionalTable TableOfRegions(string key) => regions.Table(Top.Absent(), key);

    /// <summary>With swirl, a vector or a spin may still be given as it is without.</summary>
    public Formula[] Vector(Entry entry, int width, Func<Entry, Formula> read)
    {
        bool isPlane = Geometry.HasSwirl && width == 3
            && entry.Items().Length == (entry.Key.EndsWith("spin", StringComparison.Ordinal) ? 1 : 2);
        var given = entry.Vector(!isDimensionKnown ? 0 : isPlane ? entry.Items().Length : width, read, 0);
        return isDimensionKnown ? Geometry.Fit(given, width) : Calculus.Zeros(width);
    }

    /// <summary>The same for a force or a field in the cells, which users may take to be uniform in space.</summary>
    public Formula[] Acting(Entry entry, int width, Func<Entry, Formula> read)
    {
        var given = Vector(entry, width, read);
        if (width > 1 && boundaries.TouchesAxis && Geometry.Revolution is { Radial: var radial }
            && given[radial] is { IsZero: false } part && !part.DependsOn(Dependence.Space | Dependence.State))
        {
            Warnings.Add($"{entry.Origin}: about an axis, the {"xy"[radial]} component points away from it or towards it on all sides. "
                + "A uniform vector across the axis needs a 3D mesh");
        }

        return given;
    }

    /// <summary>Formulas in position and time alone.</summary>
    public Data Data(Entry entry, int width) => new(Vector(entry, width, item => item.Formula()), entry.Origin);

    /// <summary>Each solved field that a table has, as it is stored.</summary>
    public Dictionary<Quantity, Data> ReadFields(Section table) =>
        Fields.Where(field => field.Kind == Kind.Solved && table[field.Name].Exists).ToDictionary(field => field, field =>
        {
            var data = Data(table[field.Name], field.Width);
            return data with { Components = [.. data.Components.Select(component => component / field.Unit)] };
        });

    /// <summary>A key of [source] that is no equation's own source.</summary>
    public Formula SourceCoefficient(string key, Bound bound) => sources.Scalar(key, bound, fallback: 0);

    public Entry SourceEntry(string key) => sources[key];

    /// <summary>Adds the term for a key of [source].</summary>
    public void AddSource(Equation equation, string key, Role role = Role.Supply)
    {
        var density = sources.Vector(key, this, equation.Field.Width, equation.Field.ReachesSolids);
        if (IsManufactured && sources[key].Exists && !density.Any(component => component.DependsOn(Dependence.State)))
            sources[key].Report("exact.manufacture derives this source; remove one of them");
        equation.Add(Term.Source(density, role));
    }

    /// <summary>Reads the equation's conditions under its field's name, and adds the terms of given fluxes.</summary>
    /// <param name="equation">Gets them.</param>
    /// <param name="special">Reads what is neither a value nor "exact", and gives null for a value.</param>
    /// <param name="defaults">Where no table gives one.</param>
    public void AddConditions(Equation equation, Func<Entry, Condition?> special, Defaults defaults)
    {
        var field = equation.Field;
        Condition Read(Entry entry) => !entry.Is("exact") ? special(entry) ?? new Condition.Prescribed(Data(entry, field.Width))
            : Exact.TryGetValue(field, out var data) ? new Condition.Prescribed(data)
            : Refuse(entry, $"\"exact\" needs a formula; add {field.Name} to [exact]");
        equation.Conditions = boundaries.Read(field, Read, defaults);
        foreach (var (condition, patches, _) in equation.Conditions)
        {
            if (condition is Condition.Flux flux)
                equation.Add(new Term(Role.Supply) { Value = flux.Outward, Patches = patches });
        }
    }

    /// <summary>The conditions of a scalar: a value, "exact", or { flux = q }.</summary>
    public void AddScalarConditions(Equation equation, bool isInsulatedByDefault = false)
    {
        Condition insulated = new Condition.Flux([]);
        var defaults = new Defaults(
            AtSolids: equation.Field.ReachesSolids ? new Condition.Continuous() : insulated,
            AtMirrors: insulated,
            Elsewhere: isInsulatedByDefault ? insulated : null);
        AddConditions(equation, entry => ReadFlux(entry, equation.FluxUnit), defaults);
    }

    /// <summary>Reports a key that no [[boundary]] of this case may have.</summary>
    public void RefuseCondition(string key, string mistake) => boundaries.Refuse(key, mistake);

    public int[] AllPatches => boundaries.AllPatches;

    public void Dispose()
    {
        boundaries.Dispose();
        sources.Dispose();
        ExactTable.Dispose();
    }

    private static Condition.Flux Refuse(Entry entry, string mistake)
    {
        entry.Report(mistake);
        return new([]);
    }

    private static Condition.Flux? ReadFlux(Entry entry, double unit)
    {
        if (entry.Value is not SettingTable)
            return null;
        using var table = entry.Table();
        return new([RegionalTable.Checked(table["flux"], Bound.Finite, reach: Reach.Boundary) / unit]);
    }
}
