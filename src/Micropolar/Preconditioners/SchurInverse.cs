using System.Numerics;
using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// Cahouet and Chabard's approximate inverse of the Schur complement, −(ν0 M⁻¹ + rate L⁻¹), in scaled variables.
/// Long steps and steady solves also need the convection of pressure, −L⁻¹ N M⁻¹. Collective.
/// </summary>
internal sealed class SchurInverse : Owner
{
    /// <summary>The discrete Schur complement holds the pressure on an open boundary by a penalty of about this size, not exactly.</summary>
    private const double OpenPenalty = 4;

    /// <summary>Below it the convection of pressure saves no iterations.</summary>
    private const double SmallCourantNumber = 0.25;

    private readonly SaddleMatrix matrix;
    private readonly Operators pressure;
    private readonly AssembledSolver mass, laplacian;
    private readonly Field residual, viscous, inertial;
    private readonly double[] convection, inverseWeights;
    private double viscosity, rate;
    private bool isConvected;

    public SchurInverse(string prefix, SaddleMatrix matrix, bool factorizesLaplacian)
    {
        (this.matrix, pressure) = (matrix, matrix.Divergence.Pressure);
        (residual, viscous, inertial) = (new(pressure.Space, 1), new(pressure.Space, 1), new(pressure.Space, 1));
        (convection, inverseWeights) = (pressure.Pattern.NewValues(), new double[pressure.Space.Owned]);
        double[] stiffness = pressure.Pattern.NewValues();
        Arrays.Combine(stiffness, 1, pressure.Stiffness, 0.1 / (pressure.Diameter * pressure.Diameter), pressure.Mass);
        foreach (int node in matrix.Divergence.OpenNodes)
            stiffness[pressure.Pattern.Diagonals[node]] *= OpenPenalty;
        // PETSc's test for a zero pivot is absolute, so the mass matrix must not carry the units of length.
        double[] unitMass = Array.ConvertAll(pressure.Mass, value => value / CellVolume);
        mass = Own(new AssembledSolver(prefix + "mass_", RowBuilder.Of(pressure.Pattern, unitMass), Recipes.Incomplete()));
        int dimension = pressure.Space.Mesh.Dimension;
        var recipe = factorizesLaplacian ? Recipes.Factorization(1, pivoted: false) : Recipes.Algebraic(dimension);
        laplacian = Own(new AssembledSolver(prefix + "laplacian_", RowBuilder.Of(pressure.Pattern, stiffness), recipe));
    }

    private double CellVolume => pressure.Volume / pressure.Space.GlobalCount;

    public void Update(Field? wind)
    {
        for (int node = 0; node < inverseWeights.Length; node++)
            inverseWeights[node] = 1 / matrix.PressureScaling.Weights.Values[node];
        // The eigenvalues of B K⁻¹ Bᵀ against M lie below one, and in 3D mostly far below.
        int dimension = pressure.Space.Mesh.Dimension;
        (viscosity, rate) = ((dimension - 1) * matrix.Momentum.StiffnessFactor, matrix.Momentum.MassFactor);
        isConvected = wind is not null && matrix.Momentum.Operators.Size(wind) > SmallCourantNumber * rate * Math.Pow(CellVolume, 1.0 / dimension);
        if (wind is null || !isConvected)
            return;
        Array.Clear(convection);
        pressure.Forms.Convection(pressure.Cells, wind, convection);
        var (sampler, weights) = (new Sampler(), new Scratch());
        foreach (var batch in matrix.Divergence.Boundary.SelectMany(region => region.Batches))
        {
            Samples u = sampler.Values(batch, wind), inflow = weights.Values(1, batch.Points);
            for (int q = 0; q < batch.Points; q++)
                inflow[0, q] = Vector.Max(-u.Dot(batch.Normals, q), Wide.Zero) * batch.Weights[q];
            pressure.Forms.AddMass(batch, inflow.All, convection);
        }
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Arrays.Multiply(residual.Owned, x, inverseWeights);
        mass.Apply(residual.Owned, viscous.Owned);
        residual.Combine(rate, residual, 0, residual);
        if (isConvected)
        {
            viscous.UpdateGhosts();
            Sparse.AddProduct(pressure.Pattern, convection, 1 / CellVolume, viscous, residual);
        }

        matrix.Divergence.SpreadNetFlux(residual);
        laplacian.Apply(residual.Owned, inertial.Owned);
        Arrays.Combine(y, -viscosity / CellVolume, viscous.Values, -1, inertial.Values);
        Arrays.Multiply(y, y, inverseWeights);
    }
}
