using System.Numerics;
using BenchmarkDotNet.Attributes;
using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using Micropolar.Models;
using Micropolar.Preconditioners;
using Micropolar.Toml;

namespace Micropolar.Benchmarks;

/// <summary>The kernels on 16³ hexahedra of degree 2 (2.15 million matrix entries), and two loops that show what this core can do at best.</summary>
public class Kernels
{
    private static readonly Discretization Fem = Cube(cells: 16, degree: 2);

    private readonly Field u = Fem.NewField(Fem.Flow.Velocity), force = Fem.NewField(Fem.Flow.Velocity), p = Fem.NewField(Fem.Flow.Pressure), divergence = Fem.NewField(Fem.Flow.Pressure);
    private readonly double[] matrix = Fem.Fluid.Operators.Pattern.NewValues(), large = [.. Enumerable.Repeat(1.0, 50_000_000)];
    private readonly GradDiv gradDiv = new(Fem.Fluid.BilinearCells, 1, general: null!);
    private readonly CellFormulas wave = new([FormulaParser.Parse("sin(2*pi*x + t) * cos(2*pi*y + t) * exp(z)", new Names().LookUp)]);
    private readonly RoundedMatrix rounded;
    private readonly PackedField packed, result;

    public Kernels()
    {
        double[] weights = Array.ConvertAll(Fem.Fluid.Operators.MassDiagonal, entry => 1 / Math.Sqrt(entry));
        rounded = RoundedMatrix.On(Fem.Fluid.Operators.Pattern, new(Fem.Fluid.Operators.Space, 3, weights));
        packed = new(rounded.Slices);
        result = new(rounded.Slices);
        rounded.Entries.Set(Fem.Fluid.Operators.Mass, weights, Fem.Fluid.Operators.MassDiagonal);
        packed.Pack(large);
    }

    internal static Discretization Cube(int cells, int degree) => new(CaseReader.Read(new CaseDocument("cube", $$"""
        mesh = { shape = "hexahedron", lower = [0, 0, 0], upper = [1, 1, 1], cells = [{{cells}}, {{cells}}, {{cells}}] }
        space.degree = {{degree}}
        material = { nu = 1, nu_r = 1, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
        time = { scheme = "steady" }
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"], velocity = [0, 0, 0], spin = "free" }]
        """, [])), new Alone());

    [Benchmark(Description = "Convection matrix")]
    public void Convection() => Fem.Fluid.Operators.Forms.Convection(Fem.Fluid.Cells.Batches, u, matrix);

    [Benchmark(Description = "Scalar matrix on three components")]
    public void Product() => Sparse.AddProduct(Fem.Fluid.Operators.Pattern, Fem.Fluid.Operators.Mass, 1, u, force);

    [Benchmark(Description = "The same in single precision")]
    public void RoundedProduct() => rounded.Multiply(packed, result);

    [Benchmark(Description = "Symmetric Gauss-Seidel on three components")]
    public void Sweeps()
    {
        rounded.SolveLower(packed, result);
        rounded.SolveUpper(result);
    }

    [Benchmark(Description = "Gradient and divergence")]
    public void Saddle() => Fem.Divergence.AddProducts(u, p, force, divergence);

    [Benchmark(Description = "Grad-div without a matrix")]
    public void GradDiv() => gradDiv.AddProduct(u, force);

    [Benchmark(Description = "A formula at 262,144 points")]
    public void Formula()
    {
        foreach (var batch in Fem.Fluid.Cells.Batches)
            wave.At(batch, 0.5);
    }

    [Benchmark(Description = "Limit: reading 400 MB")]
    public double Read() => Arrays.Dot(large, large);

    [Benchmark(Description = "Limit: 10 million SIMD multiply-adds")]
    public double MultiplyAdd()
    {
        Wide x = new(large[0]), a = x, b = 2 * x, c = 3 * x, d = 4 * x, e = 5 * x, f = 6 * x, g = 7 * x, h = 8 * x;
        for (int i = 0; i < 1_250_000; i++)
        {
            a = Vector.MultiplyAddEstimate(x, x, a);
            b = Vector.MultiplyAddEstimate(x, x, b);
            c = Vector.MultiplyAddEstimate(x, x, c);
            d = Vector.MultiplyAddEstimate(x, x, d);
            e = Vector.MultiplyAddEstimate(x, x, e);
            f = Vector.MultiplyAddEstimate(x, x, f);
            g = Vector.MultiplyAddEstimate(x, x, g);
            h = Vector.MultiplyAddEstimate(x, x, h);
        }

        return Vector.Sum(a + b + c + d + e + f + g + h);
    }
}
