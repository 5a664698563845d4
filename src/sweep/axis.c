#include "sweep/axis.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

enum { SHORTEST_RANGE = 6 }; /* fewer consecutive integers are written out */

static bool takes_integers(const Option *option) {
    return option->type == OPTION_INTEGER || option->type == OPTION_INTEGER_OR_WORD ||
           option->type == OPTION_COUNT_OR_NAMES || option->type == OPTION_ANY;
}

static bool as_integer(const Option *option, const OptionValue *value, int64_t *integer) {
    if (option->type == OPTION_INTEGER)
        *integer = value->integer;
    else if (option->type == OPTION_INTEGER_OR_WORD && !value->either.word)
        *integer = (int64_t)value->either.number;
    else if (option->type == OPTION_COUNT_OR_NAMES && !value->count_or_names.names.count)
        *integer = value->count_or_names.count;
    else if (option->type == OPTION_ANY && value->any.kind == ANY_INTEGER)
        *integer = value->any.integer;
    else
        return false;
    return true;
}

static OptionValue span_at(const Option *option, const Span *span, size_t step) {
    OptionValue value = span->first;
    if (option->type == OPTION_INTEGER)
        value.integer += (int64_t)step;
    else if (option->type == OPTION_INTEGER_OR_WORD)
        value.either.number += (double)step;
    else if (option->type == OPTION_COUNT_OR_NAMES)
        value.count_or_names.count += (int64_t)step;
    else if (option->type == OPTION_ANY && value.any.kind == ANY_INTEGER)
        value.any.integer += (int64_t)step;
    return value;
}

/* How far past the span's first value this one lies; NO_POSITION if no number of steps gets there.
 */
static size_t steps_to(const Option *option, const Span *span, const OptionValue *value) {
    int64_t from = 0, to = 0;
    if (as_integer(option, &span->first, &from) && as_integer(option, value, &to))
        return to >= from ? (size_t)to - (size_t)from : NO_POSITION;
    return ospo_option_compare(option, &span->first, value) == 0 ? 0 : NO_POSITION;
}

Status axis_begin(Axis *axis, const Option *option, size_t room, Arena *arena, Error *error) {
    *axis =
        (Axis){.option = option, .spans = NEW(arena, Span, room), .sorted = NEW(arena, Span, room)};
    return ospo_arena_check(arena, error);
}

void axis_add(Axis *axis, const OptionValue *first, size_t count) {
    Span *end = axis->spans + axis->span_count;
    if (axis->span_count && steps_to(axis->option, end - 1, first) == end[-1].count)
        end[-1].count += count;
    else
        axis->spans[axis->span_count++] = (Span){*first, axis->count, count};
    if (__builtin_add_overflow(axis->count, count, &axis->count))
        axis->count = SIZE_MAX;
}

static bool starts_like_a_number(const char *text) {
    return strspn(text, "+-0123456789") > 0;
}

bool axis_is_range(const Option *option, const Value *given) {
    return takes_integers(option) && given->kind == VALUE_SCALAR &&
           starts_like_a_number(given->text) && strstr(given->text, "..") &&
           !(given->quoted &&
             (option->type == OPTION_COUNT_OR_NAMES || option->type == OPTION_ANY));
}

static Status add_range(Axis *axis, const char *text, Arena *arena, Error *error) {
    const Option *option = axis->option;
    char *from = ospo_arena_text(arena, text);
    TRY(ospo_arena_check(arena, error));
    char *dots = strstr(from, "..");
    const char *ends[] = {from, dots + 2 + strspn(dots + 2, " ")};
    while (dots[-1] == ' ')
        dots--;
    *dots = '\0';
    OptionValue values[2];
    int64_t bounds[2] = {0};
    for (size_t k = 0; k < 2; k++) {
        double number = 0;
        if (!starts_like_a_number(ends[k]) || !ospo_number_parse(ends[k], &number))
            return REFUSE(error, option->key,
                          "%s: a range is FIRST..LAST, as in 1..40, not '%.80s'", option->key,
                          text);
        TRY(ospo_option_read(option, &(Value){.text = ends[k]}, arena, &values[k], error));
        if (!as_integer(option, &values[k], &bounds[k]) || fabs(number) >= 0x1p53)
            return REFUSE(error, option->key, "%s: the ends of the range %.80s must be integers",
                          option->key, text);
    }
    if (bounds[1] < bounds[0])
        return REFUSE(error, option->key, "%s: the range %.80s is empty, since it runs backwards",
                      option->key, text);
    axis_add(axis, &values[0], (size_t)(bounds[1] - bounds[0]) + 1);
    return STATUS_OK;
}

/* 1-40 or 1:40 */
static bool is_foreign_range(const Option *option, const Value *given) {
    if (!takes_integers(option) || given->kind != VALUE_SCALAR)
        return false;
    const char *mark = given->text + strspn(given->text, "0123456789");
    return mark > given->text && (*mark == '-' || *mark == ':') && mark[1] &&
           !mark[1 + strspn(mark + 1, "0123456789")];
}

Status axis_add_given(Axis *axis, const Value *given, Arena *arena, Error *error) {
    const Option *option = axis->option;
    if (axis_is_range(option, given))
        return add_range(axis, given->text, arena, error);
    OptionValue value;
    Status status = ospo_option_read(option, given, arena, &value, error);
    if (status == STATUS_OK)
        axis_add(axis, &value, 1);
    else if (is_foreign_range(option, given))
        return REFUSE(error, option->key, "%s: a range is FIRST..LAST, as in 1..40, not '%.80s'",
                      option->key, given->text);
    return status;
}

static int by_value(const void *a, const void *b, void *axis) {
    const Span *left = a, *right = b;
    return ospo_option_compare(((const Axis *)axis)->option, &left->first, &right->first);
}

const char *axis_hint(const Option *option) {
    return strcmp(option->key, "resources.mode") == 0 ? "; to make only some resources soft, list "
                                                        "them by number, as in resources.soft: [2]"
                                                      : "";
}

static Status refuse_repeat(const Option *option, const OptionValue *value, Error *error) {
    SCOPED Arena scratch = {0};
    Text text = {.arena = &scratch};
    ospo_option_format(&text, option, value);
    return REFUSE(error, option->key, "%s lists %.200s twice; an axis has no duplicate values%s",
                  option->key, ospo_text_string(&text), axis_hint(option));
}

Status axis_end(Axis *axis, Error *error) {
    const Option *option = axis->option;
    if (!axis->count)
        return REFUSE(error, option->key, "%s is an empty list; an axis needs at least one value",
                      option->key);
    memcpy(axis->sorted, axis->spans, axis->span_count * sizeof *axis->sorted);
    qsort_r(axis->sorted, axis->span_count, sizeof *axis->sorted, by_value, axis);
    for (size_t k = 1; k < axis->span_count; k++) {
        const Span *span = &axis->sorted[k];
        if (steps_to(option, span - 1, &span->first) < span[-1].count)
            return refuse_repeat(option, &span->first, error);
    }
    return STATUS_OK;
}

OptionValue axis_at(const Axis *axis, size_t position) {
    size_t low = 0;
    for (size_t high = axis->span_count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (axis->spans[middle].start <= position)
            low = middle;
        else
            high = middle;
    }
    return span_at(axis->option, &axis->spans[low], position - axis->spans[low].start);
}

size_t axis_find(const Axis *axis, const OptionValue *value) {
    size_t low = 0;
    for (size_t high = axis->span_count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (ospo_option_compare(axis->option, &axis->sorted[middle].first, value) <= 0)
            low = middle;
        else
            high = middle;
    }
    const Span *span = &axis->sorted[low];
    size_t steps = steps_to(axis->option, span, value);
    return steps < span->count ? span->start + steps : NO_POSITION;
}

bool axis_equal(const Axis *a, const Axis *b) {
    bool equal = a->span_count == b->span_count;
    for (size_t k = 0; equal && k < a->span_count; k++)
        equal = a->spans[k].count == b->spans[k].count &&
                ospo_option_compare(a->option, &a->spans[k].first, &b->spans[k].first) == 0;
    return equal;
}

static void format_span(Text *out, const Option *option, const Span *span) {
    int64_t first = 0;
    if (span->count >= SHORTEST_RANGE && as_integer(option, &span->first, &first)) {
        ospo_text_format(out, "%" PRId64 "..%" PRId64, first, first + (int64_t)(span->count - 1));
        return;
    }
    for (size_t step = 0; step < span->count; step++) {
        OptionValue value = span_at(option, span, step);
        ospo_text_add(out, step ? ", " : "");
        ospo_option_format(out, option, &value);
    }
}

void axis_format(Text *out, const Axis *axis) {
    const bool of_lists = axis->option->type == OPTION_ANY
                              ? ospo_anything_is_list(&axis->spans[0].first.any)
                              : ospo_option_takes_list(axis->option);
    bool bare =
        axis->span_count == 1 && (axis->count == 1 || axis->count >= SHORTEST_RANGE) && !of_lists;
    ospo_text_add(out, bare ? "" : "[");
    for (size_t k = 0; k < axis->span_count; k++) {
        ospo_text_add(out, k ? ", " : "");
        format_span(out, axis->option, &axis->spans[k]);
    }
    ospo_text_add(out, bare ? "" : "]");
}
