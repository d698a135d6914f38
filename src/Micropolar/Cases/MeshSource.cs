using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Cases;

/// <summary>Whether the spin's wall layer is treated where the cells are too thick for it.</summary>
internal enum Layers { Auto, None }

/// <summary>How to make the mesh, and what is known of it before a large one is made.</summary>
/// <param name="Outline">A small mesh with the same shapes and boundaries.</param>
/// <param name="Cells">The count of each shape, after refinement.</param>
/// <param name="Build">Collective: this rank's part.</param>
/// <param name="Origin">The key that sets its size.</param>
internal sealed record MeshSource(Mesh Outline, (Shape Shape, double Count)[] Cells, Func<ICommunicator, Mesh> Build, string Origin)
{
    public int Dimension => Outline.Dimension;

    public required int Refinements { get; init; }

    public Bounds Bounds => Outline.Bounds;

    public Geometry Geometry { get; init; } = new(Outline.Dimension);

    public Layers Layers { get; init; }

    /// <summary>How many parts it has that share no node.</summary>
    public int Pieces { get; init; } = 1;

    public IEnumerable<string> Warnings => Outline.Warnings.Select(warning => $"{Origin}: {warning}");

    /// <summary>Whether each rank read a share of its file, which gives the patches another order.</summary>
    public bool IsReadInShares { get; init; }

    /// <summary>When its file was last written, if it has one.</summary>
    public DateTime? Changed { get; init; }

    /// <summary>The file that gmsh made of its geometry, if it did.</summary>
    public string? Generated { get; init; }
}
