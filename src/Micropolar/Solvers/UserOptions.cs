using System.Globalization;
using Micropolar.Algebra;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>
/// The user's PETSc options, which are in PETSc's database for as long as this lives. As there, the case of a name's
/// letters does not matter. Collective.
/// </summary>
internal sealed class UserOptions : Owner
{
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;

    /// <summary>They get the options for KSP and PC that have no prefix.</summary>
    private static readonly string[] MainEquations = ["flow_", "spin_"];

    private readonly Dictionary<string, string> values = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Each option that stands for another name too.</summary>
    private readonly List<(string Key, string Alias)> aliases = [];

    public UserOptions(IEnumerable<KeyValuePair<string, string>> given)
    {
        foreach (var (key, value) in given)
            values[key] = value;
        foreach (string key in values.Keys.Where(HasNoPrefix).ToList())
        {
            foreach (string prefix in MainEquations)
                Alias(key, prefix + key);
        }

        if (new Ranks().Size > 1)
        {
            foreach (string block in BlocksWithIncompleteFactors().ToList())
                FactorOnEachRank(block);
        }

        Own(new OptionScope("", values));
    }

    /// <summary>Whether PETSc has read it so far, under any of its names.</summary>
    public bool WasUsed(string key) =>
        OptionScope.WasUsed(key) || aliases.Any(entry => entry.Key.Equals(key, AnyCase) && WasUsed(entry.Alias));

    public bool HasAnyUnder(string prefix) => KeysUnder(prefix).Any();

    public int? Whole(string key) =>
        int.TryParse(values.GetValueOrDefault(key), CultureInfo.InvariantCulture, out int value) ? value : null;

    /// <summary>Whether they name a preconditioner for an equation's whole matrix. A split is not one.</summary>
    public bool NamesWholePreconditioner(string prefix) =>
        values.GetValueOrDefault(prefix + "pc_type") is not (null or "fieldsplit");

    /// <summary>Null if they do not mention the equation's split.</summary>
    public SplitOptions? ForSplit(string prefix)
    {
        string? Word(string key) => values.GetValueOrDefault(prefix + key)?.ToLowerInvariant();
        if (Word("pc_type") != "fieldsplit" && !HasAnyUnder(prefix + "pc_fieldsplit_") && !HasAnyUnder(prefix + "fieldsplit_"))
            return null;
        return new(
            Type: Word("pc_fieldsplit_type"),
            SchurMatrix: Word("pc_fieldsplit_schur_precondition"),
            Velocity: Word(SplitOptions.VelocityPart + "pc_type"),
            Pressure: Word(SplitOptions.PressurePart + "pc_type"));
    }

    private static bool HasNoPrefix(string key) =>
        key.Split('_')[0].ToLowerInvariant() is "ksp" or "pc" or "sub" or "fieldsplit";

    private IEnumerable<string> KeysUnder(string prefix) => values.Keys.Where(key => key.StartsWith(prefix, AnyCase));

    /// <summary>An option that the user gave by that name wins.</summary>
    private void Alias(string key, string alias)
    {
        values.TryAdd(alias, values[key]);
        aliases.Add((key, alias));
    }

    /// <summary>The prefixes of a split's blocks that are to have PETSc's own ILU or ICC.</summary>
    private IEnumerable<string> BlocksWithIncompleteFactors() =>
        from option in values
        where option.Value is "ilu" or "icc" && option.Key.EndsWith("pc_type", AnyCase)
        let block = option.Key[..^"pc_type".Length]
        where block.EndsWith(SplitOptions.VelocityPart, AnyCase) || block.EndsWith(SplitOptions.PressurePart, AnyCase)
        where !values.ContainsKey(block + "pc_factor_mat_solver_type")
        select block;

    /// <summary>Those run on one rank only, so on several they go inside block Jacobi.</summary>
    private void FactorOnEachRank(string block)
    {
        foreach (string key in KeysUnder(block + "pc_").ToList())
            Alias(key, $"{block}sub_{key[block.Length..]}");
        values[block + "pc_type"] = "bjacobi";
    }
}
