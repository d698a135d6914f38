using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics;

/// <summary>The conditions on one field that act on nodal values. A later one overrides an earlier one, and any of them overrides slip.</summary>
internal sealed class BoundaryValues
{
    private readonly Quantity quantity;
    private readonly List<Action<Level, Field>> setters = [];

    /// <summary>Collective.</summary>
    public BoundaryValues(Discretization fem, Quantity quantity)
    {
        this.quantity = quantity;
        var space = fem.Velocity.Space;
        SortedSet<int> fixedNodes = [];
        foreach (var (condition, patches) in fem.Case.Conditions[quantity].Where(entry => entry.Condition.IsEssential))
        {
            int[] nodes = space.OwnedNodesOn(fem.FacetsOf(patches));
            fixedNodes.UnionWith(nodes);
            setters.Add(condition is Condition.Prescribed prescribed
                ? Prescribe(space, nodes, prescribed.Values)
                : FollowVorticity(new(space, fem.FacetsOf(patches)), nodes, ((Condition.WallVorticity)condition).Share));
        }

        var normals = SlipNormals.Find(space, fem.FacetsOf(fem.PatchesWhere(quantity, condition => condition is Condition.Slip)));
        Constraints = new(space, [.. fixedNodes], normals.Where(pair => !fixedNodes.Contains(pair.Key)).ToDictionary());
    }

    public Constraints Constraints { get; }

    /// <summary>Sets some nodes to formulas at the level's time.</summary>
    public static Action<Level, Field> Prescribe(Space space, int[] nodes, Data data)
    {
        var formulas = new PointFormulas(data.Components, Array.ConvertAll(nodes, node => space.Positions[node]));
        return (level, field) =>
        {
            double[][] values = formulas.At(level.Time);
            for (int c = 0; c < values.Length; c++)
            {
                for (int i = 0; i < nodes.Length; i++)
                    field[nodes[i]][c] = values[c][i];
            }
        };
    }

    /// <summary>Collective.</summary>
    public void Impose(Level level)
    {
        var field = level[quantity];
        foreach (var setter in setters)
            setter(level, field);
        Constraints.Slide(field.Owned);
        field.UpdateGhosts();
        if (quantity == Quantity.Velocity)
            level.Touch();
    }

    /// <summary>The curl jumps between cells, so a node takes the mean over its facets.</summary>
    private static Action<Level, Field> FollowVorticity(FacetNodes wall, int[] nodes, double share)
    {
        var counts = wall.Visits.SelectMany(visits => visits).CountBy(visit => visit.Node).ToDictionary();
        var (sampler, scratch) = (new Sampler(), new Scratch());
        return (level, spin) =>
        {
            foreach (int node in nodes)
                spin[node].Clear();
            foreach (var batch in wall.Region.Batches)
            {
                var curl = sampler.Gradients(batch, level.Velocity).Curl(scratch.Values(spin.Width, batch.Points));
                foreach (var (node, q, lane) in wall.Visits[batch.Index])
                {
                    for (int c = 0; c < spin.Width; c++)
                        spin[node][c] += share * curl.Lane(c, q, lane) / counts[node];
                }
            }
        };
    }
}
