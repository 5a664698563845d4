/* The forms of a text that print alike. */
#ifndef OSPO_BASE_UNICODE_H
#define OSPO_BASE_UNICODE_H

/* In place, since the text never grows. It joins letters with their accents, so that the normal
 * forms C and D become one; drops invisible characters; and leaves one plain space for each run of
 * spaces of any kind between words. Bytes that are not UTF-8 stay. */
void ospo_unicode_tidy(char *text);

#endif
