using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// A linear term that mixes components. It is applied without a matrix, and only a preconditioner
/// that takes all components together asks for its entries.
/// </summary>
internal interface ICoupling
{
    /// <summary>Whether <see cref="AddBlocks"/> gives the entries. It is the same on all ranks.</summary>
    bool CanAssemble => false;

    /// <summary>y += C x</summary>
    void AddProduct(Field x, Field y);

    /// <summary>
    /// Adds the entries to blocks[row component · width + column component],
    /// each an array of values on <see cref="Operators.Pattern"/>.
    /// </summary>
    void AddBlocks(double[][] blocks) { }
}
