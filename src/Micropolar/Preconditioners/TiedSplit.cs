using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>One step of block Gauss-Seidel: the flow's own split, and then multigrid on the tied scalar.</summary>
internal sealed class TiedSplit : Preconditioned
{
    private readonly TiedSaddle matrix;
    private readonly FieldSplit flow;
    private readonly IApproximateInverse scalar;
    private readonly double[] rest;

    public TiedSplit(string prefix, TiedSaddle matrix, Strength strength, Func<string, FieldSplit> split)
    {
        this.matrix = matrix;
        rest = new double[matrix.Tied.Scalar.Size];
        flow = Own(split(prefix + "motion_"));
        var ofScalar = strength is Strength.Cellwise or Strength.BlockFactorization ? strength : Strength.Multigrid;
        scalar = Own(TransportInverse.Create(prefix + "voltage_", matrix.Tied.Scalar, ofScalar));
        Ksp = Own(new Ksp(prefix, Own(Mat.Shell(matrix.Size, matrix.Size, matrix.Multiply))));
        Ksp.UseShell("the flow, and then its tied scalar", matrix.Size, Apply);

        // The slow modes of a strong field are many, and a short memory loses them.
        Ksp.SetUp(new Recipe("ksp_gmres_restart 150") + Recipes.Krylov);
    }

    public override Ksp Ksp { get; }

    public override void Update()
    {
        flow.Update();
        scalar.Update();
    }

    public override void Refresh()
    {
        flow.Refresh();
        scalar.Refresh();
    }

    private void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        int flowSize = matrix.Flow.Size;
        flow.Ksp.Solve(x[..flowSize], y[..flowSize]);
        matrix.MultiplyTie(y, rest);
        Arrays.Combine(rest, 1, x[flowSize..], -1, rest);
        scalar.Apply(rest, y[flowSize..]);
    }
}
