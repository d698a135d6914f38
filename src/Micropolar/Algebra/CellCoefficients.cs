namespace Micropolar.Algebra;

/// <summary>
/// Each cell's mean factors in a matrix, indexed by <c>Batch.Index</c> of <see cref="Operators.Cells"/>.
/// </summary>
/// <param name="Mass">Inertia times rate, plus drag. Not negative.</param>
/// <param name="Stiffness">Positive.</param>
internal sealed record CellCoefficients(Wide[] Mass, Wide[] Stiffness);
