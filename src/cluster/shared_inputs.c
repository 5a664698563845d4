#include "cluster/shared_inputs.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { SET_BLOBS = TRIAL_FILES + 1, ALIGNMENT = 64, SPARE_BYTES = 16 << 20 };

/* The blobs of all input sets, as one list. */
typedef struct {
    TrialInputs *inputs;
    size_t count;
} Blobs;

static Blob *blob_at(Blobs blobs, size_t at) {
    TrialInputs *set = &blobs.inputs[at / SET_BLOBS];
    return at % SET_BLOBS < TRIAL_FILES ? &set->files[at % SET_BLOBS] : &set->feature_names;
}

/* Like an arena's, a blob starts on a cache line, and text has a NUL after it. */
static size_t room_for(size_t size) {
    return size > 0 ? (size / ALIGNMENT + 1) * ALIGNMENT : 0;
}

static Status share_sizes(const World *world, Blobs blobs, Arena *arena, size_t *total,
                          Error *error) {
    size_t *own = NEW(arena, size_t, blobs.count);
    TRY(world_agree(world, ospo_arena_check(arena, error), error));
    for (size_t at = 0; at < blobs.count; at++)
        own[at] = blob_at(blobs, at)->size;
    Blob sizes = {own, blobs.count * sizeof *own};
    TRY(world_share(world, &sizes, arena, error));
    for (size_t at = 0; at < blobs.count; at++) {
        blob_at(blobs, at)->size = ((const size_t *)sizes.bytes)[at];
        *total += room_for(blob_at(blobs, at)->size);
    }
    return STATUS_OK;
}

/* A window is a file. MPI does not fail cleanly where that has no room: it may hang, or leave the
 * rank to die of SIGBUS when it writes. */
static bool window_would_fit(size_t bytes) {
    const char *named = getenv("OMPI_MCA_osc_sm_backing_directory");
    const char *folder = named ? named : "/dev/shm";
    struct statvfs about;
    struct rlimit file_size;
    return access(folder, W_OK) == 0 && statvfs(folder, &about) == 0 &&
           (about.f_blocks == 0 || about.f_bavail * about.f_frsize >= bytes + SPARE_BYTES) &&
           getrlimit(RLIMIT_FSIZE, &file_size) == 0 && file_size.rlim_cur >= bytes + SPARE_BYTES;
}

static bool holds_on_all(MPI_Comm node, bool holds) {
    int all = holds;
    MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_MIN, node);
    return all;
}

/* NULL on all of the node's ranks, or on none. A window that some lack cannot be freed, and stays.
 */
static char *open_window(MPI_Comm node, bool is_first, SharedInputs *shared) {
    MPI_Aint size = (MPI_Aint)(shared->bytes + ALIGNMENT);
    if (!holds_on_all(node, window_would_fit((size_t)size)))
        return NULL;
    MPI_Comm_set_errhandler(node, MPI_ERRORS_RETURN);
    char *start = NULL;
    const bool is_open = MPI_Win_allocate_shared(is_first ? size : 0, 1, MPI_INFO_NULL, node,
                                                 (void *)&start, &shared->window) == MPI_SUCCESS;
    MPI_Comm_set_errhandler(node, MPI_ERRORS_ARE_FATAL);
    shared->has_window = holds_on_all(node, is_open);
    if (!shared->has_window)
        return NULL;
    MPI_Win_shared_query(shared->window, 0, &size, &(int){0}, (void *)&start);
    MPI_Win_fence(0, shared->window);
    return start + -(uintptr_t)start % ALIGNMENT;
}

/* Gives every rank of the node its window, or NULL. `receivers` are the ranks that must be sent the
 * inputs, with the root first; it is MPI_COMM_NULL on the others. */
static char *arrange_node(SharedInputs *shared, MPI_Comm *receivers) {
    MPI_Comm node = MPI_COMM_NULL;
    int rank = 0, ranks = 0;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &rank);
    MPI_Comm_size(node, &ranks);
    char *window = ranks > 1 ? open_window(node, rank == 0, shared) : NULL;
    MPI_Comm_free(&node);
    shared->copies = world_reduce(ranks > 1 && !window, MPI_SUM);
    MPI_Comm_split(MPI_COMM_WORLD, rank == 0 || !window ? 0 : MPI_UNDEFINED, 0, receivers);
    return window;
}

/* Copies the root's blob, and gives its whole pages back, which an arena cannot do. */
static void move_blob(Blob blob, char *to) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE), head = -(uintptr_t)blob.bytes % page;
    memcpy(to, blob.bytes, blob.size);
    if (blob.size >= head + page)
        madvise((char *)blob.bytes + head, (blob.size - head) / page * page, MADV_DONTNEED);
}

/* room: NULL on a root that keeps its inputs where they are. */
static void deliver(const World *world, Blobs blobs, char *room, MPI_Comm receivers) {
    for (size_t at = 0; at < blobs.count; at++) {
        Blob *blob = blob_at(blobs, at);
        if (room && blob->size > 0) {
            if (world->rank == ROOT)
                move_blob(*blob, room);
            if (receivers != MPI_COMM_NULL)
                room[blob->size] = '\0';
            blob->bytes = room;
            room += room_for(blob->size);
        }
        if (receivers != MPI_COMM_NULL)
            broadcast_blob(*blob, receivers);
    }
}

Status inputs_share(const World *world, TrialInputs *inputs, size_t count, Arena *arena,
                    SharedInputs *shared, Error *error) {
    const Blobs blobs = {inputs, count * SET_BLOBS};
    *shared = (SharedInputs){0};
    TRY(share_sizes(world, blobs, arena, &shared->bytes, error));
    MPI_Comm receivers = MPI_COMM_WORLD;
    const bool is_large = shared->bytes >= SHARED_BYTES_LEAST;
    char *room = is_large ? arrange_node(shared, &receivers) : NULL;
    if (!room && world->rank != ROOT)
        room = NEW(arena, char, shared->bytes);
    const Status status = world_agree(world, ospo_arena_check(arena, error), error);
    if (status == STATUS_OK)
        deliver(world, blobs, room, receivers);
    if (is_large && receivers != MPI_COMM_NULL)
        MPI_Comm_free(&receivers);
    world_barrier(); /* which sleeps, where the fence would spin */
    if (shared->has_window)
        MPI_Win_fence(0, shared->window);
    return status;
}

void inputs_release(SharedInputs *shared) {
    world_barrier();
    if (shared->has_window)
        MPI_Win_free(&shared->window);
    shared->has_window = false;
}
