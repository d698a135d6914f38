using System.Text;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Models;
using Micropolar.Stepping;
using Micropolar.Toml;

namespace Micropolar.Tests.Input;

public sealed class CaseTests : IDisposable
{
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("windows-1252", false)]
    public void ReadsAnyEncodingAndLineEnding(string name, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        string text = "title = \"Schäfer, 5 µm\"\n" + Texts.Cavity();
        File.WriteAllBytes(folder["saved.toml"], [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings("\r\n"))]);
        Assert.Equal(Read(text).Document.Root.ToToml(), CaseReader.Read(folder["saved.toml"]).Document.Root.ToToml());
        Assert.Equal(name == "windows-1252", CaseReader.Read(folder["saved.toml"]).Warnings.Any(warning => warning.Contains("save the file as UTF-8")));
    }

    [Fact]
    public void KeywordsMayHaveAnyCase()
    {
        var read = Read(Texts.Cavity().Replace("[time]\nscheme = \"bdf2\"", "[Time]\nScheme = \"BDF2\"").Replace("quadrilateral", "Quadrilateral").Replace("xmin", "XMin").Replace("spin = 0", "SPIN = \"Free\""));
        Assert.Equal(Scheme.Bdf2, read.Time.Scheme);
        Assert.IsType<Condition.Flux>(read.Equations[1].Conditions.Single().Condition);
    }

    [Fact]
    public void ReportsEveryMistakeWithItsLineAndKey()
    {
        string text = Texts.Cavity().Replace("nu = 0.02", "nu = -1").Replace("step =", "stpe =").Replace("\"ymax\"", "\"top\"").Replace("tanh", "tanj");
        string[] lines = Assert.Throws<CaseException>(() => Read(text)).Message.Split('\n');
        Assert.Contains(lines, line => line.Contains("case.toml:7: material.nu: expected a number above 0"));
        Assert.Contains(lines, line => line.Contains(":15: time.stpe: unknown key") && line.Contains("'step'"));
        Assert.Contains(lines, line => line.Contains(":18: boundary.on") && line.Contains("'top'"));
        Assert.Contains(lines, line => line.Contains(":19: boundary.velocity") && line.Contains("tanj"));
    }

    [Theory]
    [InlineData("nu = 0.02", "nu = 0,02", "decimal comma")]
    [InlineData("nu = 0.02", "nu = \"0,02\"", "decimal comma")]
    [InlineData("upper = [1, 1]", "upper = [1,5, 1]", "decimal comma")]
    [InlineData("c_0 = 2e-4", "c_0 = -1", "3 c_0 + 2 c_d")]
    [InlineData("nu_r = 0.01", "kappa = 0.01", "cannot be mixed")]
    [InlineData("nu = 0.02", "nu = \"2 * nu\"", "through itself")]
    [InlineData(", \"ymax\"", "", "'ymax' has no condition")]
    [InlineData("cells = [8, 8]", "cells = [1000000, 1000000]", "32-bit")]
    [InlineData("cells = [8, 8]", "cells = [14000, 14000]", "GB of memory")]
    public void NamesTheCause(string from, string to, string cause) =>
        Assert.Contains(cause, Assert.Throws<CaseException>(() => ProblemSize.Check(Read(Texts.Cavity().Replace(from, to)), new Alone(), 1)).Message);

    [Theory]
    [InlineData("material={mu=1,kappa=1,alpha=0,beta=0,gamma=1,j=1}", "free", false)]
    [InlineData("material.c_a=1", "[0,0,0]", false)]
    [InlineData("material.c_a=1", "free", true)]
    public void WarnsOfSpinViscositiesOnlyWhereTheyCanMakeEnergy(string material, string spin, bool warns) =>
        Assert.Equal(warns, Read(Texts.Cavity("hexahedron"), material, $"boundary.0.spin={spin}").Warnings.Count > 0);

    [Fact]
    public void TruthValuesMayHaveCapitalsWhichTextsKeep()
    {
        const string Text = """title = "a \" b=True, c" # it's=False""";
        string Decoded(string text) => Toml.CaseText.Decode(Encoding.UTF8.GetBytes(text), out _);
        Assert.Equal(Text + "\nx = { a = true, b = false }", Decoded(Text + "\nx = { a = True, b = FALSE }"));
    }

    [Fact]
    public void DamagedCasesGiveACaseOrAMessage()
    {
        string[] cases =
            [Texts.Everything(), Texts.Example("dipole-pump"), Texts.Example("heated-cavity"), Texts.Manufactured("tetrahedron", 2)];
        Mutator.AssertReadOrRefused<CaseException>(
            cases.SelectMany((text, seed) => Mutator.Of(Encoding.UTF8.GetBytes(text), seed, 600)),
            bytes => CaseReader.Read(new CaseDocument("case.toml", Encoding.UTF8.GetString(bytes), [])));
    }

    private Case Read(string text, params string[] overrides) => CaseReader.Read(folder.Write("case.toml", text), overrides);
}
