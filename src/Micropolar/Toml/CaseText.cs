using System.Text;
using System.Text.RegularExpressions;

namespace Micropolar.Toml;

/// <summary>A case file's text as editors and spreadsheets leave it.</summary>
internal static partial class CaseText
{
    private const int Windows1252 = 1252, LongestMessage = 200;

    /// <summary>UTF-8, UTF-16 or UTF-32 with a byte-order mark, UTF-8 or UTF-16 without, and otherwise Windows-1252.</summary>
    public static string Decode(byte[] bytes, out bool isGuess)
    {
        var unmarked = bytes switch
        {
            [> 0, 0, ..] => Encoding.Unicode,
            [0, > 0, ..] => Encoding.BigEndianUnicode,
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(Windows1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        string text = reader.ReadToEnd().TrimEnd('\x1a');
        isGuess = reader.CurrentEncoding.CodePage == Windows1252;
        return TruthValueOrText().Replace(text, match => match.Value[0] == '=' ? match.Value.ToLowerInvariant() : match.Value);
    }

    /// <summary>What is likely to be wrong with a line that the TOML parser refused.</summary>
    public static string Explain(string line, string message) =>
        DecimalComma().Match(line).Groups[1] is { Success: true, Value: var number }
            ? $"{number} has a decimal comma; write {number.Replace(',', '.')}"
        : line.AsSpan().ContainsAny("“”‘’") ? "the line has curly quotes; write straight ones (\")"
        : line.Contains('\u00A0', StringComparison.Ordinal) ? "the line has a no-break space; replace it with a plain one"
        : line.Contains('\\', StringComparison.Ordinal) ? "a backslash starts an escape in TOML; write paths with /"
        : $"this is not valid TOML ({Printable(message, LongestMessage).TrimEnd('.')}). "
            + "Write key = value, with words and formulas in quotes and numbers as 0.5";

    /// <summary>The start of some text, fit for a message.</summary>
    public static string Printable(string text, int longest) =>
        string.Concat(text.Take(longest).Select(c => char.IsControl(c) ? '?' : c));

    [GeneratedRegex(@"=\s*([-+]?\d+,\d+)", RegexOptions.NonBacktracking)]
    private static partial Regex DecimalComma();

    /// <summary>Strings and comments match too, so that nothing within them does.</summary>
    [GeneratedRegex("""
        =[\ \t]{0,80}(True|TRUE|False|FALSE)(?=[\ \t]{0,80}([\#,}\r\n]|$))
        | "(?>\\.|[^"\\\n])*"? | '[^'\n]*'? | \#.*
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex TruthValueOrText();
}
