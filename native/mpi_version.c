#include "micropolar_mpi.h"
#include <mpi.h>

const char *mp_mpi_version(void) {
    static char text[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(text, &length);
    return text;
}
