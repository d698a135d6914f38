using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>
/// The <see cref="Inputs"/> that are parts of one field at one time. They keep their addresses while the batches keep their rule.
/// </summary>
internal sealed class FieldInputs((int Input, FieldVariable Part)[] parts, nint[] addresses)
{
    /// <summary>Of a cell's least Jacobian at a node to its greatest. Below it the second derivatives fade out.</summary>
    private const double SoundRatio = 0.1;

    private readonly Quantity quantity = parts[0].Part.Quantity;
    private readonly When when = parts[0].Part.When;
    private readonly bool[] hasOrder = [.. Enumerable.Range(0, 3).Select(order => parts.Any(input => input.Part.Order == order))];
    private readonly Scratch room = new(), gathered = new(), slopes = new();
    private readonly Dictionary<Lagrange, Rule> nodeRules = [];
    private Samples nodal, values, gradients, curvatures;

    /// <summary>What the samples are laid out for. Without a space they are zeros.</summary>
    private (Rule? Rule, Space? Space) layout;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(Batch batch, in State state)
    {
        var field = state.FieldOf(quantity, when);
        var space = field is not null && field.Space.Covers(batch.Block) ? field.Space : null;
        if (layout.Rule != batch.Rule || layout.Space != space)
            LayOut(batch, space);
        if (space is null)
            return;

        // With an arbitrary zero it works on differences, so that a uniform field stays uniform to the last digit.
        var basis = batch.Rule.Field(space.Degree);
        var given = nodal.All;
        Sampler.Gather(batch, field!, given);
        Wide zero = given[0];
        if (quantity.HasArbitraryZero)
            Shift(given, -zero);
        if (hasOrder[0])
            basis.Values.Apply(quantity.Width, given, values.All);
        if (hasOrder[0] && quantity.HasArbitraryZero)
            Shift(values.All, zero);
        if (hasOrder[1])
            Differentiate(batch, basis, given, gradients);
        if (hasOrder[2])
            DifferentiateTwice(batch, space);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Differentiate(Batch batch, Tabulation basis, Span<Wide> given, in Samples result)
    {
        basis.Gradients.Apply(result.Width, given, result.All);
        batch.PushForward(result);
    }

    private static void Shift(Span<Wide> values, Wide by)
    {
        foreach (ref var value in values)
            value += by;
    }

    private static void Scale(Span<Wide> values, Wide by)
    {
        foreach (ref var value in values)
            value *= by;
    }

    /// <summary>At an angle that is almost straight, the gradient magnifies the field's error without bound. This undoes that.</summary>
    private static Wide Soundness(Wide[] jacobians)
    {
        Wide least = jacobians[0], greatest = new(double.Epsilon);
        foreach (var jacobian in jacobians)
        {
            least = Vector.Min(least, jacobian);
            greatest = Vector.Max(greatest, jacobian);
        }

        return Vector.Clamp(least / greatest / SoundRatio, Wide.Zero, Wide.One);
    }

    private void LayOut(Batch batch, Space? space)
    {
        layout = (batch.Rule, space);
        int width = quantity.Width, d = batch.Dimension;
        int firstGradient = hasOrder[0] ? width : 0;
        int firstCurvature = firstGradient + (hasOrder[1] ? width * d : 0);
        int components = firstCurvature + (hasOrder[2] ? width * d * d : 0);
        var all = space is null ? room.Zeros(components, batch.Points) : room.Values(components, batch.Points);
        values = hasOrder[0] ? all.Slice(0, width) : default;
        gradients = hasOrder[1] ? all.Slice(firstGradient, width, d) : default;
        curvatures = hasOrder[2] ? all.Slice(firstCurvature, width * d, d) : default;
        nodal = gathered.Values(width, space?.Elements[batch.Block].Count ?? 0);
        foreach (var (input, part) in parts)
        {
            int slope = part.Component * d + part.Axis;
            addresses[input] = part.Order switch
            {
                0 => values.AddressOf(part.Component),
                1 => gradients.AddressOf(slope),
                _ => curvatures.AddressOf(slope * d + part.Second),
            };
        }
    }

    /// <summary>The gradient of each cell's own interpolant of the gradient, which is exact on affine cells.</summary>
    private void DifferentiateTwice(Batch batch, Space space)
    {
        var element = space.Elements[batch.Block];
        var rule = nodeRules.GetValueOrDefault(element) ?? (nodeRules[element] = Rule.At(element.Shape, element.Nodes));
        var atNodes = slopes.Gradients(quantity.Width, batch.Dimension, element.Count);
        var nodes = batch.With(rule);
        Differentiate(nodes, rule.Field(space.Degree), nodal.All, atNodes);
        if (!nodes.IsAffine)
            Scale(atNodes.All, Soundness(nodes.Weights));
        Differentiate(batch, batch.Rule.Field(space.Degree), atNodes.All, curvatures);
    }
}
