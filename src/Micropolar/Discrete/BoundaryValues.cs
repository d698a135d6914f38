using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>The conditions on one field that act on nodal values. A later one overrides an earlier one, and any of them overrides slip.</summary>
internal sealed class BoundaryValues
{
    private readonly Quantity quantity;
    private readonly List<Action<Level>> setters = [];

    /// <summary>Collective.</summary>
    public BoundaryValues(Discretization fem, Equation equation)
    {
        quantity = equation.Field;
        var domain = fem.DomainOf(quantity);
        var space = domain.Operators.Space;
        SortedSet<int> fixedNodes = [];
        foreach (var (condition, patches, _) in equation.Conditions.Where(entry => entry.Condition is Condition.Prescribed or Condition.Following))
        {
            int[] nodes = space.OwnedNodesOn(domain.FacetsOf(patches));
            fixedNodes.UnionWith(nodes);
            if (condition is Condition.Following following)
                setters.Add(Follow(new(space, domain.FacetsOf(patches)), nodes, following.Values));
            if (condition is Condition.Prescribed prescribed && new NodalData(space, nodes, prescribed.Values) is var data)
                setters.Add(level => data.Set(level.Time, level[quantity]));
        }

        var normals = SlipNormals.Find(space, domain.FacetsOf(equation.PatchesWhere(condition => condition is Condition.Slip)));
        Constraints = new(space, [.. fixedNodes], normals.Where(pair => !fixedNodes.Contains(pair.Key)).ToDictionary());
    }

    public Constraints Constraints { get; }

    /// <summary>Collective.</summary>
    public void Impose(Level level)
    {
        foreach (var setter in setters)
            setter(level);
        Constraints.Slide(level[quantity].Owned);
        level[quantity].UpdateGhosts();
    }

    /// <summary>Derivatives jump between cells, so a node takes the mean over its facets.</summary>
    private Action<Level> Follow(FacetNodes wall, int[] nodes, Formula[] values)
    {
        var counts = wall.Visits.SelectMany(visits => visits).CountBy(visit => visit.Node).ToDictionary();
        var formulas = new CellFormulas(values);
        return level =>
        {
            var field = level[quantity];
            foreach (int node in nodes)
                field[node].Clear();
            foreach (var batch in wall.Region.Batches)
            {
                var samples = formulas.At(batch, State.Of(level));
                foreach (var (node, q, lane) in wall.Visits[batch.Index])
                {
                    for (int c = 0; c < field.Width; c++)
                        field[node][c] += samples.Lane(c, q, lane) / counts[node];
                }
            }
        };
    }
}
