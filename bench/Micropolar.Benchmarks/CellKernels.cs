using BenchmarkDotNet.Attributes;
using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Preconditioners;

namespace Micropolar.Benchmarks;

/// <summary>The kernels without a matrix, on 6³ hexahedra of degree 7.</summary>
public class CellKernels
{
    private static readonly Discretization Fem = Kernels.Cube(cells: 6, degree: 7);

    private readonly Field u = Fem.NewField(Fem.Flow.Velocity), force = Fem.NewField(Fem.Flow.Velocity);
    private readonly Field p = Fem.NewField(Fem.Flow.Pressure), divergence = Fem.NewField(Fem.Flow.Pressure);
    private readonly CellMatrix matrix = new(Fem.Fluid.Operators, 3, new(Fem.Fluid.Operators.Space, []));
    private readonly CellSmoother smoother = new(Fem.Fluid.Operators);

    public CellKernels()
    {
        matrix.Set(1, 1);
        smoother.Set(matrix.Factors.ByBatch(factor => factor));
    }

    [Benchmark(Description = "Mass, stiffness, gradient and divergence")]
    public void Saddle() => matrix.Multiply(u, force, p, divergence);

    [Benchmark(Description = "Explicit convection")]
    public void Convection() => matrix.AddConvection(new Convecting(u, 1) { ExplicitBelow = 1, Known = u }, Fem.Fluid.Cells, force);

    [Benchmark(Description = "Inverse of each cell, on three components")]
    public void Smoother() => smoother.Add(u, force);
}
