/* `ospo plan`: the resolved config, with what was read and what the sweep will take as comments
 * after it. */
#include <stdio.h>
#include <string.h>

#include "cli/cli.h"
#include "cluster/schedule.h"
#include "cluster/shared_inputs.h"
#include "data/labels.h"

enum { NODE_RANKS = 128 };

/* A rank's buffers when full, and its share of the program and MPI as jobs/scaling.sh finds it. */
#define RANK_OVERHEAD_BYTES 22e6

typedef struct {
    char text[24];
} ByteCount;

static ByteCount format_bytes(double bytes) {
    static const char *const units[] = {"kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    double amount = bytes / 1000;
    for (; amount >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++)
        amount /= 1000;
    ByteCount count;
    snprintf(count.text, sizeof count.text, "%.3g %s", amount, units[unit]);
    return count;
}

static void print_memory(const PlanSize *size) {
    const double shared = size->input_bytes < SHARED_BYTES_LEAST ? 0 : (double)size->input_bytes;
    const double own = (double)size->bytes - shared;
    printf("# %-12s%s a rank, beyond the program's and MPI's own",
           "memory:", format_bytes(own).text);
    if (shared > 0)
        printf("; and %s a node, for the inputs", format_bytes(shared).text);
    printf("\n# %-12sabout %s in all for %d ranks\n",
           "a node:", format_bytes(shared + NODE_RANKS * (own + RANK_OVERHEAD_BYTES)).text,
           NODE_RANKS);
}

static void print_hours(double seconds, size_t untimed) {
    double hours = seconds / 3600;
    printf(hours >= 10 ? "# %-12s%.0f" : "# %-12s%.2g", "core-hours:", hours);
    if (hours < 1)
        printf(seconds >= 10 ? " (%.0f s)" : " (%.2g s)", seconds);
    if (untimed == 0)
        puts(", a rough estimate");
    else
        printf(" at least; ospo cannot tell the time of %zu trial%s, so run one seed first\n",
               untimed, plural(untimed));
}

static void print_facts(const Manifest *manifest) {
    const Plan *plan = manifest->plan;
    const PlanSize *size = &manifest->size;
    size_t cells = plan_cell_count(plan), seeds = plan_seed_count(plan);
    printf("\n# %-12s%zu (%zu setting%s x %zu seed%s)\n", "trials:", plan_trial_count(plan), cells,
           plural(cells), seeds, plural(seeds));
    if (size->repeats > 0)
        printf(
            "# %-12s%zu of them have the effective settings of another, and are copied from it\n",
            "repeats:", size->repeats * seeds);
    printf("# %-12s%s\n", "file size:", format_bytes(layout_file_bytes(&manifest->layout)).text);
    print_memory(size);
    print_hours(size->seconds, size->untimed * seeds);
    if (size->untimed > 0)
        return;
    UsableRanks ranks = usable_ranks(manifest);
    printf("# %-12sup to %zu, by a model; past that, %s\n", "ranks:", ranks.usable,
           ranks.by_root < ranks.by_work ? "they wait for the root"
                                         : "there is too little work for each");
}

static void describe_file(const TrialSettings *settings, size_t file, const Notes *notes,
                          Text *out) {
    const char *rest = ospo_text_string(&notes->facts);
    ospo_note(out, "# %s: %s", trial_file_key(file), trial_file_path(settings, file));
    for (Error line; ospo_note_next(&rest, &line);) {
        const int label = (int)strcspn(line.message, ":") + 1, width = 10;
        ospo_note(out, "#   %-*.*s%s", width, label, line.message, line.message + label);
    }
}

/* Each file once, unless it is read in several ways. */
static Status print_readings(const Manifest *manifest, Arena *arena, Error *error) {
    enum { MOST = 24 };
    Labels seen = {.arena = arena};
    Text text = {.arena = arena};
    for (size_t set = 0; set < plan_input_count(manifest->plan); set++) {
        const TrialSettings settings =
            plan_settings(manifest->plan, plan_input_trial(manifest->plan, set));
        for (size_t file = 0; file < TRIAL_FILES; file++) {
            const Notes *notes = &manifest->inputs[set].notes[file];
            if (notes->facts.size == 0)
                continue;
            ospo_text_clear(&text);
            describe_file(&settings, file, notes, &text);
            TRY(labels_add(&seen, ospo_text_string(&text), &(size_t){0}, error));
        }
    }
    for (size_t at = 0; at < seen.count && at < MOST; at++)
        printf("\n%s", seen.names[at]);
    if (seen.count > MOST)
        printf("\n# and %zu more, which an override of the file's key shows\n", seen.count - MOST);
    return ospo_arena_check(arena, error);
}

static Status run(const Arguments *arguments, Arena *arena, Error *error) {
    Plan *plan = NULL;
    Manifest manifest;
    TRY(plan_load(arguments->operand, arguments->overrides, arena, &plan, error));
    TRY(manifest_create(plan, arena, &manifest, error));
    cli_warn_all(plan_warnings(plan));
    fputs(manifest.config, stdout);
    TRY(print_readings(&manifest, arena, error));
    print_facts(&manifest);
    return STATUS_OK;
}

const Command plan_command = {
    .name = "plan",
    .summary = "check a config; print it resolved, with the sweep's size and cost",
    .description = "The output is itself a config. Comments at its end say what was read from each "
                   "file,\nand give the trial count, the file size, the memory, the estimated "
                   "core-hours, and how\nmany ranks the sweep can use.\n",
    .operand = "CONFIG",
    .takes_overrides = true,
    .run = run,
};
