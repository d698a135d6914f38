using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Micropolar.Service.Store;
using Npgsql;

namespace Micropolar.Tests.Service;

public class DatabaseUrlTests : CommandTest
{
    [Theory]
    [InlineData("postgres://me:secret@db/jobs", "Host=db;Port=5432;Username=me;Password=secret;Database=jobs;Timeout=5")]
    [InlineData("postgresql://a%40b:p%2F+:%25@db:6/my%20jobs", "Port=6;Username=a@b;Password=p/+:%;Database=my jobs")]
    [InlineData("postgres://[::1]:6/jobs?sslmode=verify-full", "Host=::1;Port=6;SSL Mode=VerifyFull")]
    [InlineData("postgres://one,[::1]:6/jobs", "Host=one:5432,[::1]:6")]
    [InlineData("postgres://%2Frun%2Fpg/jobs", "Host=/run/pg")]
    [InlineData("postgres:///jobs?host=/run/pg&port=6&user=me&dbname=other", "Host=/run/pg;Port=6;Username=me;Database=other")]
    [InlineData("postgres://db?connect_timeout=9&options=-c%20search_path%3Dx", "Timeout=9;Options=-c search_path=x")]
    [InlineData("postgres://db/?channel_binding=require&gssencmode=require", "Channel Binding=Require;GSS Encryption Mode=Require")]
    [InlineData("Host=db;Timeout=9;GssEncryptionMode=Require", "Timeout=9;Command Timeout=10;GSS Encryption Mode=Require")]
    public void EveryPartIsHonoured(string given, string expected)
    {
        NpgsqlConnectionStringBuilder read = new(Database.PostgresSettings(given)), wanted = new(expected);
        Assert.All(wanted.Keys, key => Assert.Equal(wanted[key], read[key]));
    }

    [Theory]
    [InlineData("postgres://me:secret@db/jobs?sslmode=required", "verify-full")]
    [InlineData("postgres://me:secret@db/jobs?ssl_mode=require", "ssl_mode is not supported")]
    [InlineData("postgres://me:secret@db/jobs?sslmode", "malformed")]
    [InlineData("postgres://me:secret@db/jobs#sslmode=require", "malformed")]
    [InlineData("postgres://me:secret@db/jobs?sslrootcert=nowhere.pem", "sslrootcert names no file")]
    [InlineData("postgres://me:secret%@db/jobs", "%25")]
    [InlineData("postgres://me:1/secret@db", "%2F")]
    [InlineData("postgres://me:secret@db:99999/jobs", "port must be")]
    [InlineData("postgres://me:secret@::1/jobs", "brackets")]
    [InlineData("postgres://me:secret@/jobs", "lacks a host")]
    public void ABadUrlIsRefusedWithoutShowingThePassword(string url, string reason)
    {
        string message = Assert.Throws<CaseException>(() => Database.PostgresSettings(url)).Message;
        Assert.Contains(reason, message);
        Assert.DoesNotContain("secret", message);
    }

    [Fact]
    public void AServerWithoutEncryptionIsRefusedWhenThatIsRequired()
    {
        using var postgres = new Postgres();
        Assert.Contains("SSL", Refusal(postgres.Connection + "?sslmode=require"));
    }

    [Fact]
    public void TheServerIsCheckedAgainstTheRootCertificate()
    {
        using var key = RSA.Create();
        using var otherKey = RSA.Create();
        string certificate = Certify(key);
        using var postgres = new Postgres($"{certificate}\n{key.ExportPkcs8PrivateKeyPem()}\n");
        string Trusting(string root) => $"{postgres.Connection}?sslmode=require&sslrootcert={Folder.Write("root.pem", root)}";

        var database = new Database(Trusting(certificate), Folder.Path);
        Assert.Equal([true], database.Query("SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()", row => row.GetBoolean(0)));
        Assert.Contains("SSL", Refusal(Trusting(Certify(otherKey))));
        Assert.Contains("Check --database", Refusal(Trusting("no certificate")));
    }

    private static string Certify(RSA key)
    {
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        using var certificate = request.CreateSelfSigned(DateTimeOffset.Now.AddDays(-1), DateTimeOffset.Now.AddDays(1));
        return certificate.ExportCertificatePem();
    }

    private string Refusal(string url) => Micropolar(2, "serve", "--urls", "http://127.0.0.1:0", "--database", url).Errors;
}
