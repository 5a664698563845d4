#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void ospo_error_set(Error *error, Status status, const char *key, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
    error->key = key;
}

void ospo_error_prefix(Error *error, const char *format, ...) {
    char cause[sizeof error->message];
    memcpy(cause, error->message, sizeof cause);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    strncat(error->message, cause, sizeof error->message - 1 - strlen(error->message));
}
