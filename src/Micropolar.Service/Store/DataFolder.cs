using Micropolar.Results;

namespace Micropolar.Service.Store;

/// <summary>The jobs' folders, and the disk that they are on.</summary>
internal sealed class DataFolder(ServiceOptions options)
{
    public const string FullDisk = "the disk of the service's data folder is full";

    /// <summary>A disk counts as full with less free than this, or than this share of a small one.</summary>
    private const long LeastFreeBytes = 64 << 20;
    private const double LeastFreeShare = 0.1;

    private const string AdmissionLock = ".admitting", Removed = ".removed";

    /// <summary>How long a folder may be without its lock or its row: a moment, and much more for clocks that disagree.</summary>
    private static readonly TimeSpan TimeToLock = TimeSpan.FromHours(1);

    private static readonly EnumerationOptions Everything =
        new() { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.ReparsePoint };

    private static readonly EnumerationOptions Visible =
        new() { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint };

    public long FreeBytes => new DriveInfo(options.Data).AvailableFreeSpace;

    public long TotalBytes => new DriveInfo(options.Data).TotalSize;

    public bool IsFull => Directory.Exists(options.Data) && FreeBytes < Math.Min(LeastFreeBytes, LeastFreeShare * TotalBytes);

    /// <summary>Makes a job's folder, and marks it as in use until the job has its row.</summary>
    public IDisposable BeginAdmission(string id)
    {
        string path = Path.Combine(Disk.CreateFolder(options.FolderOf(id)), AdmissionLock);
        return new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
    }

    /// <summary>The paths of a job's results, within their folder.</summary>
    public List<string> ResultsOf(string id)
    {
        string folder = options.ResultsOf(id);
        var paths = Directory.Exists(folder) ? Directory.EnumerateFiles(folder, "*", Visible) : [];
        var whole = paths.Where(path => !path.EndsWith(WholeFile.Partial, StringComparison.Ordinal));
        return [.. whole.Select(path => Path.GetRelativePath(folder, path)).Order()];
    }

    public long BytesOf(string id)
    {
        var folder = new DirectoryInfo(options.FolderOf(id));
        return folder.Exists ? folder.EnumerateFiles("*", Everything).Sum(file => file.Exists ? file.Length : 0) : 0;
    }

    /// <summary>The new name tells what a kill in the middle has left.</summary>
    public void Remove(string id)
    {
        string folder = options.FolderOf(id);
        try
        {
            Directory.Move(folder, folder + Removed);
        }
        catch (IOException)
        {
            // Even a new name may need space.
            RemoveUnlessGone(folder);
        }

        RemoveUnlessGone(folder + Removed);
    }

    /// <summary>
    /// The names of what a kill left of uploads and of removals. Results without a row are never among them:
    /// the service may have been given the wrong database.
    /// </summary>
    public List<string> Leftovers(IReadOnlySet<string> known, Func<string, bool> hasRow)
    {
        var all = Directory.Exists(options.Jobs) ? new DirectoryInfo(options.Jobs).GetDirectories() : [];
        var leftovers = Array.FindAll(all, folder => folder.Name.EndsWith(Removed, StringComparison.Ordinal)
            || (!known.Contains(folder.Name) && IsAbandonedUpload(folder) && !hasRow(folder.Name)));
        return [.. leftovers.Select(folder => folder.Name)];
    }

    public void RemoveLeftover(string name) => RemoveUnlessGone(options.FolderOf(name));

    private static bool IsAbandonedUpload(DirectoryInfo folder)
    {
        if (!Guid.TryParseExact(folder.Name, "N", out _) || Directory.Exists(Path.Combine(folder.FullName, ServiceOptions.Results)))
            return false;
        try
        {
            // The input's folder is made once the lock is held.
            if (Directory.Exists(Path.Combine(folder.FullName, ServiceOptions.Input)))
            {
                File.Open(Path.Combine(folder.FullName, AdmissionLock), FileMode.Open, FileAccess.Write, FileShare.None).Dispose();
                return true;
            }
        }
        catch (IOException error) when (error is not FileNotFoundException)
        {
            return false;
        }
        catch (FileNotFoundException)
        {
            // Release 0.2 had no lock.
        }

        return DateTime.UtcNow - folder.LastWriteTimeUtc > TimeToLock;
    }

    /// <summary>Another worker may be at it too.</summary>
    private static void RemoveUnlessGone(string folder)
    {
        try
        {
            Storage.Remove(folder);
        }
        catch (DirectoryNotFoundException)
        {
        }
    }
}
