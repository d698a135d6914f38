using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Pictures;
using Micropolar.Fem.Vtk;
using Micropolar.Measures;

namespace Micropolar.Results;

/// <summary>The boundaries: by name for ParaView, and for the report as profiles in 2D or as a surface in 3D. Collective.</summary>
/// <param name="fem">Of the run.</param>
/// <param name="save">Writes a file of the results folder, on the first rank.</param>
internal sealed class BoundaryFiles(Discretization fem, Action<string, Action<Stream>> save)
{
    private const byte VtkLine = 3, VtkTriangle = 5;
    private const int MostProfiles = 8;

    private readonly Surface surface = new(fem.Mesh, fem.Case.Degree, fem.Ranks);

    /// <summary>What the report can colour the walls by.</summary>
    private NamedFormulas[] Colourings => field ??= [
        new("wall_shear_stress", [Calculus.Norm(fem.Case.WallShear)]),
        .. fem.Case.Solved.Where(quantity => quantity.Width == 1)
            .Select(quantity => new NamedFormulas(quantity.Name, fem.Case.AsShown(quantity))),
        .. fem.Case.Pictured.Where(shown => shown is { IsOnWalls: true, Components.Length: 1 }),
    ];

    private CellFormulas Colours => field ??= new([.. Colourings.Select(shown => shown.Components[0])], keep: false);

    private IEnumerable<Boundary> WithFacets => fem.Mesh.Boundaries.Where(boundary => FacetsOf(boundary).Any());

    /// <summary>[point, colouring] as 32-bit floats.</summary>
    public void WriteFrame(Level level, string name)
    {
        double[] values = surface.Sample(batch => Colours.At(batch, State.Of(level)), Colourings.Length);
        float[] floats = Array.ConvertAll(values, value => (float)value);
        fem.Ranks.OnFirst(() => save(name, file => file.Write(MemoryMarshal.AsBytes(floats.AsSpan()))));
    }

    /// <summary>What the frames lie on, with positions from the lower corner.</summary>
    public void WriteShape(Boundary[] walls, IEnumerable<(double Time, string File)> frames) => fem.Ranks.OnFirst(() =>
    {
        float[] positions = [.. surface.Points.SelectMany(point => (point - fem.Bounds.Lower).ToArray(3)).Select(value => (float)value)];
        JsonObject Part(Boundary boundary) => new()
        {
            ["name"] = boundary.Name,
            ["wall"] = walls.Contains(boundary),
            ["triangles"] = Base64([.. FacetsOf(boundary).SelectMany(facet => facet.Pieces.Select(corner => facet.First + corner))]),
        };
        JsonObject shape = new()
        {
            ["positions"] = Base64(positions),
            ["boundaries"] = new JsonArray([.. WithFacets.Select(Part)]),
            ["fields"] = new JsonArray([.. Colourings.Select(shown => (JsonNode)shown.Name)]),
            ["frames"] = new JsonArray([.. frames.Select(frame => new JsonObject { ["time"] = frame.Time, ["file"] = frame.File })]),
        };
        save($"{ResultsFolder.Fields}/walls.json", file => file.Write(Encoding.UTF8.GetBytes(Storage.Format(shape))));
    });

    /// <summary>The pressure, and the shear stress in the direction of the arc length and of any swirl.</summary>
    public void WriteProfiles(Level level, Boundary[] walls)
    {
        var formulas = new CellFormulas([.. fem.Case.AsShown(fem.Flow.Pressure), .. fem.Case.WallShear], keep: false);
        int width = 1 + fem.Case.WallShear.Length;
        foreach (var (wall, name) in WithFileNames(walls).Take(MostProfiles))
        {
            var trace = new BoundaryTrace(fem, [wall.Patches]);
            var points = trace.Points;
            var values = new Sampled("", width, trace.Read(level, formulas, width));
            int Before(int i) => trace.Starts.Contains(i) ? i : i - 1;
            int After(int i) => i + 1 == points.Count || trace.Starts.Contains(i + 1) ? i : i + 1;
            Point Tangent(int i) => (points[After(i)] - points[Before(i)]).Normalized();
            List<Sampled> columns = [
                new("arc_length", 1, [.. trace.ArcLengths]),
                new("wall_shear_stress", 1, [.. points.Select((_, i) => Tangent(i).Dot(Point.From(values.At(i).AsSpan(1, 2))))]),
                new("pressure", 1, [.. points.Select((_, i) => values.At(i)[0])]),
            ];
            if (fem.Geometry.HasSwirl)
                columns.Add(new("swirl_shear_stress", 1, [.. points.Select((_, i) => values.At(i)[^1])]));
            byte[] text = Encoding.UTF8.GetBytes(ProbeFiles.Table(points, 2, columns));
            fem.Ranks.OnFirst(() => save($"{ResultsFolder.Probes}/walls/{name}.csv", file => file.Write(text)));
        }
    }

    public void WriteVtk(Level level)
    {
        var shown = fem.Case.Shown.Select(quantity => new NamedFormulas(quantity.Name, fem.Case.AsShown(quantity)))
            .Concat(fem.Case.Pictured.Where(one => one.IsOnWalls));
        List<Sampled> arrays = [..
            from one in shown
            let formulas = new CellFormulas(one.Components, keep: false)
            let width = one.Components.Length == 1 ? 1 : 3
            select new Sampled(one.Name, width, surface.Sample(batch => formulas.At(batch, State.Of(level)), width))];
        fem.Ranks.OnFirst(() =>
        {
            var blocks = WithFileNames(WithFacets).ToList();
            foreach (var (boundary, name) in blocks)
                save($"{ResultsFolder.Fields}/boundaries/{name}.vtu", file => WritePiece(file, boundary, arrays));
            save($"{ResultsFolder.Fields}/boundaries.vtm", file =>
                VtkFiles.WriteBlocks(file, blocks.Select(block => (block.Boundary.Name, $"boundaries/{block.Name}.vtu"))));
        });
    }

    private static string Base64<T>(T[] values) where T : struct => Convert.ToBase64String(MemoryMarshal.AsBytes(values.AsSpan()));

    /// <summary>A name that is no plain file name, or that differs from another only in case, gets a number.</summary>
    private static IEnumerable<(Boundary Boundary, string Name)> WithFileNames(IEnumerable<Boundary> boundaries)
    {
        const int LongestName = 60;
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (index, boundary) in boundaries.Index())
        {
            string plain = string.Concat(boundary.Name.Take(LongestName).Select(c => char.IsLetterOrDigit(c) || c == '-' ? c : '_'));
            yield return (boundary, taken.Add(plain) ? plain : $"{plain}.{index}");
        }
    }

    private IEnumerable<SurfaceFacet> FacetsOf(Boundary boundary) => surface.Facets.Where(facet => boundary.Patches.Contains(facet.Patch));

    private void WritePiece(Stream file, Boundary boundary, List<Sampled> arrays)
    {
        var piece = new VtkGeometry();
        List<int> points = [];
        foreach (var facet in FacetsOf(boundary))
        {
            piece.Connectivity.AddRange(facet.Pieces.Select(corner => points.Count + corner));
            points.AddRange(Enumerable.Range(facet.First, facet.Count));
        }

        piece.Points.AddRange(points.Select(point => surface.Points[point]));
        piece.Offsets.AddRange(Enumerable.Range(1, piece.Connectivity.Count / fem.Dimension).Select(cell => cell * fem.Dimension));
        piece.Types.AddRange(piece.Offsets.Select(_ => fem.Dimension == 2 ? VtkLine : VtkTriangle));
        VtkFiles.WritePiece(file, piece, arrays.Select(array => new PointArray(array.Name, array.Width, [.. points.SelectMany(array.At)])));
    }
}
