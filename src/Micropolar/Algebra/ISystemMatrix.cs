using Micropolar.Fem.Assembly;

namespace Micropolar.Algebra;

/// <summary>
/// An operator as assembly fills it: stored in a <see cref="TransportMatrix"/>, or cell by cell in a <see cref="CellMatrix"/>.
/// </summary>
internal interface ISystemMatrix : IOperator
{
    new List<ICoupling> Couplings { get; }

    IReadOnlyList<ICoupling> IOperator.Couplings => Couplings;

    /// <summary>Starts the scalar part anew.</summary>
    void Set(double massFactor, double stiffnessFactor);

    /// <summary>Adds a form on one batch of cells or facets, with the factors of <see cref="PointForm.Set"/>.</summary>
    void Add(Batch batch, ReadOnlySpan<Wide> value, ReadOnlySpan<Wide> flux);

    /// <summary>
    /// Collective: describes the forms with variable coefficients that were added, until the next <see cref="Set"/>.
    /// The coefficients are the totals, with the constants of <see cref="Set"/> in them.
    /// </summary>
    void Vary(CellCoefficients coefficients);
}
