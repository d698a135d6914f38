using System.CommandLine;

namespace Micropolar.Cli.Commands;

internal static class Ranges
{
    public static int InRange(this ParseResult given, Option<int?> option, int least, int most, int fallback) => (given.GetValue(option) ?? fallback) is var value && value >= least && value <= most
        ? value
        : throw new CaseException($"{option.Name} {value}: give a whole number from {least} to {most}");
}
