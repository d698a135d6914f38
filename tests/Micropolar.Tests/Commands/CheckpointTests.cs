namespace Micropolar.Tests.Commands;

public class CheckpointTests : CommandTest
{
    private static readonly string[] Long = Set("time.step=0.001", "time.end=3", "output.every=500", "output.checkpoint_every=100");

    [Theory]
    [InlineData("time.splitting=none")]
    [InlineData("time.splitting=projection")]
    [InlineData("time.tolerance=1e-3")]
    [InlineData("time.scheme=bdf3")]
    [InlineData("mixture")]
    public void GoesOnToALaterEndOnOtherRanks(string setting)
    {
        Folder.Write("case.toml", Texts.Everything());
        string[] settings = Set([.. setting == "mixture" ? Texts.Mixture : [setting], "output.every=2", "solver.tolerance=1e-9"]);
        var whole = Solve("whole", settings);
        Solve("parts", [.. settings, "--resume", "--ranks", "2", .. Set("time.end=0.2")]);
        Values.AssertSameProbes(whole, Solve("parts", [.. settings, "--resume"]), 1e-6);
        AssertSameFiles();
        Values.AssertClose(whole.All("boundaries"), Solve("parts", [.. settings, "--resume"]).All("boundaries"), 1e-6);
    }

    [Fact]
    public void AProjectionGoesOnBetweenFixedAndAdaptiveSteps()
    {
        Folder.Write("case.toml", Texts.Cavity(cells: 4));
        string[] settings = Set("time={scheme=\"bdf2\",splitting=\"projection\",step=0.005,end=0.6}");
        Solve("parts", [.. settings, .. Set("time.end=0.2")]);
        Solve("parts", [.. settings, "--resume", .. Set("time.end=0.4", "time.tolerance=1e-6")]);
        Values.AssertSameProbes(Solve("whole", settings), Solve("parts", [.. settings, "--resume"]), 1e-3);
    }

    [Theory]
    [InlineData("INT", 1, 130)]
    [InlineData("TERM", 2, 143)]
    [InlineData("KILL", 1, 137)]
    public void SurvivesASignal(string signal, int ranks, int status)
    {
        Folder.Write("case.toml", Texts.Manufactured("quadrilateral", 8));
        using (var run = new Child(Folder.Path, ["env", "--default-signal=INT", Child.Program, "run", "case.toml", "--out", "parts", "--ranks", $"{ranks}", .. Long, .. Set("time.end=300")]))
        {
            // A checkpoint may come and go between two looks, but the fields stay.
            bool HasSaved() => Directory.Exists(Folder["parts/checkpoints/000002"]) || File.Exists(Folder["parts/fields/step-000500.pvtu"]);
            Child.Until(HasSaved, "it has saved");
            Child.Signal(run.Id, signal);
            Assert.Equal(status, run.Wait());
        }

        Assert.Equal(signal == "KILL" ? null : "stopped", File.Exists(Folder["parts/summary.json"]) ? (string?)Folder.Json("parts/summary.json")["status"] : null);
        Values.AssertClose(Solve("whole", Long).All("errors"), Solve("parts", [.. Long, "--resume"]).All("errors"), 1e-5);
        AssertSameFiles();
    }

    [Fact]
    public void AWaveThatBdf3AmplifiesIsFollowedAcrossResumesAndRanks()
    {
        Folder.Write("case.toml", Numerics.ThirdOrderTests.CarriedWave);
        string[] run = ["run", "case.toml", "--no-report", .. Set("time.step=0.07")];
        Micropolar(3, [.. run, "--out", "whole"]);
        int fatal = (int)Folder.Json("whole/summary.json")["steps"]!;

        var early = Solve("parts", ["--ranks", "2", .. Set("time.step=0.07", $"time.end=0.07 * {fatal * 3 / 4}")]);
        Assert.Contains("made waves in the temperature grow", (string)early["warnings"]!.AsArray().Single()!);
        Micropolar(3, [.. run, "--out", "parts", "--resume"]);
        Assert.Equal(fatal, (int)Folder.Json("parts/summary.json")["steps"]!);
    }

    [Theory]
    [InlineData("time={scheme=\"bdf3\",step=0.01,end=4}", "swings from step to step")]
    [InlineData("time.tolerance=1e-3", "cut the steps")]
    public void AnUnstableRunFailsAgainFromItsLastCheckpoint(string setting, string fault)
    {
        Folder.Write("case.toml", Numerics.ThirdOrderTests.Pulsing);
        string[] run = ["run", "case.toml", "--out", "out", "--no-report", .. Set(setting, "output.checkpoint_every=1")];
        Assert.Contains(fault, Micropolar(3, run).Errors);
        double fatal = Folder.Json("out/summary.json").One("steps");
        Assert.Contains(fault, Micropolar(3, [.. run, "--resume"]).Errors);
        Assert.Equal(fatal, Folder.Json("out/summary.json").One("steps"));
    }

    [Fact]
    public void FallsBackFromADamagedOneAndRefusesAnotherCase()
    {
        Folder.Write("case.toml", Texts.Cavity() + "[output]\ncheckpoint_every = 4\n");
        var whole = Solve("whole");
        Solve("parts");
        string[] resume = ["run", "case.toml", "--out", "parts", "--resume", "--no-report"];
        Assert.Contains("material.nu was 0.02 and is 0.03", Micropolar(2, [.. resume, .. Set("material.nu=0.03")]).Errors);
        Assert.Contains("another mesh", Micropolar(2, [.. resume, .. Set("mesh.grading=2")]).Errors);
        Assert.True(File.Exists(Folder["parts/summary.json"]));

        Damage("parts/checkpoints/000003/part-0");
        Assert.Matches("(?s)damaged.*from step 8", Micropolar(0, resume).Errors);
        Values.AssertSameProbes(whole, Folder.Json("parts/summary.json"), 1e-5);
        AssertSameFiles();
        Damage("parts/checkpoints/000003/manifest");
        Damage("parts/checkpoints/000002/part-0");
        Assert.Contains("every checkpoint is damaged", Micropolar(2, resume).Errors);
    }

    [Fact]
    public void AFailedWriteLeavesTheLastOneGood()
    {
        Folder.Write("case.toml", Texts.Cavity(cells: 16));
        Solve("parts", Set("time.end=0.2"));
        // A limit on the size of files stands for a full disk. The runtime's double mapping would hit it too.
        string limited = $"trap '' XFSZ; ulimit -f 40; DOTNET_EnableWriteXorExecute=0 exec '{Child.Program}' run case.toml --out parts --resume --no-report";
        Assert.Contains("cannot be written", Child.Run(Folder.Path, 3, "bash", "-c", limited).Errors);
        Assert.Contains("from step 4", Micropolar(0, "run", "case.toml", "--out", "parts", "--resume", "--no-report").Errors);
        Values.AssertSameProbes(Solve("whole"), Folder.Json("parts/summary.json"), 1e-5);
    }

    [Theory]
    [InlineData("refined")]
    [InlineData("gravity")]
    public void GoesOnFromFormatOne(string name)
    {
        Folder.Copy(Folder.InProject($"tests/formats/checkpoint-1/{name}"), Folder.Path);

        // Their first steps had no wall law.
        string[] later = Set("time.end=0.3", "mesh.layers=none");
        Assert.Contains("from step 3", Micropolar(0, ["run", "case.toml", "--out", "parts", "--resume", "--no-report", .. later]).Errors);
        Values.AssertSameProbes(Solve("whole", later), Folder.Json("parts/summary.json"), 1e-4);
    }

    /// <summary>Each sample comes with what the probes read when it was written.</summary>
    [Theory]
    [InlineData("checkpoint-1/box")]
    [InlineData("checkpoint-2/mixture")]
    [InlineData("checkpoint-2/electrodes")]
    public void OpensEachFormatWithEveryField(string sample)
    {
        Folder.Copy(Folder.InProject($"tests/formats/{sample}"), Folder.Path);
        Values.AssertSameProbes(Folder.Json("probes.json"), Solve("parts", "--resume"), 1e-12);
        Assert.Equal(6, Solve("parts", ["--resume", .. Set("time.end=0.3")]).One("steps"));
    }

    [Fact]
    public void ElectrodesWithoutAHeadResumeWithOne()
    {
        Folder.Copy(Folder.InProject("tests/formats/checkpoint-2/electrodes"), Folder.Path);
        Solve("parts", ["--resume", .. Set("time.end=0.2")]);
        string[] later = Set("time.end=0.3");
        Values.AssertSameProbes(Solve("whole", later), Solve("parts", ["--resume", .. later]), 1e-4);
    }

    private void Damage(string name)
    {
        byte[] bytes = File.ReadAllBytes(Folder[name]);
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(Folder[name], bytes);
    }

    private void AssertSameFiles()
    {
        Values.AssertClose(Folder.Column("whole/history.csv", "time"), Folder.Column("parts/history.csv", "time"), 1e-6);
        Values.AssertClose(Folder.Column("whole/history.csv", "energy_remainder"), Folder.Column("parts/history.csv", "energy_remainder"), 1e-3);
        string[] States(string run) => [.. Directory.GetFiles(Folder[$"{run}/fields"], "*.pvtu").Select(path => Path.GetFileName(path)).Order()];
        Assert.Equal(States("whole"), States("parts"));
        Assert.Equal(File.ReadAllText(Folder["whole/fields.pvd"]), File.ReadAllText(Folder["parts/fields.pvd"]));
    }
}
