using System.Text.RegularExpressions;

namespace Micropolar.Tests;

/// <summary>Each folder may use only those before it, so dependencies never point up or round.</summary>
public partial class LayerTests
{
    [Theory]
    [InlineData("Micropolar.Fem", "Elements Meshes Gmsh Spaces Import Assembly Pictures Vtk")]
    [InlineData("Micropolar", "Toml Equations Cases Algebra Preconditioners Solvers Discrete Reading Models Stepping Measures Results Runs Studies")]
    [InlineData("Micropolar.Service", "Store Work Http")]
    public void FoldersUseOnlyLowerOnes(string project, string order)
    {
        string[] layers = order.Split(' ');
        Assert.Equal(layers.Order(), Directory.GetDirectories(Folder.InProject($"src/{project}")).Where(path => SourcesIn(path).Length > 0).Select(Path.GetFileName).Order());
        foreach (var (level, layer) in layers.Index())
        {
            foreach (string file in SourcesIn(Folder.InProject($"src/{project}/{layer}")))
                Assert.All(layers[(level + 1)..], higher => Assert.False(Regex.IsMatch(File.ReadAllText(file), $@"\b{project}\.{higher}\b|(?<![\w.]){higher}\.[A-Z]\w+\.[A-Z]"), $"{file} uses {higher}"));
        }
    }

    [Theory]
    [InlineData("interop/Micropolar.Petsc", "")]
    [InlineData("src/Micropolar.Formulas", "")]
    [InlineData("src/Micropolar.Fem", "")]
    [InlineData("src/Micropolar.Reports", "")]
    [InlineData("src/Micropolar", "Micropolar.Fem Micropolar.Formulas Micropolar.Petsc")]
    [InlineData("src/Micropolar.Service", "Micropolar")]
    [InlineData("src/Micropolar.Cli", "Micropolar Micropolar.Reports Micropolar.Service")]
    public void ProjectsReferenceOnlyLowerOnes(string project, string allowed) => Assert.Equal(
        allowed, string.Join(' ', Reference().Matches(File.ReadAllText(Directory.GetFiles(Folder.InProject(project), "*.csproj").Single())).Select(match => match.Groups[1].Value).Order()));

    private static string[] SourcesIn(string folder) => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories);

    [GeneratedRegex(@"ProjectReference Include="".*/([\w.]+)\.csproj")]
    private static partial Regex Reference();
}
