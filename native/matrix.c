/* Matrices: assembled from whole arrays, or applied by a callback. */
#include "internal.h"

int32_t mp_mat_create(int32_t rows, int32_t columns, int32_t block_size, const int32_t *starts,
                      const void *global_columns, const double *values, mp_mat **mat) {
    TRY(PetscNew(mat));
    TRY(MatCreate(PETSC_COMM_WORLD, &(*mat)->mat));
    Mat a = (*mat)->mat;
    TRY(MatSetSizes(a, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE));
    TRY(MatSetBlockSizes(a, block_size, block_size));
    TRY(MatSetType(a, MATAIJ));
    PetscInt *row_starts;
    TRY(copy_indices(starts, rows + 1, &row_starts));
    /* Only the call that matches the matrix's type acts. */
    TRY(MatSeqAIJSetPreallocationCSR(a, row_starts, global_columns, values));
    TRY(MatMPIAIJSetPreallocationCSR(a, row_starts, global_columns, values));
    return PetscFree(row_starts);
}

int32_t mp_mat_update(mp_mat *mat, const int32_t *starts, const void *global_columns, const double *values) {
    const PetscInt *columns = global_columns;
    PetscInt first, end;
    TRY(MatGetOwnershipRange(mat->mat, &first, &end));
    for (PetscInt row = first; row < end; row++) {
        PetscInt start = starts[row - first], count = starts[row - first + 1] - start;
        TRY(MatSetValues(mat->mat, 1, &row, count, columns + start, values + start, INSERT_VALUES));
    }
    TRY(MatAssemblyBegin(mat->mat, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(mat->mat, MAT_FINAL_ASSEMBLY);
}

int32_t mp_mat_add(mp_mat *mat, int32_t rows, const void *global_rows, const int32_t *starts,
                   const void *global_columns, const double *values) {
    const PetscInt *numbers = global_rows, *columns = global_columns;
    for (int32_t i = 0; i < rows; i++)
        TRY(MatSetValues(mat->mat, 1, numbers + i, starts[i + 1] - starts[i], columns + starts[i], values + starts[i],
                         ADD_VALUES));
    TRY(MatAssemblyBegin(mat->mat, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(mat->mat, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode multiply_shell(Mat a, Vec x, Vec y) {
    callback *multiply;
    TRY(MatShellGetContext(a, &multiply));
    return call_back(multiply, x, y);
}

int32_t mp_mat_create_shell(int32_t rows, int32_t columns, mp_apply apply, void *context, mp_mat **mat) {
    TRY(PetscNew(mat));
    (*mat)->multiply = (callback){apply, context};
    TRY(MatCreateShell(PETSC_COMM_WORLD, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE, &(*mat)->multiply,
                       &(*mat)->mat));
    return MatShellSetOperation((*mat)->mat, MATOP_MULT, (void (*)(void))multiply_shell);
}

int32_t mp_mat_create_saddle(mp_mat *a00, mp_mat *a01, mp_mat *a10, mp_mat **mat) {
    Mat blocks[] = {a00->mat, a01->mat, a10->mat, NULL};
    TRY(PetscNew(mat));
    return MatCreateNest(PETSC_COMM_WORLD, 2, NULL, 2, NULL, blocks, &(*mat)->mat);
}

int32_t mp_mat_destroy(mp_mat *mat) {
    TRY(MatDestroy(&mat->mat));
    return PetscFree(mat);
}
