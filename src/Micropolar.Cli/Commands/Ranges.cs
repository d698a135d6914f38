using System.CommandLine;

namespace Micropolar.Cli.Commands;

internal static class Ranges
{
    /// <summary>Null if the option is not given.</summary>
    public static int? InRange(this ParseResult given, Option<int?> option, int least, int most)
    {
        int? value = given.GetValue(option);
        if (value < least || value > most)
            throw new CaseException($"{option.Name} {value}: give a whole number from {least} to {most}");
        return value;
    }
}
