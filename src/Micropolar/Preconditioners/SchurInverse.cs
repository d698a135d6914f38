using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// Cahouet and Chabard's approximate inverse of the Schur complement, −(viscosity M⁻¹ + rate L⁻¹), in scaled variables.
/// Long steps and steady solves also need the convection of pressure, −L⁻¹ N M⁻¹. Collective.
/// </summary>
internal sealed class SchurInverse : Owner
{
    /// <summary>Makes the Laplacian regular: its least eigenvalue, times the square of the diameter.</summary>
    private const double Shift = 0.1;

    /// <summary>Below it the convection of pressure saves no iterations.</summary>
    private const double SmallCourantNumber = 0.25, SmallWithoutMatrices = 1;

    private readonly SaddleMatrix matrix;
    private readonly Operators pressure;
    private readonly Func<Field?> wind;
    private readonly ILevel mass, laplacian;
    private readonly Field residual, work, viscous, inertial;
    private readonly double[] inverseWeights;
    private PressureForms forms;
    private ISystemMatrix? convection;
    private bool isConvected;

    public SchurInverse(string prefix, SaddleMatrix matrix, Func<Field?> wind, bool isCellwise, bool factorizesLaplacian)
    {
        this.matrix = matrix;
        this.wind = wind;
        pressure = matrix.Divergence.Pressure;
        residual = new(pressure.Space, 1);
        work = residual.Blank();
        viscous = residual.Blank();
        inertial = residual.Blank();
        inverseWeights = new double[pressure.Space.Owned];
        forms = Follow();
        var recipe = factorizesLaplacian ? Recipes.Factorization(ranks: 1, pivoted: false) : Recipes.Algebraic(Dimension);
        mass = Own(PressureLevel.Create(prefix + "mass_", pressure, [], isCellwise ? null : Recipes.Incomplete()));
        laplacian = Own(PressureLevel.Create(prefix + "laplacian_", pressure, matrix.Divergence.OpenNodes, isCellwise ? null : recipe));
        SetLevels();
    }

    private int Dimension => pressure.Space.Mesh.Dimension;

    private double CellVolume => pressure.Volume / pressure.Space.GlobalCount;

    public void Update()
    {
        bool wereWeighted = forms.AreWeighted;
        forms = Follow();
        if (wereWeighted || forms.AreWeighted)
            SetLevels();
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Arrays.Multiply(work.Owned, x, inverseWeights);
        residual.CombineOwned(forms.Rate, work, 0, work);
        mass.Solve(work, viscous);
        if (isConvected)
        {
            viscous.UpdateGhosts();
            convection!.Multiply(viscous, work);
            residual.CombineOwned(1, residual, 1 / CellVolume, work);
        }

        matrix.Divergence.SpreadNetFlux(residual);
        laplacian.Solve(residual, inertial);

        // The eigenvalues of B K⁻¹ Bᵀ against M lie below one, and in 3D or at high degree mostly far below.
        double viscosity = (pressure.IsMatrixFree ? 2 : 1) * (Dimension - 1) * forms.Viscosity;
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
        double cellSize = pressure.Spacing;
        var present = new PressureForms(matrix.Divergence, factors, speed);
        isConvected = speed > (pressure.IsMatrixFree ? SmallWithoutMatrices : SmallCourantNumber) * factors.LeastMass * cellSize;
        if (isConvected)
            present.SetConvection(
                convection ??= pressure.NewMatrix(1, new(pressure.Space, [])), velocity!, pressure.ProductCells ?? pressure.Cells);
        return present;
    }

    /// <summary>PETSc's test for a zero pivot is absolute, so the mass matrix must not carry the units of length.</summary>
    private void SetLevels()
    {
        mass.Set(forms.Mass(1 / CellVolume));
        laplacian.Set(forms.Laplacian(Shift / (pressure.Diameter * pressure.Diameter)));
    }
}
