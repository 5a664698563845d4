/* A linear program while its file is read: rows and columns in the order of their first mention. */
#ifndef OSPO_PROBLEM_READERS_LP_DRAFT_H
#define OSPO_PROBLEM_READERS_LP_DRAFT_H

#include "base/name_table.h"
#include "base/text.h"
#include "problem/lp/program.h"
#include "problem/settings.h"

/* For "%.*s" in a message. */
#define SHOWN(word) (int)((word).size < 80 ? (word).size : 80), (word).start

/* In any letter case. */
bool ospo_word_is(Word word, const char *text);

/* False for anything but one number, which may be an infinity. */
bool ospo_word_number(Word word, double *number);

typedef struct {
    Range range; /* from 0 up, at first */
    double cost;
    bool integer;
    bool binary;  /* cuts the range to [0, 1], whichever is stated first */
    bool has_low; /* whether the file states a lower bound */
    int last_row; /* 1 + the row of its latest entry, or 0 */
    size_t last_entry;
} DraftColumn;

typedef struct {
    int row, column;
    double value;
} DraftEntry;

typedef struct {
    Arena *arena;
    NameTable row_names, column_names; /* which also count the rows and the columns */
    Range *row;
    DraftColumn *column;
    DraftEntry *entry;
    size_t entries;
    int direction; /* of the objective: 1 to maximise, -1 to minimise, 0 where none is stated */
} LpDraft;

static inline LpDraft ospo_draft(Arena *arena) {
    return (LpDraft){arena, .row_names.arena = arena, .column_names.arena = arena};
}

/* A row starts with no limits. Names may repeat. */
Status ospo_draft_add_row(LpDraft *draft, Word name, int *row, Error *error);
Status ospo_draft_add_column(LpDraft *draft, Word name, int *column, Error *error);

/* Adds to the column's latest entry if that is in the same row. */
Status ospo_draft_add_entry(LpDraft *draft, DraftEntry entry, Error *error);

/* Sorts the entries into columns, without zeros and without the rows that have no limits. Costs are
 * as the file states them. *source [rows] gets each row's number in the draft. */
Status ospo_draft_finish(const LpDraft *draft, LinearProgram *program, const int **source,
                         Error *error);

/* what: such as "a quadratic term". */
Status ospo_not_linear(const char *what, Error *error);

/* The readers, each of which fills an empty draft. Their messages begin with the file and the line.
 * format: LP_FIXED_MPS, LP_FREE_MPS or LP_EITHER_MPS. */
Status ospo_read_cplex(const char *path, const char *text, LpDraft *draft, Error *error);
Status ospo_read_mps(const char *path, const char *text, LpFormat format, LpDraft *draft,
                     Error *error);
Status ospo_read_mathprog(const ProblemSettings *settings, const char *text, LpDraft *draft,
                          Error *error);

typedef enum {
    ROLE_OPEN,    /* the modeller's, and free to vary */
    ROLE_FIXED,   /* the modeller's, but with one value only */
    ROLE_CARRIER, /* added by the file's writer, to carry a constant or the range of a row */
    ROLE_ITEM,    /* any of these, once it is picked */
} ColumnRole;

typedef struct {
    uint8_t *role;    /* [columns] */
    uint32_t *column; /* [count] */
    size_t count;
} LpItems;

/* Picks the columns whose reward is predicted. program and source: from ospo_draft_finish.
 * log_items: as in ReadContext. */
Status ospo_lp_pick_items(const ProblemSettings *settings, size_t log_items, const LpDraft *draft,
                          const LinearProgram *program, const int *source, LpItems *items,
                          Error *error);

/* Whether a column may be the slack of a range, in a file that Gurobi wrote with generic names. */
bool ospo_lp_may_be_slack(const LpDraft *draft, const LinearProgram *program, size_t column);

#endif
