/* The whole of PETSc and MPI that Micropolar uses, in fixed-width types that no PETSc version changes.
 * Only arrays of global numbers are void pointers: their items have mp_index_bytes each, as PETSc's do.
 * Functions that return int32_t return 0 on success; otherwise mp_error_text says what went wrong.
 * Everything runs on the world communicator, and every call that takes a handle is collective. */
#ifndef MICROPOLAR_PETSC_H
#define MICROPOLAR_PETSC_H

#include <stdint.h>

#define MP_API __attribute__((visibility("default")))

typedef struct mp_halo mp_halo;
typedef struct mp_mat mp_mat;
typedef struct mp_ksp mp_ksp;

typedef enum mp_reduction { MP_SUM, MP_MAX, MP_MIN } mp_reduction;
typedef enum mp_outcome { MP_CONVERGED, MP_ITERATION_LIMIT, MP_BREAKDOWN } mp_outcome;

/* y = f(x) on this rank's entries. */
typedef int32_t (*mp_apply)(void *context, const double *x, double *y);

/* `defaults` yield to PETSc's option files and variables. `arguments`, a word on each line and the program's name
 * first, override them. */
MP_API int32_t mp_initialize(const char *defaults, const char *arguments);
MP_API int32_t mp_finalize(void);
MP_API const char *mp_error_text(void);
MP_API const char *mp_petsc_version(void);
MP_API int32_t mp_index_bytes(void);
MP_API int32_t mp_set_environment_default(const char *name, const char *value);
MP_API int32_t mp_clear_environment(const char *name);
MP_API int32_t mp_has_package(const char *name, int32_t *found);

/* The options database as it was after start-up: "-NAME VALUE -NAME ...". */
MP_API const char *mp_initial_options(void);
MP_API int32_t mp_option_set(const char *name, const char *value);
MP_API int32_t mp_option_clear(const char *name);
MP_API int32_t mp_option_exists(const char *name, int32_t *found);
MP_API int32_t mp_option_used(const char *name, int32_t *used);

MP_API int32_t mp_world(int32_t *rank, int32_t *size, int32_t *ranks_on_this_machine);
MP_API int32_t mp_reduce(double *values, int32_t count, mp_reduction reduction);
MP_API int32_t mp_exchange_counts(const int32_t *sent, int32_t *received);
MP_API int32_t mp_exchange(int32_t item_bytes, const void *sent, const int32_t *sent_counts, void *received,
                           const int32_t *received_counts);
/* Every rank gets the items of all. */
MP_API int32_t mp_gather_counts(int32_t sent, int32_t *received);
MP_API int32_t mp_gather(int32_t item_bytes, const void *sent, int32_t sent_count, void *received,
                         const int32_t *received_counts);
/* Waits up to `seconds` for all ranks to call it too, whatever collective call the others are in. */
MP_API int32_t mp_meet_after_failure(double seconds, int32_t *all_came);
/* A barrier that leaves the core free while it waits. */
MP_API int32_t mp_meet_asleep(void);
MP_API int32_t mp_abort(int32_t status);

/* Values are laid out as `owned` nodes and then `ghosts` nodes, each of `width` numbers. */
MP_API int32_t mp_halo_create(int32_t owned, int32_t ghosts, const void *global_ghosts, mp_halo **halo);
MP_API int32_t mp_halo_update(mp_halo *halo, int32_t width, double *values);
MP_API int32_t mp_halo_add(mp_halo *halo, int32_t width, double *values);
MP_API int32_t mp_halo_destroy(mp_halo *halo);

/* Splits a graph, given as this rank's rows, into one part per rank. */
MP_API int32_t mp_partition(int32_t rows, const int32_t *starts, const void *global_neighbours, int32_t *parts);

MP_API int32_t mp_mat_create(int32_t rows, int32_t columns, int32_t block_size, const int32_t *starts,
                             const void *global_columns, const double *values, mp_mat **mat);
/* New values on the pattern that the matrix was created with. */
MP_API int32_t mp_mat_update(mp_mat *mat, const int32_t *starts, const void *global_columns, const double *values);
/* Adds to entries of that pattern, in rows of any rank. */
MP_API int32_t mp_mat_add(mp_mat *mat, int32_t rows, const void *global_rows, const int32_t *starts,
                          const void *global_columns, const double *values);
MP_API int32_t mp_mat_create_shell(int32_t rows, int32_t columns, mp_apply apply, void *context, mp_mat **mat);
/* The block matrix [a00 a01; a10 0]. */
MP_API int32_t mp_mat_create_saddle(mp_mat *a00, mp_mat *a01, mp_mat *a10, mp_mat **mat);
MP_API int32_t mp_mat_destroy(mp_mat *mat);

MP_API int32_t mp_ksp_create(const char *prefix, mp_mat *a, mp_mat *preconditioning, mp_ksp **ksp);
/* No option changes this preconditioner. */
MP_API int32_t mp_ksp_use_shell(mp_ksp *ksp, const char *name, mp_apply apply, void *context);
/* PCFIELDSPLIT, by default in upper Schur form, where each rank's first rows are its velocities. The preconditioning
 * matrix is assembled, or from mp_mat_create_saddle. A block whose callback is null takes its PC from the options. */
MP_API int32_t mp_ksp_use_fieldsplit(mp_ksp *ksp, int32_t velocity_rows, int32_t velocity_width, mp_apply velocity,
                                     void *velocity_context, mp_apply schur, void *schur_context);
/* PCMG on two levels, with the Galerkin product as the coarse matrix. */
MP_API int32_t mp_ksp_use_multigrid(mp_ksp *ksp, mp_mat *prolongation);
/* Reads the options and builds the preconditioner; call it again after mp_mat_update. */
MP_API int32_t mp_ksp_set_up(mp_ksp *ksp);
MP_API int32_t mp_ksp_set_target(mp_ksp *ksp, double residual_norm, int32_t iteration_limit);
/* Starts from x = 0. */
MP_API int32_t mp_ksp_solve(mp_ksp *ksp, const double *b, double *x, int32_t *iterations, mp_outcome *outcome);
/* Frees what memory the next solve can take anew. */
MP_API int32_t mp_ksp_release_vectors(mp_ksp *ksp);
MP_API int32_t mp_ksp_destroy(mp_ksp *ksp);

#endif
