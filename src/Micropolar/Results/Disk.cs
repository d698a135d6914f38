using System.Runtime.InteropServices;

namespace Micropolar.Results;

/// <summary>Makes names outlast a power cut. Syncing a file keeps only its content; its name belongs to the folder.</summary>
internal static partial class Disk
{
    private const int InputOutputError = 5, NoSpace = 28;

    /// <summary>Creates what is missing of the path, and returns it in full.</summary>
    public static string CreateFolder(string path)
    {
        string folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Directory.Exists(folder))
            return folder;
        string parent = CreateFolder(Path.GetDirectoryName(folder)!);
        Directory.CreateDirectory(folder);
        SyncFolder(parent);
        return folder;
    }

    /// <summary>Syncs those of the files that still exist, and their folders.</summary>
    public static void SyncFiles(IReadOnlyCollection<string> paths)
    {
        foreach (string path in paths.Where(File.Exists))
        {
            using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            RandomAccess.FlushToDisk(file);
        }

        foreach (string folder in paths.Select(path => Path.GetDirectoryName(Path.GetFullPath(path))!).Distinct())
            SyncFolder(folder);
    }

    /// <summary>Some folders cannot be opened, and some file systems sync none. Only a failed write is an error.</summary>
    public static void SyncFolder(string path)
    {
        nint folder = OpenFolder(path);
        if (folder == 0)
            return;
        int error = Sync(DescriptorOf(folder)) == 0 ? 0 : Marshal.GetLastPInvokeError();
        _ = CloseFolder(folder);
        if (error is InputOutputError or NoSpace)
            throw new IOException($"{Marshal.GetPInvokeErrorMessage(error)}: '{path}'");
    }

    [LibraryImport("libc", EntryPoint = "opendir", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint OpenFolder(string path);

    [LibraryImport("libc", EntryPoint = "dirfd")]
    private static partial int DescriptorOf(nint folder);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Sync(int descriptor);

    [LibraryImport("libc", EntryPoint = "closedir")]
    private static partial int CloseFolder(nint folder);
}
