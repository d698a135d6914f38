using System.Numerics;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

internal enum Interpolant { Linear, Cubic }

/// <summary>Reads the [[table]] tables and their files, and offers each as a function.</summary>
internal sealed class TableReader
{
    private const int MostTables = 100, SampledTimes = 64;

    /// <summary>Shares of a table's range: a jump where it repeats, and how far a run may read beyond its arguments.</summary>
    private const double NotableJump = 0.02, Rounding = 1e-9;

    private readonly Dictionary<Curve, Entry> files = [];
    private readonly List<string> warnings = [];

    public TableReader(Entry tables, CaseDocument document, Names names)
    {
        if (tables.Items().Length > MostTables)
            tables.Report($"there are more than {MostTables} tables; write some of them as formulas");
        foreach (var item in tables.Items().Take(MostTables))
        {
            using var table = item.Table();
            string name = table["name"].Text();
            if (table["name"].Value is string && !Names.IsWellFormed(name))
                table["name"].Expected("letters, digits and '_', starting with no digit, so that formulas can use it", 0);
            else if (FormulaParser.IsFunction(name) || name == "diff" || names.Has(FormulaParser.CallOf(name)))
                table["name"].Report($"'{name}' is already a function; choose another name");
            var curve = Read(table, name, document);
            names.Offer(FormulaParser.CallOf(name), () => curve is null ? Formula.X : Formula.Along(curve, Formula.X));
        }
    }

    /// <inheritdoc cref="Case.Digests"/>
    public Dictionary<string, string> Digests { get; } = [];

    /// <summary>With one for each table that the run's time takes beyond its ends.</summary>
    public IEnumerable<string> Warnings(CaseDraft draft)
    {
        var given = draft.Equations.SelectMany(equation => equation.Conditions)
            .SelectMany(entry => entry.Condition.Given?.Components ?? []);
        var formulas = draft.Equations.SelectMany(equation => equation.Formulas)
            .Concat(given)
            .Concat(draft.Fields.SelectMany(field => field.Meaning ?? []));
        var calls = Formula.Parts(files.Count == 0 ? [] : formulas)
            .Where(part => part is { Curve.IsPeriodic: false, Dependence: Dependence.Time });
        return warnings.Concat(
            calls.Where(call => files.ContainsKey(call.Curve!)).Select(call => Overrun(call, draft.Time)).OfType<string>().Distinct());
    }

    private string? Overrun(Formula call, TimeSettings time)
    {
        var curve = call.Curve!;
        var argument = new PointFormulas([call.Arguments[0]], [default]);
        double slack = Rounding * (curve.Last - curve.First);
        var arguments = Enumerable.Range(0, SampledTimes + 1)
            .Select(i => argument.At(time.TimeOf((long)time.Steps * i / SampledTimes))[0][0])
            .ToList();
        double least = arguments.Min(), most = arguments.Max();
        if (least >= curve.First - slack && most <= curve.Last + slack)
            return null;
        return $"{files[curve].Origin}: the table runs from {curve.First:G6} to {curve.Last:G6}, "
            + $"and the run reads it from {least:G6} to {most:G6}. "
            + "Beyond its ends it keeps their values; add rows, or periodic = true";
    }

    private Curve? Read(Section table, string name, CaseDocument document)
    {
        var file = table["file"];
        bool isPeriodic = table["periodic"].Flag();
        bool isCubic = table["interpolation"].Choice<Interpolant>(Interpolant.Linear) == Interpolant.Cubic;
        if (file.Value is not string relative)
            return file.Expected<Curve?>("the path of a CSV file, in quotes", null);
        try
        {
            var (knots, values) = TwoColumns.Read(document.Resolve(relative));
            if (isPeriodic && Math.Abs(values[^1] - values[0]) > NotableJump * (values.Max() - values.Min()))
            {
                warnings.Add($"{file.Origin}: the table repeats after its last row, "
                    + $"and there jumps from {values[^1]:G6} to {values[0]:G6}. "
                    + "If the period is longer, add a row at its end with the first value");
            }

            uint checksum = knots.Concat(values)
                .Aggregate(0u, (sum, number) => BitOperations.Crc32C(sum, BitConverter.DoubleToUInt64Bits(number + 0.0)));
            Digests[$"table {name}"] = $"{knots.Length} rows with the checksum {checksum:x8}";
            var curve = Curve.Through(knots, values, isPeriodic, isCubic);
            files[curve] = file;
            return curve;
        }
        catch (FormatException error)
        {
            file.Report($"{document.Resolve(relative)}: {error.Message}");
            return null;
        }
    }
}
