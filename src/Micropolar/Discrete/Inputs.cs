using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;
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
                     select new FieldInputs([.. parts])];
        others = [.. variables.Index().Where(input => input.Item is not FieldVariable).Select(input => (input.Index, input.Item, new Scratch()))];
    }

    /// <summary>The address of each variable's points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<nint> At(Batch batch, in State state)
    {
        foreach (var field in fields)
            field.Sample(batch, state, addresses);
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

    /// <summary>The parts of one field at one time.</summary>
    private sealed class FieldInputs((int Input, FieldVariable Part)[] parts)
    {
        private readonly Quantity quantity = parts[0].Part.Quantity;
        private readonly When when = parts[0].Part.When;
        private readonly bool[] hasOrder = [.. Enumerable.Range(0, 3).Select(order => parts.Any(input => input.Part.Order == order))];
        private readonly Scratch[] scratch = [new(), new(), new()];
        private readonly Samples[] ofOrder = new Samples[3];
        private readonly Scratch slopes = new();
        private readonly Sampler sampler = new();
        private readonly Dictionary<Lagrange, Rule> nodeRules = [];
        private (object? Holder, Field? Field) found;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Sample(Batch batch, in State state, nint[] addresses)
        {
            if (FieldIn(state) is not { } field || !field.Space.Covers(batch.Block))
            {
                nint zeros = scratch[0].Zeros(1, batch.Points).AddressOf(0);
                foreach (var (input, _) in parts)
                    addresses[input] = zeros;
                return;
            }

            Interpolate(batch, field);
            int d = batch.Dimension;
            foreach (var (input, part) in parts)
            {
                int slope = part.Component * d + part.Axis;
                addresses[input] = ofOrder[part.Order].AddressOf(part.Order == 0 ? part.Component : part.Order == 1 ? slope : slope * d + part.Second);
            }
        }

        /// <summary>A level keeps its fields, so one search serves all batches.</summary>
        private Field? FieldIn(in State state)
        {
            var holder = state.HolderOf(when);
            if (holder is null || holder != found.Holder)
                found = (holder, state.FieldOf(quantity, when));
            return found.Field;
        }

        /// <summary>With an arbitrary zero it works on differences, so that a uniform field stays uniform to the last digit.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Interpolate(Batch batch, Field field)
        {
            var (nodal, basis) = (sampler.Gather(batch, field), batch.Rule.Field(field.Space.Degree));
            Wide zero = nodal[0, 0];
            if (quantity.HasArbitraryZero)
                Shift(nodal.All, -zero);
            if (hasOrder[0])
            {
                ofOrder[0] = scratch[0].Values(field.Width, batch.Points);
                basis.Values.Apply(field.Width, nodal.All, ofOrder[0].All);
                if (quantity.HasArbitraryZero)
                    Shift(ofOrder[0].All, zero);
            }

            if (hasOrder[1])
                ofOrder[1] = Gradients(batch, field, nodal, scratch[1]);
            if (hasOrder[2])
                ofOrder[2] = SecondDerivatives(batch, field, nodal);
        }

        /// <summary>The gradient of each cell's own interpolant of the gradient, which is exact on affine cells.</summary>
        private Samples SecondDerivatives(Batch batch, Field field, Samples nodal)
        {
            var element = field.Space.Elements[batch.Block];
            var rule = nodeRules.GetValueOrDefault(element) ?? (nodeRules[element] = Rule.At(element.Shape, element.Nodes));
            var atNodes = Gradients(batch.With(rule), field, nodal, slopes);
            return Gradients(batch, field, atNodes.Slice(0, field.Width * batch.Dimension), scratch[2]);
        }

        private static Samples Gradients(Batch batch, Field field, Samples nodal, Scratch scratch)
        {
            var gradients = scratch.Gradients(nodal.Width, batch.Dimension, batch.Points);
            batch.Rule.Field(field.Space.Degree).Gradients.Apply(nodal.Width, nodal.All, gradients.All);
            batch.PushForward(gradients);
            return gradients;
        }

        private static void Shift(Span<Wide> values, Wide by)
        {
            foreach (ref var value in values)
                value += by;
        }
    }
}
