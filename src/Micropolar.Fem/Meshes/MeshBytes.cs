using System.Runtime.InteropServices;
using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>A mesh as it is read, before regions and axes, for sending to another rank of the same run.</summary>
internal static class MeshBytes
{
    private static readonly Shape[] Shapes = [Shape.Triangle, Shape.Quadrilateral, Shape.Tetrahedron, Shape.Hexahedron, Shape.Prism];

    /// <summary>All that it says of itself: its blocks' kinds, groups and warnings.</summary>
    public static byte[] PackNames(Mesh mesh) => Pack(writer =>
    {
        writer.List(mesh.Blocks, block => writer.Numbers<int>([Array.IndexOf(Shapes, block.Shape), block.GeometryDegree]));
        foreach (var boundaries in new[] { mesh.Boundaries, mesh.InnerGroups })
        {
            writer.List(boundaries, boundary =>
            {
                writer.Write(boundary.Name);
                writer.Numbers<int>(boundary.Tag is int tag ? [tag] : []);
                writer.Numbers<int>(boundary.Patches);
            });
        }

        writer.List(mesh.CellGroups, group =>
        {
            writer.Write(group.Name);
            writer.Write(group.Tag);
            writer.Numbers<int>(group.Zones);
        });
        writer.List([.. mesh.OtherGroups.Keys], writer.Write);
        writer.List([.. mesh.OtherGroups.Values], writer.Write);
        writer.Numbers<int>(mesh.ThinPatches);
        writer.List(mesh.Warnings, writer.Write);
    });

    /// <summary>A mesh without cells.</summary>
    public static Mesh UnpackNames(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        Boundary ReadBoundary() => new(reader.ReadString(), reader.Numbers<int>() is [var tag] ? tag : null, reader.Numbers<int>());
        var kinds = reader.List(reader.Numbers<int>);
        return new([], [.. kinds.Select(kind => new CellBlock(Shapes[kind[0]], kind[1], [], [], []))], [], reader.List(ReadBoundary))
        {
            InnerGroups = reader.List(ReadBoundary),
            CellGroups = reader.List(() => new CellGroup(reader.ReadString(), reader.ReadInt32(), reader.Numbers<int>())),
            OtherGroups = reader.List(reader.ReadString).Zip(reader.List(reader.ReadString)).ToDictionary(),
            ThinPatches = reader.Numbers<int>(),
            Warnings = reader.List(reader.ReadString),
        };
    }

    public static byte[] PackCells(Mesh mesh) => Pack(writer =>
    {
        writer.Numbers<Vertex>(mesh.Vertices);
        writer.Numbers<BoundaryFacet>(mesh.Facets);
        writer.Numbers<BoundaryFacet>(mesh.InnerFacets);
        foreach (var block in mesh.Blocks)
        {
            writer.Numbers<int>(block.VertexIndices);
            writer.Numbers<Point>(block.Geometry);
            writer.Numbers<int>(block.Owners);
            writer.Numbers<int>(block.Zones);
            writer.List(block.Copies, copies => writer.Numbers<ushort>(copies));
        }
    });

    /// <summary>The cells, in a mesh that is otherwise as <paramref name="names"/>.</summary>
    public static Mesh UnpackCells(byte[] bytes, Mesh names)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        return names with
        {
            Vertices = reader.Numbers<Vertex>(),
            Facets = reader.Numbers<BoundaryFacet>(),
            InnerFacets = reader.Numbers<BoundaryFacet>(),
            Blocks = Array.ConvertAll(names.Blocks, block => block with
            {
                VertexIndices = reader.Numbers<int>(),
                Geometry = reader.Numbers<Point>(),
                Owners = reader.Numbers<int>(),
                Zones = reader.Numbers<int>(),
                Copies = reader.List(() => reader.Numbers<ushort>() is { Length: > 0 } copies ? copies : null),
            }),
        };
    }

    private static byte[] Pack(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        write(writer);
        return bytes.ToArray();
    }

    private static void List<T>(this BinaryWriter writer, T[] items, Action<T> write)
    {
        writer.Write(items.Length);
        Array.ForEach(items, write);
    }

    private static T[] List<T>(this BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => read())];

    private static void Numbers<T>(this BinaryWriter writer, ReadOnlySpan<T> items) where T : unmanaged
    {
        writer.Write(items.Length);
        writer.Write(MemoryMarshal.AsBytes(items));
    }

    private static T[] Numbers<T>(this BinaryReader reader) where T : unmanaged
    {
        var items = new T[reader.ReadInt32()];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}
