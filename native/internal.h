#ifndef MICROPOLAR_INTERNAL_H
#define MICROPOLAR_INTERNAL_H

#include "micropolar_petsc.h"
#include <petsc.h>

_Static_assert(sizeof(PetscScalar) == sizeof(double), "Micropolar needs a PETSc with real double-precision scalars");

/* PetscCall without PETSc's own call stack, whose macros differ between versions. */
#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        PetscErrorCode code_ = (PetscErrorCode)(call);                                                                 \
        if (code_)                                                                                                     \
            return code_;                                                                                              \
    } while (0)

typedef struct {
    mp_apply apply;
    void *context;
} callback;

struct mp_mat {
    Mat mat;
    callback multiply;
};

/* A copy of the world on which nothing else is ever sent. */
extern MPI_Comm failure_channel;

/* A copy in PETSc's width, for the caller to free. */
PetscErrorCode copy_indices(const int32_t *numbers, int32_t count, PetscInt **copy);

PetscErrorCode call_back(const callback *function, Vec x, Vec y);

/* PMIx leaves Nagle's algorithm on, which holds up MPI_Finalize for 40 ms. */
void send_to_launcher_at_once(void);

#endif
