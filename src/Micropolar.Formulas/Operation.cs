namespace Micropolar.Formulas;

/// <summary>Everything that a formula can do. Comparisons give 1 or 0.</summary>
internal enum Operation
{
    Constant, X, Y, Z, T, External, Variable,
    Tagged, Finite,
    Add, Subtract, Multiply, Divide, Power, Negate,

    /// <summary>a·b + c and c − a·b. Only compiled programs have them.</summary>
    AddProduct, SubtractProduct,
    Less, LessOrEqual, Equal, NotEqual, If,
    Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Exp, Log, Sqrt, Abs, Min, Max, Sign, Floor, Mod, Erf, Curve,
}

[Flags]
internal enum Dependence
{
    None = 0,
    Space = 1,
    Time = 2,

    /// <summary>The solution.</summary>
    State = 4,

    /// <summary>A change of the solution, in which a linearized formula is linear.</summary>
    Direction = 8,
}
