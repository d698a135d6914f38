using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>Reads [mesh]. The result is null if a mistake leaves the dimension and the boundaries unknown.</summary>
internal static class MeshReader
{
    private const int MostCellsPerAxis = 10_000_000, MostRefinements = 12;

    /// <summary>Bounds on a cell's width. The second leaves it four digits.</summary>
    private const double LeastShareOfBox = 1e-10, LeastShareOfPosition = 1e-12;

    private static readonly Shape[] Shapes = [Shape.Triangle, Shape.Quadrilateral, Shape.Tetrahedron, Shape.Hexahedron, Shape.Prism];
    private static readonly string[] BoxKeys = ["shape", "lower", "upper", "cells", "grading", "periodic"];

    public static MeshSource? Read(Entry table, CaseDocument document, MeshLoader loader)
    {
        using var mesh = table.Table();
        mesh.Expect("axis", "swirl");
        if (mesh["parameters"].Table().All().Count > 0 && !(mesh["file"].Value is string file && GeoMesher.IsGeometry(file)))
            mesh["parameters"].Report("parameters are for a .geo file; name one in mesh.file, or remove them");
        var layers = mesh["layers"].Choice<Layers>(Layers.Auto);
        return ReadCells(table, mesh, document, loader) is { } source ? source with { Layers = layers } : null;
    }

    /// <summary>The last thing to happen to a mesh, since the facets on the axis go.</summary>
    public static MeshSource? Turn(MeshSource? source, Entry table)
    {
        var mesh = table.Table();
        bool hasSwirl = mesh["swirl"].Flag();
        if (hasSwirl && !mesh["axis"].Exists)
            mesh["swirl"].Report("swirl is motion round an axis; add axis = \"x\" or \"y\"");
        if (source is null || !mesh["axis"].Exists)
            return source;
        if (source.Dimension == 3)
        {
            mesh["axis"].Report("only a 2D mesh can be turned about an axis; remove this key, or mesh half a section");
            return source;
        }

        if (mesh["axis"].Choice(new Dictionary<string, int?> { ["x"] = 0, ["y"] = 1 }) is not int axis)
            return null;
        var revolution = Revolution.Of(source.Bounds, axis);
        if (revolution.Crosses(source.Bounds))
        {
            int radial = revolution.Radial;
            mesh["axis"].Report($"the mesh crosses its axis: {"xy"[radial]} runs from {source.Bounds.Lower[radial]:G6} "
                + $"to {source.Bounds.Upper[radial]:G6}. Mesh only the half on one side of the axis, or name the other axis");
        }

        return source with { Geometry = new(2, revolution, hasSwirl), Build = ranks => revolution.Turn(source.Build(ranks)) };
    }

    private static MeshSource? ReadCells(Entry table, Section mesh, CaseDocument document, MeshLoader loader)
    {
        int refine = mesh["refine"].Whole(0, MostRefinements, fallback: 0);
        double scale = mesh["scale"].Positive(1);
        Entry[] boxKeys = [.. BoxKeys.Select(key => mesh[key]).Where(entry => entry.Exists)];
        if (!mesh["file"].Exists)
        {
            if (boxKeys.Length > 0)
                return ReadBox(mesh, refine, scale);
            table.Report("give a mesh: either file = \"NAME.msh\", or a box with shape, lower, upper and cells");
            return null;
        }

        foreach (var entry in boxKeys)
            entry.Report("this key describes a box and cannot go with mesh.file; remove one of them");
        return mesh["file"].Value is string name
            ? ReadFile(mesh, document.Resolve(name), loader, refine, scale)
            : mesh["file"].Expected<MeshSource?>("a path in quotes", null);
    }

    private static MeshSource? ReadFile(Section mesh, string path, MeshLoader loader, int refine, double scale)
    {
        var file = mesh["file"];
        var parameters = mesh["parameters"].Table()
            .All()
            .ToDictionary(pair => pair.Name, pair => pair.Entry.Value is bool flag ? flag ? 1 : 0 : pair.Entry.Number());
        if (parameters.Values.Any(double.IsNaN))
            return null;
        try
        {
            return loader.Load(path, parameters, scale, refine, file.Origin);
        }
        catch (MeshException error)
        {
            file.Report($"{path}: {error.Message}");
            return null;
        }
    }

    private static MeshSource? ReadBox(Section mesh, int refine, double scale)
    {
        if (mesh["shape"].Choice(Shapes.ToDictionary(shape => shape.Name)) is not { } shape)
            return null;
        int dimension = shape.Dimension;
        double[] lower = mesh["lower"].Vector(dimension, item => item.Number(), double.NaN);
        double[] upper = mesh["upper"].Vector(dimension, item => item.Number(), double.NaN);
        int[] cells = mesh["cells"].Vector(dimension, item => item.Whole(1, MostCellsPerAxis >> refine) << refine, 1);
        var spacings = mesh["grading"].Value is List<Setting>
            ? mesh["grading"].Vector(dimension, ReadSpacing, Formula.X)
            : [.. Enumerable.Repeat(ReadSpacing(mesh["grading"]), dimension)];
        var axes = Enumerable.Range(0, dimension).ToDictionary(axis => "xyz"[axis].ToString(), axis => (int?)axis);
        int?[] periodicAxes = [.. mesh["periodic"].Items().Select(item => item.Choice(axes))];
        bool[] periodic = [.. axes.Values.Select(axis => periodicAxes.Contains(axis))];

        double[][] planes = new double[dimension][];
        for (int axis = 0; axis < dimension; axis++)
        {
            double from = scale * lower[axis], length = scale * upper[axis] - from;
            planes[axis] = [.. Sample(spacings[axis], cells[axis]).Select(share => from + length * share)];
            double narrowest = Math.Max(LeastShareOfBox * length, LeastShareOfPosition * Math.Abs(from));
            var widths = planes[axis].Zip(planes[axis].Skip(1), (before, after) => after - before);
            if (length <= 0)
                mesh["upper"].Report($"its {"xyz"[axis]} must be greater than that of mesh.lower");
            else if (length is < 1e-30 or > 1e30)
                mesh["upper"].Report("the box must measure between 1e-30 and 1e30; choose other units");
            else if (!double.IsNaN(length) && !widths.All(width => width > narrowest))
                mesh[mesh["grading"].Exists ? "grading" : "cells"].Report($"some cells have no width along {"xyz"[axis]}; "
                    + "a grading must rise steadily from s = 0 to s = 1, and cells must not be lost in rounding");
        }

        var outline = new BoxMesh(shape, [.. planes.Select(axis => new[] { axis[0], axis[^1] })], periodic).Generate();
        double count = cells.Aggregate((double)outline.CellCount, (product, factor) => product * factor);
        var box = new BoxMesh(shape, planes, periodic);
        return new(outline, [(shape, count)], ranks => box.Generate(ranks.Rank, ranks.Size), mesh["cells"].Origin)
        {
            Refinements = refine,
        };
    }

    /// <summary>
    /// A formula in s maps the axis itself. A number is the width of the middle cells over that of the end ones, reached geometrically.
    /// </summary>
    private static Formula ReadSpacing(Entry grading)
    {
        var given = grading.Exists ? grading.FunctionOf("s") : 1;
        if (!given.IsConstant)
            return given;
        if (given.Value is 1 or <= 0)
            return given.Value == 1 ? Formula.X : grading.Expected("a ratio above 0, or a formula in s", Formula.X);
        var fromMiddle = 2 * Formula.X - 1;
        var rise = Formula.Apply(Operation.Power, given, -Formula.Apply(Operation.Abs, fromMiddle)) - 1;
        return Formula.Apply(Operation.Sign, fromMiddle) * rise / (1 / given.Value - 1);
    }

    /// <summary>The map at equal steps of s, stretched to run from 0 to 1.</summary>
    private static IEnumerable<double> Sample(Formula spacing, int cells)
    {
        var steps = Enumerable.Range(0, cells + 1).Select(i => new Fem.Point((double)i / cells, 0, 0));
        double[] values = new PointFormulas([spacing], [.. steps]).At(0)[0];
        return values.Select(value => (value - values[0]) / (values[^1] - values[0]));
    }
}
