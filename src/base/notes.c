#include "base/notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void ospo_note(Text *lines, const char *format, ...) {
    char line[sizeof((Error *)0)->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (const char *at = line; *at;) {
        unsigned code = 0;
        const size_t size = ospo_utf8_decode(at, &code);
        if (size > 0 && ospo_is_printable(code))
            ospo_text_add_bytes(lines, at, size);
        else
            ospo_text_add(lines, "?");
        at += size > 0 ? size : 1;
    }
    ospo_text_add(lines, "\n");
}

bool ospo_note_next(const char **rest, Error *line) {
    const char *end = strchr(*rest, '\n');
    if (!end)
        return false;
    ospo_error_set(line, STATUS_OK, NULL, "%.*s", (int)(end - *rest), *rest);
    *rest = end + 1;
    return true;
}

bool ospo_listing_next(Listing *listing) {
    listing->count++;
    if ((listing->most_names > 0 && listing->shown >= listing->most_names) ||
        (listing->most_bytes > 0 && listing->text.size >= listing->most_bytes))
        return false;
    ospo_text_add(&listing->text, listing->shown++ > 0 ? ", " : "");
    return true;
}

const char *ospo_listing_end(Listing *listing) {
    if (listing->shown < listing->count)
        ospo_text_format(&listing->text, " and %zu more", listing->count - listing->shown);
    return ospo_text_string(&listing->text);
}
