using Micropolar.Discrete;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Vtk;

namespace Micropolar.Results;

/// <summary>fields.pvd, and for each state an index with a piece from every rank that has cells. Collective.</summary>
internal sealed class FieldFiles(Discretization fem, ResultsFolder folder)
{
    private readonly HashSet<string> unsynced = [];
    private VtkPicture? picture;
    private long seriesBytes = -1;

    public List<(int Step, double Time)> States { get; } = [];

    private BoundaryFiles Boundaries => field ??= new(fem, Save);

    /// <summary>Writes the series as it now stands, and removes the files of states that are not in it.</summary>
    public void Prune() => fem.Ranks.OnFirst(() =>
    {
        var stems = States.Select(state => Stem(state.Step)).ToHashSet();
        string fields = folder[ResultsFolder.Fields];
        foreach (string file in Directory.Exists(fields) ? Directory.GetFiles(fields, "step-*") : [])
        {
            if (!stems.Contains(Path.GetFileName(file).Split('.')[0]))
                File.Delete(file);
        }

        WriteSeries();
    });

    public void Write(Level level, int step)
    {
        if (States.Count > 0 && States[^1].Step == step)
            return;
        var (grid, arrays) = (picture ??= new(fem)).Sample(level);
        var ranksWithCells = fem.Ranks.Share([grid.Types.Count]).Index().Where(rank => rank.Item[0] > 0);
        string[] pieces = [.. ranksWithCells.Select(rank => PieceOf(step, rank.Index))];
        fem.Ranks.OnEach(() =>
        {
            if (grid.Types.Count > 0)
                Save($"{ResultsFolder.Fields}/{PieceOf(step, fem.Ranks.Rank)}", file => VtkFiles.WritePiece(file, grid, arrays));
        });
        if (fem.Dimension == 3)
            Boundaries.WriteFrame(level, $"{ResultsFolder.Fields}/{FrameOf(step)}");
        States.Add((step, level.Time));
        fem.Ranks.OnFirst(() =>
        {
            Save(IndexOf(step), file => VtkFiles.WriteIndex(file, pieces, grid, arrays));
            ExtendSeries();
        });
    }

    /// <summary>Of the last state.</summary>
    public void WriteBoundaries(Level level, Boundary[] walls)
    {
        Boundaries.WriteVtk(level);
        if (fem.Dimension == 3)
            Boundaries.WriteShape(walls, States.Select(state => (state.Time, FrameOf(state.Step))));
        else
            Boundaries.WriteProfiles(level, walls);
    }

    /// <summary>States may come fast, so they wait for the disk only when a checkpoint or a summary counts on them.</summary>
    public void Sync()
    {
        fem.Ranks.OnEach(() => Disk.SyncFiles(unsynced));
        unsynced.Clear();
    }

    private static string Stem(int step) => $"step-{step:D6}";

    private static string PieceOf(int step, int rank) => $"{Stem(step)}.{rank}.vtu";

    private static string FrameOf(int step) => $"{Stem(step)}.walls";

    private static string IndexOf(int step) => $"{ResultsFolder.Fields}/{Stem(step)}.pvtu";

    private void WriteSeries()
    {
        Save(ResultsFolder.Series, file => VtkFiles.WriteSeries(file, States.Select(state => (state.Time, IndexOf(state.Step)))));
        seriesBytes = new FileInfo(folder[ResultsFolder.Series]).Length;
    }

    /// <summary>In place, since writing the whole series for each state would take quadratic time.</summary>
    private void ExtendSeries()
    {
        var series = new FileInfo(folder[ResultsFolder.Series]);
        if (!series.Exists || series.Length != seriesBytes)
        {
            WriteSeries();
            return;
        }

        using var file = series.Open(FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        VtkFiles.ExtendSeries(file, States[^1].Time, IndexOf(States[^1].Step));
        seriesBytes = file.Length;
        unsynced.Add(folder[ResultsFolder.Series]);
    }

    private void Save(string name, Action<Stream> write)
    {
        Storage.WriteWhole(folder[name], write, durable: false);
        unsynced.Add(folder[name]);
    }
}
