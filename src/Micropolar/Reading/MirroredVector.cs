using Micropolar.Discrete;
using Micropolar.Equations;

namespace Micropolar.Reading;

/// <summary>A buoyancy or a drift, which must lie in each mirror if the flow is to be symmetric.</summary>
internal sealed record MirroredVector(Data Vector) : ICheckedPart
{
    public void Check(DataChecks checks)
    {
        if (Vector.IsZero)
            return;
        if (checks.Fem.Mirrors.ParitiesOf(Vector.Components).Any(parity => parity is Parity.Normal or Parity.Oblique))
        {
            checks.Warn($"{Vector.Origin}: this points across a mirror, "
                + "so the whole flow is not symmetric and this is not its half. Mesh both sides");
        }
    }
}
