/* How every layer reports a failure: a status returned, and a message left in the caller's Error.
 */
#ifndef OSPO_BASE_ERROR_H
#define OSPO_BASE_ERROR_H

typedef enum {
    STATUS_OK = 0,
    STATUS_BAD_INPUT, /* the user's settings, files or numbers are at fault */
    STATUS_NO_MEMORY,
    STATUS_FAILED,  /* a diverged model, a solver error, an I/O error */
    STATUS_STOPPED, /* the caller's stop flag was raised */
} Status;

typedef struct {
    Status status;
    const char *key;    /* the option to blame, so that a config reader can add its line; or NULL */
    char message[2048]; /* one line, with no "ospo:" before it and no full stop after it */
} Error;

void ospo_error_set(Error *error, Status status, const char *key, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Puts text before the message, such as the file and line that a lower layer did not know. */
void ospo_error_prefix(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* `return FAIL(error, STATUS_FAILED, "...")` */
#define FAIL(error, status, ...) (ospo_error_set(error, status, NULL, __VA_ARGS__), status)

/* `return REFUSE(error, "problem.accept", "...")`. The key must outlive the error. */
#define REFUSE(error, key, ...) \
    (ospo_error_set(error, STATUS_BAD_INPUT, key, __VA_ARGS__), STATUS_BAD_INPUT)

#define TRY(call)               \
    do {                        \
        Status tried = (call);  \
        if (tried != STATUS_OK) \
            return tried;       \
    } while (0)

/* Likewise, and puts text before the message: `TRY_AT(call, error, "%s: ", path)`. */
#define TRY_AT(call, error, ...)                   \
    do {                                           \
        Status tried = (call);                     \
        if (tried != STATUS_OK) {                  \
            ospo_error_prefix(error, __VA_ARGS__); \
            return tried;                          \
        }                                          \
    } while (0)

#endif
