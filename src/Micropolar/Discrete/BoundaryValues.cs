using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>The conditions on one field that act on nodal values. A later one overrides an earlier one, and any of them overrides slip.</summary>
internal sealed class BoundaryValues
{
    private readonly Quantity quantity;
    private readonly List<Action<State>> setters = [];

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
                setters.AddRange([Clear(nodes), Add(space, domain, [(patches, following.Share * following.Whole)])]);
            if (condition is Condition.Prescribed prescribed && new NodalData(space, nodes, prescribed.Values) is var data)
                setters.Add(state => data.Set(state.Time, state.Latest![quantity]));
        }

        if (equation.Slips.Length > 0)
            setters.Add(Add(space, domain, equation.Slips));

        var normals = SlipNormals.Find(space, domain.FacetsOf(equation.PatchesWhere(condition => condition is Condition.Slip)));
        Constraints = new(space, [.. fixedNodes], normals.Where(pair => !fixedNodes.Contains(pair.Key)).ToDictionary());
    }

    public Constraints Constraints { get; }

    /// <summary>Collective.</summary>
    public void Impose(Level level) => Impose(State.Of(level));

    /// <summary>Collective: on its latest level.</summary>
    public void Impose(in State state)
    {
        var level = state.Latest!;
        foreach (var setter in setters)
            setter(state);
        Constraints.Slide(level[quantity].Owned);
        level[quantity].UpdateGhosts();
    }

    private Action<State> Clear(int[] nodes) => state => Array.ForEach(nodes, node => state.Latest![quantity][node].Clear());

    /// <summary>Derivatives jump between cells, so a node takes the mean over its facets.</summary>
    private Action<State> Add(Space space, Domain domain, (int[] Patches, Formula[] Values)[] parts)
    {
        var pieces = (from part in parts
                      let wall = new FacetNodes(space, domain.FacetsOf(part.Patches))
                      let formulas = new CellFormulas(part.Values)
                      from batch in wall.Region.Batches
                      select (Batch: batch, Formulas: formulas, Visits: wall.Visits[batch.Index])).ToList();
        var counts = pieces.SelectMany(piece => piece.Visits).CountBy(visit => visit.Node).ToDictionary();
        return state =>
        {
            var field = state.Latest![quantity];
            foreach (var (batch, formulas, visits) in pieces)
            {
                var samples = formulas.At(batch, state);
                foreach (var (node, q, lane) in visits)
                {
                    for (int c = 0; c < field.Width; c++)
                        field[node][c] += samples.Lane(c, q, lane) / counts[node];
                }
            }
        };
    }
}
