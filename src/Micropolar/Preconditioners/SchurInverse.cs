using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>
/// Cahouet and Chabard's approximate inverse of the Schur complement, −(viscosity M⁻¹ + rate L⁻¹), in scaled variables.
/// Long steps and steady solves also need the convection of pressure, −L⁻¹ N M⁻¹. Collective.
/// </summary>
internal sealed class SchurInverse : Owner
{
    /// <summary>
    /// The discrete Schur complement holds the pressure on an open boundary by a penalty of about this size.
    /// </summary>
    private const double OpenPenalty = 4;

    /// <summary>Makes the Laplacian regular: its least eigenvalue, times the square of the diameter.</summary>
    private const double Shift = 0.1;

    /// <summary>Below it the convection of pressure saves no iterations.</summary>
    private const double SmallCourantNumber = 0.25;

    private readonly SaddleMatrix matrix;
    private readonly Operators pressure;
    private readonly Func<Field?> wind;
    private readonly AssembledSolver mass, laplacian;
    private readonly Field residual, viscous, inertial;
    private readonly double[] inverseWeights;
    private PressureForms forms;
    private double[]? convection;

    public SchurInverse(string prefix, SaddleMatrix matrix, Func<Field?> wind, bool factorizesLaplacian)
    {
        this.matrix = matrix;
        this.wind = wind;
        pressure = matrix.Divergence.Pressure;
        residual = new(pressure.Space, 1);
        viscous = residual.Blank();
        inertial = residual.Blank();
        inverseWeights = new double[pressure.Space.Owned];
        forms = Follow();
        var recipe = factorizesLaplacian ? Recipes.Factorization(ranks: 1, pivoted: false) : Recipes.Algebraic(Dimension);
        mass = Own(new AssembledSolver(prefix + "mass_", MassRows(), Recipes.Incomplete()));
        laplacian = Own(new AssembledSolver(prefix + "laplacian_", LaplacianRows(), recipe));
    }

    private int Dimension => pressure.Space.Mesh.Dimension;

    private double CellVolume => pressure.Volume / pressure.Space.GlobalCount;

    public void Update()
    {
        bool wereWeighted = forms.AreWeighted;
        forms = Follow();
        if (!wereWeighted && !forms.AreWeighted)
            return;
        mass.Update(MassRows());
        laplacian.Update(LaplacianRows());
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Arrays.Multiply(residual.Owned, x, inverseWeights);
        mass.Apply(residual.Owned, viscous.Owned);
        residual.Combine(forms.Rate, residual, 0, residual);
        if (convection is not null)
        {
            viscous.UpdateGhosts();
            Sparse.AddProduct(pressure.Pattern, convection, 1 / CellVolume, viscous, residual);
        }

        matrix.Divergence.SpreadNetFlux(residual);
        laplacian.Apply(residual.Owned, inertial.Owned);
        // The eigenvalues of B K⁻¹ Bᵀ against M lie below one, and in 3D mostly far below.
        double viscosity = (Dimension - 1) * forms.Viscosity;
        Arrays.Combine(y, -viscosity / CellVolume, viscous.Values, -1, inertial.Values);
        Arrays.Multiply(y, y, inverseWeights);
    }

    /// <summary>Takes the present scaling and wind, and returns the forms for the present factors.</summary>
    private PressureForms Follow()
    {
        for (int node = 0; node < inverseWeights.Length; node++)
            inverseWeights[node] = 1 / matrix.PressureScaling.Weights.Values[node];

        var factors = matrix.Momentum.Source.Factors;
        var velocity = wind();
        double speed = velocity is null ? 0 : matrix.Momentum.Operators.Size(velocity);
        double cellSize = Math.Pow(CellVolume, 1.0 / Dimension);
        var present = new PressureForms(matrix.Divergence, factors, speed);
        convection = speed > SmallCourantNumber * factors.LeastMass * cellSize ? present.Convection(velocity!) : null;
        return present;
    }

    /// <summary>
    /// PETSc's test for a zero pivot is absolute, so the mass matrix must not carry the units of length.
    /// </summary>
    private MatrixRows MassRows() =>
        RowBuilder.Of(pressure.Pattern, Array.ConvertAll(forms.Mass(), value => value / CellVolume));

    private MatrixRows LaplacianRows()
    {
        double[] values = pressure.Pattern.NewValues();
        Arrays.Combine(values, 1, forms.Laplacian(), Shift / (pressure.Diameter * pressure.Diameter), pressure.Mass);
        foreach (int node in matrix.Divergence.OpenNodes)
            values[pressure.Pattern.Diagonals[node]] *= OpenPenalty;
        return RowBuilder.Of(pressure.Pattern, values);
    }
}
