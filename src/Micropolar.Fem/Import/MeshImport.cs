using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Import;

/// <param name="Part">This rank's.</param>
/// <param name="Outline">See <see cref="Outlines"/>.</param>
/// <param name="Pieces">How many parts it has that share no node.</param>
/// <param name="IsShared">Whether it was read in shares, which gives its patches another order.</param>
internal sealed record ImportedMesh(Mesh Part, Mesh Outline, int Pieces, bool IsShared);

/// <summary>Reads, checks, surveys and distributes a mesh file. Collective.</summary>
internal sealed class MeshImport(ICommunicator ranks, double scale, Func<Drawing, Mesh> draw)
{
    public ImportedMesh Read(string path)
    {
        var (first, core) = Split(ReadShare(path));

        // Splitting uses a share up, so a sector is read again.
        if (ranks.Any(first is { IsSector: true }) && Sectors.Complete(ReadShare(path), ranks) is { } ring)
            (first, core) = Split(ring);
        var survey = Survey(first, core);
        first = first is null ? null : first.Scaled(scale) with { Warnings = [.. first.Warnings, .. survey!.Warnings] };
        var outline = Outlines.Spread(first, ranks);

        var held = first ?? outline.WithoutCells();
        var part = (core is null ? held : Submeshes.Join([held, core.Scaled(scale)])).Distribute(outline.Bounds, ranks);
        int pieces = (int)ranks.Max(survey?.Pieces ?? 0);
        if (core is null || pieces == 1)
            return new(part, outline, pieces, core is not null);

        // The core joins the skins of an obstacle and of the walls.
        using var vertices = new Space(part, 1, ranks);
        return new(part, outline, new Pieces(vertices).Count, IsShared: true);
    }

    private MeshFile ReadShare(string path) => ranks.OnEachOrThrow(() => MeshFiles.ReadShare(path, new(ranks.Rank, ranks.Size)));

    /// <summary>A single rank draws the whole mesh, and has no core.</summary>
    private (Mesh? First, Mesh? Core) Split(MeshFile share) =>
        ranks.Size == 1 ? (draw(new(share)), null) : new SharedFile(share, ranks).Split(draw);

    private MeshSurvey? Survey(Mesh? first, Mesh? core)
    {
        if (core is null)
            return first is null ? null : new(first);
        var points = ranks.FromFirst(first is null ? [] : MeshSurvey.PointsInsideSides(first));
        bool[] isCovered = MeshSurvey.FindCovered(core, points, new(points), (_, _, _) => false);
        int[] covered = ranks.Send([.. Enumerable.Range(0, points.Length).Where(point => isCovered[point])], _ => 0);
        return first is null ? null : new(first, covered);
    }
}
