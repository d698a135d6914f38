using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>PETSc options for each kind of preconditioner. The user's options override them.</summary>
internal static class Recipes
{
    public static KeyValuePair<string, string>[] Krylov { get; } = Parse("ksp_type fgmres ksp_gmres_restart 50 ksp_rtol 1e-30");

    public static KeyValuePair<string, string>[] ApplyOnce { get; } = Parse("ksp_type preonly");

    public static KeyValuePair<string, string>[] Incomplete(string prefix = "") => Parse("pc_type bjacobi sub_pc_type ilu sub_pc_factor_shift_type nonzero", prefix);

    /// <summary>Without pivoting PETSc's own LU has the fastest solves in 2D, but it runs on one rank only.</summary>
    public static KeyValuePair<string, string>[] Factorization(int ranks, bool pivoted) => Parse(
        ranks == 1 && !(pivoted && PetscRuntime.HasPackage("mumps")) ? $"pc_type lu pc_factor_shift_type nonzero pc_factor_zeropivot 1e-15 pc_factor_mat_ordering_type {(PetscRuntime.HasPackage("suitesparse") ? "amd" : "nd")}"
        : PetscRuntime.HasPackage("mumps") ? "pc_type lu pc_factor_mat_solver_type mumps mat_mumps_icntl_14 100 mat_mumps_icntl_24 1"
        : "pc_type redundant redundant_pc_type lu redundant_pc_factor_shift_type nonzero");

    public static KeyValuePair<string, string>[] Algebraic(int dimension, string prefix = "") => Parse(
        PetscRuntime.HasPackage("hypre")
            ? "pc_type hypre pc_hypre_boomeramg_coarsen_type HMIS pc_hypre_boomeramg_interp_type ext+i pc_hypre_boomeramg_P_max 4 "
                + $"pc_hypre_boomeramg_no_CF true pc_hypre_boomeramg_strong_threshold {(dimension == 2 ? "0.25" : "0.5")} "
                + "pc_hypre_boomeramg_relax_type_down SOR/Jacobi pc_hypre_boomeramg_relax_type_up backward-SOR/Jacobi"
            : "pc_type gamg",
        prefix);

    /// <summary>ILU smoothing at the field's degree, then degree 1, where AMG takes over. On flat simplices ILU is unstable without some fill.</summary>
    public static KeyValuePair<string, string>[] Multigrid(int dimension, bool needsFill) =>
    [
        .. Parse("mg_levels_ksp_type richardson mg_levels_ksp_max_it 1 mg_coarse_ksp_type preonly"), .. Incomplete("mg_levels_"), .. Algebraic(dimension, "mg_coarse_"),
        .. needsFill ? Parse("levels 1 mat_ordering_type rcm", "mg_levels_sub_pc_factor_") : [],
    ];

    private static KeyValuePair<string, string>[] Parse(string options, string prefix = "") =>
        [.. options.Split(' ').Chunk(2).Select(pair => KeyValuePair.Create(prefix + pair[0], pair[1]))];
}
