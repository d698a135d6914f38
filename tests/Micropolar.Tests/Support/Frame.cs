using System.Text;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Tests.Support;

/// <summary>One way to write a problem down: its units, zeros, axes and numbering. None of them may change the answer.</summary>
internal sealed record Frame
{
    public double Length { get; init; } = 1;

    public double Time { get; init; } = 1;

    public double Density { get; init; } = 1;

    public double Degree { get; init; } = 1;

    public double Field { get; init; } = 1;

    public double TemperatureZero { get; init; }

    /// <summary>Per unit density, like gravity, in the frame's own units.</summary>
    public double PressureZero { get; init; }

    public Point Gravity { get; init; }

    public Point Origin { get; init; }

    /// <summary>About z, and then in 3D about x.</summary>
    public (double Turn, double Tilt) Angles { get; init; }

    /// <summary>0 keeps the numbering.</summary>
    public int Shuffle { get; init; }

    public double Speed => Length / Time;

    public Point Rotate(Point vector)
    {
        var (s, c) = Math.SinCos(Angles.Turn);
        var turned = new Point(c * vector.X - s * vector.Y, s * vector.X + c * vector.Y, vector.Z);
        (s, c) = Math.SinCos(Angles.Tilt);
        return new(turned.X, c * turned.Y - s * turned.Z, s * turned.Y + c * turned.Z);
    }

    public Point Place(Point plain) => Origin + Length * Rotate(plain);

    /// <summary>A list of formulas for the vector that has these components in the plain frame.</summary>
    public string Vector(double unit, params string[] plain) => "[" + string.Join(", ", plain.Select((_, axis) =>
        $"\"{unit} * ({string.Join(" + ", plain.Select((component, c) => $"{Rotate(Point.Unit(c))[axis]} * ({component})"))})\"")) + "]";

    /// <summary>The plain frame's position and time as X, Y, Z and T, and the pressure that gravity and the zero add.</summary>
    public string Definitions() => "[define]\n" + string.Concat(Enumerable.Range(0, 3).Select(axis =>
        $"{"XYZ"[axis]} = \"{FromOrigin(1 / Length * Rotate(Point.Unit(axis)))}\"\n"))
        + $"T = \"t / {Time}\"\nhead = \"{Density} * ({PressureZero} + {FromOrigin(Gravity)})\"\n";

    public double HeadAt(Point plain) => Density * (PressureZero + Gravity.Dot(Length * Rotate(plain)));

    /// <summary>A graded unit box as a Gmsh file.</summary>
    public string Mesh(Shape shape, int cells)
    {
        double[] planes = [.. Enumerable.Range(0, cells + 1).Select(i => Math.Pow((double)i / cells, 1.2))];
        var mesh = new BoxMesh(shape, [planes, planes, planes], new bool[3]).Generate();
        var (block, random) = (mesh.Blocks[0], new Random(Shuffle));
        int[] tags = Shuffled([.. Enumerable.Range(1, mesh.Vertices.Length)], random);
        string Element(int group, int[] vertices, int dimension)
        {
            int type = (dimension, vertices.Length) switch { (1, _) => 1, (2, 3) => 2, (2, _) => 3, (_, 4) => 4, _ => 5 };
            int[] order = GmshElementType.Of(type).Corners(mirrored: false);
            return $"{type} 2 {group} {group} {string.Join(' ', vertices.Index().OrderBy(corner => order[corner.Index]).Select(corner => tags[corner.Item]))}";
        }

        int[] Corners(BoundaryFacet side) => Array.ConvertAll(shape.Facets[side.Facet].Vertices, corner => block.Corners(side.Cell)[corner]);
        int[] InAnyOrder(int[] corners) => shape.IsSimplex ? Shuffled(corners, random) : corners;
        string[] elements = Shuffled(
            [
                .. mesh.Facets.Select(side => Element(side.Patch + 1, Corners(side), shape.Dimension - 1)),
                .. Enumerable.Range(0, block.Count).Select(cell => Element(9, InAnyOrder(block.Corners(cell).ToArray()), shape.Dimension)),
            ],
            random);
        var text = new StringBuilder($"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{mesh.Boundaries.Length}\n");
        text.AppendJoin("", mesh.Boundaries.Select((side, i) => $"{shape.Dimension - 1} {i + 1} \"{side.Name}\"\n"));
        text.Append("$EndPhysicalNames\n$Nodes\n").Append(tags.Length).Append('\n');
        text.AppendJoin("", block.VertexIndices.Zip(block.Geometry).DistinctBy(node => node.First).Select(node =>
            $"{tags[node.First]} {string.Join(' ', Place(node.Second).ToArray(3))}\n"));
        text.Append("$EndNodes\n$Elements\n").Append(elements.Length).Append('\n');
        return text.AppendJoin("", elements.Select((line, i) => $"{i + 1} {line}\n")).Append("$EndElements\n").ToString();
    }

    private string FromOrigin(Point slope) => string.Join(" + ", Enumerable.Range(0, 3).Select(axis => $"{slope[axis]} * ({"xyz"[axis]} - {Origin[axis]})"));

    private T[] Shuffled<T>(T[] items, Random random)
    {
        if (Shuffle != 0)
            random.Shuffle(items);
        return items;
    }
}
