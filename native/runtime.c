/* Start-up, errors and the options database. */
#define _DEFAULT_SOURCE
#include "internal.h"
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

extern int SCOTCH_numSizeof(void) __attribute__((weak));

MPI_Comm failure_channel;
static char error_text[2048];
static char *initial_options;
static int started_mpi;

static PetscErrorCode keep_error_text(MPI_Comm comm, int line, const char *function, const char *file,
                                      PetscErrorCode code, PetscErrorType type, const char *message, void *context) {
    (void)comm, (void)line, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL) {
        const char *kind = NULL;
        (void)PetscErrorMessage(code, &kind, NULL);
        int has_message = message && strlen(message) > 1;
        snprintf(error_text, sizeof error_text, "%s (in %s)", has_message ? message : kind ? kind : "error", function);
    }
    return code;
}

#ifdef MADV_HUGEPAGE
static PetscErrorCode (*allocate_plainly)(size_t, PetscBool, int, const char[], const char[], void **);

/* Touching small pages for the first time can cost more than the work on them. */
static PetscErrorCode allocate_on_huge_pages(size_t bytes, PetscBool clear, int line, const char function[],
                                             const char file[], void **result) {
    if (bytes < (2 << 20))
        return allocate_plainly(bytes, clear, line, function, file, result);
    TRY(allocate_plainly(bytes, PETSC_FALSE, line, function, file, result));
    (void)madvise((void *)((uintptr_t)*result & -(uintptr_t)getpagesize()), bytes, MADV_HUGEPAGE);
    return clear ? PetscMemzero(*result, bytes) : (PetscErrorCode)0;
}
#endif

static PetscErrorCode keep_initial_options(void) {
    char *all;
    TRY(PetscOptionsGetAll(NULL, &all));
    initial_options = strdup(all);
    return PetscFree(all);
}

int32_t mp_initialize(const char *defaults, const char *arguments) {
    /* PETSc keeps the words for as long as it runs. */
    static char **words;
    static int word_count;
    int running, provided;
    TRY(MPI_Initialized(&running));
    if (!running) {
        TRY(MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided));
        started_mpi = 1;
        send_to_launcher_at_once();
    }
    /* PETSc's handlers would take the signals that .NET turns into exceptions. */
    TRY(PetscOptionsSetValue(NULL, "-no_signal_handler", NULL));
    /* Never popped: -malloc_debug could not free what was allocated before it took effect. */
    TRY(PetscPushErrorHandler(keep_error_text, NULL));
    TRY(PetscOptionsInsertString(NULL, defaults));
    TRY(PetscStrToArray(arguments, '\n', &word_count, &words));
    TRY(PetscInitialize(&word_count, &words, NULL, NULL));
    TRY(keep_initial_options());
#ifdef MADV_HUGEPAGE
    allocate_plainly = PetscTrMalloc;
    PetscTrMalloc = allocate_on_huge_pages;
#endif
    return MPI_Comm_dup(PETSC_COMM_WORLD, &failure_channel);
}

int32_t mp_finalize(void) {
    TRY(MPI_Comm_free(&failure_channel));
    TRY(PetscFinalize());
    return started_mpi ? MPI_Finalize() : 0;
}

const char *mp_error_text(void) { return error_text; }

const char *mp_petsc_version(void) {
    static char text[256];
    PetscInt major = 0, minor = 0, patch = 0;
    (void)PetscGetVersionNumber(&major, &minor, &patch, NULL);
    const char *width = sizeof(PetscInt) == sizeof(int64_t) ? " with 64-bit indices" : "";
    snprintf(text, sizeof text, "PETSc %d.%d.%d%s", (int)major, (int)minor, (int)patch, width);
    return text;
}

int32_t mp_index_bytes(void) { return sizeof(PetscInt); }

int32_t mp_set_environment_default(const char *name, const char *value) { return setenv(name, value, 0); }

int32_t mp_clear_environment(const char *name) { return unsetenv(name); }

int32_t mp_has_package(const char *name, int32_t *found) {
    PetscBool has;
    TRY(PetscHasExternalPackage(name, &has));
    *found = has;
    /* Debian's PETSc with 64-bit indices loads a Scotch with 32-bit ones. */
    if (strcmp(name, "ptscotch") == 0 && SCOTCH_numSizeof && SCOTCH_numSizeof() != sizeof(PetscInt))
        *found = 0;
    return 0;
}

const char *mp_initial_options(void) { return initial_options; }

int32_t mp_option_set(const char *name, const char *value) { return PetscOptionsSetValue(NULL, name, value); }

int32_t mp_option_clear(const char *name) { return PetscOptionsClearValue(NULL, name); }

int32_t mp_option_exists(const char *name, int32_t *found) {
    PetscBool has;
    TRY(PetscOptionsHasName(NULL, NULL, name, &has));
    *found = has;
    return 0;
}

int32_t mp_option_used(const char *name, int32_t *used) {
    PetscBool was_read;
    TRY(PetscOptionsUsed(NULL, name + 1, &was_read));
    *used = was_read;
    return 0;
}

PetscErrorCode copy_indices(const int32_t *numbers, int32_t count, PetscInt **copy) {
    TRY(PetscMalloc1(count, copy));
    for (int32_t i = 0; i < count; i++)
        (*copy)[i] = numbers[i];
    return (PetscErrorCode)0;
}

PetscErrorCode call_back(const callback *function, Vec x, Vec y) {
    const PetscScalar *in;
    PetscScalar *out;
    TRY(VecGetArrayRead(x, &in));
    TRY(VecGetArrayWrite(y, &out));
    int32_t failed = function->apply(function->context, in, out);
    TRY(VecRestoreArrayWrite(y, &out));
    TRY(VecRestoreArrayRead(x, &in));
    return failed ? PETSC_ERR_USER : (PetscErrorCode)0;
}
