/* The MPS format, fixed and free. Either layout of a line is cut into the same six fields. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "problem/readers/lp_draft.h"

#define BLANKS " \t\f\v"

typedef enum {
    SECTION_NAME,
    SECTION_SENSE,
    SECTION_OBJECTIVE,
    SECTION_ROWS,
    SECTION_COLUMNS,
    SECTION_RHS,
    SECTION_RANGES,
    SECTION_BOUNDS,
    SECTION_NOT_LINEAR, /* may be there if it is empty */
    SECTION_END,
} SectionKind;

typedef struct {
    SectionKind kind;
    const char *titles[6];
    const char *what; /* is not linear */
} Section;

static const Section sections[] = {
    {SECTION_NAME, {"NAME"}, NULL},
    {SECTION_SENSE, {"OBJSENSE", "OBJSENS"}, NULL},
    {SECTION_OBJECTIVE, {"OBJNAME"}, NULL},
    {SECTION_ROWS, {"ROWS", "LAZYCONS", "USERCUTS"}, NULL},
    {SECTION_COLUMNS, {"COLUMNS"}, NULL},
    {SECTION_RHS, {"RHS"}, NULL},
    {SECTION_RANGES, {"RANGES"}, NULL},
    {SECTION_BOUNDS, {"BOUNDS"}, NULL},
    {SECTION_NOT_LINEAR, {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"}, "a quadratic term"},
    {SECTION_NOT_LINEAR, {"CSECTION"}, "a cone"},
    {SECTION_NOT_LINEAR, {"SOS", "SETS"}, "a special ordered set (SOS)"},
    {SECTION_NOT_LINEAR, {"INDICATORS"}, "an indicator constraint"},
    {SECTION_NOT_LINEAR, {"GENCONS"}, "a general constraint"},
    {SECTION_NOT_LINEAR, {"PWLOBJ", "PWLNAM", "PWLCON", "PWL"}, "a piecewise-linear function"},
    {SECTION_END, {"ENDATA"}, NULL},
};

enum { TYPE, OWNER, NAME_1, VALUE_1, NAME_2, VALUE_2, FIELDS, FIXED_WIDTH = 72 };

/* A smaller number stands for 0. */
static const double TINY = 1e-12;

typedef struct {
    double value[2]; /* from RHS and from RANGES */
    bool given[2];
    int last_column; /* 1 + the column of its latest entry, or 0 */
} RowNotes;

typedef struct {
    LpDraft *draft;
    bool fixed;
    size_t line;
    const Section *section;
    bool ended; /* ENDATA has been read */
    Word field[FIELDS];
    char squeezed[FIXED_WIDTH]; /* holds the fields of a fixed line */
    Word objective_name;
    int objective;
    RowNotes *notes; /* [rows], from COLUMNS on */
    bool *bounded;   /* [columns], from the section after it on */
    bool in_integers;
    Text set; /* the name of the section's vector */
} Parser;

static Word next_word(Word *line) {
    const char *end = line->start + line->size, *start = line->start;
    while (start < end && strchr(BLANKS, *start))
        start++;
    const char *at = start;
    while (at < end && !strchr(BLANKS, *at))
        at++;
    *line = (Word){at, (size_t)(end - at)};
    return (Word){start, (size_t)(at - start)};
}

/* Blanks inside a name are dropped. A $ at the start of a row's name begins a comment. */
static Status cut_fixed(Parser *parser, Word line, Error *error) {
    static const size_t starts[] = {1, 4, 14, 24, 39, 49, FIXED_WIDTH};
    static const size_t ends[] = {3, 12, 22, 36, 47, 61, FIXED_WIDTH};
    char *out = parser->squeezed;
    size_t at = 0;
    for (int field = 0; field <= FIELDS; field++) {
        for (; at < starts[field] && at < line.size; at++)
            if (!strchr(BLANKS, line.start[at]))
                return FAIL(error, STATUS_BAD_INPUT, "position %zu of the line must be blank",
                            at + 1);
        if (field == FIELDS || at == line.size ||
            ((field == NAME_1 || field == NAME_2) && line.start[at] == '$'))
            break;
        Word part = {line.start + at, (ends[field] < line.size ? ends[field] : line.size) - at};
        at += part.size;
        Word *cut = &parser->field[field];
        cut->start = out;
        for (Word word; (word = next_word(&part)).size > 0; out += word.size) {
            if (cut->size > 0 && (field == VALUE_1 || field == VALUE_2))
                return FAIL(error, STATUS_BAD_INPUT, "a number has a blank inside it");
            memcpy(out, word.start, word.size);
            cut->size += word.size;
        }
    }
    return STATUS_OK;
}

static bool takes_value(Word type) {
    return !ospo_word_is(type, "FR") && !ospo_word_is(type, "MI") && !ospo_word_is(type, "PL") &&
           !ospo_word_is(type, "BV");
}

/* The count of words shows whether the name of a vector is left out. */
static Status cut_free(Parser *parser, Word line, Error *error) {
    const SectionKind kind = parser->section->kind;
    Word words[FIELDS + 1];
    int count = 0;
    for (; count <= FIELDS; count++) {
        words[count] = next_word(&line);
        if (words[count].size == 0 || (count >= 2 && *words[count].start == '$'))
            break;
    }
    const bool typed = kind == SECTION_ROWS || kind == SECTION_BOUNDS;
    bool has_owner = true;
    if (kind == SECTION_RHS || kind == SECTION_RANGES)
        has_owner = count % 2 == 1;
    if (kind == SECTION_BOUNDS)
        has_owner = count > 2 + takes_value(words[0]) ||
                    (count == 3 && ospo_name_lookup(&parser->draft->column_names, words[1]) < 0);
    for (int at = 0, field = typed ? TYPE : OWNER; at < count; at++, field++) {
        field += field == OWNER && !has_owner;
        if (field == FIELDS)
            return FAIL(error, STATUS_BAD_INPUT,
                        "the line has too many fields; a name cannot have blanks");
        parser->field[field] = words[at];
    }
    return STATUS_OK;
}

static Status check_blank(const Parser *parser, int from, int to, Error *error) {
    for (int field = from; field < to; field++)
        if (parser->field[field].size > 0)
            return FAIL(error, STATUS_BAD_INPUT, "'%.*s' has no place on this line of %s",
                        SHOWN(parser->field[field]), parser->section->titles[0]);
    return STATUS_OK;
}

static Status read_number(const Parser *parser, int field, double *number, Error *error) {
    const Word word = parser->field[field];
    if (word.size == 0)
        return FAIL(error, STATUS_BAD_INPUT, "a number is missing after '%.*s'",
                    SHOWN(parser->field[field - 1]));
    if (!ospo_word_number(word, number))
        return FAIL(error, STATUS_BAD_INPUT, "'%.*s' is not a number", SHOWN(word));
    *number = fabs(*number) < TINY ? 0 : *number;
    return STATUS_OK;
}

/* Until the end of the file, a row's range is that for a right side of 0. */
static Status read_row(Parser *parser, Error *error) {
    LpDraft *draft = parser->draft;
    const Word type = parser->field[TYPE], name = parser->field[OWNER];
    const bool free = ospo_word_is(type, "N"), equal = ospo_word_is(type, "E");
    const bool below = ospo_word_is(type, "L"), above = ospo_word_is(type, "G");
    if (!free && !equal && !below && !above)
        return FAIL(error, STATUS_BAD_INPUT, "a row's type is N, L, G or E, and not '%.*s'",
                    SHOWN(type));
    if (name.size == 0)
        return FAIL(error, STATUS_BAD_INPUT, "the row has no name");
    if (free && parser->field[VALUE_2].size > 0)
        return FAIL(error, STATUS_BAD_INPUT, "the model has several objectives; keep one");
    TRY(check_blank(parser, NAME_1, FIELDS, error));
    if (ospo_name_lookup(&draft->row_names, name) != NO_NAME)
        return FAIL(error, STATUS_BAD_INPUT,
                    "two rows are called '%.*s', so their coefficients cannot be told apart",
                    SHOWN(name));
    int row = 0;
    TRY(ospo_draft_add_row(draft, name, &row, error));
    draft->row[row] = (Range){above || equal ? 0 : -INFINITY, below || equal ? 0 : INFINITY};
    if (free && parser->objective == NO_NAME)
        parser->objective = row;
    return STATUS_OK;
}

static Status read_pair(const Parser *parser, int field, int *row, double *value, Error *error) {
    const Word name = parser->field[field];
    if (name.size == 0)
        return FAIL(error, STATUS_BAD_INPUT, "the name of a row is missing");
    *row = ospo_name_lookup(&parser->draft->row_names, name);
    if (*row == NO_NAME)
        return FAIL(error, STATUS_BAD_INPUT, "the row '%.*s' is not in ROWS", SHOWN(name));
    return read_number(parser, field + 1, value, error);
}

static int last_pair(const Parser *parser) {
    return parser->field[NAME_2].size + parser->field[VALUE_2].size > 0 ? NAME_2 : NAME_1;
}

static Status read_marker(Parser *parser, Error *error) {
    const Word word = parser->field[parser->field[VALUE_1].size > 0 ? VALUE_1 : NAME_2];
    if (ospo_word_is(word, "'SOSORG'") || ospo_word_is(parser->field[NAME_2], "'SOSORG'"))
        return ospo_not_linear("a special ordered set (SOS)", error);
    parser->in_integers = ospo_word_is(word, "'INTORG'");
    if (!parser->in_integers && !ospo_word_is(word, "'INTEND'"))
        return FAIL(error, STATUS_BAD_INPUT, "a marker is 'INTORG' or 'INTEND'");
    return STATUS_OK;
}

/* A line with no name goes on with the column above. */
static Status find_column(Parser *parser, int *column, Error *error) {
    LpDraft *draft = parser->draft;
    const Word name = parser->field[OWNER];
    const int last = (int)draft->column_names.count - 1;
    *column = name.size > 0 ? ospo_name_lookup(&draft->column_names, name) : last;
    if (*column != NO_NAME && *column != last)
        return FAIL(error, STATUS_BAD_INPUT,
                    "the column '%.*s' comes a second time: keep its lines together, or give each "
                    "column its own name",
                    SHOWN(name));
    if (*column != NO_NAME)
        return STATUS_OK;
    if (name.size == 0)
        return FAIL(error, STATUS_BAD_INPUT, "the column has no name");
    TRY(ospo_draft_add_column(draft, name, column, error));
    draft->column[*column].integer = parser->in_integers;
    return STATUS_OK;
}

static Status read_column(Parser *parser, Error *error) {
    if (ospo_word_is(parser->field[NAME_1], "'MARKER'") ||
        ospo_word_is(parser->field[VALUE_1], "'MARKER'"))
        return read_marker(parser, error);
    TRY(check_blank(parser, TYPE, OWNER, error));
    DraftEntry entry = {0};
    TRY(find_column(parser, &entry.column, error));
    /* A column that is in no row may stand alone. */
    if (!parser->fixed && parser->field[NAME_1].size == 0)
        return STATUS_OK;
    for (int field = NAME_1; field <= last_pair(parser); field += 2) {
        TRY(read_pair(parser, field, &entry.row, &entry.value, error));
        if (parser->notes[entry.row].last_column == entry.column + 1)
            return FAIL(error, STATUS_BAD_INPUT,
                        "the column has a second coefficient in the row '%.*s'; are two columns "
                        "called the same?",
                        SHOWN(parser->field[field]));
        parser->notes[entry.row].last_column = entry.column + 1;
        if (entry.row == parser->objective)
            parser->draft->column[entry.column].cost = entry.value;
        TRY(ospo_draft_add_entry(parser->draft, entry, error));
    }
    return STATUS_OK;
}

static Status check_one_vector(Parser *parser, Error *error) {
    const Word name = parser->field[OWNER];
    Text *set = &parser->set;
    if (set->size == 0)
        ospo_text_add_bytes(set, name.start, name.size);
    else if (name.size > 0 && !ospo_word_is(name, set->bytes))
        return FAIL(error, STATUS_BAD_INPUT, "%s has two vectors, '%.80s' and '%.*s'; keep one",
                    parser->section->titles[0], set->bytes, SHOWN(name));
    return ospo_arena_check(set->arena, error);
}

static Status read_side(Parser *parser, bool is_range, Error *error) {
    TRY(check_blank(parser, TYPE, OWNER, error));
    TRY(check_one_vector(parser, error));
    for (int field = NAME_1; field <= last_pair(parser); field += 2) {
        int row = 0;
        double value = 0;
        TRY(read_pair(parser, field, &row, &value, error));
        RowNotes *notes = &parser->notes[row];
        if (notes->given[is_range])
            return FAIL(error, STATUS_BAD_INPUT, "the row '%.*s' is in %s twice",
                        SHOWN(parser->field[field]), parser->section->titles[0]);
        notes->given[is_range] = true;
        notes->value[is_range] = value;
    }
    return STATUS_OK;
}

static Status set_bound(DraftColumn *column, Word type, double value, Error *error) {
    const bool low = ospo_word_is(type, "LO"), whole_low = ospo_word_is(type, "LI");
    const bool high = ospo_word_is(type, "UP"), whole_high = ospo_word_is(type, "UI");
    const bool fixed = ospo_word_is(type, "FX"), free = ospo_word_is(type, "FR");
    const bool no_low = free || ospo_word_is(type, "MI");
    const bool no_high = free || ospo_word_is(type, "PL");
    if (takes_value(type) && !low && !whole_low && !high && !whole_high && !fixed)
        return FAIL(error, STATUS_BAD_INPUT, "'%.*s' is no type of bound", SHOWN(type));
    if (low || whole_low || fixed || no_low) {
        column->range.low = no_low ? -INFINITY : value;
        column->has_low = true;
    }
    if (high || whole_high || fixed || no_high)
        column->range.high = no_high ? INFINITY : value;
    column->binary |= ospo_word_is(type, "BV");
    column->integer |= column->binary || whole_low || whole_high;
    return STATUS_OK;
}

static Status read_bound(Parser *parser, Error *error) {
    const Word type = parser->field[TYPE], name = parser->field[NAME_1];
    if (ospo_word_is(type, "SC") || ospo_word_is(type, "SI"))
        return ospo_not_linear("a semi-continuous column", error);
    if (name.size == 0)
        return FAIL(error, STATUS_BAD_INPUT, "the name of a column is missing");
    const int column = ospo_name_lookup(&parser->draft->column_names, name);
    if (column == NO_NAME)
        return FAIL(error, STATUS_BAD_INPUT, "the column '%.*s' is not in COLUMNS", SHOWN(name));
    double value = 0;
    if (takes_value(type))
        TRY(read_number(parser, VALUE_1, &value, error));
    TRY(check_blank(parser, NAME_2, FIELDS, error));
    TRY(check_one_vector(parser, error));
    parser->bounded[column] = true;
    return set_bound(&parser->draft->column[column], type, value, error);
}

static int direction_of(Word word) {
    if (word.size < 3)
        return 0;
    word.size = 3;
    return ospo_word_is(word, "MAX") - ospo_word_is(word, "MIN");
}

/* The one word of OBJSENSE or OBJNAME, after the title or on the next line. */
static Status read_setting(Parser *parser, Word word, Error *error) {
    if (parser->section->kind == SECTION_OBJECTIVE) {
        parser->objective_name = word;
        return STATUS_OK;
    }
    parser->draft->direction = direction_of(word);
    if (parser->draft->direction == 0)
        return FAIL(error, STATUS_BAD_INPUT, "OBJSENSE is MAX or MIN, and not '%.*s'", SHOWN(word));
    return STATUS_OK;
}

static Status start_columns(Parser *parser, Error *error) {
    const LpDraft *draft = parser->draft;
    if (parser->objective_name.size > 0) {
        parser->objective = ospo_name_lookup(&draft->row_names, parser->objective_name);
        if (parser->objective == NO_NAME)
            return FAIL(error, STATUS_BAD_INPUT, "the row '%.*s' of OBJNAME is not in ROWS",
                        SHOWN(parser->objective_name));
    }
    parser->notes = NEW(draft->arena, RowNotes, draft->row_names.count);
    return ospo_arena_check(draft->arena, error);
}

static Status start_section(Parser *parser, const Section *section, Word rest, Error *error) {
    const SectionKind kind = section->kind;
    const bool before_columns = kind == SECTION_OBJECTIVE || kind == SECTION_ROWS;
    const bool after_columns = kind >= SECTION_RHS && kind <= SECTION_BOUNDS;
    if (parser->notes ? before_columns || kind == SECTION_COLUMNS : after_columns)
        return FAIL(
            error, STATUS_BAD_INPUT,
            "this section is out of order: ROWS, then COLUMNS, then RHS, RANGES and BOUNDS");
    parser->section = section;
    parser->ended |= kind == SECTION_END;
    ospo_text_clear(&parser->set);
    if (kind == SECTION_COLUMNS)
        return start_columns(parser, error);
    if (parser->notes && !parser->bounded)
        parser->bounded = NEW(parser->draft->arena, bool, parser->draft->column_names.count);
    const Word word = next_word(&rest);
    if (word.size > 0 && (kind == SECTION_SENSE || kind == SECTION_OBJECTIVE))
        return read_setting(parser, word, error);
    return ospo_arena_check(parser->draft->arena, error);
}

/* Data need not be indented, and a vector is often called RHS: so a title has few words. */
static const Section *find_section(Word title, Word rest) {
    next_word(&rest);
    const bool long_line = next_word(&rest).size > 0;
    for (size_t at = 0; at < sizeof sections / sizeof *sections; at++)
        for (const char *const *name = sections[at].titles; *name; name++)
            if (ospo_word_is(title, *name) && !(long_line && sections[at].kind == SECTION_RHS))
                return &sections[at];
    return NULL;
}

static Status read_data(Parser *parser, Word line, Error *error) {
    const SectionKind kind = parser->section->kind;
    if (kind == SECTION_NOT_LINEAR)
        return ospo_not_linear(parser->section->what, error);
    if (kind == SECTION_SENSE || kind == SECTION_OBJECTIVE)
        return read_setting(parser, next_word(&line), error);
    if (kind == SECTION_NAME)
        return FAIL(error, STATUS_BAD_INPUT, "expected a section such as ROWS, and found '%.*s'",
                    SHOWN(line));
    for (int field = 0; field < FIELDS; field++)
        parser->field[field] = (Word){"", 0};
    TRY(parser->fixed ? cut_fixed(parser, line, error) : cut_free(parser, line, error));
    if (kind == SECTION_ROWS)
        return read_row(parser, error);
    if (kind == SECTION_COLUMNS)
        return read_column(parser, error);
    return kind == SECTION_BOUNDS ? read_bound(parser, error)
                                  : read_side(parser, kind == SECTION_RANGES, error);
}

/* PuLP states the direction in a comment. CPLEX, which names the encoding in one, negates an
 * objective that is to be maximised. */
static void read_comment(Parser *parser, Word line) {
    static const char pulp[] = "*SENSE:", cplex[] = "* ENCODING=";
    if (strncasecmp(line.start, pulp, strlen(pulp)) == 0) {
        Word rest = {line.start + strlen(pulp), line.size - strlen(pulp)};
        parser->draft->direction = direction_of(next_word(&rest));
    } else if (parser->line == 1 && strncmp(line.start, cplex, strlen(cplex)) == 0) {
        parser->draft->direction = -1;
    }
}

static Status read_line(Parser *parser, Word line, Error *error) {
    Word rest = line;
    const Word first = next_word(&rest);
    if (*line.start == '*' && !parser->ended)
        read_comment(parser, line);
    if (first.size == 0 || *line.start == '*')
        return STATUS_OK;
    const bool flush = first.start == line.start;
    const Section *section = flush ? find_section(first, rest) : NULL;
    /* A quadratic objective may follow ENDATA. */
    if (parser->ended && (section ? section : parser->section)->kind != SECTION_NOT_LINEAR)
        return STATUS_OK;
    if (section)
        return start_section(parser, section, rest, error);
    if (flush && next_word(&rest).size == 0 && parser->section->kind >= SECTION_ROWS)
        return FAIL(error, STATUS_BAD_INPUT, "'%.*s' is no section of an MPS file", SHOWN(first));
    return read_data(parser, line, error);
}

static Range row_range(Range at_zero, const RowNotes *notes) {
    const double side = notes->value[0], width = notes->value[1];
    const bool has_low = at_zero.low == 0, has_high = at_zero.high == 0;
    Range range = {has_low ? side : -INFINITY, has_high ? side : INFINITY};
    if (!notes->given[1] || (!has_low && !has_high) || !isfinite(side))
        return range;
    if (has_low && (!has_high || width > 0))
        range.high = side + fabs(width);
    else
        range.low = side - fabs(width);
    return range;
}

static Status read_lines(Parser *parser, const char *text, Error *error) {
    while (*text) {
        const Word line = {text, strcspn(text, "\n")};
        parser->line++;
        TRY(read_line(parser, line, error));
        text += line.size + (text[line.size] == '\n');
    }
    if (!parser->ended)
        return FAIL(error, STATUS_BAD_INPUT, "the file ends before ENDATA; is it cut short?");
    LpDraft *draft = parser->draft;
    if (!parser->notes)
        return STATUS_OK;
    for (size_t i = 0; i < draft->row_names.count; i++)
        draft->row[i] = row_range(draft->row[i], &parser->notes[i]);
    for (size_t j = 0; j < draft->column_names.count; j++) {
        DraftColumn *column = &draft->column[j];
        column->binary |= column->integer && !parser->bounded[j];
        if (!column->has_low && column->range.high < 0)
            column->range.low = -INFINITY;
    }
    return STATUS_OK;
}

static Status read_layout(const char *text, bool fixed, LpDraft *draft, size_t *line,
                          Error *error) {
    *draft = ospo_draft(draft->arena);
    Parser parser = {draft, fixed, .section = sections, .objective = NO_NAME,
                     .set.arena = draft->arena};
    const Status status = read_lines(&parser, text, error);
    *line = parser.line;
    return status;
}

/* Fixed MPS goes first, as a free file breaks its columns at once, where a fixed one with blank
 * fields might pass for free. If both fail, the reading that got further is believed. */
Status ospo_read_mps(const char *path, const char *text, LpFormat format, LpDraft *draft,
                     Error *error) {
    bool fixed = format != LP_FREE_MPS;
    size_t line = 0, free_line = 0;
    Status status = read_layout(text, fixed, draft, &line, error);
    if (status == STATUS_BAD_INPUT && format == LP_EITHER_MPS) {
        Error other;
        status = read_layout(text, false, draft, &free_line, &other);
        if (status != STATUS_OK && (status != STATUS_BAD_INPUT || free_line >= line)) {
            *error = other;
            line = free_line;
            fixed = false;
        }
    }
    if (status != STATUS_OK)
        ospo_error_prefix(error, "%s:%zu: %s", path, line, fixed ? "as fixed MPS, " : "");
    return status;
}
