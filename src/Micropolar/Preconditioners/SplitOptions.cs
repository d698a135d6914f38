using Micropolar.Algebra;

namespace Micropolar.Preconditioners;

/// <summary>
/// What the user's options say of PCFIELDSPLIT, each in lower case or null, and the defaults that go with that.
/// </summary>
/// <param name="Type">pc_fieldsplit_type</param>
/// <param name="SchurMatrix">pc_fieldsplit_schur_precondition</param>
/// <param name="Velocity">fieldsplit_velocity_pc_type</param>
/// <param name="Pressure">fieldsplit_pressure_pc_type</param>
internal sealed record SplitOptions(string? Type, string? SchurMatrix, string? Velocity, string? Pressure)
{
    public const string VelocityPart = "fieldsplit_velocity_", PressurePart = "fieldsplit_pressure_";

    /// <summary>Whether <see cref="SchurInverse"/> stays the pressure's preconditioner.</summary>
    public bool KeepsSchurInverse => Pressure is null && SchurMatrix is null or "self";

    /// <summary>A preconditioner that is built from the pressure's block needs more than zeros there.</summary>
    public PressureBlock Corner => IsBuiltFromCorner ? PressureBlock.Mass : PressureBlock.NearlyZero;

    private bool IsBuiltFromCorner => Type is not (null or "schur" or "gkb") || SchurMatrix is "a11" or "user";

    public Recipe Defaults(int dimension)
    {
        // The Schur complement itself has no entries, and only these preconditioners need none.
        string schurMatrix = Pressure is null or "none" or "lsc" ? "self" : "selfp";
        var pressure = SchurMatrix switch
        {
            _ when KeepsSchurInverse => Recipes.None,
            "a11" or "user" => Recipes.Incomplete(),
            "full" => new("pc_type lu"),
            _ => Recipes.Algebraic(dimension),
        };
        return new Recipe($"pc_fieldsplit_schur_precondition {schurMatrix}")
            + Recipes.BoomerAmg(dimension).Under(VelocityPart)
            + pressure.Under(PressurePart);
    }
}
