using System.Text;

namespace Micropolar.Tests.Support;

/// <summary>Seeded damage to input files.</summary>
internal static class Mutator
{
    private static readonly string[] Inserts =
        ["-1", "0", "99999999999", "2147483647", "1e999", "nan", "\n", "\"", "[", "]", "(", ")", ",", "=", "$End", "^", "{", " ", "\0", "é", "x", "true", "[[", "."];

    public static IEnumerable<byte[]> Of(byte[] original, int seed, int count)
    {
        var random = new Random(seed);
        for (int i = 0; i < count; i++)
        {
            var bytes = original.ToList();
            for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
            {
                int at = random.Next(bytes.Count), length = Math.Min(bytes.Count - at, random.Next(1, 1 << random.Next(1, 7))), kind = random.Next(20);
                if (kind == 0)
                    bytes.RemoveRange(at, bytes.Count - at);
                else if (kind < 5)
                    bytes.RemoveRange(at, length);
                else if (kind < 8)
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                else if (kind < 14)
                    bytes[at] = (byte)(kind < 11 ? random.Next(256) : '0' + random.Next(10));
                else
                    bytes.InsertRange(at, Encoding.UTF8.GetBytes(Inserts[random.Next(Inserts.Length)]));
            }

            yield return [.. bytes];
        }
    }

    /// <summary>Each input is read or refused. Some must be read, or the damage was too gross to test much.</summary>
    public static void AssertReadOrRefused<TRefusal>(IEnumerable<byte[]> inputs, Func<byte[], object> read) =>
        AssertReadOrRefused<TRefusal>(inputs.Select(bytes => (Func<object>)(() => read(bytes))));

    public static void AssertReadOrRefused<TRefusal>(IEnumerable<Func<object>> reads)
    {
        var failures = reads.Select(read => Record.Exception(read)).ToList();
        Assert.All(failures.OfType<Exception>(), failure => Assert.True(failure is TRefusal, failure.ToString()));
        Assert.Contains(null, failures);
    }
}
