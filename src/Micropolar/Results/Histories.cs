using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Measures;

namespace Micropolar.Results;

/// <summary>history.csv, and probes/history/NAME.csv for the probes that have one. Collective.</summary>
internal sealed class Histories(Discretization fem, Readings readings, ProbeFiles probes, ResultsFolder folder)
{
    /// <summary>Cycles are looked for in so many of the last numbers of a file.</summary>
    private const int MostNumbers = 2_000_000;

    /// <summary>A row starts with its step and its time. A probe's values follow them.</summary>
    private const int TimeColumn = 1, FirstOfProbe = 2;

    private readonly List<(ProbeValues Probe, HistoryFile File)> ofProbes = [];

    public HistoryFile Main { get; } = new(folder[ResultsFolder.History], readings.Names, fem.Ranks);

    public ProbeRecord Probes { get; } = new(fem);

    private IEnumerable<HistoryFile> Files => ofProbes.Select(pair => pair.File).Prepend(Main);

    public void Start(Level level)
    {
        OpenProbes(level);
        foreach (var file in Files)
            file.Start();
        ofProbes.ForEach(pair => Probes.Note(pair.Probe));
    }

    public void Resume(int step, Level level)
    {
        Main.Resume(step, readings.Row);
        OpenProbes(level);
        foreach (var (probe, file) in ofProbes)
        {
            if (Probes.HasChanged(probe))
                file.StartAnew("the probe's points or values have changed", RowOf(probe, level));
            else
                file.Resume(step, RowOf(probe, level));
            Probes.Note(probe);
        }
    }

    public void Add(Level level)
    {
        Main.Add(readings.Row);
        foreach (var (probe, file) in ofProbes)
            file.Add(RowOf(probe, level));
    }

    public void Flush(bool durable = false)
    {
        foreach (var file in Files)
            file.Flush(durable);
    }

    /// <summary>
    /// After a flush, and on the first rank alone: the boundaries' integrals, the measures and the probes that have become periodic.
    /// </summary>
    public JsonObject FindCycles()
    {
        JsonObject cycles = [];
        int firstBoundary = readings.Names.Length - readings.BoundaryRow.Length - readings.MeasureRow.Length;
        fem.Ranks.OnFirst(() =>
        {
            AddCycles(cycles, Main, "", firstBoundary);
            ofProbes.ForEach(pair => AddCycles(cycles, pair.File, $"probes.{pair.Probe.Probe.Name}.", FirstOfProbe));
        });
        return cycles;
    }

    private static void AddCycles(JsonObject cycles, HistoryFile file, string prefix, int firstColumn)
    {
        int width = file.Columns.Length;
        var lines = File.Exists(file.Path) ? File.ReadLines(file.Path).Skip(1).TakeLast(MostNumbers / width) : [];
        double[][] rows = [.. lines.Select(line => Array.ConvertAll(line.Split(','), Csv.Parse)).Where(row => row.Length == width)];
        double[] Column(int index) => Array.ConvertAll(rows, row => row[index]);
        var columns = file.Columns.Index().Skip(firstColumn).Select(column => (Name: column.Item, Values: Column(column.Index))).ToList();

        // Beside the others of its kind, a column may be rounding alone.
        const double Rounding = 1e-7;
        static string KindOf(string name) =>
            name.Split('.').Last(part => !part.All(char.IsAsciiDigit) || part == name).TrimEnd('x', 'y', 'z');
        static double SizeOf(double[] values) => values.Select(Math.Abs).DefaultIfEmpty().Max();
        foreach (var kind in columns.GroupBy(column => KindOf(column.Name)))
        {
            double largest = kind.Max(column => SizeOf(column.Values));
            foreach (var (name, values) in kind.Where(column => SizeOf(column.Values) > Rounding * largest))
            {
                if (new Cycles(Column(TimeColumn), values).Find() is var (mean, amplitude, frequency))
                    cycles[prefix + name] = new JsonObject { ["mean"] = mean, ["amplitude"] = amplitude, ["frequency"] = frequency };
            }
        }
    }

    private double[] RowOf(ProbeValues probe, Level level) =>
        [readings.Row[0], level.Time, .. probe.Read(level).SelectMany(field => field.Values)];

    /// <summary>With several points, each column ends in its point's number, from 0.</summary>
    private void OpenProbes(Level level)
    {
        foreach (var probe in probes.All.Where(probe => probe.Probe.HasHistory))
        {
            var columns = from field in probe.Read(level)
                          from point in Enumerable.Range(0, probe.Points.Count)
                          from name in Columns.Of(field.Name, field.Width)
                          select probe.Points.Count == 1 ? name : $"{name}.{point}";
            string histories = Path.Combine(folder[ResultsFolder.Probes], "history");
            fem.Ranks.OnFirst(() => Disk.CreateFolder(histories));
            string path = Path.Combine(histories, probe.Probe.Name + ".csv");
            ofProbes.Add((probe, new(path, ["step", "time", .. columns], fem.Ranks) { Warn = Main.Warn }));
        }
    }
}
