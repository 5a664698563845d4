/* Which columns of a linear program are the items. Bound propagation finds those that are fixed. */
#include <fnmatch.h>
#include <math.h>
#include <string.h>

#include "problem/readers/lp_draft.h"

/* A chain of rows, each of which fixes a column of the next, is followed this far. */
enum { MOST_PASSES = 32 };

/* What the columns can add up to in one row. */
typedef struct {
    double fixed; /* the sum of the columns that have one value */
    Range open;   /* the least and the most of the others */
    double size;  /* of all terms, for rounding */
    int entries, open_entries;
} Activity;

static bool is_point(Range range) {
    return range.low == range.high;
}

static Range scaled(Range range, double factor) {
    const double one = range.low * factor, other = range.high * factor;
    return factor > 0 ? (Range){one, other} : (Range){other, one};
}

static void add_up(const LinearProgram *program, const Range *ranges, Activity *rows) {
    memset(rows, 0, program->rows * sizeof *rows);
    for (size_t j = 0; j < program->columns; j++)
        for (int at = program->start[j] + 1; at <= program->start[j + 1]; at++) {
            Activity *row = &rows[program->row[at] - 1];
            const Range term = scaled(ranges[j], program->entry[at]);
            row->entries++;
            row->size += (isfinite(term.low) ? fabs(term.low) : 0) +
                         (isfinite(term.high) ? fabs(term.high) : 0);
            if (is_point(ranges[j])) {
                row->fixed += term.low;
                continue;
            }
            row->open = (Range){row->open.low + term.low, row->open.high + term.high};
            row->open_entries++;
        }
}

/* What a row allows an open column: a range if the column is its last, and one value if the row
 * holds only with all of its columns at one end. */
static Range allowed(const Activity *row, Range limits, double entry, Range range) {
    const Range left = {limits.low - row->fixed, limits.high - row->fixed};
    if (row->open_entries == 1)
        return entry > 0 ? (Range){left.low / entry, left.high / entry}
                         : (Range){left.high / entry, left.low / entry};
    const bool at_least = row->open.low == left.high, at_most = row->open.high == left.low;
    if (at_least == at_most || fabs(entry) * (range.high - range.low) <= 1e-9 * row->size)
        return range;
    const double value = at_least == (entry > 0) ? range.low : range.high;
    return (Range){value, value};
}

/* Returns whether a range has changed. */
static bool narrow(const LinearProgram *program, const Activity *rows, Range *ranges) {
    bool changed = false;
    for (size_t j = 0; j < program->columns; j++) {
        const Range before = ranges[j];
        if (before.low >= before.high)
            continue;
        Range range = before;
        for (int at = program->start[j] + 1; at <= program->start[j + 1]; at++) {
            const int i = program->row[at] - 1;
            const Range own = allowed(&rows[i], program->range[i], program->entry[at], before);
            range = (Range){fmax(range.low, own.low), fmin(range.high, own.high)};
        }
        ranges[j] = program->integer[j] ? ospo_whole_range(range) : range;
        changed |= ranges[j].low != before.low || ranges[j].high != before.high;
    }
    return changed;
}

static const char *after(const char *name, const char *prefix) {
    return strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix) : NULL;
}

static bool is_numbered(const char *name, const char *prefix) {
    const char *rest = after(name, prefix);
    return rest && *rest && !rest[strspn(rest, "0123456789")];
}

/* The names are PuLP's, Gurobi's and Pyomo's, which numbers all columns unless told otherwise. */
static bool names_constant(const char *name, double value) {
    if (value == 0)
        return strcmp(name, "__dummy") == 0;
    return value == 1 && (strcmp(name, "Constant") == 0 || strcmp(name, "ONE_VAR_CONSTANT") == 0 ||
                          is_numbered(name, "x"));
}

/* The names are GLPK's, and those of CPLEX and Gurobi. */
static bool names_slack(const char *name, const char *row) {
    const char *rest = after(name, "MPS_Rg") ? after(name, "MPS_Rg") : after(name, "Rg");
    return is_numbered(name, "~r_") || (rest && (strcmp(rest, row) == 0 || !*row));
}

/* The equation in which a column could carry a range; or -1. */
static int slack_row(const LinearProgram *program, size_t column) {
    const int first = program->start[column] + 1;
    if (first != program->start[column + 1] || program->cost[column] != 0 ||
        fabs(program->entry[first]) != 1)
        return -1;
    const int row = program->row[first] - 1;
    return is_point(program->range[row]) ? row : -1;
}

bool ospo_lp_may_be_slack(const LpDraft *draft, const LinearProgram *program, size_t column) {
    const Range range = program->range[program->rows + column];
    return is_numbered(draft->column_names.names[column], "C") && !program->integer[column] &&
           range.low == 0 && isfinite(range.high) && slack_row(program, column) >= 0;
}

static Status find_roles(const LpDraft *draft, const LinearProgram *program, const int *source,
                         uint8_t *role, Error *error) {
    Range *ranges = NEW(draft->arena, Range, program->columns);
    Activity *rows = NEW(draft->arena, Activity, program->rows);
    TRY(ospo_arena_check(draft->arena, error));
    memcpy(ranges, program->range + program->rows, program->columns * sizeof *ranges);
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        add_up(program, ranges, rows);
        if (!narrow(program, rows, ranges))
            break;
    }
    for (size_t j = 0; j < program->columns; j++) {
        const char *name = draft->column_names.names[j];
        const int first = program->start[j] + 1, last = program->start[j + 1];
        bool constant = is_point(ranges[j]) && names_constant(name, ranges[j].low);
        for (int at = first; at <= last; at++)
            constant &= rows[program->row[at] - 1].entries == 1;
        const int row = slack_row(program, j);
        const bool slack = row >= 0 && names_slack(name, draft->row_names.names[source[row]]);
        role[j] = is_point(ranges[j]) ? ROLE_FIXED : ROLE_OPEN;
        if (constant || slack)
            role[j] = ROLE_CARRIER;
    }
    return STATUS_OK;
}

static void pick(LpItems *items, size_t column) {
    if (items->role[column] != ROLE_ITEM)
        items->column[items->count++] = (uint32_t)column;
    items->role[column] = ROLE_ITEM;
}

/* The open columns, unless a log has rewards for the fixed ones too, or for all. */
static void pick_by_default(size_t columns, size_t log_items, LpItems *items) {
    size_t up_to[ROLE_ITEM] = {0};
    for (size_t j = 0; j < columns; j++)
        for (int role = items->role[j]; role < ROLE_ITEM; role++)
            up_to[role]++;
    int last = ROLE_OPEN;
    for (int role = ROLE_FIXED; role < ROLE_ITEM; role++)
        last = log_items > 0 && up_to[role] == log_items ? role : last;
    for (size_t j = 0; j < columns; j++)
        if (items->role[j] <= last)
            pick(items, j);
}

/* Brackets are literal, since MathProg names a column x[3]. */
static const char *escape_brackets(const char *pattern, Arena *arena) {
    Text escaped = {.arena = arena};
    for (; *pattern; pattern++) {
        ospo_text_add(&escaped, strchr("[\\", *pattern) ? "\\" : "");
        ospo_text_add_bytes(&escaped, pattern, 1);
    }
    return ospo_text_string(&escaped);
}

/* A wildcard passes over a carrier. */
static Status pick_matches(const char *path, const char *given, const NameTable *names,
                           LpItems *items, Error *error) {
    const char *pattern = escape_brackets(given, names->arena);
    TRY(ospo_arena_check(names->arena, error));
    bool matched = false;
    for (size_t j = 0; j < names->count; j++) {
        const char *name = names->names[j];
        if (items->role[j] == ROLE_CARRIER ? strcmp(given, name) != 0
                                           : fnmatch(pattern, name, 0) != 0)
            continue;
        pick(items, j);
        matched = true;
    }
    if (!matched)
        return REFUSE(error, "problem.decisions",
                      "'%s' in problem.decisions matches no column of %s, whose first is '%s'",
                      given, path, names->names[0]);
    return STATUS_OK;
}

Status ospo_lp_pick_items(const ProblemSettings *settings, size_t log_items, const LpDraft *draft,
                          const LinearProgram *program, const int *source, LpItems *items,
                          Error *error) {
    *items = (LpItems){NEW(draft->arena, uint8_t, program->columns),
                       NEW(draft->arena, uint32_t, program->columns), 0};
    TRY(find_roles(draft, program, source, items->role, error));
    const Names patterns = settings->decisions;
    if (patterns.count == 0)
        pick_by_default(program->columns, log_items, items);
    for (size_t at = 0; at < patterns.count; at++)
        TRY(pick_matches(settings->file, patterns.names[at], &draft->column_names, items, error));
    if (items->count > MOST_ITEMS)
        return REFUSE(error, "problem.file", "%s has %zu decisions; the limit is %d",
                      settings->file, items->count, MOST_ITEMS);
    return STATUS_OK;
}
