using System.Globalization;
using System.Text.RegularExpressions;
using Npgsql;

namespace Micropolar.Service.Store;

/// <summary>
/// Reads a postgres:// URL as libpq does, and refuses every part that Npgsql would not honour.
/// Messages quote no values, since a misplaced password may be among them.
/// </summary>
internal static partial class PostgresUrl
{
    private const int DefaultPort = 5432, LastPort = 65535, LongestTimeout = 1024;

    private static readonly Dictionary<string, Action<NpgsqlConnectionStringBuilder, Parameter>> Setters = new()
    {
        ["dbname"] = (settings, given) => settings.Database = given.Value,
        ["user"] = (settings, given) => settings.Username = given.Value,
        ["password"] = (settings, given) => settings.Password = given.Value,
        ["passfile"] = (settings, given) => settings.Passfile = given.ExistingFile(),
        ["sslmode"] = (settings, given) => settings.SslMode = given.Choice<SslMode>(),
        ["sslrootcert"] = (settings, given) => settings.RootCertificate = given.ExistingFile(),
        ["sslcert"] = (settings, given) => settings.SslCertificate = given.ExistingFile(),
        ["sslkey"] = (settings, given) => settings.SslKey = given.ExistingFile(),
        ["sslpassword"] = (settings, given) => settings.SslPassword = given.Value,
        ["channel_binding"] = (settings, given) => settings.ChannelBinding = given.Choice<ChannelBinding>(),
        ["gssencmode"] = (settings, given) => settings.GssEncryptionMode = given.Choice<GssEncryptionMode>(),
        ["connect_timeout"] = (settings, given) => settings.Timeout = given.Whole(0, LongestTimeout),
        ["application_name"] = (settings, given) => settings.ApplicationName = given.Value,
        ["options"] = (settings, given) => settings.Options = given.Value,
    };

    private static string KnownNames => string.Join(", ", ["host", "port", .. Setters.Keys]);

    public static bool IsOne(string text) => Scheme().IsMatch(text);

    public static void ReadInto(NpgsqlConnectionStringBuilder settings, string url)
    {
        var parameters = Split(url);
        parameters.Remove("host", out string? hosts);
        parameters.Remove("port", out string? ports);
        SetServers(settings, (hosts ?? "").Split(','), (ports ?? "").Split(','));
        foreach (var (name, value) in parameters)
        {
            if (!Setters.TryGetValue(name, out var set))
                throw Refusal($"the parameter {name} is not supported. Remove it; a URL may have {KnownNames}");
            set(settings, new(name, value));
        }

        // Given a root certificate, libpq verifies the server in any mode, and Npgsql only in those that say so.
        if (settings.RootCertificate is not null && settings.SslMode == SslMode.Require)
            settings.SslMode = SslMode.VerifyCA;
        if (settings.RootCertificate is not null && settings.SslMode is SslMode.Allow or SslMode.Prefer)
            throw Refusal("sslrootcert would not be checked. Add sslmode=verify-full or sslmode=verify-ca");
    }

    /// <summary>Every part under libpq's name for it. The query overrides what comes before it.</summary>
    private static Dictionary<string, string> Split(string url)
    {
        var match = Parts().Match(url);
        if (!match.Success || url.Contains('#', StringComparison.Ordinal) || BadEscape().IsMatch(url))
        {
            throw Refusal("the URL is malformed. Write postgres://USER:PASSWORD@HOST:PORT/NAME?KEY=VALUE&…, with an IPv6 host "
                + "in brackets. Within a part, write %40 for @, %2F for /, %3F for ?, %23 for # and %25 for %");
        }

        string[] Decoded(string group) => [.. match.Groups[group].Captures.Select(part => Uri.UnescapeDataString(part.Value))];
        Dictionary<string, string> parameters = [];
        foreach (string name in new[] { "user", "password", "host", "port", "dbname" })
        {
            if (string.Join(',', Decoded(name)) is { Length: > 0 } value)
                parameters[name] = value;
        }

        foreach (var (name, value) in Decoded("key").Zip(Decoded("value")))
            parameters[name] = value;
        return parameters;
    }

    private static void SetServers(NpgsqlConnectionStringBuilder settings, string[] hosts, string[] ports)
    {
        if (hosts.Contains(""))
            throw Refusal("the URL lacks a host. Name one, or a socket's folder as in ?host=/var/run/postgresql");
        if (ports.Length != 1 && ports.Length != hosts.Length)
            throw Refusal("the URL's ports do not match its hosts. Give one port, or one for each host");

        int PortOf(int server) => ports[ports.Length == 1 ? 0 : server] is { Length: > 0 } port
            ? new Parameter("port", port).Whole(1, LastPort)
            : DefaultPort;
        static string Bracketed(string host) => host.Contains(':', StringComparison.Ordinal) ? $"[{host}]" : host;
        settings.Port = PortOf(0);
        settings.Host = hosts is [var only] ? only : string.Join(',', hosts.Select((host, i) => $"{Bracketed(host)}:{PortOf(i)}"));
    }

    private static CaseException Refusal(string reason) => new($"--database: {reason}");

    [GeneratedRegex(@"\Apostgres(ql)?://", RegexOptions.IgnoreCase)]
    private static partial Regex Scheme();

    [GeneratedRegex("%(?![0-9A-Fa-f]{2})|%00")]
    private static partial Regex BadEscape();

    [GeneratedRegex("""
        \A \w+ ://
        ( (?<user>[^:@/?]*) (:(?<password>[^@/?]*))? @ )?
        ( (\[(?<host>[^\]]+)\] | (?<host>[^:,@/?\[\]]*)) (:(?<port>[0-9]*) | (?<port>)) (, | (?=[/?]|\z)) )+?
        ( /(?<dbname>[^/?@]*) /? )?
        ( \? ( (?<key>\w+) = (?<value>[^&]*) (&|\z) )* )?
        \z
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Parts();

    private readonly record struct Parameter(string Name, string Value)
    {
        public string ExistingFile() =>
            File.Exists(Value) ? Value : throw Refusal($"{Name} names no file. Check its path");

        public int Whole(int least, int most) =>
            int.TryParse(Value, CultureInfo.InvariantCulture, out int number) && number >= least && number <= most
                ? number
                : throw Refusal($"{Name} must be a whole number from {least} to {most}");

        /// <summary>Npgsql's VerifyFull is libpq's verify-full.</summary>
        public T Choice<T>() where T : struct, Enum
        {
            var choices = Enum.GetValues<T>().ToDictionary(
                choice => choice.ToString().ToLowerInvariant().Replace("verify", "verify-", StringComparison.Ordinal));
            return choices.TryGetValue(Value, out var chosen)
                ? chosen
                : throw Refusal($"{Name} must be one of {string.Join(", ", choices.Keys)}");
        }
    }
}
