using System.Globalization;
using Micropolar.Service.Store;
using Micropolar.Studies;
using Microsoft.AspNetCore.Http;

namespace Micropolar.Service.Http;

/// <summary>The parameters of a request, from its query and its body. It knows which of them nothing has asked for.</summary>
internal sealed class Parameters(IQueryCollection query)
{
    public const string Ranks = "ranks", Set = "set", Vary = "vary", Levels = "levels", Step = "step", InTime = "in-time";

    public static readonly IReadOnlyDictionary<string, string> Meanings = new Dictionary<string, string>
    {
        [Ranks] = "MPI ranks for each run",
        [Set] = "KEY=VALUE overrides a key of the case",
        [Vary] = "KEY=A,B,… makes the job a sweep over every combination",
        [Levels] = "Makes the job a convergence study on so many meshes or steps",
        [Step] = "With levels: ties the step to the mesh, as in h^2",
        [InTime] = "With levels: halves the step and keeps the mesh",
    };

    private readonly List<(string Name, string Value)> unread =
        [.. query.SelectMany(pair => pair.Value.Select(value => (pair.Key, value ?? "")))];

    private readonly List<string> idleFiles = [];

    public IEnumerable<string> Ignored => unread.Select(parameter => parameter.Name).Concat(idleFiles).Distinct();

    public void Ignore(string file) => idleFiles.Add(file);

    public void Add(string name, string value) => unread.Add((name, value));

    public int? TakeRanks(int cores) => TakeWhole(Ranks, 1, cores, ", the cores of this service");

    public Order TakeOrder()
    {
        var order = new Order
        {
            Set = TakeAll(Set),
            Vary = TakeAll(Vary),
            Levels = TakeWhole(Levels, Convergence.FewestLevels, Convergence.MostLevels),
        };
        if (order.Levels is null)
            return order;
        if (order.Vary.Length > 0)
            throw new Refusal(400, $"{Vary} asks for a sweep and {Levels} for a convergence study; give only one");
        bool inTime = TakeOne(InTime) switch
        {
            null or "false" or "0" => false,
            "" or "true" or "1" => true,
            _ => throw new Refusal(400, $"{InTime}: give true or false"),
        };
        return order with { Step = TakeOne(Step), InTime = inTime };
    }

    public string[] TakeAll(string name)
    {
        bool IsIt((string Name, string Value) given) => given.Name.Equals(name, StringComparison.OrdinalIgnoreCase);
        string[] values = [.. unread.Where(IsIt).Select(given => given.Value)];
        unread.RemoveAll(IsIt);
        return values.Any(value => value.Contains('\0', StringComparison.Ordinal))
            ? throw new Refusal(400, $"{name}: remove the null character")
            : values;
    }

    private string? TakeOne(string name) => TakeAll(name) switch
    {
        [] => null,
        [var only] => only,
        _ => throw new Refusal(400, $"{name}: give it only once"),
    };

    private int? TakeWhole(string name, int least, int most, string why = "") => TakeOne(name) switch
    {
        null => null,
        var text when int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most => value,
        _ => throw new Refusal(400, $"{name}: give a whole number from {least} to {most}{why}"),
    };
}
