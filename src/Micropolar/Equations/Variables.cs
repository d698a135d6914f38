using Micropolar.Formulas;

namespace Micropolar.Equations;

/// <summary>One component of a field, or of its first or second derivatives.</summary>
internal sealed class FieldVariable(Quantity quantity, When when, int component, int axis, int second)
    : Variable(
        quantity.Name,
        when == When.Direction ? Dependence.Direction : Dependence.State,
        quantity.IsOnWalls ? Reach.Boundary : Reach.Cells)
{
    public const int NoAxis = -1;

    public Quantity Quantity => quantity;

    public override bool IsForResults => quantity.IsForResults;

    public When When => when;

    public int Component => component;

    public int Axis => axis;

    public int Second => second;

    /// <summary>How often it is differentiated.</summary>
    public int Order => second != NoAxis ? 2 : axis != NoAxis ? 1 : 0;

    /// <summary>The same part of the same field, at another time.</summary>
    public Formula At(When other) => quantity.Variable(other, component, axis, second).Formula;

    public override Formula Slope(int along) =>
        along >= quantity.Dimension ? 0
        : Order < 2 ? quantity.Variable(when, component, axis, along).Formula
        : throw new FormulaException(
            $"this is a third derivative of the {Name}, which its elements do not have; differentiate a field at most twice");
}

/// <summary>A component of the outward normal.</summary>
internal sealed class NormalVariable(int axis) : Variable("the normal", Dependence.Space, Reach.Boundary)
{
    public int Axis => axis;

    public override Formula Slope(int along) =>
        throw new FormulaException("the normal exists only on the boundary, and cannot be differentiated");
}

/// <summary>An entry of the cell's metric G, for which √(aᵀ G a) is |a| over the cell's length along a.</summary>
internal sealed class MetricVariable(int row, int column) : Variable("the metric", Dependence.Space)
{
    public int Row => row;

    public int Column => column;
}

/// <summary>A number for each cell, which some part of the solver works out in each step.</summary>
internal sealed class CellVariable(string name) : Variable(name, Dependence.State);

/// <summary>A column of the history, in the row that is being made.</summary>
internal sealed class ColumnVariable(string name) : Variable(name, Dependence.State, Reach.Data);

/// <summary>The variables that belong to no field.</summary>
internal static class Symbols
{
    private static readonly NormalVariable[] Normals = [new(0), new(1), new(2)];

    /// <summary>The lower triangle, since the metric is symmetric.</summary>
    private static readonly MetricVariable[][] Metrics =
        [[new(0, 0)], [new(1, 0), new(1, 1)], [new(2, 0), new(2, 1), new(2, 2)]];

    /// <summary>On the boundary: how far the cell reaches from it.</summary>
    public static Variable Height { get; } = new HeightVariable();

    /// <summary>The cell's [[region]], counted from 1, or 0. Data that is given at nodes sees the top level.</summary>
    public static Variable Region { get; } = new RegionVariable();

    /// <summary>1 in a solid. The equations of the fluid drop the branches that it chooses.</summary>
    public static Variable Solid { get; } = new RegionVariable();

    /// <summary>The weight of the new level in the time derivative.</summary>
    public static Variable Rate { get; } = new CellVariable("rate");

    public static Formula IsInRegion(int number) => Formula.Apply(Operation.Equal, Region.Formula, number);

    public static Formula[] Normal(int dimension) => [.. Normals.Take(dimension).Select(variable => variable.Formula)];

    public static Formula[] Metric(int dimension) => [.. from row in Enumerable.Range(0, dimension)
                                                         from column in Enumerable.Range(0, dimension)
                                                         select Metrics[Math.Max(row, column)][Math.Min(row, column)].Formula];

    private sealed class HeightVariable() : Variable("the height", Dependence.Space, Reach.Boundary);

    private sealed class RegionVariable() : Variable("the region", Dependence.Space)
    {
        public override Formula StandIn => 0;
    }
}
