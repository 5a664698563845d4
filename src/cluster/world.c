#include "cluster/world.h"

#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdint.h>
#include <unistd.h>

#include "cluster/launcher.h"
#include "cluster/process.h"

/* MPI counts in an int. */
#define PIECE_BYTES ((size_t)1 << 28)

#define LEAVE_SECONDS 8
#define LEAVE_SECONDS_PER_RANK 0.05

static bool has_joined;

/* LeakSanitizer's hook. Open MPI leaks from modules that it then unloads, which no suppression can
 * name. NOLINTBEGIN(bugprone-reserved-identifier) */
__attribute__((visibility("default"))) int __lsan_is_turned_off(void);
int __lsan_is_turned_off(void) {
    return has_joined;
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* MPICH takes USR1 for news of a dead rank, and without a launcher hangs as it asks which. So it
 * never gets to see one. */
static int start_mpi(void) {
    sigset_t usr1, mask;
    sigemptyset(&usr1);
    sigaddset(&usr1, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &usr1, &mask);
    struct sigaction own;
    sigaction(SIGUSR1, NULL, &own);
    int level = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
    sigaction(SIGUSR1, &own, NULL);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    return level;
}

Status world_join(World *world, Error *error) {
    TRY(launcher_check(0, error));
    launcher_tune_mpi();
    has_joined = true;
    const int level = start_mpi();
    MPI_Comm_rank(MPI_COMM_WORLD, &world->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &world->size);
    Status status = launcher_check(world->size, error);
    if (status == STATUS_OK && level < MPI_THREAD_FUNNELED)
        status = FAIL(error, STATUS_FAILED, "this MPI library does not allow threads");
    if (status != STATUS_OK)
        MPI_Finalize();
    return status;
}

/* Open MPI 4.1 over TCP spins for ever in about one MPI_Finalize of twenty. The root has the exit
 * status, and must go first. */
void world_leave(const World *world, int exit_status) {
    world_barrier();
    double seconds = LEAVE_SECONDS + LEAVE_SECONDS_PER_RANK * world->size;
    process_exit_within(world->rank == ROOT ? seconds : seconds + 2, exit_status);
    MPI_Finalize();
}

double poll_interval(double quiet, bool at_work) {
    return fmin(fmax(quiet / 8, at_work ? 1e-3 : 5e-5), 0.01);
}

void world_wait(MPI_Request *request) {
    double start = wall_seconds();
    for (;;) {
        int done = 0;
        MPI_Test(request, &done, MPI_STATUS_IGNORE);
        if (done)
            return;
        sleep_seconds(poll_interval(wall_seconds() - start, false));
    }
}

void world_barrier(void) {
    world_reduce(0, MPI_MIN);
}

int world_reduce(int mine, MPI_Op operation) {
    int result = mine;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(&mine, &result, 1, MPI_INT, operation, MPI_COMM_WORLD, &request);
    world_wait(&request);
    return result;
}

Status world_agree(const World *world, Status status, Error *error) {
    int lowest = world_reduce(status == STATUS_OK ? INT_MAX : world->rank, MPI_MIN);
    if (lowest == INT_MAX)
        return STATUS_OK;
    if (lowest == world->rank && lowest != ROOT) {
        char host[HOST_NAME_MAX + 1] = "";
        gethostname(host, HOST_NAME_MAX);
        ospo_error_prefix(error, "rank %d on %s: ", lowest, host);
    }
    error->status = status;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(error, sizeof *error, MPI_BYTE, lowest, MPI_COMM_WORLD, &request);
    world_wait(&request);
    error->key = NULL;
    return error->status;
}

void broadcast_blob(Blob blob, MPI_Comm ranks) {
    for (size_t at = 0; at < blob.size; at += PIECE_BYTES) {
        size_t piece = blob.size - at < PIECE_BYTES ? blob.size - at : PIECE_BYTES;
        MPI_Bcast((char *)blob.bytes + at, (int)piece, MPI_BYTE, ROOT, ranks);
    }
}

Status world_share(const World *world, Blob *blob, Arena *arena, Error *error) {
    uint64_t size = world->rank == ROOT ? blob->size : 0;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(&size, 1, MPI_UINT64_T, ROOT, MPI_COMM_WORLD, &request);
    world_wait(&request);
    if (world->rank != ROOT)
        *blob = (Blob){size ? NEW(arena, char, size + 1) : NULL, size};
    if (size == 0)
        return STATUS_OK;
    TRY(world_agree(world, ospo_arena_check(arena, error), error));
    broadcast_blob(*blob, MPI_COMM_WORLD);
    return STATUS_OK;
}
