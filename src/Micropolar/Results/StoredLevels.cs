using System.Runtime.InteropServices;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Physics;

namespace Micropolar.Results;

/// <summary>
/// Time levels as bytes. For the velocity's space and then the pressure's, a part has its node count (64 bits), the nodes' keys (128 bits each),
/// and for each level and each field on that space the values as [node, component]. Keys do not depend on the partition.
/// </summary>
internal sealed class StoredLevels(Discretization fem)
{
    private readonly (Space Space, UInt128[] Keys)[] spaces = [.. new[] { fem.Velocity.Space, fem.Pressure.Space }.Select(space => (space, space.NodeKeys()))];
    private Dictionary<UInt128, int>[]? nodesOfKeys;

    /// <summary>Collective: sums with arbitrary weights, which change if any node moves or any facet changes its patch.</summary>
    public double[] Fingerprint()
    {
        static double Weight(UInt128 key) => (double)(ulong)(key >> 64) / ulong.MaxValue;
        var ((space, keys), bounds) = (spaces[0], fem.Velocity.Bounds);
        double[] sums = [space.Owned, 0, 0];
        for (int node = 0; node < space.Owned; node++)
            sums[1] += Weight(keys[node]) * (space.Positions[node] - bounds.Lower).Dot(new(1, Math.E, Math.PI));
        foreach (var facet in fem.Mesh.Facets.Where(facet => fem.Mesh.Blocks[facet.Block].Owners[facet.Cell] == fem.Ranks.Rank))
            sums[2] += Weight(fem.Mesh.FacetKey(facet.Block, facet.Cell, facet.Facet)) * (facet.Patch + 1);
        fem.Ranks.Sum(sums);
        return [.. sums, bounds.Lower.X, bounds.Lower.Y, bounds.Lower.Z];
    }

    /// <summary>This rank's owned values.</summary>
    public ReadOnlyMemory<byte> Pack(IReadOnlyList<Level> levels)
    {
        using var part = new MemoryStream(spaces.Sum(pair => sizeof(long) + pair.Space.Owned * (16 + sizeof(double) * FieldsOn(pair.Space, levels).Sum(field => field.Width))));
        foreach (var (space, keys) in spaces)
        {
            part.Write(BitConverter.GetBytes((long)space.Owned));
            part.Write(MemoryMarshal.AsBytes(keys.AsSpan(0, space.Owned)));
            foreach (var field in FieldsOn(space, levels))
                part.Write(MemoryMarshal.AsBytes(field.Owned));
        }

        return part.GetBuffer().AsMemory(0, (int)part.Length);
    }

    /// <summary>Takes from any rank's part the nodes that this rank has, ghosts included.</summary>
    public void Unpack(ReadOnlySpan<byte> part, IReadOnlyList<Level> levels, bool hasHeads)
    {
        nodesOfKeys ??= [.. spaces.Select(pair => pair.Keys.Index().ToDictionary(node => node.Item, node => node.Index))];
        foreach (var (s, (space, _)) in spaces.Index())
        {
            int[] nodes = new int[BitConverter.ToInt64(part)];
            part = part[sizeof(long)..];
            for (int i = 0; i < nodes.Length; i++, part = part[16..])
                nodes[i] = nodesOfKeys[s].GetValueOrDefault(MemoryMarshal.Read<UInt128>(part), -1);
            foreach (var field in FieldsOn(space, levels).Except(hasHeads ? [] : levels.Select(level => level.Head).OfType<Field>()))
            {
                for (int i = 0, size = field.Width * sizeof(double); i < nodes.Length; i++, part = part[size..])
                {
                    if (nodes[i] >= 0)
                        part[..size].CopyTo(MemoryMarshal.AsBytes(field[nodes[i]]));
                }
            }
        }
    }

    private static IEnumerable<Field> FieldsOn(Space space, IReadOnlyList<Level> levels) =>
        levels.SelectMany(level => level.Quantities.Select(quantity => level[quantity])).Where(field => field.Space == space);
}
