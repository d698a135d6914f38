using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>What results say of a solver.</summary>
internal interface ISolver
{
    /// <summary>In results, and with an underscore as the prefix of PETSc's options.</summary>
    string Name { get; }

    int Builds { get; }

    Strength? Preconditioner { get; }
}
