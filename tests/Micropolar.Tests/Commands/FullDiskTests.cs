namespace Micropolar.Tests.Commands;

public class FullDiskTests : CommandTest
{
    private const string History = "out/history.csv";

    public FullDiskTests() => Folder.Write("case.toml", Texts.SmoothCavity(cells: 2));

    [Fact]
    public void NeitherAStartNorAResumptionSpoilsTheFolder()
    {
        // MPI needs files of its own, so only the results are on the small disk.
        string script = $$"""
            mkdir disk && mount -t tmpfs -o size=1m tmpfs disk || exit 77
            run() { '{{Child.Program}}' run case.toml --out disk/out --resume --no-report "$@"; }
            without_space() { cat /dev/zero >disk/filler; run; status=$?; rm disk/filler; test $status = 3; }
            without_space && run --set time.end=0.25 && without_space && run && cp -r disk/out out
            """;
        Child.SkipUnlessAllowed(Folder, "unshare", "--map-root-user", "--mount", "mount", "-t", "tmpfs", "tmpfs", ".");
        Child.Run(Folder.Path, 0, "unshare", "--map-root-user", "--mount", "sh", "-c", script);
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], Folder.Column(History, "step"));
    }

    [Fact]
    public void OnlyAFileWithContentCountsAsAnothers()
    {
        Directory.CreateDirectory(Folder["out/probes"]);
        Folder.Write(History, "mine");
        IDisposable Open() => new Results.ResultsFolder(Folder["out"], "case.toml", Results.EarlierResults.Resume, new Fem.Alone());
        Assert.Contains("not from a run", Assert.Throws<CaseException>(Open).Message);
        Folder.Write(History, "");
        Open().Dispose();
    }

    [Fact]
    public void ACachedMeshThatIsCutShortIsMadeAgain()
    {
        string[] list = ["env", $"XDG_CACHE_HOME={Folder["cache"]}", Child.Program, "mesh", Folder.Write("disk.geo", Gmsh.Disk)];
        string whole = Child.Run(Folder.Path, 0, list).Output;
        string cached = Directory.GetFiles(Folder["cache"], "*.msh", SearchOption.AllDirectories).Single();
        File.WriteAllBytes(cached, File.ReadAllBytes(cached)[..^100]);
        Assert.Equal(whole, Child.Run(Folder.Path, 0, list).Output);
    }
}
