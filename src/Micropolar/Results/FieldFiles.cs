using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Vtk;
using Micropolar.Measures;
using Micropolar.Physics;

namespace Micropolar.Results;

/// <summary>fields.pvd, and for each state an index with a piece from every rank that has cells. Collective.</summary>
internal sealed class FieldFiles(Discretization fem, ResultsFolder folder)
{
    private readonly HashSet<string> unsynced = [];
    private (VtkGrid Grid, Region Cells, Region Walls)? picture;

    public List<(int Step, double Time)> States { get; } = [];

    /// <summary>Writes the series as it now stands, and removes the files of states that are not in it.</summary>
    public void Prune() => fem.Ranks.OnFirst(() =>
    {
        var stems = States.Select(state => Stem(state.Step)).ToHashSet();
        foreach (string file in Directory.Exists(folder[ResultsFolder.Fields]) ? Directory.GetFiles(folder[ResultsFolder.Fields], "step-*") : [])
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
        var (grid, arrays) = Sample(level);
        string[] pieces = [.. fem.Ranks.Share([grid.Types.Count]).Index().Where(rank => rank.Item[0] > 0).Select(rank => $"{Stem(step)}.{rank.Index}.vtu")];
        fem.Ranks.OnEach(() =>
        {
            if (grid.Types.Count > 0)
                Save($"{ResultsFolder.Fields}/{Stem(step)}.{fem.Ranks.Rank}.vtu", file => VtkFiles.WritePiece(file, grid, arrays));
        });
        States.Add((step, level.Time));
        fem.Ranks.OnFirst(() =>
        {
            Save(IndexOf(step), file => VtkFiles.WriteIndex(file, pieces, arrays));
            WriteSeries();
        });
    }

    /// <summary>States may come fast, so they wait for the disk only when a checkpoint or a summary counts on them.</summary>
    public void Sync()
    {
        fem.Ranks.OnEach(() => Disk.SyncFiles(unsynced));
        unsynced.Clear();
    }

    private static string Stem(int step) => $"step-{step:D6}";

    private static string IndexOf(int step) => $"{ResultsFolder.Fields}/{Stem(step)}.pvtu";

    private void WriteSeries() => Save(ResultsFolder.Series, file => VtkFiles.WriteSeries(file, States.Select(state => (state.Time, IndexOf(state.Step)))));

    private void Save(string name, Action<Stream> write)
    {
        Storage.WriteWhole(folder[name], write, durable: false);
        unsynced.Add(folder[name]);
    }

    private (VtkGrid Grid, List<PointArray> Arrays) Sample(Level level)
    {
        if (picture is null && new VtkGrid(fem.Mesh, fem.Case.Degree, fem.Ranks.Rank) is var made)
            picture = (made, made.CellRegion(), made.FacetRegion(fem.Mesh.Facets));
        var (grid, cells, walls) = picture!.Value;
        List<PointArray> arrays = [];
        foreach (var quantity in fem.Case.Shown)
        {
            int width = level[quantity].Width == 1 ? 1 : 3;
            double[] values = grid.Sample(cells, fem.Whole(level, quantity), width);
            Arrays.Combine(values, fem.Case.UnitOf(quantity), values, 0, values);
            arrays.Add(new(quantity.Key(), width, values));
        }

        var (sampler, scratch, tractions) = (new Sampler(), new Scratch(), new Tractions(fem.Case));
        arrays.Add(new("vorticity", level.Spin.Width, grid.Average(cells, level.Spin.Width, batch => sampler.Gradients(batch, level.Velocity).Curl(scratch.Values(level.Spin.Width, batch.Points)))));
        arrays.Add(new("wall_shear_stress", 3, grid.Average(walls, 3, batch => tractions.WallShear(batch, level))));
        return (grid, arrays);
    }
}
