using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>Finds the translations and rotations of each piece of the fluid that its walls allow. Collective.</summary>
internal sealed class RigidMotions(Discretization fem, Constraints walls)
{
    /// <summary>The share of a motion's speed that may cross a wall. A mesh only comes near a round wall.</summary>
    private const double TranslationLeak = 1e-6, RotationLeak = 1e-2;

    private readonly Operators operators = fem.Fluid.Operators;

    private Space Space => operators.Space;

    /// <summary>Orthonormal in L².</summary>
    public List<Field> Find(bool withRotations)
    {
        List<Field> found = [];
        foreach (var (piece, isHeld) in operators.Means.Holds(walls.Fixed).Index())
        {
            if (!isHeld)
                found.AddRange(AllowedIn(piece, withRotations));
        }

        return Orthonormal(found);
    }

    /// <summary>Of the owned values.</summary>
    public static double Dot(Field a, Field b) => a.Space.Ranks.Sum(Arrays.Dot(a.Owned, b.Owned));

    /// <summary>(motion, v) for each test function v.</summary>
    public Field LoadOf(Field motion)
    {
        var load = motion.Blank();
        operators.AddProduct(new(1, 0), motion, load);
        return load;
    }

    /// <summary>
    /// Each candidate is mixed with those that walls block, so that it leaks least. That finds an oblique channel's direction,
    /// and the centre of a round wall.
    /// </summary>
    private IEnumerable<Field> AllowedIn(int piece, bool withRotations)
    {
        var translations = Translations().Select(direction => (Motion: Sampled(piece, _ => direction), MostLeak: TranslationLeak));
        var rotations = Rotations().Select(rotation => (Motion: Sampled(piece, rotation), MostLeak: RotationLeak));
        List<(Field Motion, Field Leak)> blocked = [];
        foreach (var (motion, mostLeak) in withRotations ? translations.Concat(rotations) : translations)
        {
            foreach (var other in blocked)
                motion.Combine(1, motion, -Dot(LeakOf(motion), other.Leak) / Dot(other.Leak, other.Leak), other.Motion);
            var leak = LeakOf(motion);
            if (Largest(leak) > mostLeak * Largest(motion))
            {
                blocked.Add((motion, leak));
                continue;
            }

            walls.Remove(motion);
            motion.UpdateGhosts();
            yield return motion;
        }
    }

    private IEnumerable<Point> Translations() =>
        fem.Geometry.Revolution is { } revolution ? [Point.Unit(revolution.Axis)] : Enumerable.Range(0, fem.Dimension).Select(Point.Unit);

    /// <summary>Each gives the velocity at a place.</summary>
    private IEnumerable<Func<Point, Point>> Rotations()
    {
        var round = Point.Unit(Geometry.Round);
        if (fem.Geometry.Revolution is { } revolution)
            return fem.Geometry.HasSwirl ? [place => place[revolution.Radial] * round] : [];
        Point[] axes = (fem.Dimension, fem.Head.Periods) switch
        {
            (2, []) => [round],
            (3, []) => [.. Translations()],
            (3, [var along]) => [along],
            _ => [],
        };
        var centre = operators.Bounds.Lower + 0.5 * operators.Bounds.Extent;
        return axes.Select<Point, Func<Point, Point>>(axis => place => axis.Cross(place - centre));
    }

    private Field Sampled(int piece, Func<Point, Point> velocity)
    {
        var motion = fem.NewField(fem.Flow.Velocity);
        foreach (int node in Enumerable.Range(0, Space.Owned).Where(node => operators.Means.PieceOf[node] == piece))
            velocity(Space.Positions[node]).ToArray(motion.Width).CopyTo(motion[node]);
        return motion;
    }

    private Field LeakOf(Field motion)
    {
        var leak = motion.Blank();
        leak.CopyFrom(motion);
        walls.Remove(leak);
        leak.Combine(1, motion, -1, leak);
        return leak;
    }

    private double Largest(Field field) => fem.Ranks.Max(field.Values.Max(Math.Abs));

    private List<Field> Orthonormal(List<Field> motions)
    {
        foreach (var (i, motion) in motions.Index())
        {
            foreach (var earlier in motions.Take(i))
                motion.Combine(1, motion, -Dot(motion, LoadOf(earlier)), earlier);
            motion.Combine(1 / Math.Sqrt(Dot(motion, LoadOf(motion))), motion, 0, motion);
        }

        return motions;
    }
}
