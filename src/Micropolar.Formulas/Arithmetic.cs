using System.Numerics;
using System.Runtime.CompilerServices;

namespace Micropolar.Formulas;

/// <summary>The value of each operation, on one number and on SIMD registers.</summary>
internal static class Arithmetic
{
    public static double Apply(Operation operation, double a, double b, double c) => operation switch
    {
        Operation.Tagged => a,
        Operation.Finite => double.IsFinite(a) ? a : 0,
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Power => Math.Pow(a, b),
        Operation.Negate => -a,
        Operation.Less => a < b ? 1 : 0,
        Operation.LessOrEqual => a <= b ? 1 : 0,
        Operation.Equal => a == b ? 1 : 0,
        Operation.NotEqual => a != b ? 1 : 0,
        Operation.If => a != 0 ? b : c,
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        Operation.Tan => Math.Tan(a),
        Operation.Asin => Math.Asin(a),
        Operation.Acos => Math.Acos(a),
        Operation.Atan => Math.Atan(a),
        Operation.Atan2 => Math.Atan2(a, b),
        Operation.Sinh => Math.Sinh(a),
        Operation.Cosh => Math.Cosh(a),
        Operation.Tanh => Math.Tanh(a),
        Operation.Exp => Math.Exp(a),
        Operation.Log => Math.Log(a),
        Operation.Sqrt => Math.Sqrt(a),
        Operation.Abs => Math.Abs(a),
        Operation.Min => Math.Min(a, b),
        Operation.Max => Math.Max(a, b),
        Operation.Sign => a > 0 ? 1 : a < 0 ? -1 : a,
        Operation.Floor => Math.Floor(a),
        Operation.Mod => a - b * Math.Floor(a / b),
        Operation.Erf => Erf(a),
        _ => throw new ArgumentOutOfRangeException(nameof(operation), operation, "A leaf has no arithmetic."),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Apply(Operation operation, Wide* a, Wide* b, Wide* c, Wide* result, nint count)
    {
        switch (operation)
        {
            case Operation.Add: for (nint i = 0; i < count; i++) result[i] = a[i] + b[i]; break;
            case Operation.Subtract: for (nint i = 0; i < count; i++) result[i] = a[i] - b[i]; break;
            case Operation.Multiply: for (nint i = 0; i < count; i++) result[i] = a[i] * b[i]; break;
            case Operation.Divide: for (nint i = 0; i < count; i++) result[i] = a[i] / b[i]; break;
            case Operation.Negate: for (nint i = 0; i < count; i++) result[i] = -a[i]; break;
            case Operation.AddProduct: for (nint i = 0; i < count; i++) result[i] = c[i] + a[i] * b[i]; break;
            case Operation.SubtractProduct: for (nint i = 0; i < count; i++) result[i] = c[i] - a[i] * b[i]; break;
            default: ApplyFunction(operation, a, b, c, result, (int)count); break;
        }
    }

    // Apart from the four rules, whose loops should not pay for this method's large frame.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static unsafe void ApplyFunction(Operation operation, Wide* a, Wide* b, Wide* c, Wide* result, int count)
    {
        switch (operation)
        {
            case Operation.Finite: for (int i = 0; i < count; i++) result[i] = Vector.IsFinite(a[i]) & a[i]; break;
            case Operation.Equal:
                for (int i = 0; i < count; i++) result[i] = Vector.Equals<double>(a[i], b[i]) & Wide.One;
                break;
            case Operation.Power when ArePositive(a, count):
                for (int i = 0; i < count; i++) result[i] = Vector.Exp(b[i] * Vector.Log(a[i]));
                break;
            case Operation.Less:
                for (int i = 0; i < count; i++) result[i] = Vector.LessThan<double>(a[i], b[i]) & Wide.One;
                break;
            case Operation.LessOrEqual:
                for (int i = 0; i < count; i++) result[i] = Vector.LessThanOrEqual<double>(a[i], b[i]) & Wide.One;
                break;
            case Operation.If:
                for (int i = 0; i < count; i++)
                    result[i] = Vector.ConditionalSelect(Vector.Equals<double>(a[i], Wide.Zero), c[i], b[i]);
                break;
            case Operation.Sin: for (int i = 0; i < count; i++) result[i] = Vector.Sin(a[i]); break;
            case Operation.Cos: for (int i = 0; i < count; i++) result[i] = Vector.Cos(a[i]); break;
            case Operation.Exp: for (int i = 0; i < count; i++) result[i] = Vector.Exp(a[i]); break;
            case Operation.Log: for (int i = 0; i < count; i++) result[i] = Vector.Log(a[i]); break;
            case Operation.Sqrt: for (int i = 0; i < count; i++) result[i] = Vector.SquareRoot(a[i]); break;
            case Operation.Abs: for (int i = 0; i < count; i++) result[i] = Vector.Abs(a[i]); break;
            case Operation.Min: for (int i = 0; i < count; i++) result[i] = Vector.Min(a[i], b[i]); break;
            case Operation.Max: for (int i = 0; i < count; i++) result[i] = Vector.Max(a[i], b[i]); break;
            case Operation.Floor: for (int i = 0; i < count; i++) result[i] = Vector.Floor(a[i]); break;
            default:
                for (int i = 0; i < count * Wide.Count; i++)
                    ((double*)result)[i] = Apply(operation, ((double*)a)[i], ((double*)b)[i], ((double*)c)[i]);
                break;
        }
    }

    private static unsafe bool ArePositive(Wide* values, int count)
    {
        for (int i = 0; i < count; i++)
        {
            if (!Vector.GreaterThanAll(values[i], Wide.Zero))
                return false;
        }

        return true;
    }

    /// <summary>By the series (2/√π) e^(−x²) Σ 2ⁿ x^(2n+1) / (2n+1)!!, whose terms all have one sign.</summary>
    private static double Erf(double x)
    {
        const double RoundsToOne = 6, NegligibleShare = 1e-17;
        if (Math.Abs(x) >= RoundsToOne)
            return Math.Sign(x);
        double term = x, sum = x;
        for (int n = 1; Math.Abs(term) > NegligibleShare * Math.Abs(sum); n++)
        {
            term *= 2 * x * x / (2 * n + 1);
            sum += term;
        }

        return 2 / Math.Sqrt(Math.PI) * Math.Exp(-x * x) * sum;
    }
}
