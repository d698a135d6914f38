/* What a process must know of MPI to launch ranks. It is a library of its own, because PETSc is slow to load. */
#ifndef MICROPOLAR_MPI_H
#define MICROPOLAR_MPI_H

/* As MPI gives it. It does not start MPI. */
__attribute__((visibility("default"))) const char *mp_mpi_version(void);

#endif
