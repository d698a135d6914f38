using System.Runtime.InteropServices;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Results;

/// <summary>
/// Time levels as bytes. For the space of the full degree, the pressure's, and with solids the fluid's own, a part has its node count (64 bits), the nodes' keys (128 bits each),
/// and for each level and each field on that space the values as [node, component]. Keys do not depend on the partition.
/// </summary>
internal sealed class StoredLevels(Discretization fem)
{
    public const string UncutWarning = "this checkpoint was computed without the thin walls inside the mesh, which hold only "
        + "in steps after it. To have them from the start, run again with --overwrite";

    /// <summary>The share by which the order of summing may change a fingerprint.</summary>
    private const double SumRounding = 1e-11;

    private static readonly Point Skew = new(1, Math.E, Math.PI);

    private readonly (Space Space, UInt128[] Keys)[] spaces = [.. new[] { fem.Everywhere.Operators.Space, fem.Pressure.Space, fem.Fluid.Operators.Space }.Distinct().Select(space => (space, space.NodeKeys()))];
    private NodeIndex[]? nodesOfKeys;

    /// <summary>Whether the checkpoint that was last accepted is of this mesh before it was cut along its thin walls.</summary>
    public bool IsUncut { get; private set; }

    /// <summary>Collective: sums with arbitrary weights, which change if any node moves or any facet changes its patch.</summary>
    public double[] Fingerprint() => Fingerprint(spaces[0].Space, spaces[0].Keys);

    /// <summary>Collective: whether a checkpoint with this fingerprint can be unpacked. Version 0.1.0 cut no mesh.</summary>
    public bool Accept(double[] fingerprint)
    {
        nodesOfKeys = null;
        IsUncut = !Agree(fingerprint, Fingerprint());
        if (!IsUncut)
            return true;
        using var uncut = new Space(fem.Mesh.Uncut(), fem.Case.Degree, fem.Ranks);
        return Agree(fingerprint, Fingerprint(uncut, uncut.NodeKeys()));
    }

    /// <summary>This rank's owned values.</summary>
    public ReadOnlyMemory<byte> Pack(Field[] fields)
    {
        using var part = new MemoryStream(spaces.Sum(pair => sizeof(long) + pair.Space.Owned * (16 + sizeof(double) * FieldsOn(pair.Space, fields).Sum(field => field.Width))));
        foreach (var (space, keys) in spaces)
        {
            part.Write(BitConverter.GetBytes((long)space.Owned));
            part.Write(MemoryMarshal.AsBytes(keys.AsSpan(0, space.Owned)));
            foreach (var field in FieldsOn(space, fields))
                part.Write(MemoryMarshal.AsBytes(field.Owned));
        }

        return part.GetBuffer().AsMemory(0, (int)part.Length);
    }

    /// <summary>Takes from any rank's part the nodes that this rank has, ghosts included. A new cut's two sides get the same.</summary>
    public void Unpack(ReadOnlySpan<byte> part, Field[] fields)
    {
        nodesOfKeys ??= [.. spaces.Select(pair => new NodeIndex(IsUncut ? pair.Space.NodeKeys(fem.Mesh.Uncut()) : pair.Keys))];
        foreach (var (s, (space, _)) in spaces.Index())
        {
            int[] nodes = new int[BitConverter.ToInt64(part)];
            part = part[sizeof(long)..];
            for (int i = 0; i < nodes.Length; i++, part = part[16..])
                nodes[i] = nodesOfKeys[s].First(MemoryMarshal.Read<UInt128>(part));
            foreach (var field in FieldsOn(space, fields))
            {
                for (int i = 0, size = field.Width * sizeof(double); i < nodes.Length; i++, part = part[size..])
                {
                    for (int node = nodes[i]; node >= 0; node = nodesOfKeys[s].Next(node))
                        part[..size].CopyTo(MemoryMarshal.AsBytes(field[node]));
                }
            }
        }
    }

    private static IEnumerable<Field> FieldsOn(Space space, Field[] fields) => fields.Where(field => field.Space == space);

    private double[] Fingerprint(Space space, UInt128[] keys)
    {
        static double Weight(UInt128 key) => (double)(ulong)(key >> 64) / ulong.MaxValue;
        var mesh = space.Mesh;
        var lower = fem.Bounds.Lower;
        double[] sums = [space.Owned, 0, 0];
        for (int node = 0; node < space.Owned; node++)
            sums[1] += Weight(keys[node]) * (space.Positions[node] - lower).Dot(Skew);
        foreach (var facet in mesh.Facets.Where(facet => mesh.Blocks[facet.Block].Owners[facet.Cell] == fem.Ranks.Rank))
            sums[2] += Weight(mesh.FacetKey(facet.Block, facet.Cell, facet.Facet)) * (facet.Patch + 1);
        fem.Ranks.Sum(sums);
        return [.. sums, lower.X, lower.Y, lower.Z];
    }

    /// <summary>Another partition takes a node's position from another cell, which shows far from the origin.</summary>
    private bool Agree(double[] stored, double[] present)
    {
        double rounding = fem.Bounds.Rounding;
        double[] slack = [0, present[0] * Skew.Length * rounding, 0, rounding, rounding, rounding];
        return stored.Zip(present, slack).All(item => Math.Abs(item.First - item.Second) <= SumRounding * Math.Abs(item.First) + item.Third);
    }

    /// <summary>The nodes that have each key, as chains that end with −1.</summary>
    private sealed class NodeIndex
    {
        private readonly Dictionary<UInt128, int> first;
        private readonly int[] next;

        public NodeIndex(UInt128[] keys)
        {
            first = new(keys.Length);
            next = new int[keys.Length];
            for (int node = 0; node < keys.Length; node++)
            {
                next[node] = First(keys[node]);
                first[keys[node]] = node;
            }
        }

        public int First(UInt128 key) => first.GetValueOrDefault(key, -1);

        public int Next(int node) => next[node];
    }
}
