using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Petsc;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

/// <summary>What a case will need, estimated from its cell counts before anything large is allocated. bench/run memory checks it.</summary>
/// <param name="Unknowns">Roughly.</param>
/// <param name="Bytes">Over all ranks.</param>
/// <param name="MostBytes">The same if the solvers find it hard, and turn to a factorization that there is room for.</param>
/// <param name="FreeBytes">What is left for factorizations that are not counted in.</param>
internal sealed record ProblemSize(double Unknowns, double Bytes, double MostBytes, double FreeBytes)
{
    private const double BytesPerProcess = 110e6, BytesForReport = 35e6;

    private const double BytesPerUnknown = 450, SteadyBytesPerUnknown = 800, BytesWithoutMatrix = 600;

    /// <summary>Of nodes in one cell, where matrices are stored.</summary>
    private const double BytesPerPair = 39, BytesPerPairAndEquation = 25;

    /// <summary>For each component of a field, mostly in the summary and the report's plots.</summary>
    private const double BytesPerProbeValue = 950;

    /// <summary>
    /// What is kept only up to a limit: cells' metrics and the heap's slack at high degree, and the formulas of an exact solution.
    /// </summary>
    private const double CachedPerUnknown = 700, MostCached = 130e6, CachesOfExact = 2;

    /// <summary>Of the numbers that 32 bits hold.</summary>
    private const double MostIndices = 0.9 * int.MaxValue, MostOnRank = 0.8 * int.MaxValue;

    /// <summary>Of the memory that is left, what factorizations may take.</summary>
    private const double FreeShare = 0.8;

    /// <summary>Collective. Refuses a case that cannot fit.</summary>
    public static ProblemSize Check(Case setup, ICommunicator ranks, int ranksOnThisMachine)
    {
        var counts = new Counts(setup);
        bool isSteady = setup.Time.Scheme == Scheme.Steady;
        double bytes = ranks.Size * BytesPerProcess + BytesForReport + WithoutFactors(setup, counts);
        double available = ranks.Sum((double)GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / ranksOnThisMachine);

        double factors = Ladder.FactorizationBytes(counts.Flow, setup.Dimension);
        bool isDirect = setup.Solver.Method == SolverMethod.Direct;
        bool mayFactorize = setup.Solver.Method == SolverMethod.Auto && bytes + factors < available
            && counts.Flow <= Ladder.FactorizationPays(setup.Dimension, ranks.Size, isSteady);
        bool factorizes = isDirect || (mayFactorize && (isSteady || !setup.IsMatrixFree));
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
        double leastRanks = Math.Ceiling(Math.Max(counts.Pairs * counts.Block, counts.Unknowns) / MostOnRank);
        if (leastRanks > ranks.Size)
            throw new CaseException($"{size}, too many for the 32-bit indices of {ranks.Size} rank(s). Use --ranks {leastRanks} or more");
        return new(counts.Unknowns, needed, most, FreeShare * (available - bytes));
    }

    private static double WithoutFactors(Case setup, Counts counts)
    {
        var stages = setup.Parts.OfType<IStagePart>().ToList();
        double equations = setup.Equations.Count - setup.Idle.Count() + 2 * stages.Count + counts.Block - 1;
        double matrices = counts.Pairs * (BytesPerPair + BytesPerPairAndEquation * equations);
        double perUnknown =
            setup.Time.Scheme == Scheme.Steady ? SteadyBytesPerUnknown : setup.IsMatrixFree ? BytesWithoutMatrix : BytesPerUnknown;
        double cache = Math.Min(CachedPerUnknown * counts.Unknowns, MostCached);
        double caches = (setup.IsMatrixFree ? cache : 0) + (setup.Exact.Count > 0 ? CachesOfExact * cache : 0);
        double ofStages = sizeof(double) * counts.Nodes * stages.Sum(stage => stage.KeptValues);
        int shownWidth = setup.Shown.Sum(field => field.Width);
        double probes = BytesPerProbeValue * setup.Probes.Sum(probe => probe.Points.Length) * shownWidth;
        return matrices + perUnknown * counts.Unknowns + caches + ofStages + probes;
    }

    private sealed class Counts(Case setup)
    {
        public double Nodes => NodesOf(setup.Degree);

        public double Unknowns => setup.Solved.Sum(quantity => quantity.Width * (quantity.HasLowerDegree ? Pressures : Nodes));

        public double Flow => setup.Geometry.Width * Nodes + Pressures;

        public double Pairs => setup.IsMatrixFree ? 0 : Total(shape => Math.Pow(shape.Lattice(setup.Degree).Length, 2));

        /// <summary>The components of the velocity that need a matrix together.</summary>
        public double Block => MixesComponents ? setup.Geometry.Width : 1;

        private bool MixesComponents =>
            setup.Geometry.Revolution is not null
            || setup.IsStabilized
            || setup.Momentum.Conditions.Any(entry => entry.Condition is Condition.Slip);

        private double Pressures => NodesOf(setup.Degree - 1);

        /// <summary>How many cells of a shape there are for each vertex of a large mesh.</summary>
        private static int CellsPerVertex(Shape shape) => shape.SimplexAxes == 3 ? 5 : shape.SimplexAxes;

        /// <summary>In a large mesh, where neighbours share the nodes on a cell's boundary.</summary>
        private double NodesOf(int degree) => Total(shape => Math.Pow(degree, shape.Dimension) / CellsPerVertex(shape));

        private double Total(Func<Shape, double> perCell) => setup.Mesh.Cells.Sum(block => block.Count * perCell(block.Shape));
    }
}
