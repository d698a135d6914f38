using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Tests.Meshes;

/// <summary>A cut must add one node for each that lies on the wall and not on its free rim. With m nodes to an edge, they can be counted.</summary>
public sealed class CuttingTests
{
    private static readonly Shape[] Plane = [Shape.Triangle, Shape.Quadrilateral];
    private static readonly Shape[] Solid = [Shape.Tetrahedron, Shape.Hexahedron, Shape.Prism];

    [Fact]
    public void APlateOneFacetLongHasTwoSides() => AssertAdded(Plane, at => at is { Y: 2, X: > 1 and < 2 }, m => m - 1);

    [Fact]
    public void APlateOpensWhereItMeetsTheOuterWall() => AssertAdded(Plane, at => at is { Y: 2, X: < 2 }, m => 2 * m);

    [Fact]
    public void AJunctionHasThreeSectors() =>
        AssertAdded(Plane, at => at is { Y: 2, X: > 1 and < 3 } or { X: 2, Y: > 2 and < 3 }, m => 3 * m - 1);

    [Fact]
    public void APlateMayCrossASeam() => AssertAdded(Plane, at => at is { Y: 2, X: < 1 or > 3 }, m => 2 * m - 1, period: 4);

    [Fact]
    public void APlateMayEndOnASeam() => AssertAdded(Plane, at => at is { Y: 2, X: < 1 }, m => m - 1, period: 4);

    [Fact]
    public void APlateMayFillAPeriodOfOneCell() => AssertAdded(Plane, at => at.Y == 2, m => m, period: 1);

    [Fact]
    public void ASquareWithAllItsVerticesOnTheRimHasTwoSides() =>
        AssertAdded(Solid, at => at is { Z: 2, X: > 1 and < 2, Y: > 1 and < 2 }, m => (m - 1) * (m - 1));

    [Fact]
    public void AStripMayGoRoundAPeriod() => AssertAdded(Solid, at => at is { Y: 2, Z: > 1 and < 2 }, m => 2 * m * (m - 1), period: 2);

    [Fact]
    public void OnlyAWallFromSideToSideMakesTwoPieces()
    {
        var box = Box(Shape.Triangle, period: null);
        Assert.Equal(2, new MeshPieces(Cut(box, at => at.Y == 2)).Count);
        Assert.Equal(1, new MeshPieces(Cut(box, at => at is { Y: 2, X: < 3 })).Count);
        Assert.Equal(1, new MeshPieces(Cut(Box(Shape.Triangle, period: 4), at => at.X == 2)).Count);
    }

    [Theory]
    [InlineData("msh22")]
    [InlineData("msh41")]
    public void GroupsOfCellsAndOfInnerFacetsOutlastRefiningAndPartitioning(string format)
    {
        using var folder = new Folder();
        string geometry = """
            SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 2, 1}; Coherence; Mesh.MeshSizeMax = 0.5;
            Physical Surface("solid", 7) = {1}; Physical Surface("fluid", 8) = {2}; Physical Surface(9) = {1, 2};
            Physical Curve("between") = Curve In BoundingBox {0.9, -1, -1, 1.1, 2, 1};
            """;
        var whole = GmshMesh.Build(MeshFiles.Read(Gmsh.Make(folder, geometry, "-2 -format " + format)), []);
        Assert.Equal([("solid", 7), ("fluid", 8), ("9", 9)], whole.CellGroups.Select(group => (group.Name, group.Tag)));
        Assert.Equal(2, new MeshPieces(whole.CutAlong(whole.InnerGroups)).Count);

        var block = whole.Blocks[0];
        int[] owners = [.. Enumerable.Range(0, block.Count).Select(cell => block.Nodes(cell)[0].X < 2 ? 0 : 1)];
        var part = (whole with { Blocks = [block with { Owners = owners }] }).Refine().KeepAround(0);
        Assert.InRange(part.CellCount, 1, 4 * whole.CellCount - 1);
        Assert.Equal(2, part.Area(part.InnerFacets), 1e-12);
        Assert.All(Enumerable.Range(0, part.CellCount), cell =>
        {
            var groups = part.CellGroups.Where(group => group.Zones.Contains(part.Blocks[0].ZoneOf(cell)));
            bool isLeft = Bounds.Of(part.Blocks[0].Nodes(cell)).Upper.X < 1.001;
            Assert.Equal([isLeft ? "solid" : "fluid", "9"], groups.Select(group => group.Name));
        });
    }

    [Fact]
    public void AWallOneFacetLongMayLieOnASeam()
    {
        using var folder = new Folder();
        string geometry = """
            For i In {0:3}
              Point(1 + i) = {0, i, 0, 2}; Point(5 + i) = {3, i, 0, 2};
            EndFor
            For i In {1:3}
              Line(i) = {i, i + 1}; Line(3 + i) = {4 + i, 5 + i};
            EndFor
            Line(7) = {1, 5}; Line(8) = {4, 8}; Curve Loop(1) = {7, 4, 5, 6, -8, -3, -2, -1}; Plane Surface(1) = {1};
            Periodic Curve {4:6} = {1:3} Translate {3, 0, 0}; Physical Curve("plate") = {2, 5}; Physical Surface(9) = {1};
            """;
        var file = MeshFiles.Read(Gmsh.Make(folder, geometry));
        using Space open = new(GmshMesh.Build(file, []), 2, new Alone()), walled = new(GmshMesh.Build(file, ["plate"]), 2, new Alone());
        Assert.Equal(open.Owned + 1, walled.Owned);
    }

    private static void AssertAdded(Shape[] shapes, Func<Point, bool> isWall, Func<int, int> added, int? period = null)
    {
        foreach (var shape in shapes)
        {
            var whole = Box(shape, period);
            var cut = Cut(whole, isWall);
            for (int level = 0; level < 2; level++)
            {
                for (int degree = 1; degree <= 3; degree++)
                {
                    using Space before = new(whole, degree, new Alone()), after = new(cut, degree, new Alone());
                    Assert.Equal(added(degree << level), after.Owned - before.Owned);
                    Assert.Subset(after.NodeKeys().ToHashSet(), before.NodeKeys().ToHashSet());
                }

                whole = whole.Refine();
                cut = cut.Refine();
            }
        }
    }

    /// <summary>Four unit cells along each axis, or a period of them along x.</summary>
    private static Mesh Box(Shape shape, int? period)
    {
        double[] Planes(int axis) => [.. Enumerable.Range(0, (axis == 0 ? period ?? 4 : 4) + 1).Select(plane => (double)plane)];
        return new BoxMesh(shape, [.. Enumerable.Range(0, shape.Dimension).Select(Planes)], [period is not null, false, false]).Generate();
    }

    private static Mesh Cut(Mesh box, Func<Point, bool> isWall)
    {
        var block = box.Blocks[0];
        static Point Rounded(Point at) => new(Math.Round(at.X, 9), Math.Round(at.Y, 9), Math.Round(at.Z, 9));
        var facets = from facet in Enumerable.Range(0, block.Shape.Facets.Length)
                     let shape = new FacetShape(block, facet)
                     from cell in Enumerable.Range(0, block.Count)
                     where isWall(Rounded(shape.Centre(cell)))
                     select new BoundaryFacet(0, cell, facet, 0);
        Boundary[] plate = [new("plate", 1, [0])];
        return (box with { InnerFacets = [.. facets], InnerGroups = plate }).CutAlong(plate);
    }
}
