using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Xml.Linq;

namespace Micropolar.Fem.Vtk;

internal sealed record PointArray(string Name, int Width, double[] Values);

/// <summary>VTK's XML formats: a piece for each rank, an index of the pieces, and a time series of indices.</summary>
internal static class VtkFiles
{
    private const int BlockBytes = 1 << 20;

    public static XElement Piece(VtkGrid grid, IEnumerable<PointArray> arrays) => File("UnstructuredGrid", new XElement(
        "Piece",
        new XAttribute("NumberOfPoints", grid.Points.Count),
        new XAttribute("NumberOfCells", grid.Types.Count),
        new XElement("PointData", arrays.Select(array => Data<double>("Float64", array.Name, array.Width, array.Values))),
        new XElement("Points", Data<Point>("Float64", "Points", 3, CollectionsMarshal.AsSpan(grid.Points))),
        new XElement(
            "Cells",
            Data<int>("Int32", "connectivity", 1, CollectionsMarshal.AsSpan(grid.Connectivity)),
            Data<int>("Int32", "offsets", 1, CollectionsMarshal.AsSpan(grid.Offsets)),
            Data<byte>("UInt8", "types", 1, CollectionsMarshal.AsSpan(grid.Types)))));

    public static XElement Index(IEnumerable<string> pieces, IEnumerable<PointArray> arrays) => File(
        "PUnstructuredGrid",
        new XAttribute("GhostLevel", 0),
        new XElement("PPointData", arrays.Select(array => Array("PDataArray", "Float64", array.Name, array.Width))),
        new XElement("PPoints", Array("PDataArray", "Float64", "Points", 3)),
        pieces.Select(piece => new XElement("Piece", new XAttribute("Source", piece))));

    public static XElement Series(IEnumerable<(double Time, string File)> states) =>
        File("Collection", states.Select(state => new XElement("DataSet", new XAttribute("timestep", state.Time), new XAttribute("file", state.File))));

    private static XElement File(string type, params object[] content) => new(
        "VTKFile",
        new XAttribute("type", type),
        new XAttribute("version", "2.2"),
        new XAttribute("byte_order", BitConverter.IsLittleEndian ? "LittleEndian" : "BigEndian"),
        new XAttribute("header_type", "UInt64"),
        new XAttribute("compressor", "vtkZLibDataCompressor"),
        new XElement(type, content));

    private static XElement Array(string element, string type, string name, int width, params object[] content) =>
        new(element, new XAttribute("type", type), new XAttribute("Name", name), new XAttribute("NumberOfComponents", width), content);

    private static XElement Data<T>(string type, string name, int width, ReadOnlySpan<T> values) where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
        List<long> header = [(bytes.Length + BlockBytes - 1) / BlockBytes, BlockBytes, bytes.Length % BlockBytes];
        using var blocks = new MemoryStream();
        for (int start = 0; start < bytes.Length; start += BlockBytes)
        {
            long before = blocks.Length;
            using (var zlib = new ZLibStream(blocks, CompressionLevel.Fastest, leaveOpen: true))
                zlib.Write(bytes.Slice(start, Math.Min(BlockBytes, bytes.Length - start)));
            header.Add(blocks.Length - before);
        }

        string text = Convert.ToBase64String(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(header))) + Convert.ToBase64String(blocks.GetBuffer(), 0, (int)blocks.Length);
        return Array("DataArray", type, name, width, new XAttribute("format", "binary"), text);
    }
}
