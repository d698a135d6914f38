using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;
using Micropolar.Results;
using Micropolar.Stepping;

namespace Micropolar.Runs;

/// <summary>One case, from its start or its checkpoint to a folder of results. Collective.</summary>
internal sealed class Run(Case setup, Ranks ranks, IRunObserver observer) : Owner
{
    private const double SecondsToMeet = 2;

    private readonly long began = Stopwatch.GetTimestamp();
    private readonly RunSummary summary = new(setup, ranks.Size);
    private Stepper? stepper;
    private ResultsFolder? folder;
    private Dictionary<Quantity, Field>? earlierState;
    private int passedOn;

    /// <summary>Throws <see cref="CaseException"/> for bad input, before any earlier result is touched.</summary>
    public static RunOutcome Execute(Case setup, string? path, EarlierResults earlier, IRunObserver observer)
    {
        var run = new Run(setup, new(), observer);
        try
        {
            var outcome = run.Solve(path, earlier);
            run.DropSolver();
            observer.Finish(outcome.Folder, outcome.Status);
            // The first rank can use the others' cores for the report.
            World.MeetAsleep();
            return outcome;
        }
        catch (Exception error) when (error is not CaseException)
        {
            throw run.Abandon(error);
        }
        finally
        {
            run.Dispose();
            PetscObject.AreAbandoned = false;
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        folder?.Dispose();
    }

    /// <summary>Inlined, it would keep the solver's memory in use to the end.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private RunOutcome Solve(string? path, EarlierResults earlier)
    {
        stepper = Own(new Stepper(setup, ranks));
        var probes = new ProbeFiles(stepper.Fem);

        // A run that resumes has no need of it, and any other must fail before it touches the folder.
        earlierState = earlier == EarlierResults.Resume ? null : EarlierState.Read(stepper.Fem, stepper.Warnings);
        folder = new(path, setup.Document.Path, earlier, ranks);
        stepper.Warnings.AddRange(probes.Warnings);
        PassOnWarnings(stepper);
        observer.Inform($"{setup.Title}: {stepper.Fem.Unknowns:N0} unknowns on {ranks.Size} rank{(ranks.Size > 1 ? "s" : "")}");
        foreach (string fallback in PetscRuntime.Fallbacks(ranks.Size))
            observer.Inform(fallback);
        if (setup.Mesh.Pieces > 1)
            observer.Inform($"the mesh has {setup.Mesh.Pieces} separate pieces");

        var recorder = Own(new Recorder(stepper, probes, folder));
        recorder.Histories.Main.Warn = Warn;
        var status = RunStatus.Failed;
        string? failure = null;
        try
        {
            status = March(stepper, recorder, new(stepper, recorder, folder), earlier == EarlierResults.Resume);
        }
        catch (Exception error) when (error is SolveException or StorageException)
        {
            failure = error is SolveException unsolved ? Advice.For(stepper, unsolved) : error.Message;
        }

        if (failure is null)
            WarnOfSolving(stepper);
        return Conclude(stepper, recorder, status, failure);
    }

    private void WarnOfSolving(Stepper stepper)
    {
        if (stepper.Control is FixedSteps { HasCutSteps: true })
        {
            Warn("the nonlinear equations of some steps had no solution nearby, so those were taken in parts; "
                + "a shorter time.step would be more accurate");
        }

        foreach (string option in stepper.Context.UnusedOptions)
            Warn($"PETSc did not use the option -{option}; check its spelling and its prefix, such as flow_ or spin_");
    }

    private RunStatus March(Stepper stepper, Recorder recorder, Resumption resumption, bool resume)
    {
        if (resume && resumption.TryRestore(Warn))
        {
            observer.Inform($"going on from step {stepper.Timeline.Steps}, t = {stepper.Timeline.Current.Time:G6}");
            ranks.OnFirst(() => Prepare(folder!.ClearEnding));
        }
        else
        {
            earlierState ??= EarlierState.Read(stepper.Fem, stepper.Warnings);
            ranks.OnFirst(() => resumption.Inputs = InputRecord.ToJson(InputRecord.Of(setup)));
            ranks.OnFirst(() => Prepare(folder!.Clear));
            stepper.Start(earlierState);
            summary.StartedFrom = earlierState.Count > 0 && setup.InitialFrom is null ? Path.GetFileName(setup.Neighbour) : null;
            recorder.Start();
        }

        summary.Inputs = resumption.Inputs.AsObject();
        summary.SetupSeconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        stepper.Context.Clock.Reset();
        (bool Stop, bool Save, bool Flush) due = default;
        while (!stepper.IsFinished && !due.Stop)
        {
            if (stepper.Advance() is { } step)
                recorder.Record(step);
            PassOnWarnings(stepper);
            if (observer.WantsProgress || stepper.IsFinished)
                observer.Report(Progress.Of(stepper));

            using var timing = stepper.Context.Clock.Measure(Phase.Output);
            due = OnAnyRank(observer.WantsStop, resumption.IsDue, recorder.Histories.Main.IsFlushDue);
            if (due.Stop || due.Save || stepper.IsFinished)
                resumption.Save();
            else if (due.Flush)
                recorder.Histories.Flush();
        }

        if (stepper.IsFinished)
            return RunStatus.Completed;
        observer.Report(Progress.Of(stepper));
        return RunStatus.Stopped;
    }

    /// <summary>Signals and clocks differ between ranks, so they agree on what is due, in one message.</summary>
    private (bool Stop, bool Save, bool Flush) OnAnyRank(bool stop, bool save, bool flush)
    {
        Span<double> due = [stop ? 1 : 0, save ? 1 : 0, flush ? 1 : 0];
        ranks.Max(due);
        return (due[0] > 0, due[1] > 0, due[2] > 0);
    }

    private void Prepare(Action clear)
    {
        folder!.Mark();
        clear();
        Storage.WriteWhole(folder[ResultsFolder.CaseAsRun], setup.Document.AsSeenFrom(folder.Path));
    }

    private RunOutcome Conclude(Stepper stepper, Recorder recorder, RunStatus status, string? failure)
    {
        JsonObject measured = [];
        void Keep(Action write)
        {
            try
            {
                write();
            }
            catch (StorageException error)
            {
                status = RunStatus.Failed;
                failure ??= error.Message;
            }
        }

        using (stepper.Context.Clock.Measure(Phase.Output))
            Keep(() => recorder.Finish(measured));
        PassOnWarnings(stepper);
        summary.AddCosts(stepper, Stopwatch.GetElapsedTime(began).TotalSeconds, measured);
        var json = summary.Describe(stepper, status, failure, measured);
        Keep(() => ranks.OnFirst(() => Storage.WriteWhole(folder![ResultsFolder.Summary], json)));
        return new(status, folder!.Path, json, failure);
    }

    /// <summary>Its memory can then serve for the report.</summary>
    private void DropSolver()
    {
        base.Dispose();
        stepper = null;
        earlierState = null;
    }

    /// <summary>No collective call is safe here: the other ranks may be anywhere.</summary>
    private RankFailure Abandon(Exception error)
    {
        PetscObject.AreAbandoned = true;
        // Lower ranks give up first, so that only one of several failing ones speaks.
        bool isAlone = ranks.Size > 1 && !World.MeetAfterFailure(SecondsToMeet + Math.Log2(1 + ranks.Rank));
        string message = (isAlone ? $"on rank {ranks.Rank}: " : "") + Advice.For(error);
        try
        {
            if (folder is not null && (isAlone || ranks.IsFirst))
                Storage.WriteWhole(folder[ResultsFolder.Summary], summary.Describe(stepper, RunStatus.Failed, message, []));
        }
        catch (Exception second) when (second is IOException or UnauthorizedAccessException)
        {
            message += $". The summary could not be written either: {second.Message}";
        }

        return new(message, isAlone, error);
    }

    private void PassOnWarnings(Stepper stepper)
    {
        while (passedOn < stepper.Warnings.Count)
            Warn(stepper.Warnings[passedOn++]);
    }

    private void Warn(string warning)
    {
        summary.Warnings.Add(warning);
        observer.Warn(warning);
    }
}
