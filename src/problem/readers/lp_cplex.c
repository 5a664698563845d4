/* The LP format, in the dialects of CPLEX, Gurobi, HiGHS, GLPK, PuLP, Pyomo and JuMP. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "problem/readers/lp_scanner.h"

typedef enum {
    SECTION_MAXIMIZE,
    SECTION_MINIMIZE,
    SECTION_ROWS,
    SECTION_BOUNDS,
    SECTION_GENERAL,
    SECTION_BINARY,
    SECTION_NOT_LINEAR, /* may be there if it is empty */
    SECTION_END,
} SectionKind;

typedef struct {
    SectionKind kind;
    const char *titles[8];
    const char *what; /* is not linear */
} Section;

/* A title comes before any that begins it. */
static const Section sections[] = {
    {SECTION_NOT_LINEAR,
     {"general constraints", "general constraint", "gen cons", "gencons", "g.c."},
     "a general constraint"},
    {SECTION_NOT_LINEAR,
     {"semi-continuous", "semi continuous", "semi-integer", "semi integer", "semis", "semi"},
     "a semi-continuous column"},
    {SECTION_NOT_LINEAR, {"sos", "sos1", "sos2"}, "a special ordered set (SOS)"},
    {SECTION_NOT_LINEAR, {"pwlobj", "pwl"}, "a piecewise-linear function"},
    {SECTION_MAXIMIZE, {"maximize", "maximise", "maximum", "max"}, NULL},
    {SECTION_MINIMIZE, {"minimize", "minimise", "minimum", "min"}, NULL},
    {SECTION_ROWS, {"subject to", "such that", "s.t.", "st.", "st"}, NULL},
    {SECTION_ROWS, {"lazy constraints", "user cuts"}, NULL},
    {SECTION_BOUNDS, {"bounds", "bound"}, NULL},
    {SECTION_GENERAL, {"generals", "general", "gen", "integers", "integer", "int"}, NULL},
    {SECTION_BINARY, {"binaries", "binary", "bin"}, NULL},
    {SECTION_END, {"end"}, NULL},
};

enum { OBJECTIVE = -1 };

typedef struct {
    Scanner scanner;
    LpDraft *draft;
    bool past_objective;
    bool flush_list;     /* in a list whose names are not indented, under a title with a capital */
    bool has_digit_name; /* the reading stopped at what can only be a name such as 2x */
} Parser;

static Status expected(const Parser *parser, const char *what, Error *error) {
    const Word found = ospo_peek_word(&parser->scanner);
    if (found.size == 0)
        return FAIL(error, STATUS_BAD_INPUT, "the file ends where %s should be", what);
    return FAIL(error, STATUS_BAD_INPUT, "expected %s, and found '%.*s'", what, SHOWN(found));
}

/* A column may be called bin or end. after: the scanner past that word. */
static bool is_column_not_title(const Parser *parser, SectionKind kind, const Scanner *after) {
    const Scanner *scanner = &parser->scanner;
    const Word name = ospo_peek_name(scanner);
    const bool known = ospo_name_lookup(&parser->draft->column_names, name) != NO_NAME;
    const bool alone = ospo_scan_line_ended(after);
    if (!*after->at && kind == SECTION_END)
        return false;
    if (!parser->past_objective)
        return scanner->indented && (known || !alone || kind != SECTION_ROWS);
    if (!alone)
        return known || scanner->indented || strchr("<>=:", *after->at);
    return known && (scanner->indented || (parser->flush_list && *name.start >= 'a'));
}

/* A line such as "Bounds:". Pyomo puts labels on lines of their own, so a short title, or the
 * objective's, may as well be a label. */
static bool is_title_with_colon(const Parser *parser, const Section *section, const char *title,
                                Scanner *after) {
    const bool of_objective = section->kind <= SECTION_MINIMIZE;
    if (of_objective ? parser->draft->direction != 0
                     : strlen(title) < 6 || parser->scanner.indented)
        return false;
    return ospo_word_is(ospo_scan_label(after), title) && ospo_scan_line_ended(after);
}

static bool is_title(const Parser *parser, const Section *section, const char *title,
                     Scanner *after) {
    *after = parser->scanner;
    if (strncasecmp(after->at, title, 1) != 0)
        return false;
    if (!ospo_scan_phrase(after, title))
        return is_title_with_colon(parser, section, title, after);
    return parser->draft->direction == 0 || strchr(title, ' ') ||
           !is_column_not_title(parser, section->kind, after);
}

/* The section whose title is here, or NULL. Sets *after to the scanner past the title. */
static const Section *find_section(const Parser *parser, Scanner *after) {
    if (!parser->scanner.first)
        return NULL;
    for (size_t at = 0; at < sizeof sections / sizeof *sections; at++)
        for (const char *const *title = sections[at].titles; *title; title++)
            if (is_title(parser, &sections[at], *title, after))
                return &sections[at];
    return NULL;
}

static bool section_ended(const Parser *parser) {
    Scanner after;
    return !*parser->scanner.at || find_section(parser, &after);
}

/* Whether a word that starts as a number goes on as a name. */
static bool at_digit_name(const Parser *parser) {
    Scanner other = parser->scanner;
    other.style = NAMES_DIGITS;
    return ospo_peek_number(&parser->scanner).size > 0 && ospo_peek_name(&other).size > 0;
}

static Status read_column(Parser *parser, int *column, Error *error) {
    const Word name = ospo_peek_name(&parser->scanner);
    if (*name.start == '[' && name.size == 0)
        return ospo_not_linear("a quadratic term", error);
    if (strncmp(name.start, "__pwl(", 6) == 0)
        return ospo_not_linear("a piecewise-linear function", error);
    parser->has_digit_name = at_digit_name(parser);
    if (name.size == 0 || (*name.start == '(' && !memchr(name.start, ')', name.size)))
        return expected(parser, "the name of a column", error);
    *column = ospo_name_lookup(&parser->draft->column_names, name);
    if (*column == NO_NAME)
        TRY(ospo_draft_add_column(parser->draft, name, column, error));
    ospo_scan_past(&parser->scanner, name.size);
    return STATUS_OK;
}

static Status add_term(Parser *parser, int row, double coefficient, Error *error) {
    LpDraft *draft = parser->draft;
    const size_t line = parser->scanner.line;
    int column = 0;
    TRY(read_column(parser, &column, error));
    const Scanner after = parser->scanner;
    parser->scanner.line = line;
    if (*after.at == '*' || *after.at == '^')
        return ospo_not_linear("a product or a power of columns", error);
    if (row == OBJECTIVE)
        draft->column[column].cost += coefficient;
    else if (after.style == NAMES_SPACED && draft->column[column].last_row == row + 1)
        return FAIL(error, STATUS_BAD_INPUT,
                    "two columns are called '%.80s': give each its own name, or write an MPS file",
                    draft->column_names.names[column]);
    else
        TRY(ospo_draft_add_entry(draft, (DraftEntry){row, column, coefficient}, error));
    parser->scanner = after;
    return STATUS_OK;
}

/* What follows a sign: a column, a number, or both. */
static Status read_term(Parser *parser, int row, double sign, double *constant, Error *error) {
    Scanner *scanner = &parser->scanner;
    const Word digits = ospo_peek_number(scanner);
    double number = 1;
    if (digits.size == 0)
        return add_term(parser, row, sign, error);
    if (!ospo_word_number(digits, &number))
        return FAIL(error, STATUS_BAD_INPUT, "the number %.*s is too large", SHOWN(digits));
    ospo_scan_past(scanner, digits.size);
    if (*scanner->at == '*') {
        ospo_scan_past(scanner, 1);
    } else if (section_ended(parser) || strchr("+-<>=", *scanner->at)) {
        /* Gurobi writes no constant there. */
        if (scanner->style == NAMES_SPACED && row != OBJECTIVE)
            return FAIL(error, STATUS_BAD_INPUT,
                        "a column is called %.*s, like a number: rename it, or write an MPS file",
                        SHOWN(digits));
        *constant += sign * number;
        return STATUS_OK;
    }
    return add_term(parser, row, sign * number, error);
}

/* The sum may be empty. */
static Status read_sum(Parser *parser, int row, double *constant, Error *error) {
    Scanner *scanner = &parser->scanner;
    for (bool first = true;; first = false) {
        const int sign = ospo_scan_signs(scanner);
        if (sign == 0 && (!first || section_ended(parser) || strchr("<>=", *scanner->at)))
            break;
        TRY(read_term(parser, row, sign < 0 ? -1 : 1, constant, error));
    }
    return *scanner->at == '[' ? ospo_not_linear("a quadratic term", error) : STATUS_OK;
}

static Status read_objective(Parser *parser, Error *error) {
    double constant = 0;
    if (ospo_word_is(ospo_peek_word(&parser->scanner), "multi-objectives"))
        return FAIL(error, STATUS_BAD_INPUT, "the model has several objectives; keep one");
    if (!section_ended(parser))
        ospo_scan_label(&parser->scanner);
    TRY(read_sum(parser, OBJECTIVE, &constant, error));
    if (!section_ended(parser))
        return expected(parser, "+, - or a section such as Subject To", error);
    return STATUS_OK;
}

/* "x RELATION value", with the range of x. */
static void limit(Range *range, Relation relation, double value) {
    if (relation != RELATION_AT_LEAST)
        range->high = value;
    if (relation != RELATION_AT_MOST)
        range->low = value;
}

/* A column may be called inf. */
static bool scan_number(const Parser *parser, Scanner *scanner, double *value) {
    return ospo_name_lookup(&parser->draft->column_names, ospo_peek_name(scanner)) == NO_NAME &&
           ospo_scan_value(scanner, value);
}

/* Reads the "1 <=" of "1 <= x", as x's relation to 1. */
static Relation read_left_limit(Parser *parser, double *value) {
    Scanner ahead = parser->scanner;
    if (!scan_number(parser, &ahead, value))
        return RELATION_NONE;
    const Relation relation = ospo_scan_relation(&ahead);
    Scanner end = ahead;
    double other = 0;
    if (relation == RELATION_NONE ||
        (scan_number(parser, &end, &other) && ospo_scan_line_ended(&end)))
        return RELATION_NONE;
    parser->scanner = ahead;
    if (relation == RELATION_EQUAL)
        return relation;
    return relation == RELATION_AT_MOST ? RELATION_AT_LEAST : RELATION_AT_MOST;
}

static Status check_sides(Relation left, Relation right, Error *error) {
    if (left != RELATION_NONE &&
        (left == right || left == RELATION_EQUAL || right == RELATION_EQUAL))
        return FAIL(error, STATUS_BAD_INPUT, "a range is written as 1 <= x <= 2");
    return STATUS_OK;
}

static Status read_row(Parser *parser, Error *error) {
    Scanner *scanner = &parser->scanner;
    int row = 0;
    TRY(ospo_draft_add_row(parser->draft, ospo_scan_label(scanner), &row, error));
    Scanner set = *scanner;
    ospo_scan_label(&set);
    if (*set.at == ':')
        return ospo_not_linear("a special ordered set (SOS)", error);
    double left_value = 0, right_value = 0, constant = 0;
    const Relation left = read_left_limit(parser, &left_value);
    TRY(read_sum(parser, row, &constant, error));
    const Relation right = ospo_scan_relation(scanner);
    if (right == RELATION_NONE)
        return expected(parser, "+, -, <=, >= or =", error);
    TRY(check_sides(left, right, error));
    if (!ospo_scan_value(scanner, &right_value))
        return expected(parser, "a number as the right side of the row", error);
    if (strncmp(scanner->at + (*scanner->at == '<'), "->", 2) == 0)
        return ospo_not_linear("an indicator constraint", error);
    if (!ospo_scan_line_ended(scanner))
        return expected(parser, "the end of the line after the row's right side", error);
    if (!isfinite(constant))
        return FAIL(error, STATUS_BAD_INPUT, "the constants of the row above are too large");
    if (left != RELATION_NONE)
        limit(&parser->draft->row[row], left, left_value - constant);
    limit(&parser->draft->row[row], right, right_value - constant);
    return STATUS_OK;
}

static Status read_bound(Parser *parser, Error *error) {
    Scanner *scanner = &parser->scanner;
    double value = 0;
    const Relation left = read_left_limit(parser, &value);
    int column = 0;
    TRY(read_column(parser, &column, error));
    Range *range = &parser->draft->column[column].range;
    if (left != RELATION_NONE)
        limit(range, left, value);
    if (left == RELATION_NONE && ospo_scan_phrase(scanner, "free")) {
        *range = (Range){-INFINITY, INFINITY};
        return STATUS_OK;
    }
    const Relation right = ospo_scan_relation(scanner);
    if (right == RELATION_NONE)
        return left == RELATION_NONE ? expected(parser, "<=, >=, = or free in a bound", error)
                                     : STATUS_OK;
    TRY(check_sides(left, right, error));
    if (!ospo_scan_value(scanner, &value))
        return expected(parser, "a number as the bound", error);
    limit(range, right, value);
    return STATUS_OK;
}

static Status read_integer(Parser *parser, bool binary, Error *error) {
    int column = 0;
    parser->flush_list &= !parser->scanner.indented;
    TRY(read_column(parser, &column, error));
    parser->draft->column[column].integer = true;
    parser->draft->column[column].binary |= binary;
    return STATUS_OK;
}

static Status read_statement(Parser *parser, const Section *section, Error *error) {
    switch (section->kind) {
    case SECTION_ROWS:
        return read_row(parser, error);
    case SECTION_BOUNDS:
        return read_bound(parser, error);
    case SECTION_GENERAL:
    case SECTION_BINARY:
        return read_integer(parser, section->kind == SECTION_BINARY, error);
    case SECTION_NOT_LINEAR:
        return ospo_not_linear(section->what, error);
    default:
        return expected(parser, "nothing after End", error);
    }
}

/* Gurobi puts a level after the title, as in "Lazy Constraints 2". */
static void skip_level(Scanner *scanner) {
    Scanner ahead = *scanner;
    double level = 0;
    if (!scanner->first && ospo_scan_value(&ahead, &level) && ospo_scan_line_ended(&ahead))
        *scanner = ahead;
}

static Status read_sections(Parser *parser, Error *error) {
    Scanner *scanner = &parser->scanner, after;
    const Section *section = find_section(parser, &after);
    if (!section || section->kind > SECTION_MINIMIZE)
        return expected(parser, "Maximize or Minimize, with which CPLEX's LP format starts", error);
    parser->draft->direction = section->kind == SECTION_MAXIMIZE ? 1 : -1;
    *scanner = after;
    TRY(read_objective(parser, error));
    while (*scanner->at) {
        const Section *next = section->kind == SECTION_END ? NULL : find_section(parser, &after);
        if (!next) {
            TRY(read_statement(parser, section, error));
            continue;
        }
        if (next->kind <= SECTION_MINIMIZE)
            return FAIL(error, STATUS_BAD_INPUT, "the model has several objectives; keep one");
        section = next;
        parser->past_objective = true;
        parser->flush_list = *scanner->at <= 'Z' &&
                             (section->kind == SECTION_GENERAL || section->kind == SECTION_BINARY);
        *scanner = after;
        if (section->kind == SECTION_ROWS)
            skip_level(scanner);
    }
    return STATUS_OK;
}

Status ospo_read_cplex(const char *path, const char *text, LpDraft *draft, Error *error) {
    static const char gurobi[] = "\\ LP format - for model browsing";
    Parser parser = {ospo_scanner(text, NAMES_PLAIN), .draft = draft};
    if (memmem(text, (size_t)(parser.scanner.at - text), gurobi, strlen(gurobi)))
        parser.scanner.style = NAMES_SPACED;
    Status status = read_sections(&parser, error);
    if (status == STATUS_BAD_INPUT && parser.has_digit_name) {
        *draft = ospo_draft(draft->arena);
        parser = (Parser){ospo_scanner(text, NAMES_DIGITS), .draft = draft};
        status = read_sections(&parser, error);
    }
    if (status != STATUS_OK)
        ospo_error_prefix(error, "%s:%zu: ", path, parser.scanner.line);
    return status;
}
