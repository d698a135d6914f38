using System.Text;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Tests.Formulas;

public class FormulaTests
{
    private static readonly string[] Smooth =
    [
        "sin(2*x + t) * cos(y - 3*t)", "tan(x*y) + atan(z) - atan2(y, x)", "asin(x*y) * acos(z*t)", "sinh(x) / cosh(y + t) - tanh(z)", "exp(x*t) * log(y + z) ^ 2",
        "sqrt(x + y) ^ z + x ^ 2.5", "erf(3*x - t) + abs(y - 2)", "min(x, 2) * max(y, -1) + mod(z + 7, 5)", "if(x < 3, x*y*t, 0) + sign(x) * floor(y + 4)",
    ];

    [Theory]
    [InlineData("-x^2", -0.25)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-1 + 1e1", 10.5)]
    [InlineData("8 / 4 / 2 - 1 - 1", -1)]
    [InlineData("(x < 1) + (x >= 1) + (y == 2) + (y != 2)", 2)]
    [InlineData("if(x > 1, log(-1), 7)", 7)]
    [InlineData("mod(-1, 3) + floor(-x) + sign(-y)", 0)]
    [InlineData("erf(x)", 0.5204998778130465)]
    [InlineData("SIN(pi * x) + t", 5)]
    public void FollowsTheRulesOfArithmetic(string text, double expected) => Assert.Equal(expected, At(Parse(text), new(0.5, 2, 3), 4), 1e-14);

    [Theory]
    [InlineData("1,5 * x", "decimal comma")]
    [InlineData("sine(x)", "use one of sin cos")]
    [InlineData("(x + 1", ")")]
    [InlineData("System.IO.File.Delete(x)", "System")]
    public void SaysWhatIsWrong(string text, string hint) => Assert.Contains(hint, Assert.Throws<FormulaException>(() => Parse(text)).Message);

    [Fact]
    public void RefusesEndlessNestingAndLength()
    {
        Assert.Throws<FormulaException>(() => Parse(new string('(', 9000) + "x" + new string(')', 9000)));
        Assert.Throws<FormulaException>(() => Parse(new string('-', 9000) + "x"));
        Assert.Throws<FormulaException>(() => Parse(string.Concat(Enumerable.Repeat("x+", 1_000_000)) + "x"));
    }

    [Fact]
    public void CompiledFormulasAgreeWithPlainArithmetic()
    {
        var random = new Random(1);
        Point[] points = [.. Enumerable.Range(0, 157).Select(_ => new Point(random.NextDouble(), random.NextDouble(), random.NextDouble()))];
        Formula[] formulas = [.. Smooth.Concat([Smooth[0], "x", "t", "3", "x*y"]).Select(Parse)];
        var compiled = new PointFormulas(formulas, points);
        foreach (double t in new[] { 0.3, 0.9 })
        {
            foreach (var (formula, values) in formulas.Zip(compiled.At(t)))
                Values.AssertClose([.. points.Select(p => formula.Substitute(Formula.X, p.X).Substitute(Formula.Y, p.Y).Substitute(Formula.Z, p.Z).Substitute(Formula.T, t).Value)], values, 1e-13);
        }
    }

    [Theory]
    [InlineData("sin(2*x + t) * cos(y + t) - 3 * x / exp(y)")]
    [InlineData("-(x - t)^3 * tanh(5*t) / 7 - (-t) * z")]
    public void SeparationKeepsTheValue(string text)
    {
        var products = Separation.Of([Parse(text)]);
        Assert.NotNull(products);
        var sum = Formula.Sum(products.Select(product => product.Time * product.Space[0]));
        Assert.Equal(At(Parse(text), new(0.3, 0.6, 0.8), 0.7), At(sum, new(0.3, 0.6, 0.8), 0.7), 1e-14);
    }

    [Theory]
    [InlineData("sin(x * t)")]
    [InlineData("x / (y + t)")]
    public void WhatIsNoSumOfProductsIsNotSeparated(string text) => Assert.Null(Separation.Of([Parse(text)]));

    [Fact]
    public void DerivativesAgreeWithDifferences()
    {
        const double H = 1e-6, T = 0.7;
        Point point = new(0.3, 0.6, 0.8);
        foreach (var formula in Smooth.Select(Parse))
        {
            foreach (var (axis, variable) in Formula.Coordinates.Index())
                Assert.Equal((At(formula, point + H * Point.Unit(axis), T) - At(formula, point - H * Point.Unit(axis), T)) / (2 * H), At(formula.Differentiate(variable), point, T), 1e-8);
            Assert.Equal((At(formula, point, T + H) - At(formula, point, T - H)) / (2 * H), At(formula.Differentiate(Formula.T), point, T), 1e-8);
        }
    }

    [Fact]
    public void DamagedFormulasGiveAValueOrAMessage()
    {
        var damaged = Smooth.SelectMany((text, seed) => Mutator.Of(Encoding.UTF8.GetBytes(text), seed, 400));
        Mutator.AssertReadOrRefused<FormulaException>(
            damaged, bytes => At(Parse(Encoding.UTF8.GetString(bytes)).Differentiate(Formula.X), default, 1));
    }

    private static Formula Parse(string text) => FormulaParser.Parse(text, new Names().LookUp);

    private static double At(Formula formula, Point point, double t) => new PointFormulas([formula], [point]).At(t)[0][0];
}
