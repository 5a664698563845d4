/* A checked sweep, with all that its results file says about it. */
#ifndef OSPO_STORE_MANIFEST_H
#define OSPO_STORE_MANIFEST_H

#include "store/layout.h"
#include "sweep/check.h"
#include "sweep/columns.h"

typedef struct {
    Plan *plan;
    PlanSize size;
    Layout layout;
    const char *config;  /* resolved */
    TrialInputs *inputs; /* [plan_input_count] */
    const char *input_lines;
} Manifest;

/* Reads the plan's files and checks its trials. */
Status manifest_create(Plan *plan, Arena *arena, Manifest *manifest, Error *error);

/* Keeps the room of an earlier file, whose seeds may have had more resources than the first now. */
void manifest_keep_room(Manifest *manifest, size_t resources, Arena *arena);

static inline CellSize manifest_size_of(const Manifest *manifest, size_t trial) {
    return manifest->size.cells[trial / plan_seed_count(manifest->plan)];
}

/* The first trial with the same effective settings. Only a trial that is its own is run. */
static inline size_t manifest_original(const Manifest *manifest, size_t trial) {
    const size_t seeds = plan_seed_count(manifest->plan);
    return manifest_size_of(manifest, trial).original * seeds + trial % seeds;
}

/* The trial's cell of /trials/twin: 0 where the whole outcome is known. */
int64_t manifest_twin(const Manifest *manifest, size_t trial);

/* The corrections since this version that concern the trial, as bits of their places in the table.
 */
Status manifest_corrections(const Manifest *manifest, size_t trial, const char *version,
                            unsigned *bits, Error *error);

/* hashes: [count], from the `inputs` attribute of a file. */
void input_hashes_parse(const char *lines, size_t count, InputHashes *hashes);

#endif
