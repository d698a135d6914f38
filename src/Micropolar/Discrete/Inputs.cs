using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>Gives some variables their values at the points of a batch. Each field is gathered once.</summary>
internal sealed class Inputs
{
    private readonly FieldInputs[] fields;
    private readonly (int Input, Variable Variable, Scratch Values)[] others;
    private readonly nint[] addresses;

    public Inputs(Variable[] variables)
    {
        addresses = new nint[variables.Length];
        fields = [.. from input in variables.Index()
                     where input.Item is FieldVariable
                     let part = (FieldVariable)input.Item
                     group (input.Index, part) by (part.Quantity, part.When) into parts
                     select new FieldInputs([.. parts], addresses)];
        others = [.. from input in variables.Index()
                     where input.Item is not FieldVariable
                     select (input.Index, input.Item, new Scratch())];
    }

    /// <summary>The address of each variable's points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<nint> At(Batch batch, in State state)
    {
        batch.FetchNext();
        foreach (var field in fields)
            field.Sample(batch, state);
        foreach (var (input, variable, scratch) in others)
        {
            if (variable is NormalVariable normal)
            {
                addresses[input] = batch.Normals.AddressOf(normal.Axis);
                continue;
            }

            var values = scratch.Values(1, batch.Points);
            if (variable is MetricVariable || variable == Symbols.Height)
                FillGeometry(variable, batch, values.All);
            else
                values.All.Fill(ValueInCell(variable, batch, state));
            addresses[input] = values.AddressOf(0);
        }

        return addresses;
    }

    private static void FillGeometry(Variable variable, Batch batch, Span<Wide> values)
    {
        for (int q = 0; q < values.Length; q++)
            values[q] = q > 0 && batch.IsAffine ? values[0] : variable is MetricVariable entry ? Metric(batch, q, entry) : Height(batch, q);
    }

    /// <summary>All facets count alike, so the order of the corners does not matter.</summary>
    private static Wide Metric(Batch batch, int point, MetricVariable entry)
    {
        Wide sum = default;
        foreach (var facet in batch.Rule.Shape.Facets)
            sum += batch.SlopeFrom(facet, point, entry.Row) * batch.SlopeFrom(facet, point, entry.Column);
        return 0.5 * sum;
    }

    /// <summary>At a corner with a straight angle there is no slope, and the facet's steepest stands in.</summary>
    private static Wide Height(Batch batch, int point)
    {
        var slope = SlopeAcross(batch, point);
        var exists = Vector.GreaterThan<double>(slope, Wide.Zero);
        Wide steepest = default;
        for (int q = 0; q < batch.Points && Vector.EqualsAny(slope, Wide.Zero); q++)
            steepest = Vector.Max(steepest, SlopeAcross(batch, q));
        return Wide.One / Vector.ConditionalSelect(exists, slope, steepest);
    }

    private static Wide SlopeAcross(Batch batch, int point)
    {
        var facet = batch.Rule.Shape.Facets[batch.Rule.Facet!.Value];
        Wide slope = default;
        for (int axis = 0; axis < batch.Dimension; axis++)
            slope += batch.SlopeFrom(facet, point, axis) * batch.Normals[axis, point];
        return slope;
    }

    private static Wide ValueInCell(Variable variable, Batch batch, in State state) =>
        variable == Symbols.Region ? new(batch.Region)
        : variable == Symbols.Solid ? new(batch.IsSolid ? 1 : 0)
        : variable == Symbols.Rate ? new(state.Rate)
        : state.Latest!.Fem.CellValues.GetValueOrDefault(variable)?.Invoke(batch) ?? Wide.Zero;
}
