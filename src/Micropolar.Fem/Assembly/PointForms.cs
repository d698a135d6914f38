using System.Runtime.CompilerServices;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// A sum of <see cref="PointForm"/>s that acts on each component of a field. It keeps its memory from one use to the next.
/// </summary>
internal sealed class PointForms
{
    private readonly List<PointForm> forms = [];
    private readonly Sampler sampler = new();
    private readonly Scratch valueScratch = new(), slopeScratch = new(), fluxScratch = new(), nodalScratch = new();
    private int count;

    public IEnumerable<PointForm> All => forms.Take(count);

    /// <summary>One to fill, which counts once it is kept.</summary>
    public PointForm Next
    {
        get
        {
            if (count == forms.Count)
                forms.Add(new());
            return forms[count];
        }
    }

    public void Clear() => count = 0;

    public void KeepNext() => count++;

    /// <summary>On this rank's own cells.</summary>
    public void AddProduct(Field x, Field y)
    {
        for (int i = 0; i < count; i++)
        {
            if (forms[i].Batch.IsOwn)
                AddProduct(forms[i], x, y);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(PointForm form, Field x, Field y)
    {
        var (batch, points) = (form.Batch, form.Batch.Points);
        var (nodal, basis) = (sampler.Gather(batch, x), batch.Rule.Field(x.Space.Degree));
        Span<Wide> values = valueScratch.Take(points), slopes = slopeScratch.Take(batch.Dimension * points);
        var tested = nodalScratch.Take(basis.Functions);
        for (int c = 0; c < x.Width; c++)
        {
            var own = nodal.Slice(c, 1).All;
            basis.Both(1, own, values, slopes);
            if (form.HasFlux)
            {
                var flux = fluxScratch.Take(slopes.Length);
                for (int axis = 0; axis < batch.Dimension; axis++)
                    PointForm.Apply(form.Flux(axis), values, slopes, flux[(axis * points)..]);
                basis.TestGradients.Apply(1, flux, form.HasValue ? tested : own);
            }

            if (!form.HasValue)
                continue;
            PointForm.Apply(form.Value, values, slopes, values);
            basis.TestValues.Apply(1, values, own);
            for (int a = 0; a < own.Length && form.HasFlux; a++)
                own[a] += tested[a];
        }

        Integrator.Scatter(batch, nodal, y);
    }
}
