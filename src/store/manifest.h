/* A checked sweep, with all that its results file says about it. */
#ifndef OSPO_STORE_MANIFEST_H
#define OSPO_STORE_MANIFEST_H

#include "store/layout.h"
#include "sweep/check.h"

/* Of one set of inputs; 0 for a file that it lacks. */
typedef struct {
    uint64_t region, log;
} InputHashes;

typedef struct {
    Plan *plan;
    PlanSize size;
    Layout layout;
    const char *config;  /* resolved */
    TrialInputs *inputs; /* [plan_input_count] */
    InputHashes *hashes; /* likewise */
    const char *input_lines;
} Manifest;

/* Reads the plan's files and checks its trials. */
Status manifest_create(Plan *plan, Arena *arena, Manifest *manifest, Error *error);

Layout layout_of_plan(const Plan *plan, const PlanSize *size);

static inline CellSize manifest_size_of(const Manifest *manifest, size_t trial) {
    return manifest->size.cells[trial / plan_seed_count(manifest->plan)];
}

/* hashes: [count], from the `inputs` attribute of a file. */
void input_hashes_parse(const char *lines, size_t count, InputHashes *hashes);

/* The key and the path of a trial's file that does not have the given hash; false if all do. */
bool manifest_find_change(const Manifest *manifest, size_t trial, InputHashes before,
                          const char **key, const char **path);

#endif
