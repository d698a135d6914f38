using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

/// <summary>The bytes that a run takes at its peak, over all ranks. The factors are fitted to the peaks of bench/run memory.</summary>
internal sealed class MemoryModel(Case setup, Counts counts, int ranks)
{
    private const double BytesPerProcess = 115e6, BytesForReport = 35e6;

    /// <summary>Where matrices are stored: for each unknown, each pair of nodes in a cell, and each further entry of its block.</summary>
    private const double BytesPerUnknown = 650, BytesPerPair = 100, BytesPerBlockEntry = 12;

    /// <summary>A plane mesh has more cells for its nodes, more iterations and a stream function.</summary>
    private const double BytesPerPlaneNode = 2500;

    /// <summary>For each unknown without matrices. A steady solve keeps more Krylov vectors.</summary>
    private const double BytesWithoutMatrix = 400, SteadyBytesWithoutMatrix = 650;

    /// <summary>Without matrices: the cells' metrics, which are kept up to a limit, and the heap's slack.</summary>
    private const double CachedPerUnknown = 1000, MostCached = 180e6;

    /// <summary>The stream function has a matrix even then.</summary>
    private const double BytesPerStreamPair = 68;

    /// <summary>For each component of a field, mostly in the summary and the report's plots.</summary>
    private const double BytesPerProbeValue = 950;

    /// <summary>Of the room that the solvers ask for a factorization: of the flow, and of a scalar in a plane.</summary>
    private const double UsedOfFactors = 0.75, UsedOfScalarFactors = 0.5;

    /// <summary>The ratio of the diagonals of stiffness and mass for each axis, times the square of the nodes' spacing.</summary>
    private const double StiffnessPerMass = 3;

    public double WithoutFactors =>
        ranks * BytesPerProcess + BytesForReport + (setup.IsMatrixFree ? WithoutMatrices : WithMatrices) + OfStages + OfProbes;

    /// <summary>Of the flow.</summary>
    public double Factors => UsedOfFactors * Ladder.FactorizationBytes(counts.Flow, setup.Dimension);

    private bool IsSteady => setup.Time.Scheme == Scheme.Steady;

    private double ScalarFactors => counts.Nodes > Ladder.FactorizationPays(setup.Dimension, ranks) ? 0
        : UsedOfScalarFactors * Ladder.FactorizationBytes(counts.Nodes, setup.Dimension);

    private double WithMatrices
    {
        get
        {
            double perPair = BytesPerPair + BytesPerBlockEntry * (counts.Block * counts.Block - 1);
            double ofPlane = setup.Dimension == 2 ? BytesPerPlaneNode * counts.Nodes + ScalarFactors : 0;
            return BytesPerUnknown * counts.Active + perPair * counts.Pairs + ofPlane;
        }
    }

    private double WithoutMatrices
    {
        get
        {
            double perUnknown = IsSteady ? SteadyBytesWithoutMatrix : BytesWithoutMatrix;
            double cached = Math.Min(CachedPerUnknown * counts.Unknowns, MostCached);
            double ofStreamFunction = setup.StreamFunction is null ? 0 : BytesPerStreamPair * counts.Pairs;
            return perUnknown * counts.Active + cached + ofStreamFunction;
        }
    }

    private double OfStages => sizeof(double) * counts.Nodes * setup.Parts.OfType<IStagePart>().Sum(stage => stage.KeptValues);

    private double OfProbes => BytesPerProbeValue * setup.Probes.Sum(probe => probe.Points.Length) * setup.Shown.Sum(shown => shown.Width);

    /// <summary>Whether the <see cref="Ladder"/> is likely to begin with a factorization of the flow, if it may choose.</summary>
    public bool StartsFactorized()
    {
        if (counts.Flow > Ladder.FactorizationPays(setup.Dimension, ranks, IsSteady))
            return false;
        if (IsSteady || setup.IsMatrixFree)
            return IsSteady;

        var terms = setup.Momentum.WeakForm().Select(term => new Linearization(term, setup.Flow.Velocity)).ToList();
        double diffusion = DiffusionInAStep(terms);
        bool hasCouplings = terms.Exists(term => term.Term.Patches is null && !term.Coupling.IsZero);
        return counts.Flow <= Ladder.FactorizationPays(setup.Dimension, ranks, diffusive: Ladder.IsDiffusive(diffusion))
            && (hasCouplings || !Ladder.DeservesTrial(counts.Flow, diffusion));
    }

    /// <summary>Stiffness over mass on the diagonal, were the mesh to fill its bounds evenly. What varies does not count.</summary>
    private double DiffusionInAStep(List<Linearization> terms)
    {
        var extent = setup.Mesh.Bounds.Extent;
        double volume = Enumerable.Range(0, setup.Dimension).Aggregate(1.0, (product, axis) => product * extent[axis]);
        double spacing = Math.Pow(volume / counts.Nodes, 1.0 / setup.Dimension);
        double viscosity = terms.Where(term => term.IsConstant).Sum(term => term.Stiffness.Value);
        return setup.Dimension * StiffnessPerMass * viscosity * setup.Time.Step / (spacing * spacing);
    }
}
