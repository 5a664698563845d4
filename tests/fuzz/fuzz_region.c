/* Any bytes as an edge list, a TNTP network, an LP file, or MPS in either layout. A region that is
 * accepted is solved. Start from the folder region_seeds, with -dict=region.dict.
 * MathProg is left out: it is a programming language, whose programs may loop and write files. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kernels/kernels.h"
#include "problem/kinds.h"

static void require(bool condition) {
    if (!condition)
        abort();
}

static void try_reading(const char *path, RegionId id, LpFormat format, const char *pattern) {
    ProblemSettings settings = {.kind = id, .file = path, .format = format, .encoding = "auto"};
    settings.decisions = (Names){&pattern, pattern != NULL};
    Arena arena = {0};
    Notes notes = ospo_notes(&arena);
    Context context = {.arena = &arena};
    ProblemInputs inputs = {0};
    const RegionKind *kind = ospo_region_kind(id);
    Region *region = NULL;
    Error error;
    require(ospo_kernels_select(&context.kernels, &error) == STATUS_OK);
    Status status =
        ospo_problem_read(&settings, (ReadContext){0, &notes}, &arena, &inputs.file, &error);
    require(status == STATUS_OK || (status == STATUS_BAD_INPUT && strstr(error.message, path)));
    if (status == STATUS_OK) {
        require(kind->is_sound(inputs.file) && notes.facts.size > 0);
        require(kind->create(&context, &settings, &inputs, &region, &error) == STATUS_OK);
        double *cost = NEW(&arena, double, region->items);
        double *decision = NEW(&arena, double, region->items);
        require(ospo_region_solve(region, cost, NULL, decision, NULL, &error) == STATUS_OK);
        for (size_t j = 0; j < region->items; j++)
            require(isfinite(decision[j]) && region->names[j][0]);
    }
    ospo_arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    int descriptor = memfd_create("region", 0);
    require(descriptor >= 0 && write(descriptor, bytes, size) == (ssize_t)size);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    const char *pattern = size % 2 ? "a*" : NULL;
    try_reading(path, REGION_DAG, LP_AUTO, NULL);
    try_reading(path, REGION_LP, LP_CPLEX, pattern);
    try_reading(path, REGION_LP, LP_EITHER_MPS, pattern);
    close(descriptor);
    return 0;
}
