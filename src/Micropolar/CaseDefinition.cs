using System.Collections;
using System.Globalization;
using Micropolar.Cases;
using Micropolar.Models;
using Micropolar.Toml;
using Function = System.Func<double, double, double, double, double>;

namespace Micropolar;

/// <summary>A number that depends on the position and the time. In 2D, <paramref name="z"/> is 0.</summary>
/// <remarks>
/// If it throws, the simulation cannot go on. On one rank, the caller gets that exception. On several, each gets a
/// <see cref="SolveException"/>, whose inner exception is the original on the ranks where it was thrown.
/// </remarks>
/// <param name="x">The first coordinate.</param>
/// <param name="y">The second coordinate.</param>
/// <param name="z">The third coordinate.</param>
/// <param name="t">The time.</param>
/// <returns>The value there and then. It must depend on nothing else.</returns>
public delegate double FieldFunction(double x, double y, double z, double t);

/// <summary>
/// The settings of a case, under the keys of a case file. They are checked when a <see cref="Simulation"/> is made of them.
/// </summary>
public sealed class CaseDefinition
{
    /// <summary>Of lists and tables within each other. It ends the walk through an object that holds itself.</summary>
    private const int MostDepth = 8;

    private readonly Func<IEnumerable<string>, CaseDocument> open;
    private readonly List<string> overrides = [];
    private readonly Dictionary<string, Function> functions = [];

    /// <summary>Starts with no settings. A mesh's path is relative to the working folder.</summary>
    public CaseDefinition() => open = settings => new("case", "", settings);

    private CaseDefinition(string path) => open = settings => CaseDocument.Read(path, settings);

    /// <summary>Starts with the settings of a case file.</summary>
    /// <param name="path">The case file.</param>
    /// <returns>The settings, which may still be changed.</returns>
    /// <exception cref="CaseException">The file is missing or is not TOML.</exception>
    public static CaseDefinition Load(string path)
    {
        CaseDocument.Read(path, []);
        return new(path);
    }

    /// <summary>Sets a key, as <c>--set</c> does.</summary>
    /// <param name="key">Such as <c>time.step</c>, <c>material</c> or <c>boundary.0.spin</c>.</param>
    /// <param name="value">
    /// A number, a truth value, a string (a word or a formula), a <see cref="FieldFunction"/> or a lambda of four doubles,
    /// a list of values, or for a table a dictionary or an anonymous object.
    /// </param>
    /// <returns>This definition.</returns>
    public CaseDefinition Set(string key, object value)
    {
        overrides.Add($"{key}={ToSetting(key, value, 0).ToToml()}");
        return this;
    }

    internal Case Read(FunctionGuard guard, Fem.ICommunicator? ranks) =>
        CaseReader.Read(open(overrides), functions.ToDictionary(pair => pair.Key, pair => guard.Guard(pair.Value)), ranks: ranks);

    private Setting ToSetting(string key, object? value, int depth) => new(
        value switch
        {
            _ when value is null or Delegate and not (FieldFunction or Function) || depth > MostDepth =>
                throw new CaseException($"{key}: expected a number, text, a function of (x, y, z, t), a list or a table"),
            string or bool => value,
            int or long => Convert.ToInt64(value, CultureInfo.InvariantCulture),
            Enum => value.ToString()!,
            IConvertible number => number.ToDouble(CultureInfo.InvariantCulture),
            FieldFunction function => Name(function.Invoke),
            Function function => Name(function),
            IDictionary table => ToTable(key, table.Keys.Cast<object>().Select(name => ($"{name}", table[name])), depth),
            IEnumerable items => items.Cast<object?>().Select(item => ToSetting(key, item, depth + 1)).ToList(),
            _ => ToTable(key, value!.GetType().GetProperties().Select(property => (property.Name, property.GetValue(value))), depth),
        },
        0);

    private SettingTable ToTable(string key, IEnumerable<(string Name, object? Value)> entries, int depth)
    {
        SettingTable table = [];
        foreach (var (name, value) in entries)
            table[name] = ToSetting($"{key}.{name}", value, depth + 1);
        return table;
    }

    private string Name(Function function)
    {
        string name = $"csharp_function_{functions.Count}";
        functions[name] = function;
        return name;
    }
}
