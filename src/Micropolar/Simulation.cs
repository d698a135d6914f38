using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Measures;
using Micropolar.Petsc;
using Micropolar.Results;
using Micropolar.Runs;
using Micropolar.Stepping;

namespace Micropolar;

/// <summary>
/// A case being solved in this process. It writes no files. Any number may exist, on any threads, but only one computes at a time.
/// Under mpiexec it is distributed, and every rank must make the same calls.
/// </summary>
public sealed class Simulation : IDisposable
{
    private static readonly Lock Turn = new();

    private readonly FunctionGuard functions = new();
    private readonly Stepper stepper;
    private Readings? readings;
    private bool isDisposed;

    static Simulation() => AppDomain.CurrentDomain.ProcessExit += (_, _) =>
    {
        if (PetscRuntime.IsLaunched && Turn.TryEnter())
            PetscRuntime.Stop();
    };

    /// <summary>Checks the case, builds its mesh and sets the initial state.</summary>
    /// <param name="definition">The case. Later changes to it do not affect this simulation.</param>
    /// <exception cref="CaseException">The case has mistakes; the message lists them all.</exception>
    /// <exception cref="SolveException">The initial data could not be projected, or PETSc is missing.</exception>
    public Simulation(CaseDefinition definition)
    {
        var setup = PetscRuntime.IsLaunched ? InTurn(() => definition.Read(functions, new Ranks())) : definition.Read(functions, null);
        stepper = InTurn(() =>
        {
            var ranks = new Ranks();
            Stepper? made = null;
            try
            {
                return functions.Run(ranks, () =>
                {
                    made = new Stepper(setup, ranks);
                    made.Start(EarlierState.Read(made.Fem, made.Warnings));
                    readings = FollowsEachStep(setup) ? new(made) : null;
                    readings?.Energy.Start(made.Timeline.Current);
                    return made;
                });
            }
            catch (Exception error) when (error is SolveException or CaseException || ranks.Size == 1)
            {
                made?.Dispose();
                throw;
            }
        });
    }

    /// <summary>The time of the present state.</summary>
    public double Time => stepper.Timeline.Current.Time;

    /// <summary>The steps taken so far. A steady solve is one step.</summary>
    public int Steps => stepper.Timeline.Steps;

    /// <summary>Whether the end time or the steady state has been reached.</summary>
    public bool IsFinished => stepper.IsFinished;

    /// <summary>What is doubtful about the case, though not wrong.</summary>
    public IReadOnlyList<string> Warnings => stepper.Warnings;

    /// <summary>Takes one step, unless the simulation is finished.</summary>
    /// <param name="cancellation">
    /// Looked at before each try at a step and each round of a steady solve. A cancelled simulation can go on.
    /// </param>
    /// <exception cref="SolveException">The step failed; the state before it can still be read.</exception>
    /// <exception cref="OperationCanceledException">Cancellation was requested.</exception>
    public void Step(CancellationToken cancellation = default)
    {
        for (int before = Steps; Steps == before && !IsFinished;)
        {
            InTurn(() =>
            {
                ObjectDisposedException.ThrowIf(isDisposed, this);
                if (stepper.Fem.Ranks.Any(cancellation.IsCancellationRequested))
                    throw new OperationCanceledException(cancellation);
                return functions.Run(stepper.Fem.Ranks, Advance);
            });
        }
    }

    /// <summary>Steps until the simulation is finished.</summary>
    /// <inheritdoc cref="Step" path="/param|/exception"/>
    public void Run(CancellationToken cancellation = default)
    {
        while (!IsFinished)
            Step(cancellation);
    }

    /// <summary>Reads a field of the present state at a point.</summary>
    /// <param name="field">
    /// velocity, pressure, spin, or where the case has them temperature, a species, magnetization or magnetic_field.
    /// </param>
    /// <param name="point">One coordinate for each axis.</param>
    /// <returns>The components; a scalar has one.</returns>
    /// <exception cref="ArgumentException">The case has no such field, or the point is not in the mesh.</exception>
    public double[] Read(string field, params double[] point) => InTurn(() =>
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        var fem = stepper.Fem;
        var known = fem.Case.Shown.ToDictionary(quantity => quantity.Name, StringComparer.OrdinalIgnoreCase);
        if (!known.TryGetValue(field, out var wanted))
            throw new ArgumentException($"The case has no field '{field}'; it has {string.Join(", ", known.Keys)}.", nameof(field));
        return point.Length == fem.Dimension && new PointValues(fem, [Point.From(point)]) is var values && !values.Outside.Any()
            ? values.Read(stepper.Timeline.Current, wanted)
            : throw new ArgumentException($"({string.Join(", ", point)}) is no point in the {fem.Dimension}D mesh.", nameof(point));
    });

    /// <summary>Takes one of the case's measures of the present state.</summary>
    /// <param name="name">As in its [[measure]] table.</param>
    /// <returns>Its value.</returns>
    /// <exception cref="ArgumentException">The case has no such measure.</exception>
    public double Measure(string name) => InTurn(() =>
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        var measures = stepper.Fem.Case.Measures;
        if (measures.FirstOrDefault(measure => measure.Name == name) is not { } wanted)
        {
            string known = string.Join(", ", measures.Select(measure => measure.Name));
            throw new ArgumentException($"The case has no measure '{name}'; it has {measures.Count}: {known}.", nameof(name));
        }

        return functions.Run(stepper.Fem.Ranks, () => (readings ??= new(stepper)).Take(wanted));
    });

    /// <summary>Frees PETSc's memory, which the garbage collector cannot.</summary>
    public void Dispose()
    {
        lock (Turn)
        {
            isDisposed = true;
            readings?.Dispose();
            stepper.Dispose();
        }
    }

    private static bool FollowsEachStep(Case setup) =>
        setup.Averaging is not null || setup.Measures.Any(measure => measure.Reduction == Reduction.Value);

    private static T InTurn<T>(Func<T> work)
    {
        try
        {
            lock (Turn)
                return work();
        }
        catch (PetscException error)
        {
            throw new SolveException(Advice.For(error));
        }
    }

    private Discrete.Step? Advance()
    {
        try
        {
            var accepted = stepper.Advance();
            if (accepted is { } step && FollowsEachStep(stepper.Fem.Case))
                readings!.Take(step);
            return accepted;
        }
        catch (SolveException error)
        {
            throw new SolveException(Advice.For(stepper, error));
        }
    }
}
