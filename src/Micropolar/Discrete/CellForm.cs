using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>A <see cref="ScalarForm"/> that is ready to be assembled, about any state.</summary>
internal sealed class CellForm(ScalarForm form)
{
    private readonly CellFormulas factors = new(form.All, keep: false);

    public Formula[] Factors => form.All;

    /// <summary>The matrix has the pattern of <paramref name="forms"/>.</summary>
    public void AddTo(double[] matrix, Forms forms, Batch[] batches, in State state)
    {
        foreach (var batch in batches)
        {
            var samples = factors.At(batch, state);
            var value = samples.Slice(0, form.Value.Length);
            var flux = samples.Slice(form.Value.Length, form.Flux.Length);
            forms.Add(batch, value.All, flux.All, matrix);
        }
    }
}
