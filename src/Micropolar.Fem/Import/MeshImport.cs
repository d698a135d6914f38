using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <param name="Held">Some of its cells. Each is on one rank.</param>
/// <param name="Outline">See <see cref="Outlines"/>.</param>
/// <param name="Pieces">How many parts it has that share no node.</param>
internal sealed record ImportedMesh(Mesh Held, Mesh Outline, int Pieces);

/// <summary>Reads, checks and surveys a mesh file. Collective.</summary>
internal static class MeshImport
{
    public static ImportedMesh Read(string path, ICommunicator ranks, double scale, Func<MeshFile, Mesh> draw)
    {
        int pieces = 0;
        var whole = ranks.OnFirstOrThrow(() =>
        {
            var drawn = draw(MeshFiles.Read(path));
            var survey = new MeshSurvey(drawn);
            pieces = survey.Pieces;
            return drawn.Scaled(scale) with { Warnings = [.. drawn.Warnings, .. survey.Warnings] };
        });
        var outline = Outlines.Spread(whole, ranks);
        return new(whole ?? outline.WithoutCells(), outline, (int)ranks.Max(pieces));
    }

    /// <summary>A fault of the mesh that any rank meets is thrown on all.</summary>
    public static T OnEachOrThrow<T>(this ICommunicator ranks, Func<T> work)
    {
        T result = default!;
        string? fault = null;
        try
        {
            result = work();
        }
        catch (MeshException error)
        {
            fault = error.Message;
        }

        return ranks.First(fault) is { } message ? throw new MeshException(message) : result;
    }

    /// <summary>Null on the others.</summary>
    public static T? OnFirstOrThrow<T>(this ICommunicator ranks, Func<T> work) where T : class =>
        ranks.OnEachOrThrow(() => ranks.Rank == 0 ? work() : null);
}
