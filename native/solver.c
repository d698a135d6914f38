/* Krylov solvers and preconditioners, working in place on the caller's arrays. */
#include "internal.h"
#ifdef __GLIBC__
#include <malloc.h>
#endif

struct mp_ksp {
    KSP ksp;
    Vec b, x;
    callback parts[2];
    PetscBool configured, split;
};

/* It has no array of its own: each solve lends it the caller's. */
static PetscErrorCode create_bare_vector(Mat matrix, Vec *vector) {
    PetscInt rows, block_size;
    PetscMPIInt ranks;
    TRY(MatGetLocalSize(matrix, &rows, NULL));
    TRY(MatGetBlockSize(matrix, &block_size));
    TRY(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
    if (ranks == 1)
        return VecCreateSeqWithArray(PETSC_COMM_WORLD, block_size, rows, NULL, vector);
    return VecCreateMPIWithArray(PETSC_COMM_WORLD, block_size, rows, PETSC_DECIDE, NULL, vector);
}

int32_t mp_ksp_create(const char *prefix, mp_mat *a, mp_mat *preconditioning, mp_ksp **ksp) {
    TRY(PetscNew(ksp));
    mp_ksp *solver = *ksp;
    TRY(KSPCreate(PETSC_COMM_WORLD, &solver->ksp));
    TRY(KSPSetOptionsPrefix(solver->ksp, prefix));
    TRY(KSPSetOperators(solver->ksp, a->mat, preconditioning->mat));
    TRY(create_bare_vector(a->mat, &solver->b));
    return create_bare_vector(a->mat, &solver->x);
}

static PetscErrorCode apply_shell(PC pc, Vec x, Vec y) {
    callback *apply;
    TRY(PCShellGetContext(pc, &apply));
    return call_back(apply, x, y);
}

static PetscErrorCode attach_shell(KSP ksp, const char *name, callback *apply) {
    PC pc;
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCSetType(pc, PCSHELL));
    TRY(PCShellSetName(pc, name));
    TRY(PCShellSetContext(pc, apply));
    return PCShellSetApply(pc, apply_shell);
}

int32_t mp_ksp_use_shell(mp_ksp *ksp, const char *name, mp_apply apply, void *context) {
    ksp->parts[0] = (callback){apply, context};
    /* There are no entries, and some preconditioners that an option could name do not check for that. */
    TRY(KSPSetSkipPCSetFromOptions(ksp->ksp, PETSC_TRUE));
    return attach_shell(ksp->ksp, name, &ksp->parts[0]);
}

static PetscErrorCode add_field(PC pc, const char *name, PetscInt first, PetscInt end, PetscInt width) {
    IS rows;
    TRY(ISCreateStride(PETSC_COMM_WORLD, end - first, first, 1, &rows));
    TRY(ISSetBlockSize(rows, width));
    TRY(PCFieldSplitSetIS(pc, name, rows));
    return ISDestroy(&rows);
}

int32_t mp_ksp_use_fieldsplit(mp_ksp *ksp, int32_t velocity_rows, int32_t velocity_width, mp_apply velocity,
                              void *velocity_context, mp_apply schur, void *schur_context) {
    PC pc;
    PetscInt first, end;
    ksp->parts[0] = (callback){velocity, velocity_context};
    ksp->parts[1] = (callback){schur, schur_context};
    ksp->split = PETSC_TRUE;
    TRY(KSPGetPC(ksp->ksp, &pc));
    TRY(VecGetOwnershipRange(ksp->b, &first, &end));
    TRY(PCSetType(pc, PCFIELDSPLIT));
    TRY(add_field(pc, "velocity", first, first + velocity_rows, velocity_width));
    TRY(add_field(pc, "pressure", first + velocity_rows, end, 1));
    TRY(PCFieldSplitSetType(pc, PC_COMPOSITE_SCHUR));
    TRY(PCFieldSplitSetSchurFactType(pc, PC_FIELDSPLIT_SCHUR_FACT_UPPER));
    return PCFieldSplitSetSchurPre(pc, PC_FIELDSPLIT_SCHUR_PRE_SELF, NULL);
}

int32_t mp_ksp_use_multigrid(mp_ksp *ksp, mp_mat *prolongation) {
    PC pc;
    TRY(KSPGetPC(ksp->ksp, &pc));
    TRY(PCSetType(pc, PCMG));
    TRY(PCMGSetLevels(pc, 2, NULL));
    TRY(PCMGSetGalerkin(pc, PC_MG_GALERKIN_BOTH));
    return PCMGSetInterpolation(pc, 1, prolongation->mat);
}

/* Not every preconditioner checks that its matrix has entries: hypre writes beyond its arrays. */
static PetscErrorCode check_entries(KSP ksp) {
    PC pc;
    Mat matrix;
    PCType type;
    const char *prefix;
    PetscBool lacks_entries, needs_none;
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCGetOperators(pc, NULL, &matrix));
    TRY(PCGetType(pc, &type));
    TRY(KSPGetOptionsPrefix(ksp, &prefix));
    TRY(PetscObjectTypeCompareAny((PetscObject)matrix, &lacks_entries, MATSHELL, MATNEST, MATSCHURCOMPLEMENT, ""));
    TRY(PetscObjectTypeCompareAny((PetscObject)pc, &needs_none, PCSHELL, PCFIELDSPLIT, PCNONE, PCLSC, PCJACOBI, ""));
    PetscCheck(needs_none || !lacks_entries, PETSC_COMM_WORLD, PETSC_ERR_SUP,
               "-%spc_type %s needs a matrix with entries; for a Schur complement, precondition with selfp or a11",
               prefix, type ? type : "(none given)");
    return (PetscErrorCode)0;
}

/* The block solvers exist only once the split is set up. PETSc would build them in the first solve, when the default
 * options are gone. */
static PetscErrorCode set_up_blocks(mp_ksp *ksp) {
    const char *names[] = {"scalar transport on each component", "Cahouet-Chabard"};
    PC pc;
    PCCompositeType type;
    KSP *blocks;
    PetscInt count;
    TRY(KSPGetPC(ksp->ksp, &pc));
    TRY(PCFieldSplitGetType(pc, &type));
    if (type == PC_COMPOSITE_SCHUR)
        TRY(PCFieldSplitSchurGetSubKSP(pc, &count, &blocks));
    else
        TRY(PCFieldSplitGetSubKSP(pc, &count, &blocks));
    for (PetscInt i = 0; i < count && i < 2; i++) {
        if (!ksp->configured && ksp->parts[i].apply)
            TRY(attach_shell(blocks[i], names[i], &ksp->parts[i]));
        TRY(check_entries(blocks[i]));
        TRY(KSPSetUp(blocks[i]));
        TRY(KSPSetUpOnBlocks(blocks[i]));
    }
    return PetscFree(blocks);
}

int32_t mp_ksp_set_up(mp_ksp *ksp) {
    if (!ksp->configured)
        TRY(KSPSetFromOptions(ksp->ksp));
    TRY(check_entries(ksp->ksp));
    TRY(KSPSetUp(ksp->ksp));
    if (ksp->split)
        TRY(set_up_blocks(ksp));
    ksp->configured = PETSC_TRUE;
    return KSPSetUpOnBlocks(ksp->ksp);
}

int32_t mp_ksp_set_target(mp_ksp *ksp, double residual_norm, int32_t iteration_limit) {
    PetscReal relative, divergence;
    TRY(KSPGetTolerances(ksp->ksp, &relative, NULL, &divergence, NULL));
    return KSPSetTolerances(ksp->ksp, relative, residual_norm, divergence, iteration_limit);
}

int32_t mp_ksp_solve(mp_ksp *ksp, const double *b, double *x, int32_t *iterations, mp_outcome *outcome) {
    KSPConvergedReason reason;
    PetscInt count;
    TRY(VecPlaceArray(ksp->b, b));
    TRY(VecPlaceArray(ksp->x, x));
    TRY(KSPSolve(ksp->ksp, ksp->b, ksp->x));
    TRY(VecResetArray(ksp->b));
    TRY(VecResetArray(ksp->x));
    TRY(KSPGetIterationNumber(ksp->ksp, &count));
    *iterations = (int32_t)count;
    TRY(KSPGetConvergedReason(ksp->ksp, &reason));
    *outcome = reason > 0 ? MP_CONVERGED : reason == KSP_DIVERGED_ITS ? MP_ITERATION_LIMIT : MP_BREAKDOWN;
    return 0;
}

/* GMRES frees its vectors when its restart changes, and keeps its preconditioner. */
int32_t mp_ksp_release_vectors(mp_ksp *ksp) {
    PetscBool is_gmres;
    PetscInt restart;
    TRY(PetscObjectTypeCompare((PetscObject)ksp->ksp, KSPGMRES, &is_gmres));
    if (!is_gmres)
        return 0;
    TRY(KSPGMRESGetRestart(ksp->ksp, &restart));
    TRY(KSPGMRESSetRestart(ksp->ksp, restart + 1));
#ifdef __GLIBC__
    /* The next equation's vectors have another length, and would not fit the holes. */
    malloc_trim(0);
#endif
    return KSPGMRESSetRestart(ksp->ksp, restart);
}

int32_t mp_ksp_destroy(mp_ksp *ksp) {
    TRY(KSPDestroy(&ksp->ksp));
    TRY(VecDestroy(&ksp->b));
    TRY(VecDestroy(&ksp->x));
    return PetscFree(ksp);
}
