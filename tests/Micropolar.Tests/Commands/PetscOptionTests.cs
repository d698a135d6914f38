namespace Micropolar.Tests.Commands;

public class PetscOptionTests : CommandTest
{
    public PetscOptionTests()
    {
        Folder.Write("case.toml", Texts.SmoothCavity());
        Directory.CreateDirectory(Folder["home"]);
    }

    [Theory]
    [InlineData("petscrc", "1")]
    [InlineData("PETSC_OPTIONS", "2")]
    public void OptionsFromOutsideWorkAsThoseOnTheCommandLine(string place, string ranks)
    {
        const string Options = "-pc_type lu -ksp_tpye cg -mat_mumps_cntl_3 -1e-30";
        var expected = Run([], ["--ranks", ranks, "--", .. Options.Split(' ')]);
        if (place == "petscrc")
            Folder.Write(place, Options.Replace(" -k", "\n-k").Replace(" -m", "\n-m"));
        var found = Run(place == "petscrc" ? [] : [$"{place}={Options}"], "--ranks", ranks);

        Assert.Contains("-ksp_tpye", found["warnings"]!.ToJsonString());
        Assert.Equal("-1e-30", (string?)found["petsc_options"]!["mat_mumps_cntl_3"]);
        foreach (string key in new[] { "petsc_options", "preconditioners", "iterations" })
            Assert.True(JsonNode.DeepEquals(expected[key], found[key]), $"{key}: {expected[key]} and {found[key]}");
    }

    [Fact]
    public void EachPlaceOverridesThoseBeforeIt()
    {
        // Place n sets the options from n on, so each option tells the last place that was read.
        static string From(int place, string form) =>
            string.Concat(Enumerable.Range(place, 7 - place).Select(n => form.Replace("KEY", $"o{n}").Replace("VALUE", $"{place}")));
        File.AppendAllText(Folder["case.toml"], "[solver.petsc]\n" + From(0, "KEY = VALUE\n"));
        Folder.Write("home/.petscrc", From(1, "-KEY VALUE\n"));
        Folder.Write(".petscrc", From(2, "-KEY VALUE\n"));
        Folder.Write("petscrc", From(3, "-KEY VALUE\n"));
        string[] variables = ["PETSC_OPTIONS=" + From(4, "-KEY VALUE "), "PETSC_OPTIONS_YAML=" + From(5, "KEY: VALUE\n")];

        var options = Run(variables, "--", "-o6", "6")["petsc_options"]!.AsObject();
        Assert.Equal(Enumerable.Range(0, 7).Select(n => $"o{n}={n}"), options.Select(pair => $"{pair.Key}={pair.Value}").Order());
    }

    [Fact]
    public void TheCommandLineWinsAtStartUpToo()
    {
        Folder.Write("petscrc", "-log_view :outside.txt\n-flow_ksp_type nonsense\n");
        Assert.Empty(Run([], "--", "-log_view", ":given.txt", "-flow_ksp_type", "fgmres")["warnings"]!.AsArray());
        Assert.Equal([Folder["given.txt"]], Directory.GetFiles(Folder.Path, "*.txt"));
        Assert.Empty(Run([], "--", "-skip_petscrc")["warnings"]!.AsArray());
    }

    [Fact]
    public void AMalformedFileIsBadInput()
    {
        Folder.Write("petscrc", "ksp_type cg\n");
        Assert.Matches("options file.*petscrc.*Check", Micropolar(2, "run", "case.toml").Errors);
    }

    private JsonNode Run(string[] variables, params string[] arguments)
    {
        string[] command = [Child.Program, "run", "case.toml", "--out", "out", "--overwrite", "--no-report", .. arguments];
        Child.Run(Folder.Path, 0, ["env", $"HOME={Folder["home"]}", .. variables, .. command]);
        return Folder.Json("out/summary.json");
    }
}
