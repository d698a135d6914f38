using Micropolar.Fem;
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

    private double[] Noise(double size) => [.. Enumerable.Range(0, 50).Select(_ => size * (random.NextDouble() - 0.5))];
}
