/* ospo generate: a synthetic trial's arrivals as a CSV log, with the config that replays it. */
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "cli/one_trial.h"
#include "cli/replay_config.h"
#include "kernels/kernels.h"
#include "policy/method.h"
#include "problem/vector.h"
#include "trial/instance.h"

typedef struct {
    OneTrial one;
    const TrialSettings *settings; /* with the budgets of a user's generator */
    Context context;
    Problem problem;
    Source *source;
    const char *const *items; /* their headings, or NULL */
    bool *offered;            /* [items]: in some round of the log */
} Generator;

/* The items that one row of the log holds. */
typedef struct {
    size_t first, count;
} RowItems;

static void write_header(const Generator *generator, FILE *out) {
    const Shape *shape = &generator->source->shape;
    const char *const *items = shape->per_item ? (const char *const[]){ROW_ITEM} : generator->items;
    const size_t count = shape->per_item ? 1 : generator->problem.items;
    const size_t resources = generator->problem.blocks - 1;
    fputs(shape->per_item ? ROUND_COLUMN "," ITEM_COLUMN : ROUND_COLUMN, out);
    put_names(out, FEATURE_PREFIX, NULL, shape->features);
    put_names(out, REWARD_PREFIX, items, count);
    for (size_t at = 0; at < (shape->limited ? 2 : 1) * resources; at++) {
        char prefix[32];
        snprintf(prefix, sizeof prefix, "%s%zu_", at < resources ? RESOURCE_STEM : LIMIT_STEM,
                 at % resources + 1);
        put_names(out, prefix, items, count);
    }
    fputc('\n', out);
}

static void write_row(const Generator *generator, size_t step, const Arrival *arrival, RowItems row,
                      FILE *out) {
    const Shape *shape = &generator->source->shape;
    const Problem *problem = &generator->problem;
    fprintf(out, "%zu", step);
    if (shape->per_item)
        fprintf(out, ",%zu", row.first + 1);
    put_numbers(out, arrival->features + row.first * shape->features, shape->features);
    for (size_t block = 0; block < problem->blocks; block++)
        put_numbers(out, arrival->outcome + block * problem->items + row.first, row.count);
    for (size_t k = 0; shape->limited && k < problem->resources; k++)
        put_numbers(out, arrival->limit + k * problem->items + row.first, row.count);
    fputc('\n', out);
}

/* The history, the horizon, then the holdout: that is where a replay looks for them. */
static size_t round_of_row(const Source *source, size_t row) {
    if (row < source->shape.history)
        return source->history_start + row;
    row -= source->shape.history;
    return row < source->shape.horizon ? row : source->holdout_start + row - source->shape.horizon;
}

static size_t count_rounds(const Generator *generator) {
    const Shape *shape = &generator->source->shape;
    return shape->history + shape->horizon + (size_t)generator->settings->report.holdout;
}

/* A log knows its items by their rows. So each that no round offers gets a round of its own at the
 * end, which is never played. */
static void write_unoffered(const Generator *generator, FILE *out) {
    Source *source = generator->source;
    const Arrival any = source->arrival(source, 0);
    for (size_t item = 0, step = count_rounds(generator); item < generator->problem.items; item++)
        if (!generator->offered[item])
            write_row(generator, ++step, &any, (RowItems){item, 1}, out);
}

static Status write_log(const Generator *generator, FILE *out, Error *error) {
    Source *source = generator->source;
    const size_t items = generator->problem.items;
    write_header(generator, out);
    for (size_t at = 0; at < count_rounds(generator) && !ferror(out); at++) {
        const Arrival arrival = source->arrival(source, round_of_row(source, at));
        if (!ospo_all_finite(arrival.outcome, ospo_outcome_size(&generator->problem)))
            return FAIL(error, STATUS_FAILED, "round %zu overflows; lower the degree", at + 1);
        if (!arrival.present)
            write_row(generator, at + 1, &arrival, (RowItems){0, items}, out);
        for (size_t item = 0; arrival.present && item < items; item++)
            if (arrival.present[item])
                write_row(generator, at + 1, &arrival, (RowItems){item, 1}, out);
    }
    if (source->shape.per_item)
        write_unoffered(generator, out);
    return STATUS_OK;
}

static Status find_offered(Generator *generator, Error *error) {
    Source *source = generator->source;
    const size_t items = generator->problem.items;
    generator->offered = NEW(generator->context.arena, bool, items);
    TRY(ospo_arena_check(generator->context.arena, error));
    for (size_t at = 0; source->shape.per_item && at < count_rounds(generator); at++) {
        const uint8_t *present = source->arrival(source, round_of_row(source, at)).present;
        if (!memchr(present, 1, items))
            return FAIL(
                error, STATUS_BAD_INPUT,
                "round %zu has nothing on offer, which a log with a row for each item cannot say",
                at + 1);
        for (size_t item = 0; item < items; item++)
            generator->offered[item] |= present[item];
    }
    return STATUS_OK;
}

static Status describe_replay(const Generator *generator, const char *file, Text *yaml,
                              Error *error) {
    TrialSettings settings = *generator->settings;
    if (settings.policy.loss == METHOD_TRUE_MODEL) {
        cli_warn("a log cannot be replayed with true_model, so its config has hindsight");
        settings.policy.loss = METHOD_HINDSIGHT;
    }
    if (data_forecasts_rates(&settings.data))
        cli_warn("a log has no rates, so its config has no data.forecast; a method that plans on "
                 "one will give other results");
    if (settings.report.fluid_bound)
        cli_warn("a log has no means, so its config has no report.fluid_bound");
    settings.data.forecast = "none";
    settings.report.fluid_bound = false;
    return replay_config(&settings, file, &generator->source->shape, generator->problem.blocks - 1,
                         yaml, error);
}

static Status to_stdout(const Generator *generator, Arena *arena, Error *error) {
    Text yaml = {.arena = arena};
    TRY(describe_replay(generator, "log.csv", &yaml, error));
    TRY(write_log(generator, stdout, error));
    fflush(stdout);
    fprintf(stderr, "# Saved as log.csv, the log replays to the same result with this config:\n%s",
            ospo_text_string(&yaml));
    return STATUS_OK;
}

static Status create_file(const char *path, FILE **file, Error *error) {
    *file = fopen(path, "wxe");
    if (*file)
        return STATUS_OK;
    if (errno == EEXIST)
        return FAIL(error, STATUS_BAD_INPUT, "%s exists; remove it, or choose another name", path);
    return FAIL(error, STATUS_BAD_INPUT, "cannot create %s: %s", path, strerror(errno));
}

/* Returns the first failure: the earlier status, or else that of writing the file. */
static Status close_file(const char *path, FILE *file, Status status, Error *error) {
    bool failed = file && ferror(file);
    if (((file && fclose(file) != 0) || failed) && status == STATUS_OK)
        return FAIL(error, STATUS_FAILED, "cannot write %s: %s", path, strerror(errno));
    return status;
}

/* The config stays empty until the log is whole, so an interrupted log is never replayed. */
static Status write_files(const Generator *generator, const char *log_path, const char *config_path,
                          const char *yaml, Error *error) {
    FILE *log = NULL;
    FILE *config = NULL;
    TRY(create_file(log_path, &log, error));
    Status status = create_file(config_path, &config, error);
    bool made_config = status == STATUS_OK;
    if (made_config)
        status = write_log(generator, log, error);
    status = close_file(log_path, log, status, error);
    if (status == STATUS_OK)
        fputs(yaml, config);
    status = close_file(config_path, config, status, error);
    if (status != STATUS_OK)
        remove(log_path);
    if (status != STATUS_OK && made_config)
        remove(config_path);
    return status;
}

static Status to_files(const Generator *generator, const char *path, Arena *arena, Error *error) {
    const char *name = basename(path);
    const char *extension = strrchr(name, '.');
    if (!extension || strcasecmp(extension, ".csv") != 0)
        return FAIL(error, STATUS_BAD_INPUT,
                    "the log is CSV, so its name must end in .csv, not '%s'", path);
    Text config = {.arena = arena};
    Text yaml = {.arena = arena};
    ospo_text_format(&config, "%.*s.replay.yaml", (int)(extension - path), path);
    TRY(describe_replay(generator, name, &yaml, error));
    TRY(write_files(generator, path, ospo_text_string(&config), ospo_text_string(&yaml), error));
    fprintf(stderr, "Wrote the log %s, and the config %s that replays it.\n", path,
            ospo_text_string(&config));
    return STATUS_OK;
}

static Status run(const Arguments *arguments, Arena *arena, Error *error) {
    /* In the arena, since the context must outlive the problem. */
    Generator *generator = NEW(arena, Generator, 1);
    TRY(ospo_arena_check(arena, error));
    TRY(one_trial_load(arguments, false, arena, &generator->one, error));
    if (generator->one.inputs.files[FILE_LOG].size > 0)
        return FAIL(
            error, STATUS_BAD_INPUT,
            "%s already replays a log; generate needs data.kind: polynomial, or data.generator",
            arguments->operand);
    generator->context.arena = arena;
    TRY(ospo_kernels_select(&generator->context.kernels, error));
    const Trial *trial = NULL;
    TRY(trial_draw_instance(&generator->context, &generator->one.trial, &trial, error));
    generator->settings = trial->settings;
    TRY(trial_open_source(&generator->context, trial, &generator->problem, &generator->source,
                          error));
    TRY(find_offered(generator, error));
    TRY(item_headings(&generator->problem, generator->source, &generator->items, error));
    const char *path = cli_flag(arguments, "output");
    return path ? to_files(generator, path, arena, error) : to_stdout(generator, arena, error);
}

static const Flag flags[] = {
    {"output", 'o', "FILE.csv", .help = "write the log here, and its config to FILE.replay.yaml"},
    RUN_PLUGINS_FLAG,
    {0},
};

const Command generate_command = {
    .name = "generate",
    .summary = "write a synthetic trial's rounds as a CSV log",
    .description =
        "The log goes to stdout, and the config that replays it to the same result, bit for bit,\n"
        "goes to stderr. With -o both go to files, which must not exist yet.\n"
        "Of a sweep this takes the first trial; pick another with overrides, as in seed=7.\n",
    .operand = "CONFIG",
    .takes_overrides = true,
    .flags = flags,
    .run = run,
};
