/* What a reader has to tell of a file that it accepted, which is no part of the file's hash. */
#ifndef OSPO_BASE_NOTES_H
#define OSPO_BASE_NOTES_H

#include "base/text.h"

/* Each is lines that end in LF. `ospo plan` shows the facts, which are written as "label: what". */
typedef struct {
    Text facts, warnings;
} Notes;

static inline Notes ospo_notes(Arena *arena) {
    return (Notes){{.arena = arena}, {.arena = arena}};
}

/* Adds a line to the facts or the warnings. Whatever users' text is in it, it stays one line of
 * UTF-8 that is safe on a terminal and in a YAML comment. */
void ospo_note(Text *lines, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Takes the next of the lines in `*rest`, without its LF. False at their end. */
bool ospo_note_next(const char **rest, Error *line);

/* The first few of many names, as "a, b and 7 more". Set the text's arena and one limit. */
typedef struct {
    Text text;
    size_t most_names, most_bytes; /* no name is shown once it has so many; 0 for no limit */
    size_t count, shown;
} Listing;

/* Counts a name. Where that is to be shown, returns true, and the caller adds it to the text. */
bool ospo_listing_next(Listing *listing);

/* Call it once, after the last name. */
const char *ospo_listing_end(Listing *listing);

#endif
