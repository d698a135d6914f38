using Micropolar.Fem;

namespace Micropolar.Results;

internal enum EarlierResults { Refuse, Overwrite, Resume }

/// <summary>The folder of one run, locked against a second writer. It never touches a file that a run does not make.</summary>
internal sealed class ResultsFolder : IDisposable
{
    public const string Summary = "summary.json", History = "history.csv", Probes = "probes";
    public const string Series = "fields.pvd", Fields = "fields", Slices = "slices.json";
    public const string Checkpoints = "checkpoints", CaseAsRun = "case-as-run.toml";
    public const string Report = "report.html", Plots = "plots";

    public const string Busy = "another run is writing to this folder";
    public const string NoReport = $"{Report} could not be made";
    private const string Lock = ".lock";

    private static readonly string[] Endings = [Summary, Report, Slices];
    private static readonly string[] Ours = [.. Endings, History, Probes, Series, Fields, Checkpoints, CaseAsRun, Plots];

    private FileStream? guard;

    /// <summary>Collective. With no path it is results/NAME, or the next free name of that kind.</summary>
    public ResultsFolder(string? path, string casePath, EarlierResults earlier, ICommunicator ranks)
    {
        Path = ranks.First(ranks.Rank == 0 ? path ?? DefaultFor(casePath, earlier) : null)!;
        if (ranks.First(ranks.Rank == 0 ? Claim(earlier) : null) is not { } refusal)
            return;
        Dispose();
        throw new CaseException($"{Path}: {refusal}");
    }

    public string Path { get; }

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public static bool HoldsResults(string path) => Ours.Any(name => System.IO.Path.Exists(System.IO.Path.Combine(path, name)));

    /// <summary>Either mark is enough, so that the loss of one file does not disown the rest.</summary>
    public static bool IsOfARun(string path) =>
        File.Exists(System.IO.Path.Combine(path, CaseAsRun)) || Results.Checkpoints.ManifestsIn(path).Any();

    /// <summary>Creates the folder, and keeps other runs and studies out of it until disposal.</summary>
    /// <exception cref="CaseException">It is in use, or cannot be written to.</exception>
    public static IDisposable Reserve(string path)
    {
        try
        {
            return TakeLock(path);
        }
        catch (Exception error) when (Storage.IsFileError(error))
        {
            throw new CaseException($"{path}: {Explain(error, path)}");
        }
    }

    public static bool IsLocked(string path)
    {
        try
        {
            File.Open(System.IO.Path.Combine(path, Lock), FileMode.Open, FileAccess.Write, FileShare.None).Dispose();
            return false;
        }
        catch (IOException error)
        {
            return error is not (FileNotFoundException or DirectoryNotFoundException);
        }
    }

    /// <summary>An empty case needs no space, and marks as a run's whatever is written after it.</summary>
    public void Mark()
    {
        if (!File.Exists(this[CaseAsRun]))
            File.Create(this[CaseAsRun]).Dispose();
    }

    /// <summary>The case stays until it is replaced: it marks the folder as a run's.</summary>
    public void Clear() => Remove([.. Ours.Except([CaseAsRun])]);

    /// <summary>What describes the end of a run is no longer true once it goes on.</summary>
    public void ClearEnding() => Remove(Endings);

    public void Dispose() => guard?.Dispose();

    private static FileStream TakeLock(string path) =>
        new(System.IO.Path.Combine(Disk.CreateFolder(path), Lock), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);

    /// <summary>What is empty may be left from a full disk, and nothing is lost with it.</summary>
    private static bool HasContent(string path) => Directory.Exists(path)
        ? Directory.EnumerateFileSystemEntries(path).Any(HasContent)
        : new FileInfo(path) is { Exists: true, Length: > 0 };

    private static string Explain(Exception error, string path) => error is IOException && IsLocked(path)
        ? $"{Busy}. Wait for it, or choose another with --out"
        : $"the results cannot go here: {error.Message.TrimEnd('.')}. Choose another folder with --out";

    private static string DefaultFor(string casePath, EarlierResults earlier)
    {
        string stem = System.IO.Path.Combine("results", System.IO.Path.GetFileNameWithoutExtension(casePath));
        string Numbered(int number) => number == 1 ? stem : $"{stem}.{number}";
        int free = Enumerable.Range(1, int.MaxValue - 1).First(number => !HoldsResults(Numbered(number)));
        return Numbered(earlier == EarlierResults.Refuse ? free : Math.Max(1, free - 1));
    }

    private void Remove(string[] names)
    {
        foreach (string name in names)
            Storage.Remove(this[name]);
    }

    private string? Claim(EarlierResults earlier)
    {
        try
        {
            if (earlier == EarlierResults.Refuse && HoldsResults(Path))
            {
                return "this folder holds earlier results. "
                    + "Choose another with --out, go on with --resume, or replace them with --overwrite";
            }

            if (!IsOfARun(Path) && Ours.FirstOrDefault(name => HasContent(this[name])) is { } foreign)
            {
                return $"'{foreign}' in this folder is not from a run, and the results would replace it. "
                    + "Move it, or choose another folder with --out";
            }

            guard = TakeLock(Path);
            return null;
        }
        catch (Exception error) when (Storage.IsFileError(error))
        {
            return Explain(error, Path);
        }
    }
}
