using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem.Elements;

namespace Micropolar.Stepping;

/// <summary>How many nodes and unknowns a case has, roughly, from its cell counts alone.</summary>
/// <param name="setup">The case.</param>
/// <param name="fluidShare">Of the nodes, where solids have the rest.</param>
internal sealed class Counts(Case setup, double fluidShare)
{
    /// <summary>In the fluid.</summary>
    public double Nodes => fluidShare * NodesOf(setup.Degree);

    public double Unknowns => UnknownsOf(setup.Solved);

    /// <summary>Without those of fields that stay zero.</summary>
    public double Active => UnknownsOf(setup.Solved.Except(setup.Idle));

    public double Flow => setup.Geometry.Width * Nodes + Pressures;

    /// <summary>Of nodes in one cell, over all cells.</summary>
    public double Pairs => Total(shape => Math.Pow(shape.Lattice(setup.Degree).Length, 2));

    /// <summary>The components of the velocity that need a matrix together.</summary>
    public double Block => MixesComponents ? setup.Geometry.Width : 1;

    private bool MixesComponents =>
        setup.Geometry.Revolution is not null
        || setup.IsStabilized
        || setup.Momentum.Conditions.Any(entry => entry.Condition is Condition.Slip);

    private double Pressures => fluidShare * NodesOf(setup.Degree - 1);

    /// <summary>How many cells of a shape there are for each vertex of a large mesh.</summary>
    private static int CellsPerVertex(Shape shape) => shape.SimplexAxes == 3 ? 5 : shape.SimplexAxes;

    private double UnknownsOf(IEnumerable<Quantity> fields) => fields.Sum(quantity => quantity.Width * NodesOf(quantity));

    private double NodesOf(Quantity quantity) =>
        quantity.HasLowerDegree ? Pressures : quantity.ReachesSolids ? NodesOf(setup.Degree) : Nodes;

    /// <summary>In a large mesh, where neighbours share the nodes on a cell's boundary.</summary>
    private double NodesOf(int degree) => Total(shape => Math.Pow(degree, shape.Dimension) / CellsPerVertex(shape));

    private double Total(Func<Shape, double> perCell) => setup.Mesh.Cells.Sum(block => block.Count * perCell(block.Shape));
}
