using System.Runtime.CompilerServices;
using Micropolar.Fem.Assembly;

namespace Micropolar.Physics.Terms;

/// <summary>load += (density, v) over some cells or facets.</summary>
internal abstract class LoadTerm(Batch[] batches) : ITerm
{
    private readonly Integrator integrator = new();
    private readonly Scratch scratch = new();

    protected Sampler Sampler { get; } = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void AddTo(Transport equation, in Step step)
    {
        foreach (var batch in batches)
        {
            var density = scratch.Values(equation.Load.Width, batch.Points);
            Fill(batch, step, density);
            integrator.AddValues(batch, density, equation.Load);
        }
    }

    protected abstract void Fill(Batch batch, in Step step, Samples density);
}
