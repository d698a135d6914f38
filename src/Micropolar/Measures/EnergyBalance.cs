using System.Runtime.CompilerServices;
using System.Numerics;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Physics;
using Micropolar.Physics.Terms;

namespace Micropolar.Measures;

/// <summary>
/// The balance of ½‖U‖² + ½ j ‖W‖², per unit density. What is supplied and neither stored nor dissipated is the remainder:
/// the scheme's own dissipation and the error of its lagged terms. Collective.
/// </summary>
internal sealed class EnergyBalance(Discretization fem, Model model)
{
    private readonly Sampler velocity = new(), spin = new();
    private readonly Scratch scratch = new();
    private readonly Field product = fem.NewField(Quantity.Velocity);
    private readonly Field? potentialProduct = model.Field is { IsInterior: true } ? fem.NewField(Quantity.Potential) : null;
    private readonly int[] backflow = fem.PatchesWhere(Quantity.Velocity, condition => condition is Condition.Open { Backflow: true });
    private readonly SlipWall[] slipWalls = [.. model.Flow.Transport.Supplies.OfType<SlipWall>()];
    private double stored;

    public string[] Names { get; } =
        ["kinetic_energy", "spin_energy", "stored_energy", "dissipation", "supplied_power", "energy_remainder", "divergence", .. model.Field is null ? [] : new[] { "magnetic_energy" }];

    /// <summary>Takes note of the level that the next step starts from.</summary>
    public void Start(Level level)
    {
        Span<double> sums = stackalloc double[4];
        AddInterior(level, sums);
        stored = fem.Ranks.Sum(sums[0] + sums[1]);
    }

    /// <summary>One value for each of the <see cref="Names"/>.</summary>
    public void Measure(in Step step, Span<double> row)
    {
        Span<double> sums = stackalloc double[6];
        AddInterior(step.Next, sums);
        sums[4] = Power(model.Flow, step.Next) + Power(model.Spin, step.Next) + CarriedIn(step.Next) - SlipPower(step.Next);
        sums[5] = model.Field is null ? 0 : MagneticEnergy(step.Next);
        fem.Ranks.Sum(sums);
        double now = sums[0] + sums[1], gain = fem.Case.Time.Scheme == Scheme.Steady ? 0 : (now - stored) / step.Length;
        ReadOnlySpan<double> values = [sums[0], sums[1], now, sums[2], sums[4], sums[4] - sums[2] - gain, Math.Sqrt(sums[3]), sums[5]];
        values[..Names.Length].CopyTo(row);
        stored = now;
    }

    /// <summary>Of the sources, and of the boundary where it holds the field.</summary>
    private static double Power(IBalance equation, Level level)
    {
        var field = level[equation.Transport.Quantity].Owned;
        return Arrays.Dot(equation.Transport.Supply.Owned, field) + Arrays.Dot(equation.Reaction.Owned, field);
    }

    /// <summary>The two energies, the dissipation and the square of the divergence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddInterior(Level level, Span<double> sums)
    {
        var material = fem.Case.Material;
        Wide kinetic = default, spinning = default, dissipation = default, divergence = default;
        foreach (var batch in fem.BilinearCells.Batches)
        {
            var (u, gradU) = velocity.Both(batch, level.Velocity);
            var (w, gradW) = spin.Both(batch, level.Spin);
            Wide spinSquare = batch.Inner(w, w), exchange = CurlAgainst(batch, gradW, u) + CurlAgainst(batch, gradU, w);
            kinetic += 0.5 * batch.Inner(u, u);
            spinning += 0.5 * material.J * spinSquare;
            dissipation += material.Nu0 * batch.Inner(gradU, gradU) + material.C1 * batch.Inner(gradW, gradW) + material.NuR * (4 * spinSquare - 2 * exchange);
            dissipation += w.Width == 3 ? material.C2 * DivergenceSquare(batch, gradW) : default;
            divergence += DivergenceSquare(batch, gradU);
        }

        (sums[0], sums[1], sums[2], sums[3]) = (Vector.Sum(kinetic), Vector.Sum(spinning), Vector.Sum(dissipation), Vector.Sum(divergence));
    }

    private Wide CurlAgainst(Batch batch, Samples gradients, Samples other) => batch.Inner(gradients.Curl(scratch.Values(other.Width, batch.Points)), other);

    private Wide DivergenceSquare(Batch batch, Samples gradients)
    {
        var divergence = gradients.Divergence(scratch);
        return batch.Inner(divergence, divergence);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double CarriedIn(Level level)
    {
        Span<double> sum = [0];
        for (int patch = 0; patch < fem.Patches.Length; patch++)
        {
            bool blocked = backflow.Contains(patch);
            foreach (var batch in fem.Patches[patch].Batches)
            {
                Samples u = velocity.Values(batch, level.Velocity), w = spin.Values(batch, level.Spin), density = scratch.Values(1, batch.Points);
                for (int q = 0; q < batch.Points; q++)
                {
                    var outflow = u.Dot(batch.Normals, q);
                    density[0, q] = -0.5 * ((blocked ? Vector.Max(outflow, Wide.Zero) : outflow) * u.Dot(u, q) + fem.Case.Material.J * outflow * w.Dot(w, q));
                }

                batch.Integrate(density, sum);
            }
        }

        return sum[0];
    }

    private double SlipPower(Level level)
    {
        if (slipWalls.Length == 0)
            return 0;
        product.Clear();
        foreach (var coupling in slipWalls)
            coupling.AddProduct(level.Velocity, product);
        return Arrays.Dot(product.Owned, level.Velocity.Owned);
    }

    /// <summary>μ0/(2ρ) (‖m‖²/χ + ‖∇φ‖²)</summary>
    private double MagneticEnergy(Level level) => 0.5 * model.Field!.Strength * (
        fem.Velocity.LocalSquare(fem.Velocity.Mass, level[Quantity.Magnetization], product) / model.Field.Constants.Susceptibility
        + (potentialProduct is null ? 0 : fem.Velocity.LocalSquare(fem.Velocity.Stiffness, level[Quantity.Potential], potentialProduct)));
}
