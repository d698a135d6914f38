using Micropolar.Algebra;

namespace Micropolar.Solvers;

/// <summary>A solver together with the matrix that it solves.</summary>
internal sealed class TransportSolver(string name, ISystemMatrix matrix, SolverContext context)
    : OperatorSolver(name, matrix, context)
{
    public ISystemMatrix Matrix { get; } = matrix;
}
