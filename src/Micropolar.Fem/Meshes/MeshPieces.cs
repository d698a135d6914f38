namespace Micropolar.Fem.Meshes;

/// <summary>The parts of a whole mesh that share no node. A periodic seam joins, and a thin wall parts.</summary>
internal sealed class MeshPieces
{
    private readonly int[][] pieceOfCell;

    public MeshPieces(Mesh mesh)
    {
        var sets = new DisjointSets(mesh.Vertices.Length);
        Dictionary<UInt128, int> firstWithId = new(mesh.Vertices.Length);
        int[] originals = [.. mesh.Vertices.Select((vertex, v) => firstWithId.TryAdd(vertex.Id, v) ? v : firstWithId[vertex.Id])];
        Dictionary<(int Vertex, int Copy), int> copies = [];

        int ItemAt(CellBlock block, int cell, int corner)
        {
            int vertex = originals[block.Corners(cell)[corner]];
            int copy = block.CopiesOf(cell)?[1 << corner] ?? 0;
            if (copy == 0)
                return vertex;
            return copies.TryGetValue((vertex, copy), out int item) ? item : copies[(vertex, copy)] = sets.Add();
        }

        foreach (var block in mesh.Blocks)
        {
            for (int cell = 0; cell < block.Count; cell++)
            {
                for (int corner = 1; corner < block.Shape.Vertices.Length; corner++)
                    sets.Join(ItemAt(block, cell, 0), ItemAt(block, cell, corner));
            }
        }

        Dictionary<int, int> numbers = [];
        int NumberOf(int set) => numbers.TryAdd(set, numbers.Count) ? numbers.Count - 1 : numbers[set];
        pieceOfCell = [.. mesh.Blocks.Select(block =>
            Enumerable.Range(0, block.Count).Select(cell => NumberOf(sets.Find(ItemAt(block, cell, 0)))).ToArray())];
        Count = numbers.Count;
    }

    public int Count { get; }

    public int Of(int block, int cell) => pieceOfCell[block][cell];
}
