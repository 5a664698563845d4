/* The distinct values of one key, in the order given. A range of integers is stored as one span. */
#ifndef OSPO_SWEEP_AXIS_H
#define OSPO_SWEEP_AXIS_H

#include "base/option.h"

#define NO_POSITION SIZE_MAX

typedef struct {
    OptionValue first;
    size_t start, count; /* positions on the axis; count is 1 but for consecutive integers */
} Span;

typedef struct {
    const Option *option;
    Span *spans;  /* [span_count], by position */
    Span *sorted; /* the same, by value */
    size_t span_count, count;
} Axis;

/* An axis is made by axis_begin, at most `room` additions, and axis_end, which refuses a repeat. */
Status axis_begin(Axis *axis, const Option *option, size_t room, Arena *arena, Error *error);
void axis_add(Axis *axis, const OptionValue *first, size_t count);
Status axis_add_given(Axis *axis, const Value *given, Arena *arena, Error *error);
Status axis_end(Axis *axis, Error *error);

/* Whether this is a range such as 1..40, of an option that takes integers. */
bool axis_is_range(const Option *option, const Value *given);

/* Both take O(log spans). */
OptionValue axis_at(const Axis *axis, size_t position);
size_t axis_find(const Axis *axis, const OptionValue *value); /* or NO_POSITION */

bool axis_equal(const Axis *a, const Axis *b);

/* As it stands under `sweep`: "6", "1..40", "[0, 0.5]". */
void axis_format(Text *out, const Axis *axis);

/* The end of a message about a list for this key, where people may mean one value for each
 * resource. Otherwise empty. */
const char *axis_hint(const Option *option);

#endif
