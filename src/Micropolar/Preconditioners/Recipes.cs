using System.Collections;
using Micropolar.Algebra;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>
/// PETSc options, without the prefix of the solver that they are for. Of two with one name, the first counts.
/// </summary>
internal sealed class Recipe : IEnumerable<KeyValuePair<string, string>>
{
    private readonly KeyValuePair<string, string>[] options;

    /// <summary>Each option is a name, a space and a value.</summary>
    public Recipe(params string[] options)
        : this(options.Select(option => option.Split(' ')).Select(words => KeyValuePair.Create(words[0], words[1]))) { }

    private Recipe(IEnumerable<KeyValuePair<string, string>> options) => this.options = [.. options];

    public static Recipe operator +(Recipe first, Recipe second) => new(first.options.Concat(second.options));

    /// <summary>The same for a part of the solver.</summary>
    public Recipe Under(string prefix) =>
        new(options.Select(option => KeyValuePair.Create(prefix + option.Key, option.Value)));

    public IEnumerator<KeyValuePair<string, string>> GetEnumerator() => options.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

/// <summary>PETSc options for each kind of preconditioner. The user's options override them.</summary>
internal static class Recipes
{
    public static Recipe None { get; } = new();

    public static Recipe Krylov { get; } = new("ksp_type fgmres", "ksp_gmres_restart 50", "ksp_rtol 1e-30");

    /// <summary>For a preconditioner that is linear: a quarter of the vectors, for one more application of it in each solve.</summary>
    private static Recipe LeanKrylov { get; } = new Recipe("ksp_type gmres", "ksp_pc_side right", "ksp_gmres_restart 12") + Krylov;

    public static Recipe ApplyOnce { get; } = new("ksp_type preonly");

    /// <summary>Without matrices, the Krylov vectors would be most of a large run's memory.</summary>
    public static Recipe KrylovFor(ScaledOperator matrix, Strength strength)
    {
        const long ManyUnknowns = 200_000;
        bool isLarge = matrix.Space.GlobalCount * matrix.Width > ManyUnknowns;
        return strength == Strength.Cellwise && isLarge && matrix.Source.Factors.LeastMass > 0 ? LeanKrylov : Krylov;
    }

    public static Recipe Incomplete() => new("pc_type bjacobi", "sub_pc_type ilu", "sub_pc_factor_shift_type nonzero");

    /// <summary>
    /// For a system of so many unknowns. Each rank factorizes all of a small one, since a shared factorization would spend its time
    /// on messages.
    /// </summary>
    public static Recipe Factorization(Space space, long unknowns, bool pivoted)
    {
        const long SmallIn2D = 200_000, SmallIn3D = 20_000;
        int ranks = space.Ranks.Size;
        bool isSmall = ranks * unknowns <= (space.Mesh.Dimension == 2 ? SmallIn2D : SmallIn3D);
        var onEachRank = new Recipe("pc_type redundant") + Factorization(ranks: 1, pivoted).Under("redundant_");

        // The shared one's options stay, for a user who asks for pc_type lu.
        return (ranks > 1 && isSmall ? onEachRank : None) + Factorization(ranks, pivoted);
    }

    /// <summary>Without pivoting PETSc's own LU has the fastest solves in 2D, but it runs on one rank only.</summary>
    public static Recipe Factorization(int ranks, bool pivoted)
    {
        if ((ranks > 1 || pivoted) && PetscRuntime.HasPackage("mumps"))
            return new("pc_type lu", "pc_factor_mat_solver_type mumps", "mat_mumps_icntl_14 100", "mat_mumps_icntl_24 1");
        if (ranks > 1)
            return new("pc_type redundant", "redundant_pc_type lu", "redundant_pc_factor_shift_type nonzero");
        string ordering = PetscRuntime.HasPackage("suitesparse") ? "amd" : "nd";
        return new Recipe("pc_type lu")
            + new Recipe("shift_type nonzero", "zeropivot 1e-15", $"mat_ordering_type {ordering}").Under("pc_factor_");
    }

    public static Recipe Algebraic(int dimension) =>
        PetscRuntime.HasPackage("hypre") ? new Recipe("pc_type hypre") + BoomerAmg(dimension) : new("pc_type gamg");

    /// <summary>They act only where the type is hypre.</summary>
    public static Recipe BoomerAmg(int dimension) => new Recipe(
        "coarsen_type HMIS",
        "interp_type ext+i",
        "P_max 4",
        "no_CF true",
        dimension == 2 ? "strong_threshold 0.25" : "strong_threshold 0.5",
        "relax_type_down SOR/Jacobi",
        "relax_type_up backward-SOR/Jacobi").Under("pc_hypre_boomeramg_");

    /// <summary>
    /// ILU smoothing at the field's degree, then degree 1, where AMG takes over.
    /// On flat simplices ILU is unstable without some fill.
    /// </summary>
    public static Recipe Multigrid(int dimension, bool needsFill)
    {
        var fill = needsFill ? new Recipe("levels 1", "mat_ordering_type rcm").Under("sub_pc_factor_") : None;
        var smoother = new Recipe("ksp_type richardson", "ksp_max_it 1") + Incomplete() + fill;
        return smoother.Under("mg_levels_") + (ApplyOnce + Algebraic(dimension)).Under("mg_coarse_");
    }
}
