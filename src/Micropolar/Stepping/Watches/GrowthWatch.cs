using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;

namespace Micropolar.Stepping;

/// <summary>
/// In each step bdf3 amplifies a wave that turns by an angle α by α⁴/4, and α² is what a level misses its extrapolation by, over its
/// change. Growth that this accounts for is the scheme's own, however smooth it looks.
/// </summary>
internal sealed class GrowthWatch(Discretization fem, Stages stages, NoiseFloor floor) : ISavedWatch
{
    /// <summary>Steps over which the changes are averaged, since those of a standing wave come and go.</summary>
    private const int Stretch = 24;

    /// <summary>Factors of growth: one that gets a warning, and one that ends the run.</summary>
    private const double Notable = 1.5, Fatal = 3;

    /// <summary>The bounds on the amplification over the growth, both as logarithms, and the slack in the growth.</summary>
    private const double LeastExplained = 0.6, MostExplained = 3, Slack = 0.1;

    /// <summary>
    /// A wave grows slowly, through a whole stretch. Change that is packed into fewer steps, or that sets in more steeply,
    /// follows a jump in the data.
    /// </summary>
    private const double FewestStepsOfWave = 6, SteepestOnset = 30;

    /// <summary>So does change that cuts adaptive steps to this share of their mean over the stretch.</summary>
    private const double SuddenCut = 0.1;

    /// <summary>The change in a step, as a share of the field, below which nothing is at stake.</summary>
    private const double SmallChange = 1e-3;

    private const string Remedy = "Use a shorter time.step, a smaller time.tolerance, or scheme = \"bdf2\"";

    private readonly (Transport Equation, Course Course)[] courses =
        [.. from balance in stages.Balances
            where fem.Case.Evolving.Except(fem.Idle).Contains(balance.Transport.Quantity)
            select (balance.Transport, new Course())];

    private bool hasWarned;
    private int steps;

    /// <summary>Of the present stretch.</summary>
    private double duration;

    /// <summary>The growth may yet become fatal.</summary>
    public bool GoesOnAfterWarning => true;

    public string Key => "growth";

    public double[] Memory
    {
        get =>
        [
            steps, hasWarned ? 1 : 0, .. courses.SelectMany(pair => pair.Course.Memory), .. courses.Select(pair => pair.Course.Peaks),
            duration,
        ];
        set
        {
            // Checkpoints of version 0.3.3 end before the peaks, and those of 0.3.4 before the duration.
            int lastPlace = Memory.Length - 1, firstPeak = lastPlace - courses.Length;
            if (value.Length != Memory.Length && value.Length != lastPlace && value.Length != firstPeak)
                return;
            duration = value.ElementAtOrDefault(lastPlace);
            steps = (int)value[0];
            hasWarned = value[1] != 0;
            foreach (var (pair, saved) in courses.Zip(value[2..].Chunk(Course.Numbers)))
                pair.Course.Memory = saved;
            foreach (var (pair, saved) in courses.Zip(value[firstPeak..]))
                pair.Course.Peaks = saved;
        }
    }

    public static IEnumerable<IWatch> For(Discretization fem, Stages stages, NoiseFloor floor) =>
        fem.Case.Time.Scheme == Scheme.Bdf3 ? [new GrowthWatch(fem, stages, floor)] : [];

    public string? See(in Step step, bool isLast)
    {
        string? warning = null;
        bool endsStretch = ++steps % Stretch == 0;
        duration += step.Length;
        bool wasCut = step.Length < SuddenCut * duration / Stretch;
        if (endsStretch)
            duration = 0;
        foreach (var (equation, course) in courses)
        {
            var (quantity, operators) = (equation.Quantity, equation.Operators);
            double change = operators.Distance(1, step.Next[quantity], 1, step.Last[quantity]);
            double miss = operators.Distance(1, step.Next[quantity], 1, step.Star[quantity]);
            course.Add(change, miss, step.Length);
            if (!endsStretch)
                continue;
            var (growth, amplification) = course.EndStretch(wasCut);
            if (growth < Notable || IsSlight(quantity, change, step) || Damping(equation, step) > amplification)
                continue;
            string fault = $"bdf3 has itself made waves in the {quantity.Name} grow {growth:G2} times, since it is unstable at this step";
            if (growth >= Fatal)
                throw new SolveException(fault) { Remedy = Remedy, HasSpoiltResults = true };
            if (!hasWarned)
                warning = $"time.step: by t = {step.Time:G4}, {fault}. {Remedy}";
            hasWarned = true;
        }

        return warning;
    }

    /// <summary>
    /// The share of the field's change that diffusion and decay take in a step. A wave that grows against more is driven.
    /// </summary>
    private static double Damping(Transport equation, in Step step)
    {
        var change = step.Next[equation.Quantity].Blank();
        change.Combine(1, step.Next[equation.Quantity], -1, step.Last[equation.Quantity]);
        double loss = equation.Operators.Square(new(equation.ConstantDecay, equation.Diffusion), change);
        return step.Length * loss / equation.Operators.Square(new(equation.Inertia, 0), change);
    }

    private bool IsSlight(Quantity quantity, double change, in Step step) =>
        change < SmallChange * fem.SizeOf(quantity, step.Next[quantity])
        || floor.Covers(quantity, change, step.Next, fem.Fluid.Operators.Size(step.Next.Velocity));

    private sealed class Course
    {
        public const int Numbers = 5;

        /// <summary>Sums of squares over the present stretch.</summary>
        private double changes, misses, rates;

        /// <summary>Since the growth began: the rates of its first stretch, and the logarithm of the amplification.</summary>
        private double firstRates, amplification;

        public double[] Memory
        {
            get => [changes, misses, rates, firstRates, amplification];
            set => (changes, misses, rates, firstRates, amplification) = (value[0], value[1], value[2], value[3], value[4]);
        }

        /// <summary>The sum of the rates' fourth powers over the present stretch.</summary>
        public double Peaks { get; set; }

        public void Add(double change, double miss, double length)
        {
            changes += change * change;
            misses += miss * miss;
            rates += Math.Pow(change / length, 2);
            Peaks += Math.Pow(change / length, 4);
        }

        /// <summary>Returns the factor of the growth so far that may be the scheme's, and the amplification in one step.</summary>
        public (double Growth, double Amplification) EndStretch(bool wasCut)
        {
            bool isOnset = amplification == 0;
            double inStep = 0.25 * misses / changes;
            amplification += Stretch * inStep;
            double growth = 0.5 * Math.Log(rates / firstRates);
            bool isExplained = growth < amplification / LeastExplained + Slack && growth > amplification / MostExplained - Slack;
            bool isSudden = rates * rates < FewestStepsOfWave * Peaks || (isOnset && growth > Math.Log(SteepestOnset));
            if (isSudden || wasCut || !isExplained)
            {
                firstRates = rates;
                amplification = growth = 0;
            }

            changes = misses = rates = Peaks = 0;
            return (Math.Exp(growth), inStep);
        }
    }
}
