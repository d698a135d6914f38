using System.Net;
using System.Net.Sockets;

namespace Micropolar.Tests.Service;

/// <summary>Debian's PostgreSQL, with a cluster of its own on the loopback address.</summary>
internal sealed class Postgres : IDisposable
{
    private readonly Folder folder = new();
    private readonly int port = FreePort();

    /// <summary>Given a certificate and its key in one PEM text, it offers TLS.</summary>
    public Postgres(string? certificate = null)
    {
        if (Environment.IsPrivilegedProcess)
            Child.Run("/", 0, "chown", "postgres", folder.Path);
        Run("initdb", "-A", "trust", "-U", "micropolar", "--no-sync");
        File.AppendAllText(folder["db/postgresql.conf"], $"port = {port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\n");
        if (certificate is not null)
        {
            // Any file of initdb's has the owner and the permissions that a key must have.
            Child.Run(folder.Path, 0, "cp", "-p", "db/pg_ident.conf", "db/server.pem");
            File.WriteAllText(folder["db/server.pem"], certificate);
            File.AppendAllText(folder["db/postgresql.conf"], "ssl = on\nssl_cert_file = 'server.pem'\nssl_key_file = 'server.pem'\n");
        }

        Run("pg_ctl", "-l", folder["log"], "start");
    }

    public string Connection => $"postgres://micropolar@127.0.0.1:{port}/postgres";

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>As after a crash.</summary>
    public void Restart() => Run("pg_ctl", "-l", folder["log"], "-m", "immediate", "restart");

    public void Dispose()
    {
        Run("pg_ctl", "-m", "immediate", "stop");
        folder.Dispose();
    }

    /// <summary>It refuses to run as root.</summary>
    private void Run(string program, params string[] arguments) => Child.Run(folder.Path, 0,
    [
        .. Environment.IsPrivilegedProcess ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"] : Array.Empty<string>(),
        Path.Combine(Directory.GetDirectories("/usr/lib/postgresql").Max()!, "bin", program), "-D", folder["db"], .. arguments,
    ]);
}
