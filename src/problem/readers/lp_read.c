/* Turns a linear program's file into flat bytes. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "problem/kinds.h"
#include "problem/lp/solver.h"
#include "problem/readers/lp_draft.h"
#include "problem/readers/region_file.h"
#include "problem/regions/lp_model.h"

typedef struct {
    const ProblemSettings *settings;
    LpDraft draft;
    LinearProgram program;
    LpItems items;
    LpModel model;
} Reading;

static bool starts_with(const char *text, const char *word) {
    return strncasecmp(text, word, strlen(word)) == 0;
}

/* By the file's name, or else by its first word. */
static LpFormat guess_format(const char *path, const char *text) {
    static const struct {
        const char *ending;
        LpFormat format;
    } formats[] = {
        {".lp", LP_CPLEX}, {".mps", LP_EITHER_MPS}, {".mod", LP_MATHPROG}, {".gmpl", LP_MATHPROG}};
    size_t size = strlen(path);
    if (size > 3 && strcasecmp(path + size - 3, ".gz") == 0)
        size -= 3;
    for (size_t at = 0; at < sizeof formats / sizeof *formats; at++) {
        size_t ending = strlen(formats[at].ending);
        if (size >= ending && starts_with(path + size - ending, formats[at].ending))
            return formats[at].format;
    }
    text += strspn(text, " \t\n");
    const Word first = {text, strcspn(text, " \t\n")};
    if (*text == '*' || ospo_word_is(first, "NAME") || ospo_word_is(first, "OBJSENSE") ||
        ospo_word_is(first, "ROWS"))
        return LP_EITHER_MPS;
    if (*text == '\\' || starts_with(text, "max") || starts_with(text, "min"))
        return LP_CPLEX;
    return LP_MATHPROG;
}

/* Text that is pasted from a page has no-break spaces for its blanks. */
static void plain_spaces(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++) {
        const bool space = from[0] == '\xc2' && from[1] == '\xa0';
        from += space;
        *to++ = (char)(space ? ' ' : *from);
    }
    *to = '\0';
}

static Status parse(const ProblemSettings *settings, LpDraft *draft, Error *error) {
    TextFile file;
    TRY(ospo_region_text(settings->file, NULL, draft->arena, &file, error));
    const LpFormat format =
        settings->format == LP_AUTO ? guess_format(settings->file, file.text) : settings->format;
    if (format == LP_MATHPROG)
        return ospo_read_mathprog(settings, file.text, draft, error);
    if (settings->data_file)
        return REFUSE(error, "problem.data_file",
                      "problem.data_file is for MathProg models, and %s is not one",
                      settings->file);
    plain_spaces(file.text);
    return format == LP_CPLEX ? ospo_read_cplex(settings->file, file.text, draft, error)
                              : ospo_read_mps(settings->file, file.text, format, draft, error);
}

/* With no problem.decisions, all of the objective is ignored. */
static double kept_cost(const Reading *reading, size_t j) {
    const ProblemSettings *settings = reading->settings;
    const ColumnRole role = reading->items.role[j];
    if (settings->decisions.count == 0 || role == ROLE_ITEM || role == ROLE_CARRIER)
        return 0;
    int direction = reading->draft.direction;
    if (direction == 0)
        direction = settings->sense == SENSE_MINIMIZE ? -1 : 1;
    return direction * reading->program.cost[j] + 0.0; /* never -0 */
}

static Status flatten(Reading *reading, Arena *arena, Blob *file, Error *error) {
    const LinearProgram *from = &reading->program;
    const NameTable *names = &reading->draft.column_names;
    size_t name_bytes = 0;
    for (size_t j = 0; j < names->count; j++)
        name_bytes += strlen(names->names[j]) + 1;
    const LpSizes sizes = {from->rows, from->columns, (size_t)from->start[from->columns],
                           reading->items.count, name_bytes};
    Carver carver = {0};
    ospo_lp_model(&carver, sizes);
    carver = (Carver){NEW(arena, char, carver.size), 0};
    TRY(ospo_arena_check(arena, error));
    memcpy(carver.bytes, &sizes, sizeof sizes);
    reading->model = ospo_lp_model(&carver, sizes);
    *file = (Blob){carver.bytes, carver.size};

    LinearProgram *to = &reading->model.program;
    memcpy(to->range, from->range, (sizes.rows + sizes.columns) * sizeof *to->range);
    memcpy(to->integer, from->integer, sizes.columns);
    memcpy(to->start, from->start, (sizes.columns + 1) * sizeof *to->start);
    memcpy(to->row, from->row, (1 + sizes.entries) * sizeof *to->row);
    memcpy(to->entry, from->entry, (1 + sizes.entries) * sizeof *to->entry);
    memcpy(reading->model.column, reading->items.column, sizes.items * sizeof(uint32_t));
    char *name = reading->model.names;
    for (size_t j = 0; j < names->count; j++)
        name = stpcpy(name, names->names[j]) + 1;
    for (size_t j = 0; j < sizes.columns; j++)
        to->cost[j] = kept_cost(reading, j);
    return STATUS_OK;
}

static Status scale_and_check(Reading *reading, Error *error) {
    TRY(ospo_lp_choose_scales(&reading->model.program, error));
    TRY(ospo_lp_check(&reading->model, reading->draft.arena, error));
    if (reading->items.count == 0)
        return FAIL(error, STATUS_BAD_INPUT,
                    "there is nothing to decide: each column can take one value only");
    return STATUS_OK;
}

static void note_left_out(const Reading *reading, ColumnRole role, const char *why, Text *facts) {
    Listing listing = ospo_name_listing(reading->draft.arena);
    for (size_t j = 0; j < reading->program.columns; j++)
        if (reading->items.role[j] == role)
            ospo_list_name(&listing, reading->draft.column_names.names[j]);
    if (listing.count > 0)
        ospo_note(facts, "left out: %s (%s)", ospo_listing_end(&listing), why);
}

/* Gurobi adds a column for each range, which generic names hide among the modeller's. */
static void warn_of_slacks(const Reading *reading, Text *warnings) {
    Listing listing = ospo_name_listing(reading->draft.arena);
    for (size_t item = 0; item < reading->items.count; item++) {
        const size_t column = reading->items.column[item];
        if (ospo_lp_may_be_slack(&reading->draft, &reading->program, column))
            ospo_list_name(&listing, reading->draft.column_names.names[column]);
    }
    if (listing.count > 0 && listing.count < reading->items.count)
        ospo_note(warnings,
                  "%s: %s may be the slack that Gurobi adds for a range, but is read as an item; "
                  "list the real items in problem.decisions",
                  reading->settings->file, ospo_listing_end(&listing));
}

static void take_notes(const Reading *reading, Notes *notes) {
    const LinearProgram *program = &reading->model.program;
    size_t integers = 0, kept = 0;
    for (size_t j = 0; j < program->columns; j++) {
        integers += program->integer[j];
        kept += program->cost[j] != 0;
    }
    ospo_note(&notes->facts, "rows: %zu", program->rows);
    ospo_note(&notes->facts, "columns: %zu, %zu of them integer", program->columns, integers);
    Listing listing = ospo_name_listing(reading->draft.arena);
    for (size_t item = 0; item < reading->items.count; item++)
        ospo_list_name(&listing, reading->draft.column_names.names[reading->items.column[item]]);
    ospo_note(&notes->facts, "items: %zu: %s", listing.count, ospo_listing_end(&listing));
    note_left_out(reading, ROLE_OPEN, "not in problem.decisions", &notes->facts);
    note_left_out(reading, ROLE_FIXED, "can take one value only", &notes->facts);
    note_left_out(reading, ROLE_CARRIER, "added by the writer for a constant or a range",
                  &notes->facts);
    if (reading->settings->decisions.count == 0)
        warn_of_slacks(reading, &notes->warnings);
    if (kept == 0)
        return;
    const int stated = reading->draft.direction;
    const bool maximised = stated ? stated > 0 : reading->settings->sense == SENSE_MAXIMIZE;
    ospo_note(&notes->facts, "kept objective: %zu of those columns, %s as %s says", kept,
              maximised ? "maximised" : "minimised", stated ? "the file" : "problem.sense");
    if (maximised && !stated)
        ospo_note(&notes->warnings,
                  "%s states no direction, so the objective of the columns outside "
                  "problem.decisions is maximised, as problem.sense says. Most writers mean such a "
                  "file to be minimised: begin it with the line OBJSENSE MIN or OBJSENSE MAX",
                  reading->settings->file);
}

Status ospo_lp_read(const ProblemSettings *settings, ReadContext context, Arena *arena, Blob *file,
                    Error *error) {
    SCOPED Arena scratch = {.limit = arena->limit};
    Reading reading = {settings, .draft = ospo_draft(&scratch)};
    const int *source = NULL;
    TRY(parse(settings, &reading.draft, error));
    if (reading.draft.column_names.count == 0)
        return FAIL(error, STATUS_BAD_INPUT, "%s: the region is empty: it has no variables",
                    settings->file);
    TRY(ospo_draft_finish(&reading.draft, &reading.program, &source, error));
    TRY(ospo_lp_pick_items(settings, context.log_items, &reading.draft, &reading.program, source,
                           &reading.items, error));
    TRY(flatten(&reading, arena, file, error));
    const Status status = scale_and_check(&reading, error);
    if (status != STATUS_OK) {
        ospo_error_prefix(error, "%s: ", settings->file);
        /* Whatever the solver cannot cope with here is in the file. */
        return error->status = status == STATUS_FAILED ? STATUS_BAD_INPUT : status;
    }
    if (context.notes)
        take_notes(&reading, context.notes);
    return STATUS_OK;
}
