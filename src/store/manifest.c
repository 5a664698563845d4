#include "store/manifest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "sweep/columns.h"

#define REGION_KEY "problem.file"
#define LOG_KEY "data.file"

/* MPI-IO counts bytes in an int. */
#define ROW_BYTES_MOST 0x1p30

Layout layout_of_plan(const Plan *plan, const PlanSize *size) {
    Layout layout = {
        .trials = plan_trial_count(plan),
        .points = size->trace_points,
        .price_columns = size->prices ? size->resources : 0,
        .offline_bound = size->offline_bound,
        .holdout = size->holdout,
    };
    for (size_t at = 0; at < plan_column_count(plan); at++) {
        PlanColumn column = plan_column(plan, at);
        layout.key_bytes += column.type == PLAN_TEXT ? column.width : sizeof(double);
    }
    return layout;
}

/* CRC-32, then Adler-32: a guard against accidents, not against forgery. */
static uint64_t hash_blob(Blob blob) {
    if (blob.size == 0)
        return 0;
    return (uint64_t)crc32_z(0, blob.bytes, blob.size) << 32 | adler32_z(1, blob.bytes, blob.size);
}

static const char *path_of(const Plan *plan, size_t trial, const char *key) {
    TrialSettings settings;
    plan_settings(plan, trial, &settings);
    const char *path = NULL;
    for (const OptionGroup *group = trial_option_groups; group->options; group++)
        for (const Option *option = group->options; option->key; option++)
            if (strcmp(option->key, key) == 0)
                path = *(const char **)((char *)&settings + group->offset + option->offset);
    return path ? path : "no file";
}

static void add_line(Text *lines, const Plan *plan, size_t set, const char *key, uint64_t hash) {
    const char *path = path_of(plan, plan_input_trial(plan, set), key);
    if (hash != 0)
        ospo_text_format(lines, "%s %016" PRIx64 " %zu %.*s\n", key, hash, set,
                         (int)strcspn(path, "\n"), path);
}

static Status hash_inputs(Manifest *manifest, Arena *arena, Error *error) {
    const Plan *plan = manifest->plan;
    manifest->hashes = NEW(arena, InputHashes, plan_input_count(plan));
    TRY(ospo_arena_check(arena, error));
    Text lines = {.arena = arena};
    for (size_t set = 0; set < plan_input_count(plan); set++) {
        const TrialInputs *inputs = &manifest->inputs[set];
        manifest->hashes[set] = (InputHashes){hash_blob(inputs->region), hash_blob(inputs->log)};
        add_line(&lines, plan, set, REGION_KEY, manifest->hashes[set].region);
        add_line(&lines, plan, set, LOG_KEY, manifest->hashes[set].log);
    }
    manifest->input_lines = ospo_text_string(&lines);
    return ospo_arena_check(arena, error);
}

Status manifest_create(Plan *plan, Arena *arena, Manifest *manifest, Error *error) {
    *manifest = (Manifest){.plan = plan};
    TRY(plan_read_inputs(plan, arena, &manifest->inputs, error));
    TRY(plan_check(plan, manifest->inputs, &manifest->size, error));
    TRY(plan_dump(plan, arena, &manifest->config, error));
    manifest->layout = layout_of_plan(plan, &manifest->size);
    for (TraceId trace = 0; trace < TRACE_COUNT; trace++) {
        if ((double)layout_trace_bytes(&manifest->layout, trace) > ROW_BYTES_MOST) {
            ospo_error_set(error, STATUS_BAD_INPUT, "report.trace_points",
                           "one trial's %s trace would pass 1 GiB: lower report.trace_points",
                           trace_names[trace]);
            plan_blame(plan, error);
            return STATUS_BAD_INPUT;
        }
    }
    return hash_inputs(manifest, arena, error);
}

void input_hashes_parse(const char *lines, size_t count, InputHashes *hashes) {
    for (const char *line = lines; *line;) {
        char *end = NULL;
        uint64_t hash = strtoull(line + strcspn(line, " "), &end, 16);
        size_t set = strtoull(end, &end, 10);
        if (set < count && strncmp(line, REGION_KEY " ", sizeof REGION_KEY) == 0)
            hashes[set].region = hash;
        if (set < count && strncmp(line, LOG_KEY " ", sizeof LOG_KEY) == 0)
            hashes[set].log = hash;
        line += strcspn(line, "\n");
        line += *line != '\0';
    }
}

bool manifest_find_change(const Manifest *manifest, size_t trial, InputHashes before,
                          const char **key, const char **path) {
    InputHashes now = manifest->hashes[plan_input_of(manifest->plan, trial)];
    if (now.region == before.region && now.log == before.log)
        return false;
    *key = now.log != before.log ? LOG_KEY : REGION_KEY;
    *path = path_of(manifest->plan, trial, *key);
    return true;
}
