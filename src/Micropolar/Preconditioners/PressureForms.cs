using System.Numerics;
using Micropolar.Algebra;
using Micropolar.Fem.Assembly;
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
    private readonly Scratch scratch = new();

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

    /// <summary>The factors of M.</summary>
    public CellCoefficients Mass(double scale) => factors.ByBatch(factor => new(scale * (AreWeighted ? MassWeight(factor) : 1), 0));

    /// <summary>The factors of L + shift M.</summary>
    public CellCoefficients Laplacian(double shift) => factors.ByBatch(factor => new(shift, AreWeighted ? LaplacianWeight(factor) : 1));

    /// <summary>Sets a matrix to N: (div (weight p wind), q), with no pressure carried in through the boundary.</summary>
    public void SetConvection(ISystemMatrix matrix, Field wind, Region cells)
    {
        matrix.Set(0, 0);
        foreach (var batch in cells.Batches)
        {
            if (AreWeighted)
                AddConservative(matrix, batch, wind);
            else
                AddSkew(matrix, batch, wind);
        }

        // Integration by parts leaves a term where the wind goes out. Without it, what comes in must be taken back.
        double direction = AreWeighted ? 1 : -1;
        foreach (var batch in divergence.Boundary.SelectMany(region => region.Batches))
        {
            var weight = AreWeighted ? factors.In(batch, ConvectionWeight) : Wide.One;
            var a = sampler.Values(batch, wind);
            var flow = scratch.Zeros(batch.Dimension + 1, batch.Points);
            for (int q = 0; q < batch.Points; q++)
                flow[0, q] = weight * Vector.Max(direction * batch.Normals.Dot(a, q), Wide.Zero);
            matrix.Add(batch, flow.All, []);
        }
    }

    private void AddSkew(ISystemMatrix matrix, Batch batch, Field wind)
    {
        var (a, gradA) = sampler.Both(batch, wind);
        var form = scratch.Values(batch.Dimension + 1, batch.Points);
        a.Slice(0, batch.Dimension).All.CopyTo(form.Slice(1, batch.Dimension).All);
        for (int q = 0; q < batch.Points; q++)
            form[0, q] = 0.5 * batch.Divergence(a, gradA, q);
        matrix.Add(batch, form.All, []);
    }

    /// <summary>
    /// −(weight p wind, ∇q). In this form it adds no net source to a pocket of free fluid,
    /// which L⁻¹ would magnify by the drag around it.
    /// </summary>
    private void AddConservative(ISystemMatrix matrix, Batch batch, Field wind)
    {
        var (a, weight) = (sampler.Values(batch, wind), factors.In(batch, ConvectionWeight));
        var flux = scratch.Zeros(batch.Dimension * (batch.Dimension + 1), batch.Points);
        for (int axis = 0; axis < batch.Dimension; axis++)
        {
            for (int q = 0; q < batch.Points; q++)
                flux[axis * (batch.Dimension + 1), q] = -weight * a[axis, q];
        }

        matrix.Add(batch, [], flux.All);
    }

    /// <summary>
    /// What a cell opposes to a flow across the whole domain. Unlike the factor of mass, it is never zero.
    /// </summary>
    private double Resistance(Factor factor) =>
        factor.Mass + (factor.Stiffness / pressure.Diameter + speed) / pressure.Diameter;

    private double MassWeight(Factor factor) => Viscosity / factor.Stiffness;

    private double LaplacianWeight(Factor factor) => Rate / Resistance(factor);

    private double ConvectionWeight(Factor factor) => MassWeight(factor) * LaplacianWeight(factor);
}
