using Micropolar.Algebra;

namespace Micropolar.Solvers;

/// <summary>A solver together with the stored matrix that it solves.</summary>
internal sealed class TransportSolver(string name, TransportMatrix matrix, SolverContext context)
    : OperatorSolver(name, matrix, context)
{
    public TransportMatrix Matrix { get; } = matrix;
}
