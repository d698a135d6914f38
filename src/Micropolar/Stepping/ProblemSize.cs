using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Petsc;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

/// <summary>What a case will need, estimated from its cell counts before anything large is allocated.</summary>
/// <param name="Unknowns">Roughly.</param>
/// <param name="Bytes">Over all ranks.</param>
/// <param name="MostBytes">The same if the solvers find it hard, and turn to a factorization that there is room for.</param>
/// <param name="FreeBytes">What is left for factorizations that are not counted in.</param>
internal sealed record ProblemSize(double Unknowns, double Bytes, double MostBytes, double FreeBytes)
{
    /// <summary>Of the numbers that 32 bits hold.</summary>
    private const double MostIndices = 0.9 * int.MaxValue, MostOnRank = 0.8 * int.MaxValue;

    /// <summary>Of the memory that is left, what factorizations may take.</summary>
    private const double FreeShare = 0.8;

    /// <summary>Collective. Refuses a case that cannot fit. Until there is a mesh, solids count as fluid.</summary>
    public static ProblemSize Check(Case setup, ICommunicator ranks, int ranksOnThisMachine, double fluidShare = 1)
    {
        var counts = new Counts(setup, fluidShare);
        bool isSteady = setup.Time.Scheme == Scheme.Steady;
        var memory = new MemoryModel(setup, counts, ranks.Size);
        double bytes = memory.WithoutFactors;
        double available = ranks.Sum((double)GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / ranksOnThisMachine);

        double factors = memory.Factors;
        bool isDirect = setup.Solver.Method == SolverMethod.Direct;
        bool mayFactorize = setup.Solver.Method == SolverMethod.Auto && bytes + factors < available
            && counts.Flow <= Ladder.FactorizationPays(setup.Dimension, ranks.Size, isSteady);
        bool factorizes = isDirect || (mayFactorize && memory.StartsFactorized());
        double needed = bytes + (factorizes ? factors : 0);
        double hard = isSteady ? JointSolver.BytesOf(counts.Unknowns, counts.Flow, setup.Dimension) : factorizes ? 0 : factors;
        double most = (mayFactorize || isDirect) && needed + hard < available ? needed + hard : needed;

        string size = $"{setup.Mesh.Origin}: the problem has about {counts.Unknowns:G3} unknowns";
        if (counts.Flow > MostIndices && !PetscRuntime.HasWideIndices)
            throw new CaseException(
                $"{size}, more than PETSc's 32-bit indices can number. Build on a PETSc with 64-bit ones, or use fewer cells");
        if (needed > available)
        {
            string remedy = isDirect && bytes < available
                ? "Use solver.method = \"auto\""
                : "Use fewer cells or less refinement, or more machines";
            throw new CaseException(
                $"{size} and needs about {needed / 1e9:G3} GB of memory, but there are {available / 1e9:G3} GB. {remedy}");
        }

        // A rank's own arrays are numbered in 32 bits with any PETSc.
        double entries = setup.IsMatrixFree ? 0 : counts.Pairs * counts.Block;
        double leastRanks = Math.Ceiling(Math.Max(entries, counts.Unknowns) / MostOnRank);
        if (leastRanks > ranks.Size)
            throw new CaseException($"{size}, too many for the 32-bit indices of {ranks.Size} rank(s). Use --ranks {leastRanks} or more");
        return new(counts.Unknowns, needed, most, FreeShare * (available - bytes));
    }
}
