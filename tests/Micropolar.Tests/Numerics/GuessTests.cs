using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Models;
using Micropolar.Stepping;

namespace Micropolar.Tests.Numerics;

public class GuessTests
{
    private readonly Random random = new(5);

    [Fact]
    public void WeightsFindTheCombinationThatWasRight()
    {
        double[] truth = [1, 0.9, -0.4, 2], weights = new double[4];
        double[][] terms = [.. truth.Select((_, k) => Noise(Math.Pow(0.01, k)))];
        double[] miss = [.. Enumerable.Range(0, 50).Select(i => truth.Select((weight, k) => (weight - 1) * terms[k][i]).Sum())];
        new TermWeights(new Alone()).Fit([.. terms, miss], weights, plain: 4);
        Values.AssertClose(truth[..3], weights[..3], 1e-2);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-17)]
    [InlineData(1e-3)]
    public void AFieldThatAppearsFromNothingGetsModerateWeights(double before)
    {
        double[] weights = new double[2], shape = Noise(1);
        new TermWeights(new Alone()).Fit([Noise(before), [.. shape.Select(value => before * value)], shape], weights, plain: 2);
        Assert.All(weights, weight => Assert.InRange(weight, -4, 4));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void APolynomialIsGuessedAtUnevenTimes(bool echoes)
    {
        double[] shape = Noise(1);
        Assert.InRange(LastMiss(echoes, step => step + 0.3 * Math.Sin(step), (i, t) => Math.Pow(shape[i % 50] + t / 60, 6)), 0, 1e-9);
    }

    [Fact]
    public void AConstantIsGuessedToTheLastDigits() => Assert.InRange(LastMiss(echoes: true, step => 0.1 * step, (_, _) => 300.1), 0, 1e-13);

    [Fact]
    public void EchoesAverageWhatTheSolvesLeave()
    {
        double Wave(int i, double t) => Math.Sin(i + (0.1 + 0.1 * Math.Cos(7 * i)) * t) + 1e-7 * (random.NextDouble() - 0.5);
        Assert.True(LastMiss(echoes: true, step => step, Wave) < LastMiss(echoes: false, step => step, Wave) / 3);
    }

    /// <summary>The root mean square, after sixty costly solves.</summary>
    private static double LastMiss(bool echoes, Func<int, double> timeOf, Func<int, double, double> value)
    {
        using var folder = new Folder();
        using var fem = new Discretization(CaseReader.Read(folder.Write("case.toml", Texts.Cavity()), []), new Alone());
        var extrapolator = new Extrapolator(fem.Flow.Velocity, new() { MayEcho = echoes, FitsRoughPart = true }, fem.Ranks);
        Level exact = new(fem), guess = new(fem);
        for (int step = 0; step <= 60; step++)
        {
            guess.Time = exact.Time = timeOf(step);
            for (int i = 0; i < exact.Velocity.Owned.Length; i++)
                exact.Velocity.Values[i] = value(i, exact.Time);
            if (step > 0)
                extrapolator.Guess(guess);
            extrapolator.Count(iterations: 10);
            extrapolator.Record(exact);
        }

        return fem.Fluid.Operators.Distance(1, guess.Velocity, 1, exact.Velocity);
    }

    private double[] Noise(double size) => [.. Enumerable.Range(0, 50).Select(_ => size * (random.NextDouble() - 0.5))];
}
