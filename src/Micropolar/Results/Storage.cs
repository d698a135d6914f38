using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Micropolar.Fem;

namespace Micropolar.Results;

/// <summary>A file could not be written or read. All ranks throw it together.</summary>
internal sealed class StorageException(string message) : Exception(message);

internal static class Storage
{
    private static readonly JsonSerializerOptions Indented =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static bool IsFileError(Exception error) => error is IOException or UnauthorizedAccessException or ArgumentException;

    /// <summary>The file appears whole or not at all, and is then on the disk unless the caller syncs it later.</summary>
    public static void WriteWhole(string path, Action<Stream> write, bool durable = true)
    {
        string folder = Disk.CreateFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
        WholeFile.Write(path, file =>
        {
            write(file);
            file.Flush(durable);
        });
        if (durable)
            Disk.SyncFolder(folder);
    }

    public static void WriteWhole(string path, string text) => WriteWhole(path, file => file.Write(Encoding.UTF8.GetBytes(text)));

    public static void WriteWhole(string path, JsonNode json) => WriteWhole(path, Format(json) + "\n");

    public static string Format(JsonNode json) => json.ToJsonString(Indented);

    public static void Remove(string path)
    {
        if (Directory.Exists(path))
            Directory.Delete(path, recursive: true);
        else if (File.Exists(path))
            File.Delete(path);
    }

    /// <summary>Collective: does file work on each rank, and fails on all if it fails on one.</summary>
    public static void OnEach(this ICommunicator ranks, Action work)
    {
        string? failure = null;
        try
        {
            work();
        }
        catch (Exception error) when (IsFileError(error))
        {
            failure = error.Message;
        }

        if (ranks.First(failure) is { } message)
        {
            throw new StorageException($"the results cannot be written: {message.TrimEnd('.')}. "
                + "Check the free space and the permissions, or choose another folder with --out");
        }
    }

    /// <summary>Collective.</summary>
    public static void OnFirst(this ICommunicator ranks, Action work) => ranks.OnEach(ranks.Rank == 0 ? work : () => { });
}
