/* Collective calls, ghost updates and graph partitioning. */
#include "internal.h"
#include <petscsf.h>

struct mp_halo {
    PetscSF graph;
    int32_t owned;
    /* One for each width from 1 to `widest`. */
    MPI_Datatype *node_types;
    int32_t widest;
};

int32_t mp_world(int32_t *rank, int32_t *size, int32_t *ranks_on_this_machine) {
    MPI_Comm machine;
    TRY(MPI_Comm_rank(PETSC_COMM_WORLD, rank));
    TRY(MPI_Comm_size(PETSC_COMM_WORLD, size));
    TRY(MPI_Comm_split_type(PETSC_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
    TRY(MPI_Comm_size(machine, ranks_on_this_machine));
    return MPI_Comm_free(&machine);
}

int32_t mp_reduce(double *values, int32_t count, mp_reduction reduction) {
    MPI_Op operation = reduction == MP_SUM ? MPI_SUM : reduction == MP_MAX ? MPI_MAX : MPI_MIN;
    return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation, PETSC_COMM_WORLD);
}

int32_t mp_exchange_counts(const int32_t *sent, int32_t *received) {
    return MPI_Alltoall(sent, 1, MPI_INT, received, 1, MPI_INT, PETSC_COMM_WORLD);
}

/* Where each rank's items begin, for the caller to free. */
static PetscErrorCode starts_of(const int32_t *counts, int **starts) {
    int size;
    TRY(MPI_Comm_size(PETSC_COMM_WORLD, &size));
    TRY(PetscCalloc1(size, starts));
    for (int rank = 1; rank < size; rank++)
        (*starts)[rank] = (*starts)[rank - 1] + counts[rank - 1];
    return (PetscErrorCode)0;
}

static int item_type(int32_t bytes, MPI_Datatype *item) {
    TRY(MPI_Type_contiguous(bytes, MPI_BYTE, item));
    return MPI_Type_commit(item);
}

int32_t mp_exchange(int32_t item_bytes, const void *sent, const int32_t *sent_counts, void *received,
                    const int32_t *received_counts) {
    int *sent_starts, *received_starts;
    MPI_Datatype item;
    TRY(starts_of(sent_counts, &sent_starts));
    TRY(starts_of(received_counts, &received_starts));
    TRY(item_type(item_bytes, &item));
    TRY(MPI_Alltoallv(sent, sent_counts, sent_starts, item, received, received_counts, received_starts, item,
                      PETSC_COMM_WORLD));
    TRY(MPI_Type_free(&item));
    TRY(PetscFree(sent_starts));
    return PetscFree(received_starts);
}

int32_t mp_gather_counts(int32_t sent, int32_t *received) {
    return MPI_Allgather(&sent, 1, MPI_INT, received, 1, MPI_INT, PETSC_COMM_WORLD);
}

int32_t mp_gather(int32_t item_bytes, const void *sent, int32_t sent_count, void *received,
                  const int32_t *received_counts) {
    int *starts;
    MPI_Datatype item;
    TRY(starts_of(received_counts, &starts));
    TRY(item_type(item_bytes, &item));
    TRY(MPI_Allgatherv(sent, sent_count, item, received, received_counts, starts, item, PETSC_COMM_WORLD));
    TRY(MPI_Type_free(&item));
    return PetscFree(starts);
}

/* MPI's own barrier would spin, and could not give up. */
static int32_t meet(MPI_Comm comm, double seconds, int32_t *all_came) {
    MPI_Request meeting;
    double deadline = MPI_Wtime() + seconds;
    TRY(MPI_Ibarrier(comm, &meeting));
    for (;;) {
        TRY(MPI_Test(&meeting, all_came, MPI_STATUS_IGNORE));
        if (*all_came || MPI_Wtime() >= deadline)
            return 0;
        TRY(PetscSleep(0.002));
    }
}

int32_t mp_meet_after_failure(double seconds, int32_t *all_came) { return meet(failure_channel, seconds, all_came); }

int32_t mp_meet_asleep(void) {
    int32_t all_came;
    return meet(PETSC_COMM_WORLD, INFINITY, &all_came);
}

int32_t mp_abort(int32_t status) { return MPI_Abort(PETSC_COMM_WORLD, status); }

int32_t mp_halo_create(int32_t owned, int32_t ghosts, const void *global_ghosts, mp_halo **halo) {
    PetscLayout layout;
    TRY(PetscNew(halo));
    (*halo)->owned = owned;
    TRY(PetscLayoutCreateFromSizes(PETSC_COMM_WORLD, owned, PETSC_DECIDE, 1, &layout));
    TRY(PetscSFCreate(PETSC_COMM_WORLD, &(*halo)->graph));
    TRY(PetscSFSetGraphLayout((*halo)->graph, layout, ghosts, NULL, PETSC_COPY_VALUES, global_ghosts));
    return PetscLayoutDestroy(&layout);
}

static PetscErrorCode widen(mp_halo *halo, int32_t width) {
    MPI_Datatype *types;
    TRY(PetscMalloc1(width, &types));
    TRY(PetscArraycpy(types, halo->node_types, halo->widest));
    TRY(PetscFree(halo->node_types));
    halo->node_types = types;
    for (; halo->widest < width; halo->widest++) {
        TRY(MPI_Type_contiguous(halo->widest + 1, MPI_DOUBLE, &types[halo->widest]));
        TRY(MPI_Type_commit(&types[halo->widest]));
    }
    return (PetscErrorCode)0;
}

static PetscErrorCode node_type(mp_halo *halo, int32_t width, MPI_Datatype *node) {
    PetscCheck(width >= 1, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE, "Bad width %d", width);
    if (width > halo->widest)
        TRY(widen(halo, width));
    /* PETSc cannot add in a contiguous type of one number. */
    *node = width == 1 ? MPI_DOUBLE : halo->node_types[width - 1];
    return (PetscErrorCode)0;
}

int32_t mp_halo_update(mp_halo *halo, int32_t width, double *values) {
    MPI_Datatype node = MPI_DATATYPE_NULL;
    TRY(node_type(halo, width, &node));
    double *ghosts = values + (size_t)halo->owned * width;
    TRY(PetscSFBcastBegin(halo->graph, node, values, ghosts, MPI_REPLACE));
    return PetscSFBcastEnd(halo->graph, node, values, ghosts, MPI_REPLACE);
}

int32_t mp_halo_add(mp_halo *halo, int32_t width, double *values) {
    MPI_Datatype node = MPI_DATATYPE_NULL;
    TRY(node_type(halo, width, &node));
    double *ghosts = values + (size_t)halo->owned * width;
    TRY(PetscSFReduceBegin(halo->graph, node, ghosts, values, MPI_SUM));
    return PetscSFReduceEnd(halo->graph, node, ghosts, values, MPI_SUM);
}

int32_t mp_halo_destroy(mp_halo *halo) {
    TRY(PetscSFDestroy(&halo->graph));
    for (int32_t i = 0; i < halo->widest; i++)
        TRY(MPI_Type_free(&halo->node_types[i]));
    TRY(PetscFree(halo->node_types));
    return PetscFree(halo);
}

int32_t mp_partition(int32_t rows, const int32_t *starts, const void *global_neighbours, int32_t *parts) {
    PetscInt own = rows, total = PETSC_DECIDE, *owned_starts, *owned_neighbours;
    const PetscInt *found;
    Mat graph;
    MatPartitioning partitioner;
    IS result;
    TRY(PetscSplitOwnership(PETSC_COMM_WORLD, &own, &total));
    /* The adjacency matrix frees its arrays. */
    TRY(copy_indices(starts, rows + 1, &owned_starts));
    TRY(PetscMalloc1(starts[rows] + 1, &owned_neighbours));

    TRY(PetscArraycpy(owned_neighbours, (const PetscInt *)global_neighbours, starts[rows]));
    TRY(MatCreateMPIAdj(PETSC_COMM_WORLD, rows, total, owned_starts, owned_neighbours, NULL, &graph));
    TRY(MatPartitioningCreate(PETSC_COMM_WORLD, &partitioner));
    TRY(MatPartitioningSetAdjacency(partitioner, graph));
    TRY(MatPartitioningSetFromOptions(partitioner));
    TRY(MatPartitioningApply(partitioner, &result));
    TRY(ISGetIndices(result, &found));
    for (int32_t i = 0; i < rows; i++)
        parts[i] = (int32_t)found[i];
    TRY(ISRestoreIndices(result, &found));
    TRY(ISDestroy(&result));
    TRY(MatPartitioningDestroy(&partitioner));
    return MatDestroy(&graph);
}
