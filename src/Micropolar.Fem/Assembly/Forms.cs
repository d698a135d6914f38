using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>Scalar bilinear forms on one pattern, with trial function u and test function v. Each adds to the values it is given.</summary>
internal sealed class Forms(Pattern pattern)
{
    private readonly Scratch trial = new(), matrices = new(), coefficients = new(), directions = new();
    private readonly Sampler sampler = new();
    private readonly PointForm form = new();

    /// <summary>(u, v)</summary>
    public double[] Mass(Region region, double[] values)
    {
        foreach (var batch in region.Batches)
            AddMass(batch, batch.Weights, values);
        return values;
    }

    /// <summary>Σ weight · u v over the points of one batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddMass(Batch batch, ReadOnlySpan<Wide> weights, double[] values)
    {
        var basis = TrialBasis(batch);
        var u = trial.Values(basis.Functions, batch.Points);
        for (int b = 0; b < basis.Functions; b++)
        {
            for (int q = 0; q < batch.Points; q++)
                u[b, q] = basis.Phi[b][q] * weights[q];
        }

        Test(batch, TestBasis(batch).TestValues, u, values);
    }

    /// <summary>(∇u, ∇v)</summary>
    public double[] Stiffness(Region region, double[] values)
    {
        foreach (var batch in region.Batches)
        {
            var gradients = WeightedTrialGradients(batch);
            batch.PullBack(gradients);
            Test(batch, TestBasis(batch).TestGradients, gradients, values);
        }

        return values;
    }

    /// <summary>The factors are those of <see cref="PointForm.Set"/>.</summary>
    public void Add(Batch batch, ReadOnlySpan<Wide> value, ReadOnlySpan<Wide> flux, double[] values) =>
        Add(form.Set(batch, value, flux), values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(PointForm given, double[] values)
    {
        var (batch, functions) = (given.Batch, TrialBasis(given.Batch).Functions);
        if (given.HasValue)
        {
            var tested = trial.Values(functions, batch.Points);
            ApplyToTrials(batch, given.Value, tested, 0);
            Test(batch, TestBasis(batch).TestValues, tested, values);
        }

        if (!given.HasFlux)
            return;
        var fluxes = trial.Gradients(functions, batch.Dimension, batch.Points);
        for (int r = 0; r < batch.Dimension; r++)
            ApplyToTrials(batch, given.Flux(r), fluxes, r);
        Test(batch, TestBasis(batch).TestGradients, fluxes, values);
    }

    /// <summary>−(div u, v), with a component in each entry for each of u.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] NegativeDivergence(Region region, double[] values, int width)
    {
        foreach (var batch in region.Batches)
        {
            var gradients = WeightedTrialGradients(batch);
            var slope = coefficients.Values(gradients.Width, batch.Points);
            for (int d = 0; d < batch.Dimension; d++)
            {
                for (int b = 0; b < gradients.Width; b++)
                {
                    for (int q = 0; q < batch.Points; q++)
                        slope[b, q] = -gradients[b, d, q];
                }

                if (d == pattern.RowSpace.Mesh.Revolution?.Radial)
                    SubtractOverRadius(batch, slope);
                Test(batch, TestBasis(batch).TestValues, slope, values, width, d);
            }
        }

        return values;
    }

    /// <summary>((a·∇)u + ½ (div a) u, v)</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Convection(IEnumerable<Batch> batches, Field wind, double[] values)
    {
        foreach (var batch in batches)
        {
            batch.FetchNext();
            if (batch is { IsAffine: true, Radii: null } && wind.Space.Degree == pattern.RowSpace.Degree
                && TrialBasis(batch).Convection is { } table)
            {
                AddAffineConvection(batch, table, wind, values);
                continue;
            }

            var (a, gradA) = sampler.Both(batch, wind);
            var factors = coefficients.Values(1 + batch.Dimension, batch.Points);
            a.Slice(0, batch.Dimension).All.CopyTo(factors.Slice(1, batch.Dimension).All);
            for (int q = 0; q < batch.Points; q++)
                factors[0, q] = 0.5 * batch.Divergence(a, gradA, q);
            Add(batch, factors.All, [], values);
        }

        return values;
    }

    private Tabulation TrialBasis(Batch batch) => batch.Rule.Field(pattern.ColumnSpace.Degree);

    private Tabulation TestBasis(Batch batch) => batch.Rule.Field(pattern.RowSpace.Degree);

    private void SubtractOverRadius(Batch batch, Samples weighted)
    {
        for (int b = 0; b < weighted.Width; b++)
        {
            for (int q = 0; q < batch.Points; q++)
                weighted[b, q] -= TrialBasis(batch).Phi[b][q] * batch.Weights[q] / batch.Radii![q];
        }
    }

    /// <summary>
    /// On affine cells the matrix is linear in the wind's nodal values along the reference axes, with the same factors for every
    /// cell.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAffineConvection(Batch batch, Table table, Field wind, double[] values)
    {
        var a = sampler.Gather(batch, wind);
        var nodal = directions.Gradients(1, batch.Dimension, a.Points);
        Wide determinant = batch.Weights[0] * (1 / batch.Rule.Points[0].Weight);
        Span<Wide> given = a.All, scaled = nodal.All, result = matrices.Take(table.Rows);
        for (int i = 0; i < given.Length; i++)
            scaled[i] = determinant * given[i];
        batch.PullBack(nodal);
        table.Apply(1, scaled, result);
        pattern.Add(batch, result, values);
    }

    /// <summary>Sets one axis of the result to factors·U for every trial function.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void ApplyToTrials(Batch batch, Samples factors, Samples result, int axis)
    {
        var basis = TrialBasis(batch);
        nint n = batch.Points;
        bool isPlane = batch.Dimension == 2;
        fixed (Wide* f = factors.All, a = factors.Slice(1, batch.Dimension).All, first = result.All)
        {
            for (int b = 0; b < basis.Functions; b++)
            {
                Wide* target = first + (b * result.Dimension + axis) * n;
                fixed (double* u = basis.Phi[b], du = basis.GradPhi[b])
                {
                    for (nint q = 0; q < n; q++)
                    {
                        var sum = Vector.MultiplyAddEstimate(a[n + q], new(du[n + q]), f[q] * u[q]);
                        sum = Vector.MultiplyAddEstimate(a[q], new(du[q]), sum);
                        target[q] = isPlane ? sum : Vector.MultiplyAddEstimate(a[2 * n + q], new(du[2 * n + q]), sum);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Samples WeightedTrialGradients(Batch batch)
    {
        var basis = TrialBasis(batch);
        var gradients = trial.Gradients(basis.Functions, batch.Dimension, batch.Points);
        for (int b = 0; b < basis.Functions; b++)
        {
            double[] reference = basis.GradPhi[b];
            var target = gradients.All.Slice(b * reference.Length, reference.Length);
            for (int i = 0; i < target.Length; i++)
                target[i] = new(reference[i]);
        }

        batch.PushForward(gradients);
        batch.Weigh(gradients);
        return gradients;
    }

    private void Test(Batch batch, Table test, Samples trialFunctions, double[] values, int width = 1, int component = 0)
    {
        var result = matrices.Take(trialFunctions.Width * test.Rows);
        test.Apply(trialFunctions.Width, trialFunctions.All, result);
        pattern.Add(batch, result, values, width, component);
    }
}
