/* Preloaded into MPI ranks, it counts their calls, and prints the counts as each ends. */
#include <mpi.h>
#include <stdio.h>

static long reductions, gathers, all_to_alls, messages, waits, bytes;

/* A persistent send is counted each time that it is started. */
enum { MOST_PERSISTENT = 1 << 16 };
static struct {
    MPI_Request request;
    long bytes;
} persistent[MOST_PERSISTENT];
static int persistent_count;

static long size_of(int count, MPI_Datatype type) {
    int each;
    MPI_Type_size(type, &each);
    return (long)count * each;
}

static int is_shared(MPI_Comm comm) {
    int ranks;
    MPI_Comm_size(comm, &ranks);
    return ranks > 1;
}

static void count_start(MPI_Request request) {
    for (int i = persistent_count - 1; i >= 0; i--) {
        if (persistent[i].request == request) {
            messages += persistent[i].bytes > 0;
            bytes += persistent[i].bytes;
            return;
        }
    }
}

static int remember(int status, const MPI_Request *request, long size) {
    if (persistent_count < MOST_PERSISTENT) {
        persistent[persistent_count].request = *request;
        persistent[persistent_count++].bytes = size;
    }
    return status;
}

int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
    reductions += is_shared(comm);
    return PMPI_Allreduce(from, to, count, type, op, comm);
}

int MPI_Allgatherv(const void *from, int count, MPI_Datatype type, void *to, const int counts[], const int starts[],
                   MPI_Datatype to_type, MPI_Comm comm) {
    gathers += is_shared(comm);
    return PMPI_Allgatherv(from, count, type, to, counts, starts, to_type, comm);
}

int MPI_Alltoall(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type,
                 MPI_Comm comm) {
    all_to_alls += is_shared(comm);
    return PMPI_Alltoall(from, count, type, to, to_count, to_type, comm);
}

int MPI_Isend(const void *from, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm, MPI_Request *request) {
    messages++;
    bytes += size_of(count, type);
    return PMPI_Isend(from, count, type, rank, tag, comm, request);
}

int MPI_Send_init(const void *from, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
                  MPI_Request *request) {
    return remember(PMPI_Send_init(from, count, type, rank, tag, comm, request), request, size_of(count, type));
}

int MPI_Recv_init(void *to, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm, MPI_Request *request) {
    return remember(PMPI_Recv_init(to, count, type, rank, tag, comm, request), request, 0);
}

int MPI_Start(MPI_Request *request) {
    count_start(*request);
    return PMPI_Start(request);
}

int MPI_Startall(int count, MPI_Request requests[]) {
    for (int i = 0; i < count; i++)
        count_start(requests[i]);
    return PMPI_Startall(count, requests);
}

int MPI_Waitall(int count, MPI_Request requests[], MPI_Status *statuses) {
    waits += count > 0;
    return PMPI_Waitall(count, requests, statuses);
}

int MPI_Finalize(void) {
    printf("counts: reductions=%ld gathers=%ld all_to_alls=%ld messages=%ld waits=%ld bytes=%ld\n", reductions, gathers,
           all_to_alls, messages, waits, bytes);
    fflush(stdout);
    return PMPI_Finalize();
}
