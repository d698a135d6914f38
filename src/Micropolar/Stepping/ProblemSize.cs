using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Petsc;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

/// <summary>What a case will need, estimated from its cell counts before anything large is allocated.</summary>
/// <param name="Unknowns">Roughly.</param>
/// <param name="Bytes">Over all ranks.</param>
/// <param name="FreeBytes">What is left for factorizations that are not counted in.</param>
internal sealed record ProblemSize(double Unknowns, double Bytes, double FreeBytes)
{
    private const double BytesPerProcess = 130e6, BytesPerUnknown = 450, SteadyBytesPerUnknown = 800;

    /// <summary>Of nodes in one cell, where matrices are stored.</summary>
    private const double BytesPerPair = 39, BytesPerPairAndEquation = 25;

    /// <summary>Collective. Refuses a case that cannot fit.</summary>
    public static ProblemSize Check(Case setup, ICommunicator ranks, int ranksOnThisMachine)
    {
        int d = setup.Dimension, equations = setup.Equations.Count + 2 * setup.Parts.OfType<IStagePart>().Count();
        bool isSteady = setup.Time.Scheme == Scheme.Steady;
        double nodes = Total(setup, shape => NodesPerCell(shape, setup.Degree));
        double pressures = Total(setup, shape => NodesPerCell(shape, setup.Degree - 1));
        double unknowns = setup.Solved.Sum(quantity => quantity.Width * (quantity.HasLowerDegree ? pressures : nodes));
        bool slides = setup.Geometry.Revolution is not null || setup.Momentum.Conditions.Any(entry => entry.Condition is Condition.Slip);
        double flow = setup.Geometry.Width * nodes + pressures, block = slides ? setup.Geometry.Width : 1;

        double pairs = setup.IsMatrixFree ? 0 : Total(setup, shape => Math.Pow(shape.Lattice(setup.Degree).Length, 2));
        double matrices = pairs * (BytesPerPair + BytesPerPairAndEquation * (equations + block - 1));
        double vectors = unknowns * (isSteady ? SteadyBytesPerUnknown : BytesPerUnknown);
        double bytes = ranks.Size * BytesPerProcess + matrices + vectors;

        double available = ranks.Sum((double)GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / ranksOnThisMachine);
        double factors = Ladder.FactorizationBytes(flow, d);
        bool direct = setup.Solver.Method == SolverMethod.Direct;
        bool pays = flow <= Ladder.FactorizationPays(d, ranks.Size, isSteady) && (isSteady || !setup.IsMatrixFree);
        double needed = bytes + (direct || (setup.Solver.Method == SolverMethod.Auto && pays && bytes + factors < available) ? factors : 0);

        string size = $"{setup.Mesh.Origin}: the problem has about {unknowns:G3} unknowns";
        if (flow > 0.9 * int.MaxValue && !PetscRuntime.HasWideIndices)
            throw new CaseException($"{size}, more than PETSc's 32-bit indices can number. Build on a PETSc with 64-bit indices, or use fewer cells");
        if (needed > available)
        {
            throw new CaseException($"{size} and needs about {needed / 1e9:G3} GB of memory, but there are {available / 1e9:G3} GB. "
                + (direct && bytes < available ? "Use solver.method = \"auto\"" : "Use fewer cells or less refinement, or more machines"));
        }

        // A rank's own arrays are numbered in 32 bits with any PETSc.
        double leastRanks = Math.Ceiling(Math.Max(pairs * block, unknowns) / (0.8 * int.MaxValue));
        return leastRanks <= ranks.Size
            ? new(unknowns, needed, 0.8 * (available - bytes))
            : throw new CaseException($"{size}, too many for the 32-bit indices of {ranks.Size} rank(s). Use --ranks {leastRanks} or more");
    }

    private static double Total(Case setup, Func<Shape, double> perCell) => setup.Mesh.Cells.Sum(block => block.Count * perCell(block.Shape));

    /// <summary>In a large mesh, where neighbours share the nodes on a cell's boundary.</summary>
    private static double NodesPerCell(Shape shape, int degree) => Math.Pow(degree, shape.Dimension) / (shape.SimplexAxes == 3 ? 5 : shape.SimplexAxes);
}
