using Micropolar.Formulas;

namespace Micropolar.Equations;

/// <summary>A field as formulas in position and time, with the place in the case file that gave it.</summary>
internal sealed record Data(Formula[] Components, string Origin)
{
    public bool IsZero => Components.AreZero();
}

/// <summary>The values that a coefficient may take.</summary>
internal enum Bound { Finite, NotNegative, Positive }

/// <summary>Tags a formula from the case file inside a term, so that it is checked wherever the term is evaluated.</summary>
/// <param name="Origin">Its place in the case file.</param>
/// <param name="Bound">What it must keep to.</param>
/// <param name="Subject">What messages call it.</param>
internal sealed record Coefficient(string Origin, Bound Bound, string Subject = "the formula")
{
    /// <summary>Inner ones first, since they are the cause when an outer one fails too.</summary>
    public static List<Formula> In(IEnumerable<Formula> formulas) => [.. Formula.Parts(formulas).Where(part => part.Tag is Coefficient)];
}
