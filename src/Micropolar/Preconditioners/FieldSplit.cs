using Micropolar.Algebra;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>
/// PCFIELDSPLIT on a saddle matrix. PETSc gets the blocks as callbacks, which cost no memory,
/// unless the user has options for the split: then it gets their entries, so that any of its methods can work on them.
/// </summary>
internal sealed class FieldSplit : Preconditioned
{
    private readonly Recipe defaults;
    private readonly SaddleMatrix matrix;
    private readonly SplitOptions? options;
    private readonly Mat blocks;

    /// <summary>Null where the user's options name another preconditioner.</summary>
    private readonly IApproximateInverse? velocity;
    private readonly SchurInverse? schur;
    private RoundedSaddle? rounded;

    public FieldSplit(
        string prefix, SaddleMatrix matrix, Strength strength,
        SplitOptions? options, Func<Field?> wind, bool factorizesLaplacian,
        bool isInner = false)
    {
        this.matrix = matrix;
        this.options = options;
        defaults = (isInner ? Recipes.ApplyOnce : options is null ? Recipes.KrylovFor(matrix.Momentum, strength) : Recipes.Krylov)
            + Recipes.ApplyOnce.Under(SplitOptions.VelocityPart)
            + Recipes.ApplyOnce.Under(SplitOptions.PressurePart);
        if (options?.Velocity is null)
            velocity = Own(TransportInverse.Create(prefix, matrix.Momentum, strength));
        if (options?.KeepsSchurInverse ?? true)
            schur = Own(new SchurInverse(prefix, matrix, wind, isCellwise: strength == Strength.Cellwise, factorizesLaplacian));
        UpdateProducts();

        var shell = Own(Mat.Shell(matrix.Size, matrix.Size, Multiply));
        blocks = Own(options is null ? Callbacks() : Mat.FromRows(SaddleRows.Of(matrix, options.Corner)));
        Ksp = Own(new Ksp(prefix, shell, blocks));
        Ksp.UseFieldSplit(
            new(matrix.VelocitySize, matrix.Momentum.Width, velocity is null ? null : velocity.Apply),
            new(matrix.PressureSize, 1, schur is null ? null : schur.Apply));
        SetUp();
    }

    public override Ksp Ksp { get; }

    public override double BestReduction => rounded is null ? 0 : SinglePrecision.BestReduction;

    public override void Update()
    {
        velocity?.Update();
        schur?.Update();
        UpdateProducts();
        if (options is null)
            return;
        blocks.Update(SaddleRows.Of(matrix, options.Corner));
        SetUp();
    }

    public override void Refresh() => velocity?.Refresh();

    private void SetUp() => Ksp.SetUp(defaults + (options?.Defaults(matrix.Momentum.Space.Mesh.Dimension) ?? Recipes.None));

    private void UpdateProducts()
    {
        rounded = velocity?.Products is { } momentum ? rounded ?? new(matrix, momentum) : null;
        rounded?.Update();
    }

    private Mat Callbacks()
    {
        int velocities = matrix.VelocitySize, pressures = matrix.PressureSize;
        return Mat.Saddle(
            Own(Mat.Shell(velocities, velocities, matrix.Momentum.Multiply)),
            Own(Mat.Shell(velocities, pressures, MultiplyGradient)),
            Own(Mat.Shell(pressures, velocities, matrix.MultiplyDivergence)));
    }

    private void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (rounded is null)
            matrix.Multiply(x, y);
        else
            rounded.Multiply(x, y);
    }

    private void MultiplyGradient(ReadOnlySpan<double> x, Span<double> y)
    {
        if (rounded is null)
            matrix.MultiplyGradient(x, y);
        else
            rounded.MultiplyGradient(x, y);
    }
}
