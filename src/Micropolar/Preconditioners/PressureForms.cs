using System.Numerics;
using Micropolar.Algebra;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// The matrices M, L and N of <see cref="SchurInverse"/>. Where the momentum's factors vary, each cell has the weight
/// <see cref="Viscosity"/> / its stiffness in M, <see cref="Rate"/> / its resistance in L, and their product in N.
/// </summary>
internal sealed class PressureForms
{
    private readonly Divergence divergence;
    private readonly Operators pressure;
    private readonly Factors factors;
    private readonly double speed;
    private readonly Sampler sampler = new();
    private readonly Scratch trial = new(), matrices = new();

    /// <summary>Collective. The speed is the wind's typical one.</summary>
    public PressureForms(Divergence divergence, Factors factors, double speed)
    {
        this.divergence = divergence;
        this.factors = factors;
        this.speed = speed;
        pressure = divergence.Pressure;
        Viscosity = AreWeighted ? factors.Largest(factor => factor.Stiffness) : factors.Mean.Stiffness;
        Rate = AreWeighted ? factors.Largest(Resistance) : factors.Mean.Mass;
    }

    public bool AreWeighted => factors.Vary;

    /// <summary>The largest factor of stiffness.</summary>
    public double Viscosity { get; }

    /// <summary>The factor of mass, or the largest resistance.</summary>
    public double Rate { get; }

    /// <summary>(weight p, q)</summary>
    public double[] Mass()
    {
        if (!AreWeighted)
            return pressure.Mass;
        double[] values = pressure.Pattern.NewValues();
        foreach (var batch in pressure.Cells.Batches)
        {
            var weights = trial.Values(1, batch.Points);
            weights.All.Fill(factors.In(batch, MassWeight));
            batch.Weigh(weights);
            pressure.Forms.AddMass(batch, weights.All, values);
        }

        return values;
    }

    /// <summary>(weight ∇p, ∇q)</summary>
    public double[] Laplacian()
    {
        if (!AreWeighted)
            return pressure.Stiffness;
        double[] values = pressure.Pattern.NewValues();
        foreach (var batch in pressure.Cells.Batches)
        {
            var basis = BasisOn(batch);
            var weight = factors.In(batch, LaplacianWeight);
            var fluxes = trial.Gradients(basis.Functions, batch.Dimension, batch.Points);
            int next = 0;
            foreach (double[] slopes in basis.GradPhi)
            {
                foreach (double slope in slopes)
                    fluxes.All[next++] = slope * weight;
            }

            batch.PushForward(fluxes);
            AddFluxes(batch, fluxes, values);
        }

        return values;
    }

    /// <summary>(div (weight p wind), q), with no pressure carried in through the boundary.</summary>
    public double[] Convection(Field wind)
    {
        double[] values = pressure.Pattern.NewValues();
        if (AreWeighted)
            AddConservativeConvection(wind, values);
        else
            pressure.Forms.Convection(pressure.Cells, wind, values);

        // Integration by parts leaves a term where the wind goes out. Without it, what comes in must be taken back.
        double direction = AreWeighted ? 1 : -1;
        foreach (var batch in divergence.Boundary.SelectMany(region => region.Batches))
        {
            var weight = AreWeighted ? factors.In(batch, ConvectionWeight) : Wide.One;
            var a = sampler.Values(batch, wind);
            var flow = trial.Values(1, batch.Points);
            for (int q = 0; q < batch.Points; q++)
                flow[0, q] = weight * Vector.Max(direction * a.Dot(batch.Normals, q), Wide.Zero) * batch.Weights[q];
            pressure.Forms.AddMass(batch, flow.All, values);
        }

        return values;
    }

    /// <summary>
    /// −(weight p wind, ∇q). In this form it adds no net source to a pocket of free fluid,
    /// which L⁻¹ would magnify by the drag around it.
    /// </summary>
    private void AddConservativeConvection(Field wind, double[] values)
    {
        foreach (var batch in pressure.Cells.Batches)
        {
            var basis = BasisOn(batch);
            var weight = factors.In(batch, ConvectionWeight);
            var a = sampler.Values(batch, wind);
            var fluxes = trial.Gradients(basis.Functions, batch.Dimension, batch.Points);
            for (int b = 0; b < basis.Functions; b++)
            {
                for (int axis = 0; axis < batch.Dimension; axis++)
                {
                    for (int q = 0; q < batch.Points; q++)
                        fluxes[b, axis, q] = -weight * basis.Phi[b][q] * a[axis, q];
                }
            }

            AddFluxes(batch, fluxes, values);
        }
    }

    /// <summary>Adds (flux, ∇q) for the flux of each trial function.</summary>
    private void AddFluxes(Batch batch, Samples fluxes, double[] values)
    {
        var test = BasisOn(batch).TestGradients;
        var entries = matrices.Take(fluxes.Width * test.Rows);
        batch.PullBack(fluxes);
        batch.Weigh(fluxes);
        test.Apply(fluxes.Width, fluxes.All, entries);
        pressure.Pattern.Add(batch, entries, values);
    }

    private Tabulation BasisOn(Batch batch) => batch.Rule.Field(pressure.Space.Degree);

    /// <summary>
    /// What a cell opposes to a flow across the whole domain. Unlike the factor of mass, it is never zero.
    /// </summary>
    private double Resistance(Factor factor) =>
        factor.Mass + (factor.Stiffness / pressure.Diameter + speed) / pressure.Diameter;

    private double MassWeight(Factor factor) => Viscosity / factor.Stiffness;

    private double LaplacianWeight(Factor factor) => Rate / Resistance(factor);

    private double ConvectionWeight(Factor factor) => MassWeight(factor) * LaplacianWeight(factor);
}
