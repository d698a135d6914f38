using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// Terms over the same cells or facets, assembled in one pass. Constant coefficients fall into the fast path: they need no
/// assembly, and only add to the factors of the mass and stiffness matrices.
/// </summary>
internal sealed class TermGroup
{
    private readonly Operators operators;
    private readonly Batch[] batches;
    private readonly List<Load> loads = [];
    private readonly SlopeLoad? slopeLoad;
    private readonly Coupling? coupling;
    private readonly GradDiv? gradDiv;
    private readonly Integrator integrator = new();

    /// <summary>What the pass evaluates, in this order, and then the mass and stiffness of <see cref="CellCoefficients"/>.</summary>
    private readonly Term right;
    private readonly CoefficientCheck check;
    private readonly ScalarForm form;
    private readonly CellFormulas? pass, gate;

    /// <summary>The matrix of a form that changes with nothing but the rate.</summary>
    private readonly double[]? keptMatrix;
    private readonly bool readsRate;
    private double keptRate = double.NaN;

    /// <param name="domain">Of the equation's field.</param>
    /// <param name="terms">They all have the same patches and gate.</param>
    /// <param name="demands">Checked beside the terms' own coefficients.</param>
    public TermGroup(Domain domain, List<Linearization> terms, Formula[] demands)
    {
        operators = domain.Operators;
        int[]? patches = terms[0].Term.Patches;
        batches = domain.BatchesOf(patches);
        var varying = terms.FindAll(term => !term.IsConstant);
        ConstantMass = terms.Except(varying).Sum(term => term.Mass.Value);
        ConstantStiffness = terms.Except(varying).Sum(term => term.Stiffness.Value);
        form = varying.Aggregate(ScalarForm.Zero, (sum, term) => sum + term.Shared);
        readsRate = Formula.VariablesOf(form.All).Contains(Symbols.Rate);
        bool isFormFixed = !form.All.Any(part => Changes(part.Substitute(variable => variable == Symbols.Rate ? 1 : (Formula?)null)));
        bool isWorthKeeping = isFormFixed && patches is null && form.All.Length > 0 && !operators.IsMatrixFree;
        keptMatrix = isWorthKeeping ? operators.Pattern.NewValues() : null;

        // A form that is kept needs no pass in most steps, so the loads must not wait for one.
        var rights = terms.FindAll(term => !term.Explicit.IsZero);
        var passing = keptMatrix is null && form.All.Length > 0 ? rights.FindAll(term => ReadsState(term.Explicit.All)) : [];
        right = Sum(passing.Select(term => term.Explicit)).Map(part => -part);
        foreach (var alike in rights.Except(passing).GroupBy(term => (ReadsState(term.Explicit.All), IsBilinear: IsBilinear(term))))
        {
            var known = Sum(alike.Select(term => term.Explicit));
            if (alike.Key.IsBilinear && SlopeLoad.Of(known, domain) is { } slopes)
                slopeLoad = slopes;
            else
                loads.Add(new(known, alike.Key.IsBilinear ? domain.BilinearCells.Batches : batches));
        }

        var real = varying.FindAll(term => term.Term is { IsArtificial: false, IsHoop: false, Patches: null });
        var mass = Calculus.Max(Formula.Sum(real.Select(term => term.Mass)), 0);
        Formula[] factors = [mass, Formula.Sum(real.Select(term => term.Stiffness))];
        Coefficients = factors.AreZero() ? null : new(new Wide[batches.Length], new Wide[batches.Length]);

        // Data that is not finite shows in the solve, so only coefficients are watched at each step.
        check = new([.. terms.SelectMany(term => term.Term.All), .. demands], IsWatched);
        Formula[] outputs = [.. right.All, .. check.Formulas, .. form.All, .. Coefficients is null ? [] : factors];
        pass = outputs.Length == 0 ? null : new(outputs, keep: keptMatrix is null);
        gate = terms[0].Term.Gate is { } opening ? new([opening]) : null;
        IsChecked = check.Formulas.Length > 0;

        var mixing = Sum(terms.Select(term => term.Coupling));
        coupling = mixing.IsZero ? null : new(mixing, batches, operators);
        if (terms.Where(term => !term.Coupling.IsZero).ToList() is [{ GradDiv: double factor }])
            gradDiv = new(domain.BilinearCells, GradDivFactor = factor, coupling!.About(new(0)));
    }

    private delegate void FormSink(Batch batch, ReadOnlySpan<Wide> value, ReadOnlySpan<Wide> flux);

    public double ConstantMass { get; }

    public double ConstantStiffness { get; }

    /// <summary>Of (div φ, div v), if that is all the coupling there is.</summary>
    public double GradDivFactor { get; }

    /// <summary>What varies of mass and stiffness, as of the last assembly. Null if nothing does.</summary>
    public CellCoefficients? Coefficients { get; }

    /// <summary>Whether an assembly can find a fault.</summary>
    public bool IsChecked { get; }

    /// <summary>Adds all but the constants. Returns a coefficient's fault, if this rank finds one.</summary>
    public string? AddTo(ISystemMatrix matrix, Field load, in State state)
    {
        foreach (var part in loads)
            part.AddTo(load, state);
        slopeLoad?.AddTo(load, state);
        if (coupling is not null)
            matrix.Couplings.Add(gradDiv ?? coupling.About(state));
        if (keptMatrix is null)
            return Pass(matrix.Add, load, state);

        bool isStale = double.IsNaN(keptRate) || (readsRate && keptRate != state.Rate);
        if (isStale)
            Array.Clear(keptMatrix);
        string? fault = isStale || IsChecked ? Pass(isStale ? AddToKept : null, load, state) : null;
        keptRate = state.Rate;
        double[] values = matrix.Assemble();
        Arrays.Combine(values, 1, values, 1, keptMatrix);
        return fault;
    }

    private static bool Changes(Formula formula) => formula.DependsOn(Dependence.Time | Dependence.State);

    private static bool ReadsState(Formula[] formulas) => formulas.Any(formula => formula.DependsOn(Dependence.State));

    private static bool IsWatched(Formula coefficient) =>
        coefficient.DependsOn(Dependence.State) || (Changes(coefficient) && ((Coefficient)coefficient.Tag!).Bound != Bound.Finite);

    private static Term Sum(IEnumerable<Term> terms) => terms.Aggregate(new Term(Role.Other), (sum, term) => sum + term);

    /// <summary>Constants times other fields. A body force must be integrated as its mean is, or a uniform one would not cancel.</summary>
    private static bool IsBilinear(Linearization term) =>
        term.Term is { Patches: null, Role: not Role.BodyForce } && term.Implicit.IsZero && ReadsState(term.Explicit.All)
        && term.Explicit.All.All(part => part.AsLinear() is { } linear && !linear.DependsOn(Dependence.Space | Dependence.Time));

    private void AddToKept(Batch batch, ReadOnlySpan<Wide> value, ReadOnlySpan<Wide> flux) =>
        operators.Forms.Add(batch, value, flux, keptMatrix!);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private string? Pass(FormSink? add, Field load, in State state)
    {
        if (pass is null)
            return null;
        string? fault = null;
        int checks = right.Value.Length + right.Flux.Length, forms = checks + check.Formulas.Length;
        int fluxes = forms + form.Value.Length, factors = fluxes + form.Flux.Length;
        foreach (var batch in batches)
        {
            if (gate is not null && IsZero(gate.At(batch, state)))
                continue;
            var samples = pass.At(batch, state);
            Load.Integrate(integrator, batch, samples, right, load);
            fault ??= check.FaultIn(batch, samples.Slice(checks, forms - checks), state.Time);
            add?.Invoke(batch, samples.Slice(forms, form.Value.Length).All, samples.Slice(fluxes, form.Flux.Length).All);
            if (Coefficients is null)
                continue;
            Coefficients.Mass[batch.Index] = Mean(samples, factors);
            Coefficients.Stiffness[batch.Index] = Mean(samples, factors + 1);
        }

        return fault;
    }

    private static bool IsZero(Samples samples) => !MemoryMarshal.Cast<Wide, double>(samples.All).ContainsAnyExcept(0);

    private static Wide Mean(Samples samples, int component)
    {
        Wide sum = default;
        for (int q = 0; q < samples.Points; q++)
            sum += samples[component, q];
        return sum / samples.Points;
    }
}
