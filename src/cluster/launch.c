#include "cluster/launch.h"

#include <string.h>

#include "cluster/shared_file_check.h"

/* What the other ranks need to know of the file. */
typedef struct {
    SharedFileCheck file;
    bool root_writes_all;
} OutputInfo;

static Status share_output_info(const Launch *launch, const Place *place, Arena *arena,
                                const OutputInfo **output, Error *error) {
    Blob blob = {0};
    OutputInfo *own = NEW(arena, OutputInfo, 1);
    if (own && launch->world.rank == ROOT) {
        own->root_writes_all = launch->root_writes_all;
        shared_file_describe(place, &launch->holder, &own->file);
        blob = (Blob){own, sizeof *own};
    }
    TRY(world_agree(&launch->world, ospo_arena_check(arena, error), error));
    TRY(world_share(&launch->world, &blob, arena, error));
    *output = blob.bytes;
    return STATUS_OK;
}

/* The other ranks open no input file: they get the resolved config, and the files as read. */
static Status share_workload(Launch *launch, Arena *arena, Workload *workload, Error *error) {
    const World *world = &launch->world;
    const Manifest *manifest = launch->manifest;
    bool is_root = world->rank == ROOT;
    Blob config = is_root ? (Blob){manifest->config, strlen(manifest->config) + 1} : (Blob){0};
    TRY(world_share(world, &config, arena, error));
    Blob layout = is_root ? (Blob){&manifest->layout, sizeof(Layout)} : (Blob){0};
    TRY(world_share(world, &layout, arena, error));
    Plan *plan = is_root ? manifest->plan : NULL;
    TrialInputs *inputs = is_root ? manifest->inputs : NULL;
    Status status = STATUS_OK;
    if (!is_root)
        status = plan_restore("the resolved config", config.bytes, (Names){0}, arena, &plan, error);
    if (!is_root && status == STATUS_OK) {
        inputs = NEW(arena, TrialInputs, plan_input_count(plan));
        status = ospo_arena_check(arena, error);
    }
    TRY(world_agree(world, status, error));
    *workload = (Workload){plan, inputs, *(const Layout *)layout.bytes, NULL};
    return inputs_share(world, inputs, plan_input_count(plan), arena, &launch->inputs, error);
}

static Status open_results(const Launch *launch, const OutputInfo *output, Arena *arena,
                           Results **results, Error *error) {
    const World *world = &launch->world;
    if (!output->root_writes_all)
        TRY(world_agree(world, shared_file_check(&output->file, error), error));
    Status status = STATUS_OK;
    if (!output->root_writes_all || world->rank == ROOT)
        status = results_open_writer(
            output->file.path, output->file.name, &launch->compute.workload.layout,
            output->root_writes_all ? MPI_COMM_NULL : MPI_COMM_WORLD, arena, results, error);
    return world_agree(world, status, error);
}

static Status run_trials(Launch *launch, const Results *results, Arena *arena, Error *error) {
    const World *world = &launch->world;
    if (world->rank == ROOT) {
        Dispatcher *dispatcher = &launch->dispatcher;
        dispatcher->world = world;
        dispatcher->results = results;
        Status status = dispatcher_start(dispatcher, &launch->compute, arena, error);
        TRY(world_agree(world, status, error));
        return world_agree(world, dispatcher_run(dispatcher, error), error);
    }
    Worker worker = {.compute = &launch->compute,
                     .results = results,
                     .syncs = results != NULL,
                     .send = worker_send_to_root};
    TRY(world_agree(world, worker_start(&worker, arena, error), error));
    return world_agree(world, worker_serve(&worker, error), error);
}

Status launch_start(Launch *launch, Arena *arena, Error *error) {
    Workload workload;
    TRY(share_workload(launch, arena, &workload, error));
    const Status status = compute_start(&workload, arena, &launch->compute, error);
    return world_agree(&launch->world, status, error);
}

Status launch_pass(Launch *launch, const Place *place, Arena *arena, Error *error) {
    const World *world = &launch->world;
    const OutputInfo *output = NULL;
    TRY(share_output_info(launch, place, arena, &output, error));
    Results *results = NULL;
    Status status = open_results(launch, output, arena, &results, error);
    if (status == STATUS_OK)
        status = run_trials(launch, results, arena, error);
    if (status != STATUS_OK && results)
        results_abandon(results);
    TRY(status);
    return world_agree(world, results ? results_close(results, error) : STATUS_OK, error);
}
