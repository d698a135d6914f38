using Micropolar.Algebra;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>
/// The weak form's natural traction is ν0 ∂u/∂n − p n, but a slip wall must be free of the true one.
/// They differ by (ν − ν_r) ((∇u)ᵀn − div u n), which goes on the left, and 2 ν_r n × W*, which goes on the right.
/// </summary>
internal sealed class SlipWall : LoadTerm, ICoupling
{
    private readonly Batch[] facets;
    private readonly double nu, nuR;
    private readonly Integrator integrator = new();
    private readonly Scratch scratch = new();

    public SlipWall(Batch[] facets, double nu, double nuR) : base(facets) => (this.facets, this.nu, this.nuR) = (facets, nu, nuR);

    /// <summary>One component of (∇f)ᵀn − div f n, which holds only derivatives along the wall.</summary>
    public static Wide Turning(Samples gradient, Samples n, int c, int q) => gradient.Transposed(n, c, q) - gradient.Divergence(q) * n[c, q];

    public void AddProduct(Field x, Field y)
    {
        foreach (var batch in facets)
        {
            Samples gradU = Sampler.Gradients(batch, x), traction = scratch.Values(x.Width, batch.Points);
            for (int c = 0; c < x.Width; c++)
            {
                for (int q = 0; q < batch.Points; q++)
                    traction[c, q] = (nu - nuR) * Turning(gradU, batch.Normals, c, q);
            }

            integrator.AddValues(batch, traction, y);
        }
    }

    protected override void Fill(Batch batch, in Step step, Samples density)
    {
        var w = Sampler.Values(batch, step.Star.Spin);
        for (int c = 0; c < density.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
                density[c, q] = 2 * nuR * w.Cross(batch.Normals, c, q);
        }
    }
}
