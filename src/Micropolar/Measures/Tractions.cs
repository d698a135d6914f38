using System.Runtime.CompilerServices;
using Micropolar.Cases;
using Micropolar.Fem.Assembly;
using Micropolar.Physics;
using Micropolar.Physics.Terms;

namespace Micropolar.Measures;

/// <summary>
/// What the surroundings exert on the fluid through some facets, per unit density, in two parts:
/// the natural flux of the weak form, and the rest of the true one. Both hold until the next call.
/// </summary>
internal sealed class Tractions(Case setup)
{
    private readonly Sampler first = new(), second = new();
    private readonly Scratch naturals = new(), rests = new();

    /// <summary>
    /// Velocity: σn = (ν0 ∂u/∂n − p n) + (ν − ν_r) ((∇u)ᵀn − div u n) + 2 ν_r n × w.
    /// Spin: Σn = (c1 ∂w/∂n + c2 div w n) + (c_d − c_a) ((∇w)ᵀn − div w n). Temperature: κ ∂θ/∂n.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Samples Natural, Samples Remainder) Of(Quantity quantity, Batch batch, Level level)
    {
        var material = setup.Material;
        Samples gradient = first.Gradients(batch, level[quantity]), n = batch.Normals;
        Samples natural = naturals.Values(gradient.Width, batch.Points), rest = rests.Zeros(gradient.Width, batch.Points);
        Samples p = quantity == Quantity.Velocity ? first.Values(batch, level.Pressure) : default, w = quantity == Quantity.Velocity ? second.Values(batch, level.Spin) : default;
        double diffusion = quantity switch { Quantity.Velocity => material.Nu0, Quantity.Spin => material.C1, _ => setup.Heat!.Diffusivity };
        for (int c = 0; c < gradient.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
            {
                natural[c, q] = diffusion * gradient.Along(n, c, q);
                if (quantity == Quantity.Velocity)
                {
                    natural[c, q] -= p[0, q] * n[c, q];
                    rest[c, q] = (material.Nu - material.NuR) * SlipWall.Turning(gradient, n, c, q) - 2 * material.NuR * w.Cross(n, c, q);
                }
                else if (gradient.Width == 3)
                {
                    natural[c, q] += material.C2 * gradient.Divergence(q) * n[c, q];
                    rest[c, q] = (material.Cd - material.Ca) * SlipWall.Turning(gradient, n, c, q);
                }
            }
        }

        return (natural, rest);
    }

    /// <summary>The part along the wall of what the fluid exerts on it, density included.</summary>
    public Samples WallShear(Batch batch, Level level)
    {
        var (shear, rest) = Of(Quantity.Velocity, batch, level);
        for (int q = 0; q < batch.Points; q++)
        {
            var normal = shear.Dot(batch.Normals, q) + rest.Dot(batch.Normals, q);
            for (int c = 0; c < shear.Width; c++)
                shear[c, q] = -setup.Material.Density * (shear[c, q] + rest[c, q] - normal * batch.Normals[c, q]);
        }

        return shear;
    }
}
