using System.Runtime.InteropServices;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Results;

/// <summary>
/// Time levels in files. For the space of the full degree, the pressure's, and with solids the fluid's own, a part has its node count
/// (64 bits), the nodes' keys (128 bits each), and for each level and each field on that space the values as [node, component].
/// Keys do not depend on the partition.
/// </summary>
internal sealed class StoredLevels(Discretization fem)
{
    public const string UncutWarning = "this checkpoint was computed without the thin walls inside the mesh, which hold only "
        + "in steps after it. To have them from the start, run again with --overwrite";

    /// <summary>The share by which the order of summing may change a fingerprint.</summary>
    public const double SumRounding = 1e-11;

    private static readonly Point Skew = new(1, Math.E, Math.PI);

    private readonly (Space Space, UInt128[] Keys)[] spaces =
        [.. new[] { fem.Everywhere.Operators.Space, fem.Pressure.Space, fem.Fluid.Operators.Space }
            .Distinct()
            .Select(space => (space, space.NodeKeys()))];

    /// <summary>Whether the checkpoint that was last accepted is of this mesh before it was cut along its thin walls.</summary>
    public bool IsUncut { get; private set; }

    /// <summary>An arbitrary number from 0 to 1 for a place in the mesh.</summary>
    public static double Weight(UInt128 key) => (double)(ulong)(key >> 64) / ulong.MaxValue;

    /// <summary>Collective: sums with arbitrary weights, which change if any node moves or any facet changes its boundary.</summary>
    public double[] Fingerprint() => Fingerprint(spaces[0].Space, spaces[0].Keys);

    /// <summary>Collective: whether a checkpoint with this fingerprint can be unpacked. Version 0.1.0 cut no mesh.</summary>
    public bool Accept(double[] fingerprint)
    {
        IsUncut = !Agree(fingerprint, Fingerprint());
        if (!IsUncut)
            return true;
        using var uncut = new Space(fem.Mesh.Uncut(), fem.Case.Degree, fem.Ranks);
        return Agree(fingerprint, Fingerprint(uncut, uncut.NodeKeys()));
    }

    /// <summary>This rank's owned values.</summary>
    public void Write(string path, Field[] fields) => CheckedFile.Write(path, append =>
    {
        foreach (var (space, keys) in spaces)
        {
            append(BitConverter.GetBytes((long)space.Owned));
            append(MemoryMarshal.AsBytes(keys.AsSpan(0, space.Owned)));
            foreach (var field in FieldsOn(space, fields))
                append(MemoryMarshal.AsBytes(field.Owned));
        }
    });

    /// <summary>Collective. False if a part is damaged; each is checked by one rank.</summary>
    public bool TryRead(int parts, Func<int, string> pathOf, Field[] fields)
    {
        var ranks = fem.Ranks;
        int[] mine = [.. Enumerable.Range(0, parts).Where(part => part % ranks.Size == ranks.Rank)];
        if (ranks.Any(!mine.All(part => CheckedFile.IsWhole(pathOf(part)))))
            return false;
        var runs = Rendezvous.Joined(ranks.Share([.. mine.SelectMany(part => RunsIn(part, pathOf(part), fields))]));
        foreach (var (s, (space, keys)) in spaces.Index())
        {
            StoredRun[] ofSpace = [.. runs.Chunk(spaces.Length).Select(ofPart => ofPart[s])];
            new StoredNodes(ofSpace, pathOf, IsUncut ? space.NodeKeys(fem.Mesh.Uncut()) : keys, ranks).Fill(FieldsOn(space, fields));
        }

        return true;
    }

    private static Field[] FieldsOn(Space space, Field[] fields) => Array.FindAll(fields, field => field.Space == space);

    /// <summary>One for each space.</summary>
    private IEnumerable<StoredRun> RunsIn(int part, string path, Field[] fields)
    {
        using var file = new BinaryReader(File.OpenRead(path));
        foreach (var (space, _) in spaces)
        {
            long nodes = file.ReadInt64();
            yield return new(part, file.BaseStream.Position, nodes);
            file.BaseStream.Position += nodes * StoredNodes.BytesPerNode(FieldsOn(space, fields));
        }
    }

    private double[] Fingerprint(Space space, UInt128[] keys)
    {
        var mesh = space.Mesh;
        var lower = fem.Bounds.Lower;
        double byPlace = 0, byPatch = 0, byBoundary = 0;
        for (int node = 0; node < space.Owned; node++)
            byPlace += Weight(keys[node]) * (space.Positions[node] - lower).Dot(Skew);
        double[] marks = new double[mesh.PatchCount];
        foreach (var (index, boundary) in mesh.Boundaries.Index())
            Array.ForEach(boundary.Patches, patch => marks[patch] += Math.Sqrt(Math.PI + index));
        foreach (var facet in mesh.Facets.Where(facet => mesh.Blocks[facet.Block].Owners[facet.Cell] == fem.Ranks.Rank))
        {
            byPatch += Weight(mesh.KeyOf(facet)) * (facet.Patch + 1);
            byBoundary += Weight(mesh.KeyOf(facet)) * marks[facet.Patch];
        }

        double[] sums = [space.Owned, byPlace, byPatch, byBoundary];
        fem.Ranks.Sum(sums);
        return [.. sums[..^1], lower.X, lower.Y, lower.Z, sums[^1]];
    }

    /// <summary>Another partition takes a node's position from another cell, which shows far from the origin.</summary>
    private bool Agree(double[] stored, double[] present)
    {
        double rounding = fem.Bounds.Rounding;
        // Release 0.2 did not have the last sum, which unlike that by patch does not depend on how the file was read.
        double byPatch = stored.Length == present.Length || fem.Case.Mesh.IsReadInShares ? double.PositiveInfinity : 0;
        double[] slack = [0, present[0] * Skew.Length * rounding, byPatch, rounding, rounding, rounding, 0];
        static bool IsClose(double then, double now, double slack) => Math.Abs(then - now) <= SumRounding * Math.Abs(then) + slack;
        return stored.Zip(present, slack).All(item => IsClose(item.First, item.Second, item.Third));
    }
}
