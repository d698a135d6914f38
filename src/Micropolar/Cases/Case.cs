using System.Text.Json;
using Micropolar.Fem;
using Micropolar.Formulas;

namespace Micropolar.Cases;

/// <summary>
/// The last four follow from the others: the field h, its demagnetizing potential, the potential whose gradient a projection step
/// takes from the velocity, and the part of the pressure that moves nothing.
/// </summary>
internal enum Quantity { Velocity, Pressure, Spin, Temperature, Magnetization, MagneticField, Potential, Correction, Head }

internal enum Splitting { None, Projection }

internal enum FieldModel { Interior, Applied }

internal enum Scheme { Bdf1, Bdf2, Steady }

internal enum StartMethod { Projection, L2, Interpolation }

internal enum SolverMethod { Auto, Direct, Fieldsplit }

/// <summary>A field as formulas, with the place in the case file that gave it.</summary>
internal sealed record Data(Formula[] Components, string Origin)
{
    public bool IsZero => Components.All(component => component.IsZero);
}

internal sealed record Material(double Nu, double NuR, double J, double C0, double Ca, double Cd, double Density)
{
    public double Nu0 => Nu + NuR;

    public double C1 => Ca + Cd;

    public double C2 => C0 + Cd - Ca;

    /// <summary>Up to this step, bdf2 is proved stable.</summary>
    public double Bdf2StepBound => J * Nu / (8 * NuR * NuR);
}

internal sealed record Heat(double Diffusivity, Data Buoyancy, double Reference);

/// <summary>The applied field includes the dipoles. Without saturation the response is linear.</summary>
internal sealed record Magnetism(double Mu0, double Susceptibility, double RelaxationTime, double Diffusion, double? Saturation, Data Applied, FieldModel Field);

/// <summary>A steady solve is one step of length 1. With a tolerance the steps adapt, and <paramref name="Steps"/> only spaces the output.</summary>
internal sealed record TimeSettings(Scheme Scheme, int Steps, double End, Splitting Splitting = Splitting.None, double? Tolerance = null, double? SteadyTolerance = null)
{
    public double Step => End / Steps;

    /// <summary>Of adaptive steps.</summary>
    public double MaxStep { get; init; } = double.PositiveInfinity;

    /// <summary>A steady solve takes its data at t = 0.</summary>
    public double TimeOf(long step) => Scheme == Scheme.Steady ? 0 : step >= Steps ? End : step * Step;
}

internal sealed record Probe(string Name, Point[] Points, bool IsLine, string Origin);

internal sealed record SolverSettings(SolverMethod Method, double Tolerance, IReadOnlyDictionary<string, string> Petsc);

/// <summary>A checked case. Pressures in it are per unit density.</summary>
internal sealed record Case
{
    public required CaseDocument Document { get; init; }

    public required string Title { get; init; }

    public required MeshSource Mesh { get; init; }

    public required int Degree { get; init; }

    public required Material Material { get; init; }

    public required Heat? Heat { get; init; }

    public required Magnetism? Magnetism { get; init; }

    public required TimeSettings Time { get; init; }

    /// <summary>The fields that are solved for.</summary>
    public required IReadOnlyList<Quantity> Quantities { get; init; }

    public required IReadOnlyDictionary<Quantity, Data> Sources { get; init; }

    public required IReadOnlyDictionary<Quantity, Data> Initial { get; init; }

    public required StartMethod Start { get; init; }

    public required IReadOnlyDictionary<Quantity, Data> Exact { get; init; }

    /// <summary>In the order of the file. Each patch of the boundary is in exactly one for each quantity.</summary>
    public required ILookup<Quantity, BoundaryCondition> Conditions { get; init; }

    public required IReadOnlyList<Probe> Probes { get; init; }

    /// <summary>Steps between field files, or null for the last state only.</summary>
    public required int? OutputEvery { get; init; }

    /// <summary>Steps between checkpoints, or null to go by the clock.</summary>
    public required int? CheckpointEvery { get; init; }

    public required SolverSettings Solver { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    public int Dimension => Mesh.Dimension;

    /// <summary>The fields that results show.</summary>
    public IEnumerable<Quantity> Shown => Magnetism is null ? Quantities : Quantities.Append(Quantity.MagneticField);

    /// <summary>The formulas that act throughout the domain.</summary>
    public IEnumerable<Data> DataInCells => Sources.Values.Append(Heat?.Buoyancy).Append(Magnetism?.Applied).OfType<Data>();

    /// <summary>Whether anything can give the pressure a part that moves nothing.</summary>
    public bool HasHead =>
        Sources.GetValueOrDefault(Quantity.Velocity) is { IsZero: false }
        || Initial.GetValueOrDefault(Quantity.Pressure) is { IsZero: false }
        || Heat is { Buoyancy.IsZero: false }
        || Magnetism is not null
        || Conditions[Quantity.Velocity].Any(entry => entry.Condition is Condition.Open { Pressure.IsZero: false });

    /// <summary>What a stored value is multiplied by for the user.</summary>
    public double UnitOf(Quantity quantity) => quantity == Quantity.Pressure ? Material.Density : 1;
}

internal static class Quantities
{
    /// <summary>The spelling in case files and results.</summary>
    public static string Key(this Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    public static int Width(this Quantity quantity, int dimension) => quantity switch
    {
        Quantity.Velocity or Quantity.Magnetization or Quantity.MagneticField => dimension,
        Quantity.Spin => dimension == 3 ? 3 : 1,
        _ => 1,
    };
}
