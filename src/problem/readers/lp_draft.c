#include "problem/readers/lp_draft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

enum { MOST_NAMES = 4000000, MOST_ENTRIES = 40000000 };

/* Other solvers write such a bound for none. */
static const double AS_INFINITE = 1e20;

/* Scaling multiplies coefficients, and must not overflow. */
static const double LARGEST = 1e150;

bool ospo_word_is(Word word, const char *text) {
    return strlen(text) == word.size && strncasecmp(word.start, text, word.size) == 0;
}

bool ospo_word_number(Word word, double *number) {
    char text[400];
    if (word.size >= sizeof text || memchr(word.start, '_', word.size))
        return false;
    memcpy(text, word.start, word.size);
    text[word.size] = '\0';
    return ospo_number_parse(text, number);
}

static Status add_name(NameTable *table, Word name, int *number, Error *error) {
    if (table->count == MOST_NAMES)
        return FAIL(error, STATUS_BAD_INPUT, "more rows or columns than the limit of %d",
                    MOST_NAMES);
    for (size_t at = 0; at < name.size; at++)
        if ((unsigned char)name.start[at] < ' ' || name.start[at] == '\x7f')
            return FAIL(error, STATUS_BAD_INPUT, "a name has the control character 0x%02X",
                        (unsigned)name.start[at]);
    *number = (int)table->count;
    return ospo_name_add(table, name, error);
}

Status ospo_draft_add_row(LpDraft *draft, Word name, int *row, Error *error) {
    NameTable *names = &draft->row_names;
    draft->row = ospo_arena_grow(draft->arena, draft->row, names->count, sizeof *draft->row);
    TRY(add_name(names, name, row, error));
    draft->row[*row] = (Range){-INFINITY, INFINITY};
    return STATUS_OK;
}

Status ospo_draft_add_column(LpDraft *draft, Word name, int *column, Error *error) {
    NameTable *names = &draft->column_names;
    draft->column =
        ospo_arena_grow(draft->arena, draft->column, names->count, sizeof *draft->column);
    TRY(add_name(names, name, column, error));
    draft->column[*column].range.high = INFINITY;
    return STATUS_OK;
}

Status ospo_draft_add_entry(LpDraft *draft, DraftEntry entry, Error *error) {
    const double size = fabs(entry.value);
    if (size > LARGEST || (size > 0 && size < 1 / LARGEST))
        return FAIL(error, STATUS_BAD_INPUT,
                    "the coefficient %g is outside the sizes that can be solved for, %g to %g",
                    entry.value, 1 / LARGEST, LARGEST);
    DraftColumn *column = &draft->column[entry.column];
    if (column->last_row == entry.row + 1) {
        draft->entry[column->last_entry].value += entry.value;
        return STATUS_OK;
    }
    if (draft->entries == MOST_ENTRIES)
        return FAIL(error, STATUS_BAD_INPUT, "more coefficients than the limit of %d",
                    MOST_ENTRIES);
    draft->entry = ospo_arena_grow(draft->arena, draft->entry, draft->entries, sizeof entry);
    TRY(ospo_arena_check(draft->arena, error));
    column->last_row = entry.row + 1;
    column->last_entry = draft->entries;
    draft->entry[draft->entries++] = entry;
    return STATUS_OK;
}

static Range widened(Range range) {
    return (Range){range.low <= -AS_INFINITE ? -INFINITY : range.low,
                   range.high >= AS_INFINITE ? INFINITY : range.high};
}

static Range column_range(const DraftColumn *column) {
    Range range = widened(column->range);
    if (column->binary)
        range = (Range){fmax(range.low, 0), fmin(range.high, 1)};
    if (column->integer)
        range = ospo_whole_range(range);
    return (Range){range.low + 0.0, range.high + 0.0}; /* never -0 */
}

static int compare_entries(const void *a, const void *b) {
    const DraftEntry *one = a, *other = b;
    return one->column != other->column ? one->column - other->column : one->row - other->row;
}

Status ospo_draft_finish(const LpDraft *draft, LinearProgram *program, const int **source,
                         Error *error) {
    Arena *arena = draft->arena;
    const size_t drafted = draft->row_names.count, columns = draft->column_names.count;
    int *kept = NEW(arena, int, drafted);
    int *number = NEW(arena, int, drafted); /* from 1; 0 for a row that is dropped */
    TRY(ospo_arena_check(arena, error));
    *source = kept;
    ProgramRoom room = {.columns = columns, .entries = draft->entries};
    for (size_t i = 0; i < drafted; i++) {
        if (draft->row[i].low == -INFINITY && draft->row[i].high == INFINITY)
            continue;
        kept[room.rows] = (int)i;
        number[i] = (int)++room.rows;
    }
    TRY(ospo_program_create(arena, room, program, error));
    for (size_t i = 0; i < room.rows; i++)
        program->range[i] = widened(draft->row[kept[i]]);
    if (draft->entries > 0)
        qsort(draft->entry, draft->entries, sizeof *draft->entry, compare_entries);
    for (size_t j = 0, at = 0; j < columns; j++) {
        const DraftColumn *column = &draft->column[j];
        ospo_program_add_column(program, column->cost, column_range(column), column->integer);
        for (; at < draft->entries && draft->entry[at].column == (int)j; at++) {
            const DraftEntry entry = draft->entry[at];
            if (number[entry.row] > 0)
                ospo_program_add_entry(program, (size_t)number[entry.row] - 1, entry.value);
        }
    }
    return STATUS_OK;
}

Status ospo_not_linear(const char *what, Error *error) {
    return FAIL(error, STATUS_BAD_INPUT,
                "the model is not linear: it has %s, and a region must be a linear or "
                "mixed-integer program",
                what);
}
