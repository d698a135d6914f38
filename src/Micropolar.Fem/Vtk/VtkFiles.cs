using System.Buffers.Text;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace Micropolar.Fem.Vtk;

/// <summary>Its name must need no escaping in XML.</summary>
internal sealed record PointArray(string Name, int Width, double[] Values);

/// <summary>
/// VTK's XML formats: a piece for each rank, an index of the pieces, and a time series of indices.
/// File names must need no escaping.
/// </summary>
internal static class VtkFiles
{
    private const int BlockBytes = 1 << 20;

    public static void WritePiece(Stream file, VtkGeometry grid, IEnumerable<PointArray> arrays)
    {
        Begin(file, "UnstructuredGrid");
        using var blocks = new MemoryStream();
        Line(file, $"""<Piece NumberOfPoints="{grid.Points.Count}" NumberOfCells="{grid.Types.Count}">""");
        Line(file, $"<PointData>");
        foreach (var array in arrays)
            Data(file, blocks, "Float64", array.Name, array.Width, MemoryMarshal.AsBytes(array.Values.AsSpan()));
        Line(file, $"</PointData><CellData>");
        if (grid.HasRegions)
            Data(file, blocks, "Int32", "region", 1, BytesOf(grid.Regions));
        Line(file, $"</CellData><Points>");
        Data(file, blocks, "Float64", "Points", 3, BytesOf(grid.Points));
        Line(file, $"</Points><Cells>");
        Data(file, blocks, "Int32", "connectivity", 1, BytesOf(grid.Connectivity));
        Data(file, blocks, "Int32", "offsets", 1, BytesOf(grid.Offsets));
        Data(file, blocks, "UInt8", "types", 1, BytesOf(grid.Types));
        Line(file, $"</Cells></Piece>");
        End(file, "UnstructuredGrid");
    }

    public static void WriteIndex(Stream file, IEnumerable<string> pieces, VtkGeometry grid, IEnumerable<PointArray> arrays)
    {
        Begin(file, "PUnstructuredGrid", " GhostLevel=\"0\"");
        Line(file, $"<PPointData>");
        foreach (var array in arrays)
            Line(file, $"""<PDataArray type="Float64" Name="{array.Name}" NumberOfComponents="{array.Width}" />""");
        Line(file, $"</PPointData>");
        if (grid.HasRegions)
            Line(file, $"""<PCellData><PDataArray type="Int32" Name="region" NumberOfComponents="1" /></PCellData>""");
        Line(file, $"""<PPoints><PDataArray type="Float64" Name="Points" NumberOfComponents="3" /></PPoints>""");
        foreach (string piece in pieces)
            Line(file, $"""<Piece Source="{piece}" />""");
        End(file, "PUnstructuredGrid");
    }

    public static void WriteSeries(Stream file, IEnumerable<(double Time, string File)> states)
    {
        Begin(file, "Collection");
        foreach (var (time, index) in states)
            Line(file, State(time, index));
        End(file, "Collection");
    }

    /// <summary>Adds a state to a series, which stays whole if the disk is full.</summary>
    public static void ExtendSeries(FileStream file, double time, string index)
    {
        var ending = "</Collection>\n</VTKFile>\n"u8;
        byte[] added = [.. LineOf(State(time, index)), .. ending];
        long length = file.Length;
        RandomAccess.Write(file.SafeFileHandle, [.. Enumerable.Repeat((byte)' ', added.Length - ending.Length)], length);
        RandomAccess.Write(file.SafeFileHandle, added, length - ending.Length);
    }

    public static void WriteBlocks(Stream file, IEnumerable<(string Name, string File)> blocks)
    {
        Begin(file, "vtkMultiBlockDataSet");
        foreach (var (index, (name, piece)) in blocks.Index())
            Line(file, $"""<DataSet index="{index}" name="{System.Security.SecurityElement.Escape(name)}" file="{piece}" />""");
        End(file, "vtkMultiBlockDataSet");
    }

    private static FormattableString State(double time, string index) => $"""<DataSet timestep="{time:R}" file="{index}" />""";

    private static void Begin(Stream file, string type, string attributes = "")
    {
        const string Packing = "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\"";
        string byteOrder = BitConverter.IsLittleEndian ? "LittleEndian" : "BigEndian";
        Line(file, $"""<?xml version="1.0" encoding="utf-8"?>""");
        Line(file, $"""<VTKFile type="{type}" version="1.0" byte_order="{byteOrder}" {Packing}>""");
        Line(file, $"<{type}{attributes}>");
    }

    private static void End(Stream file, string type)
    {
        Line(file, $"</{type}>");
        Line(file, $"</VTKFile>");
    }

    private static void Line(Stream file, FormattableString text) => file.Write(LineOf(text));

    private static byte[] LineOf(FormattableString text) => Encoding.UTF8.GetBytes(FormattableString.Invariant(text) + "\n");

    private static ReadOnlySpan<byte> BytesOf<T>(List<T> items) where T : unmanaged =>
        MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(items));

    private static void Data(Stream file, MemoryStream blocks, string type, string name, int width, ReadOnlySpan<byte> bytes)
    {
        int count = (bytes.Length + BlockBytes - 1) / BlockBytes;
        long[] header = [count, BlockBytes, bytes.Length % BlockBytes, .. new long[count]];
        blocks.SetLength(0);
        for (int block = 0, start = 0; block < count; block++, start += BlockBytes)
        {
            long before = blocks.Length;
            using (var zlib = new ZLibStream(blocks, CompressionLevel.Fastest, leaveOpen: true))
                zlib.Write(bytes.Slice(start, Math.Min(BlockBytes, bytes.Length - start)));
            header[3 + block] = blocks.Length - before;
        }

        Line(file, $"""<DataArray type="{type}" Name="{name}" NumberOfComponents="{width}" format="binary">""");
        Encode(file, MemoryMarshal.AsBytes(header.AsSpan()));
        Encode(file, blocks.GetBuffer().AsSpan(0, (int)blocks.Length));
        Line(file, $"</DataArray>");
    }

    private static void Encode(Stream file, ReadOnlySpan<byte> bytes)
    {
        Span<byte> text = stackalloc byte[1 << 16];
        while (!bytes.IsEmpty)
        {
            Base64.EncodeToUtf8(bytes, text, out int read, out int written);
            file.Write(text[..written]);
            bytes = bytes[read..];
        }
    }
}
