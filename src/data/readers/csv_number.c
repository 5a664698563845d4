#include "data/readers/csv_number.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

enum { LONGEST = 400 }; /* bytes: printf's %f of the largest double fits */

/* Copies a number from `in` to `out` in the spelling of strtod, which is never longer. */
typedef struct {
    const char *in;
    char *out;
} Copy;

static size_t copy_digits(Copy *copy) {
    const char *start = copy->in;
    while (ospo_is_digit(*copy->in))
        *copy->out++ = *copy->in++;
    return (size_t)(copy->in - start);
}

static bool skip(Copy *copy, const char *text) {
    if (*copy->in != *text || strncmp(copy->in, text, strlen(text)) != 0)
        return false;
    copy->in += strlen(text);
    return true;
}

static void copy_sign(Copy *copy) {
    if (skip(copy, "-") || skip(copy, "\u2212"))
        *copy->out++ = '-';
    else
        skip(copy, "+");
}

/* Moves past the separator of digit groups that comes next, and returns it; or returns NULL. */
static const char *skip_separator(Copy *copy, char mark) {
    static const char *const separators[] = {".",      ",",      " ",      "'",
                                             "\u00A0", "\u202F", "\u2009", "\u2019"};
    if (*copy->in == mark || *copy->in == '\0')
        return NULL;
    for (size_t at = 0; at < sizeof separators / sizeof *separators; at++)
        if (skip(copy, separators[at]))
            return separators[at];
    return NULL;
}

/* Up to 15 digits and their power of ten are exact as doubles, so their quotient is the nearest
 * double, which strtod takes far longer to find. */
static double to_double(const char *plain) {
    double digits = 0, scale = 1;
    bool past_point = false;
    size_t count = 0;
    for (const char *at = plain + (*plain == '-'); *at; at++) {
        if (*at == '.') {
            past_point = true;
            continue;
        }
        if (!ospo_is_digit(*at) || ++count > DBL_DIG)
            return strtod(plain, NULL);
        digits = 10 * digits + (*at - '0');
        scale *= past_point ? 10 : 1;
    }
    return (*plain == '-' ? -digits : digits) / scale;
}

/* In hundredths, 12.3 is read as 12.3e-2, which is the double of 0.123. Dividing may miss that. */
static bool read_number(const char *cell, char mark, bool in_hundredths, double *value) {
    char plain[LONGEST + sizeof "e-2"];
    if (strnlen(cell, LONGEST) == LONGEST)
        return false;
    Copy copy = {cell, plain};
    copy_sign(&copy);
    bool may_group = *copy.in != '0';
    size_t digits = copy_digits(&copy);
    const char *separator =
        may_group && digits >= 1 && digits <= 3 ? skip_separator(&copy, mark) : NULL;
    for (bool more = separator != NULL; more; more = skip(&copy, separator))
        if (copy_digits(&copy) != 3)
            return false;
    if (*copy.in == mark) {
        copy.in++;
        *copy.out++ = '.';
        digits += copy_digits(&copy);
    }
    if (!separator && (*copy.in == 'e' || *copy.in == 'E')) {
        *copy.out++ = *copy.in++;
        copy_sign(&copy);
        if (copy_digits(&copy) == 0)
            return false;
    }
    if (digits == 0 || *copy.in)
        return false;
    *copy.out = '\0';
    if (in_hundredths && !strpbrk(plain, "eE")) {
        memcpy(copy.out, "e-2", sizeof "e-2");
        in_hundredths = false;
    }
    if (value)
        *value = to_double(plain) / (in_hundredths ? 100 : 1);
    return true;
}

bool csv_number(const char *cell, char mark, double *value) {
    return read_number(cell, mark, false, value);
}

bool csv_is_number(const char *cell) {
    return csv_number(cell, '.', NULL) || csv_number(cell, ',', NULL);
}

/* What is left of a cell. */
typedef struct {
    const char *start, *end;
} Span;

static bool peel_front(Span *span, const char *word) {
    const size_t size = strlen(word);
    if (*span->start != *word || size > (size_t)(span->end - span->start) ||
        memcmp(span->start, word, size) != 0)
        return false;
    span->start += size;
    return true;
}

static bool peel_back(Span *span, const char *word) {
    const size_t size = strlen(word);
    if (size > (size_t)(span->end - span->start) || memcmp(span->end - size, word, size) != 0)
        return false;
    span->end -= size;
    return true;
}

/* The first of the words that is at either end, or NULL. The list ends with NULL. */
static const char *peel(Span *span, const char *const *words) {
    while (*words && !peel_front(span, *words) && !peel_back(span, *words))
        words++;
    return *words;
}

/* A unit comes before the shorter ones that it begins or ends with. */
static const char *const units[] = {
    "%",       "US$",     "CA$",    "AU$",    "NZ$",    "HK$",    "MX$",    "NT$",
    "A$",      "C$",      "R$",     "S$",     "$",      "\u20AC", "\u00A3", "\u00A5",
    "\uFFE5",  "\u00A2",  "\u20B9", "\u20A9", "\u20BD", "\u20BA", "\u20AA", "\u20AB",
    "\u20B1",  "\u20A6",  "\u20B4", "\u0E3F", "\u5143", "\u5186", "kr.",    "kr",
    "z\u0142", "K\u010D", "Ft",     "Fr.",    "Rs.",    "Rs",     "Rp",     "USD",
    "EUR",     "GBP",     "JPY",    "CNY",    "CHF",    "CAD",    "AUD",    "NZD",
    "HKD",     "SGD",     "INR",    "KRW",    "SEK",    "NOK",    "DKK",    "PLN",
    "CZK",     "HUF",     "RUB",    "TRY",    "BRL",    "MXN",    "ZAR",    NULL};

/* In 5,- and 5.-- the dashes stand for the cents, and are no sign. */
static bool peel_no_cents(Span *span) {
    static const char *const dashes[] = {"-", "\u2013", "\u2014", "\u2212", NULL};
    Span rest = *span;
    for (const char *const *dash = dashes; *dash;)
        dash = peel_back(&rest, *dash) ? dashes : dash + 1;
    const bool found = rest.end < span->end && rest.end - rest.start >= 2 &&
                       strchr(".,", rest.end[-1]) && ospo_is_digit(rest.end[-2]);
    if (found)
        *span = rest;
    return found;
}

static bool peel_sign(Span *span, char *sign) {
    Span inner = *span;
    if (peel_front(&inner, "(") && peel_back(&inner, ")")) {
        *span = inner;
        *sign = '(';
    } else if (peel(span, (const char *const[]){"-", "\u2212", NULL})) {
        *sign = '-';
    }
    return *sign != 0;
}

bool csv_amount(const char *cell, Amount *amount) {
    static const char *const spaces[] = {" ", "\u00A0", "\u202F", NULL};
    Span span = {cell, cell + strnlen(cell, sizeof amount->number)};
    if (*span.end || span.end - span.start == sizeof amount->number)
        return false;
    peel_front(&span, "+");
    *amount->unit = amount->sign = 0;
    for (;;) {
        if (peel(&span, spaces) || peel_no_cents(&span) ||
            (!amount->sign && peel_sign(&span, &amount->sign)))
            continue;
        const char *unit = *amount->unit ? NULL : peel(&span, units);
        if (!unit)
            break;
        memcpy(amount->unit, unit, strlen(unit) + 1);
    }
    if (span.start == span.end && amount->sign == '-' && *amount->unit) {
        memcpy(amount->number, "0", sizeof "0");
        amount->sign = 0;
        return true;
    }
    memcpy(amount->number, span.start, (size_t)(span.end - span.start));
    amount->number[span.end - span.start] = '\0';
    return ospo_is_digit(*span.start) || *span.start == '.' || *span.start == ',';
}

double csv_amount_value(const Amount *amount, char mark) {
    double value = 0;
    read_number(amount->number, mark, *amount->unit == '%', &value);
    return amount->sign ? 0 - value : value;
}

bool csv_is_truth(const char *cell) {
    return strcasecmp(cell, "true") == 0 || strcasecmp(cell, "false") == 0;
}

bool csv_is_value(const char *cell) {
    Amount amount;
    return csv_is_number(cell) || csv_is_truth(cell) ||
           (csv_amount(cell, &amount) && csv_is_number(amount.number));
}

static bool is_among(const char *cell, const char *const *words,
                     int (*compare)(const char *, const char *)) {
    while (*words && compare(cell, *words) != 0)
        words++;
    return *words != NULL;
}

static const char *const no_labels[] = {"",     "NA",  "N/A",       "n/a",         "NaN",
                                        "nan",  "NaT", "NULL",      "null",        "<NA>",
                                        "#N/A", "\\N", "<missing>", "<undefined>", NULL};

bool csv_is_no_label(const char *cell) {
    return strchr("Nn<#\\", *cell) && is_among(cell, no_labels, strcmp);
}

bool csv_is_gap(const char *cell) {
    static const char *const words[] = {"none", "missing", "-nan", "-", ".", "?", NULL};
    return is_among(cell, no_labels, strcasecmp) || is_among(cell, words, strcasecmp);
}
