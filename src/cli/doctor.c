/* ospo doctor. Every rank takes part, and the root alone speaks. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cluster/launcher.h"
#include "cluster/provenance.h"
#include "cluster/shared_file_check.h"
#include "store/probe.h"

/* What the ranks find of a folder by trying it. Complete on the root alone. */
typedef struct {
    const char *folder; /* absolute */
    FileSystem system;
    double room;
    bool can_reserve;
    int unreachable; /* ranks that cannot reach the root's file */
    LockState lock;  /* the root's lock, as the rank that sees least of it does */

    /* Where every rank can. */
    Error write_fault; /* its status is STATUS_OK if there was none */
    size_t rows, wrong_rows;
} FolderCheck;

static void remove_file(void *path) {
    unlink(path);
}

/* The file and its lock go with `held`. */
static Status create_probe(const char *folder, int writers, Arena *arena, Arena *held,
                           SharedFileCheck *file, FolderCheck *check, Error *error) {
    struct stat about;
    const int cause = stat(folder, &about) != 0 ? errno : S_ISDIR(about.st_mode) ? 0 : ENOTDIR;
    if (cause != 0)
        return FAIL(error, STATUS_BAD_INPUT, "cannot check %s: %s", folder, strerror(cause));
    Text name = {.arena = arena};
    ospo_text_format(&name, "%s/ospo-doctor-%lld-%d.h5", folder, (long long)time(NULL),
                     (int)getpid());
    TRY(ospo_arena_check(arena, error));
    Place place;
    Holder holder;
    TRY(place_find(ospo_text_string(&name), arena, &place, error));
    TRY(lock_acquire(&place, held, &holder, error));
    shared_file_describe(&place, &holder, file);
    ospo_arena_defer(held, remove_file, file->path);
    *check = (FolderCheck){.folder = place.folder,
                           .system = place_file_system(&place),
                           .room = place_room(&place),
                           .can_reserve = place_can_reserve(&place)};
    return probe_create(&(Probe){place.path, place.name, writers}, error);
}

static void try_writes(const World *world, const SharedFileCheck *file, FolderCheck *check) {
    const Probe probe = {file->path, file->name, world->size};
    Error *fault = &check->write_fault;
    check->rows = probe_rows(&probe);
    Status status = world_agree(world, probe_write(&probe, world->rank, fault), fault);
    if (status == STATUS_OK && world->rank == ROOT)
        probe_count_wrong(&probe, &check->wrong_rows, fault);
}

/* Collective. Fails only where the root itself cannot write. It leaves nothing in the folder. */
static Status check_folder(const World *world, const char *folder, Arena *arena, FolderCheck *check,
                           Error *error) {
    *check = (FolderCheck){0};
    SCOPED Arena held = {0};
    SharedFileCheck *own = NEW(arena, SharedFileCheck, 1);
    Status status = ospo_arena_check(arena, error);
    if (status == STATUS_OK && world->rank == ROOT)
        status = create_probe(folder, world->size, arena, &held, own, check, error);
    TRY(world_agree(world, status, error));
    Blob shared = {own, sizeof *own};
    TRY(world_share(world, &shared, arena, error));
    const SharedFileCheck *file = shared.bytes;
    const bool is_unreachable = shared_file_check(file, &(Error){0}) != STATUS_OK;
    check->unreachable = world_reduce(is_unreachable, MPI_SUM);
    check->lock =
        (LockState)world_reduce(is_unreachable ? LOCK_HELD : (int)lock_state(file->lock), MPI_MIN);
    if (check->unreachable == 0)
        try_writes(world, file, check);
    return STATUS_OK;
}

static void print_ranks(const Run *run, const char *plugins) {
    printf("program:   ospo %s (commit %s)\nlibraries: %s\n", run->ospo_version, run->git_commit,
           run->libraries);
    printf("ranks:     %d%s on %d node%s: %s\n", run->ranks, run->ranks > 1 ? ", connected," : "",
           run->nodes, plural((size_t)run->nodes), run->hosts);
    printf("kernels:   %s%s\n", run->kernel,
           strchr(run->kernel, ',') ? "; their last bits differ, so choose one with OSPO_KERNEL"
                                    : "");
    printf("launcher:  %s this MPI's mpiexec, or srun --mpi=%.*s\n",
           run->ranks > 1 ? "this one works; in general, use" : "not tried; for several ranks, use",
           (int)strcspn(plugins, " "), plugins);
    fflush(stdout); /* before a file system can hang */
}

static bool writes_are_whole(const FolderCheck *check) {
    return check->unreachable == 0 && check->write_fault.status == STATUS_OK &&
           check->wrong_rows == 0;
}

static void print_writes(const FolderCheck *check, int ranks) {
    fputs("writes:    ", stdout);
    if (check->unreachable > 0)
        printf("not tried: %d of %d ranks cannot reach this folder\n", check->unreachable, ranks);
    else if (check->write_fault.status != STATUS_OK)
        printf("failed: %s\n", check->write_fault.message);
    else if (check->wrong_rows > 0)
        printf("%zu of %zu rows were lost or damaged\n", check->wrong_rows, check->rows);
    else
        printf("%zu rows from %d rank%s read back whole\n", check->rows, ranks,
               plural((size_t)ranks));
}

static void print_folder(const FolderCheck *check, const Run *run) {
    static const char *const locks[] = {
        [LOCK_UNSUPPORTED] = "none; a heartbeat keeps a second job out",
        [LOCK_FREE] = "within a node only; a heartbeat keeps a second job out",
        [LOCK_HELD] = "work",
    };
    printf("folder:    %s, on %s\n", check->folder, check->system.name);
    print_writes(check, run->ranks);
    printf("locks:     %s\nspace:     ", locks[check->lock]);
    if (isfinite(check->room))
        printf("%.1f GB free; ", check->room / 1e9);
    puts(check->can_reserve ? "can be reserved"
                            : "cannot be reserved, so a full disk shows only during a run");
    if (check->system.is_unsafe)
        printf("io:        --io root, the default on %s\n", check->system.name);
    else if (!writes_are_whole(check))
        puts("io:        --io root, which is not the default here");
    else
        printf("io:        --io parallel, the default%s\n",
               run->nodes == 1 ? "; tried on one node only" : "");
}

static Status examine(const World *world, const char *folder, const char *plugins, Arena *arena,
                      Error *error) {
    Run run;
    TRY(provenance_gather(world, arena, &run, error));
    if (world->rank == ROOT)
        print_ranks(&run, plugins);
    FolderCheck check;
    TRY(check_folder(world, folder, arena, &check, error));
    if (world->rank != ROOT)
        return STATUS_OK;
    print_folder(&check, &run);
    if (check.system.is_unsafe || writes_are_whole(&check))
        return STATUS_OK;
    return FAIL(error, STATUS_FAILED, "a run in %s needs --io root, or another folder",
                check.folder);
}

static Status doctor(const Arguments *arguments, Arena *arena, Error *error) {
    const char *plugins = launcher_pmi_plugins(); /* before joining changes the environment */
    if (cli_flag(arguments, "pmi")) {
        puts(plugins);
        return STATUS_OK;
    }
    World world;
    TRY(world_join(&world, error));
    Status status =
        examine(&world, arguments->operand ? arguments->operand : ".", plugins, arena, error);
    /* As in a run, the root alone gives the exit status, and says all before any rank can exit. */
    status = cli_report(world.rank == ROOT ? status : STATUS_OK, error);
    world_leave(&world, (int)cli_exit_status(status));
    return status;
}

const Command doctor_command = {
    .name = "doctor",
    .summary = "under the launcher: check MPI, and the folder for results",
    .description =
        "Start it as you would start 'ospo run', on at least two nodes. It tries the ranks, and\n"
        "their concurrent writes, locks and reserved space in FOLDER (default: this one), and "
        "says\n"
        "which launcher and --io to use. It exits with 1 if a run there needs another --io.\n",
    .operand = "[FOLDER]",
    .is_collective = true,
    .flags =
        (const Flag[]){
            {"pmi", .help = "only print the values of srun --mpi that suit this MPI"},
            {0},
        },
    .run = doctor,
};
