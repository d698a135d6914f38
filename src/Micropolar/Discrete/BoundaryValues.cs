using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// The conditions on one field that act on nodal values. A later one overrides an earlier one, and any of them overrides slip.
/// </summary>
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
        int[] NodesWhere(Func<Condition, bool> holds) => space.OwnedNodesOn(domain.FacetsOf(equation.PatchesWhere(holds)));
        SortedSet<int> fixedNodes =
            [.. space.OwnedNodesOn(equation.ZeroFacets), .. NodesWhere(condition => condition is Condition.FlowRate)];
        setters.Add(Clear([.. fixedNodes]));
        var nodal = equation.Conditions.Where(entry => entry.Condition is Condition.Prescribed or Condition.Following);
        foreach (var (condition, patches, _) in nodal)
        {
            int[] nodes = space.OwnedNodesOn(domain.FacetsOf(patches));
            fixedNodes.UnionWith(nodes);
            if (condition is Condition.Following following)
                setters.AddRange([Clear(nodes), Add(domain, [(patches, following.Share * following.Whole)])]);
            if (condition is Condition.Prescribed prescribed)
                setters.Add(Set(new(space, nodes, prescribed.Values)));
        }

        if (equation.Slips.Length > 0)
            setters.Add(Add(domain, equation.Slips));

        foreach (var inlet in equation.Conditions.Where(entry => entry.Condition is Condition.FlowRate).Select(fem.InletOf))
            setters.Add(state => inlet.Impose(state.Time, state.Latest![quantity]));

        var held = HeldDirections(domain, equation);
        if (quantity.Width == 1)
        {
            setters.Add(Clear([.. held.Keys]));
            fixedNodes.UnionWith(held.Keys);
        }

        IsPinned = equation.IsInstant ? Array.ConvertAll(HeldPieces(domain, equation, fixedNodes), isHeld => !isHeld) : [];
        fixedNodes.UnionWith(Pins(domain));
        var sliding = held.Where(pair => !fixedNodes.Contains(pair.Key)).ToDictionary();
        Constraints = new(space, [.. fixedNodes], sliding, quantity.Width);
    }

    /// <summary>Of a field without a time derivative: the pieces in which nothing sets its level, so that one node is held.</summary>
    public bool[] IsPinned { get; }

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

    /// <summary>On an axis a vector points along it.</summary>
    public static Dictionary<int, Point[]> HeldOnAxis(Space space, int width)
    {
        if (space.Mesh.Revolution is not { } revolution)
            return [];
        var radial = Point.Unit(revolution.Radial);
        Point[] across = width == 3 ? [radial, Point.Unit(Geometry.Round)] : [radial];
        return Enumerable.Range(0, space.Owned)
            .Where(node => revolution.IsOnAxis(space.Positions[node]))
            .ToDictionary(node => node, _ => across);
    }

    private static bool[] HeldPieces(Domain domain, Equation equation, IEnumerable<int> fixedNodes)
    {
        bool Leaks(Term term) => term.Patches is not null && new Linearization(term, equation.Field).Implicit.Value.Length > 0;
        var leaking = equation.Terms.Where(Leaks).SelectMany(term => domain.Operators.Space.OwnedNodesOn(domain.FacetsOf(term.Patches!)));
        return domain.Operators.Means.Holds(fixedNodes.Concat(leaking));
    }

    private Dictionary<int, Point[]> HeldDirections(Domain domain, Equation equation)
    {
        var space = domain.Operators.Space;
        Dictionary<int, Point[]> NormalsWhere(Func<Condition, bool> holds) =>
            SlipNormals.Find(space, domain.FacetsOf(equation.PatchesWhere(holds)));

        var held = quantity.IsVector ? HeldOnAxis(space, quantity.Width) : [];
        void Hold(int node, Point[] directions) =>
            held[node] = held.TryGetValue(node, out var others) ? SlipNormals.Join(others, directions) : directions;

        foreach (var (node, normals) in NormalsWhere(condition => condition is Condition.Slip))
            Hold(node, normals);
        foreach (var (node, normals) in NormalsWhere(condition => condition is Condition.Mirror))
            Hold(node, SlipNormals.Across(normals));
        return held;
    }

    /// <summary>A corner, which coarser levels have too; and in the fluid if it can be, since a solid may barely conduct.</summary>
    private IEnumerable<int> Pins(Domain domain)
    {
        if (!IsPinned.Contains(true))
            return [];
        var (space, pieces) = (domain.Operators.Space, domain.Operators.Means.PieceOf);
        var corners = (from block in space.Mesh.Blocks.Index()
                       from cell in Enumerable.Range(0, block.Item.Count)
                       let node = space.CellNodes[block.Index][cell * space.Elements[block.Index].Count]
                       where node < space.Owned && IsPinned[pieces[node]]
                       select (Node: node, Order: space.GlobalNumbers[node] + (block.Item.IsSolid ? (double)space.GlobalCount : 0)))
                           .ToList();
        double[] first = Array.ConvertAll(IsPinned, _ => double.MaxValue);
        foreach (var (node, order) in corners)
            first[pieces[node]] = Math.Min(first[pieces[node]], order);
        space.Ranks.Min(first);
        return corners.Where(corner => corner.Order == first[pieces[corner.Node]]).Select(corner => corner.Node);
    }

    private Action<State> Clear(int[] nodes) => state => Array.ForEach(nodes, node => state.Latest![quantity][node].Clear());

    private Action<State> Set(NodalData data) => state => data.Set(state.Time, state.Latest![quantity]);

    private Action<State> Add(Domain domain, (int[] Patches, Formula[] Values)[] parts)
    {
        var means = new FacetMeans(domain, parts);
        return state => means.AddTo(state.Latest![quantity], state);
    }
}
