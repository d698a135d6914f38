namespace Micropolar.Tests.Meshes;

/// <summary>Walls inside a channel of length 2 and of height and depth 1, and wedges between slip planes.</summary>
public sealed class ThinWallTests : CommandTest
{
    private const string Rectangle = "Rectangle(1) = {0, 0, 0, 2, 1};";
    private const string Plate = "Point(11) = {0, 0.5, 0}; Point(12) = {2, 0.5, 0}; Line(21) = {11, 12};";
    private const string ShortPlate = "Point(11) = {0.9, 0.5, 0}; Point(12) = {1.1, 0.5, 0}; Line(21) = {11, 12};";
    private const string Arc = "Point(11) = {1, 0, 0}; Point(12) = {1, 1, 0}; Point(13) = {0, 0.5, 0}; Circle(21) = {11, 13, 12};";

    [Theory]
    [InlineData(1, 0, 2)]
    [InlineData(2, 1, 3)]
    public void ASplitterMakesTwoPoiseuilleFlows(int ranks, int refine, int degree)
    {
        Channel(Plate);
        WriteCase(2, Ends(16), Wall("sides", "[0, 0]"), Wall("plate", "[0, 0]"));
        var summary = Solve("out", ["--ranks", $"{ranks}", .. Set($"mesh.refine={refine}", $"space.degree={degree}")]);
        Assert.Equal(1.0 / 6, summary.One("boundaries.outlet.flux"), 1e-7);
        Assert.Equal(8, summary.One("boundaries.plate.force.0"), 1e-5);
        Assert.Equal(4, summary.One("boundaries.plate.area"), 1e-12);
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    [Fact]
    public void ASplitterMayGoRoundAPeriod()
    {
        string periodic = "Periodic Curve {outlet(0)} = {inlet(0)} Translate {2, 0, 0}; Periodic Curve {outlet(1)} = {inlet(1)} Translate {2, 0, 0};";
        Channel(Plate, more: periodic);
        WriteCase(2, Wall("sides", "[0, 0]"), Wall("plate", "[0, 0]"));
        var summary = Solve("out", ["--ranks", "2", .. Set("source.force=[8, 0]")]);
        Assert.Equal(8, summary.One("boundaries.plate.force.0"), 1e-5);
    }

    [Theory]
    [InlineData(2, 1, 1)]
    [InlineData(3, 2, 0)]
    public void ACurvedBaffleBearsTheWholeDifferenceOfPressure(int dimension, int ranks, int refine)
    {
        Channel(Arc, dimension, "-order 2");
        string rest = dimension == 2 ? "[0, 0]" : "[0, 0, 0]";
        WriteCase(dimension, Ends(5), Wall("sides", rest), Wall("plate", rest));
        string errors = Micropolar(0, ["run", "case.toml", "--out", "out", "--no-report", "--ranks", $"{ranks}", .. Set($"mesh.refine={refine}")]).Errors;
        var summary = Folder.Json("out/summary.json");
        Assert.Equal(5, summary.One("boundaries.plate.force.0"), 1e-5);
        Assert.Equal(0, summary.One("boundaries.outlet.flux"), 1e-7);
        Assert.Equal(5, summary.One("probes.line.pressure.0 - probes.line.pressure.1"), 1e-5);
        Assert.Contains("2 separate pieces", errors);
        Assert.DoesNotContain("warning", errors);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void AStreamPassesASlipPlateAndItsTipUndisturbed(int dimension)
    {
        Channel(ShortPlate, dimension);
        string z = dimension == 2 ? "" : ", 0";
        WriteCase(dimension, Ends(0), Wall("inlet", $"[1, 0{z}]"), Wall("sides", "\"slip\""), Wall("plate", "\"slip\""));
        var summary = Solve("out", ["--ranks", "2", .. Set($"probe.0.points=[[0.9, 0.5{z}], [1, 0.5{z}]]")]);
        Values.AssertClose([1, 1], summary.All("probes.line.velocity.*.0"), 1e-6);
    }

    [Fact]
    public void OnlyAGroupWithAConditionIsAWallAndItCannotBeOpen()
    {
        Channel(Plate);
        WriteCase(2, Ends(16), Wall("sides", "[0, 0]"));
        Assert.Equal(2.0 / 3, Solve("out").One("boundaries.outlet.flux"), 1e-7);
        WriteCase(2, Ends(16), Wall("sides", "[0, 0]"), Wall("plate", "\"open\""));
        Assert.Contains("thin wall and cannot be open", Micropolar(2, "check", "case.toml").Errors);
        WriteCase(2, Ends(16), Wall("sides", "[0, 0]"), "{ on = \"plate\", spin = 0 }");
        Assert.Contains("(a thin wall inside the mesh) has no condition for velocity", Micropolar(2, "check", "case.toml").Errors);
    }

    [Theory]
    [InlineData("Physical Curve(\"plate\") = {21}; Physical Curve(\"sides\") = {1:4};", ", \"plate\"", 2)]
    [InlineData("Physical Curve(\"sides\") = {1:4, 21};", "", 0)]
    public void APlateThatIsNotEmbeddedIsNamed(string groups, string plate, int status)
    {
        Gmsh.Make(Folder, $"SetFactory(\"OpenCASCADE\"); {Rectangle} {ShortPlate} {groups} Physical Surface(9) = {{1}};");
        WriteCase(2, $"{{ on = [\"sides\"{plate}], velocity = [0, 0], spin = 0 }}");
        Assert.Matches("sides of no cell.*In Surface", Micropolar(status, "check", "case.toml").Errors);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ACheckpointOfTheUncutMeshResumes(int ranks)
    {
        Folder.Copy(Folder.InProject("tests/formats/checkpoint-1/uncut"), Folder.Path);
        string[] resume = ["--resume", "--ranks", $"{ranks}"];
        var restored = Solve("parts", resume);
        Values.AssertSameProbes(Folder.Json("probes.json"), restored, 1e-10);
        Assert.Contains("without the thin walls", restored["warnings"]!.ToJsonString());

        var later = Solve("parts", [.. resume, .. Set("time.end=0.25")]);
        Assert.InRange(Math.Abs(later.One("probes.line.velocity.0.0")), 0, 1e-5);
        Assert.Empty(Solve("parts", ["--resume", .. Set("time.end=0.3")])["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void AWedgeBetweenSlipPlanesHoldsPipeFlow(int degrees)
    {
        Gmsh.Make(Folder, $$"""
            SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 1, 1, {{degrees}} * Pi / 180}; Mesh.MeshSizeMax = 0.3;
            Physical Surface("wall") = {1}; Physical Surface("outlet") = {2}; Physical Surface("inlet") = {3};
            Physical Surface("cuts") = {4, 5}; Physical Volume(9) = {1};
            """, "-3 -order 2");
        WriteCase(3, Ends(4), Wall("cuts", "\"slip\""), Wall("wall", "[0, 0, 0]"));
        var summary = Solve("out", Set("probe.0.points=[[0, 0, 0.5]]"));
        Values.AssertClose([0, 0, 1], summary.All("probes.line.velocity"), 1e-3);
        Assert.Equal(2, summary.One("probes.line.pressure"), 2e-3);
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    private static string Wall(string name, string velocity) => $"{{ on = \"{name}\", velocity = {velocity}, spin = \"free\" }}";

    private static string Ends(int pressure) => $"{Wall("inlet", $"{{ pressure = {pressure} }}")}, {Wall("outlet", "\"open\"")}";

    /// <summary>The curve numbered 21 becomes the group "plate", in 3D over the whole depth.</summary>
    private void Channel(string curve, int dimension = 2, string options = "-order 1", string more = "")
    {
        var (facet, cell) = dimension == 2 ? ("Curve", "Surface") : ("Surface", "Volume");
        string shapes = dimension == 2
            ? $"{Rectangle} {curve} wall = 21;"
            : $"Box(1) = {{0, 0, 0, 2, 1, 1}}; {curve} e() = Extrude {{0, 0, 1}} {{ Curve{{21}}; }}; wall = e(1);";
        Gmsh.Make(Folder, $$"""
            SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = {{(dimension == 2 ? "0.3" : "0.6")}};
            {{shapes}}
            BooleanFragments { {{cell}}{1}; Delete; } { {{facet}}{wall}; Delete; }
            inlet() = {{facet}} In BoundingBox {-0.1, -1, -1, 0.1, 2, 2};
            outlet() = {{facet}} In BoundingBox {1.9, -1, -1, 2.1, 2, 2};
            sides() = {{facet}}{:}; sides() -= {inlet(), outlet(), wall};
            Physical {{facet}}("inlet") = inlet(); Physical {{facet}}("outlet") = outlet();
            Physical {{facet}}("sides") = sides(); Physical {{facet}}("plate") = {wall}; Physical {{cell}}("fluid") = {{cell}}{:};
            {{more}}
            """, $"-{dimension} {options}");
    }

    private void WriteCase(int dimension, params string[] boundaries)
    {
        string z = dimension == 2 ? "" : ", 0.5";
        Folder.Write("case.toml", $$"""
            mesh = { file = "mesh.msh" }
            material = { nu = 1, nu_r = 0, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
            time = { scheme = "steady" }
            solver = { tolerance = 1e-9 }
            boundary = [{{string.Join(", ", boundaries)}}]
            probe = [{ name = "line", points = [[0.5, 0.25{{z}}], [1.5, 0.25{{z}}]] }]
            """);
    }
}
