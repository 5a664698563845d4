#include "base/number.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/spelling.h"

/* Puts the calling thread, and no other, in the C locale. */
static locale_t enter_c_locale(void) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

static void leave_c_locale(locale_t previous) {
    if (previous)
        freelocale(uselocale(previous));
}

static bool is_infinity(const char *text) {
    text += *text == '+' || *text == '-';
    text += *text == '.';
    return ospo_same_word(text, "inf") || ospo_same_word(text, "infinity");
}

bool ospo_number_parse(const char *text, double *number) {
    if (is_infinity(text)) {
        *number = *text == '-' ? -INFINITY : INFINITY;
        return true;
    }
    char digits[400];
    size_t size = 0;
    for (const char *at = text; *at; at++) {
        if (*at == '_' && at > text && ospo_is_digit(at[-1]) && ospo_is_digit(at[1]))
            continue;
        if (!(ospo_is_digit(*at) || strchr("+-.eE", *at)) || size + 1 == sizeof digits)
            return false;
        digits[size++] = *at;
    }
    digits[size] = '\0';
    char *end = NULL;
    locale_t previous = enter_c_locale();
    double parsed = strtod(digits, &end);
    leave_c_locale(previous);
    if (size == 0 || *end || !isfinite(parsed))
        return false;
    *number = parsed == 0 ? 0 : parsed; /* no negative zero */
    return true;
}

NumberText ospo_number_shortest(double number) {
    NumberText out = {{0}};
    locale_t previous = enter_c_locale();
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(out.text, sizeof out.text, "%.*g", digits, isnan(number) ? NAN : number);
        if (strtod(out.text, NULL) == number)
            break;
    }
    leave_c_locale(previous);
    return out;
}

NumberText ospo_number_format(double number) {
    if (isinf(number))
        return number < 0 ? (NumberText){"-.inf"} : (NumberText){".inf"};
    NumberText out = ospo_number_shortest(number);
    /* To YAML 1.1, an exponent with no point before it is text. */
    char *exponent = strchr(out.text, 'e');
    if (exponent && !strchr(out.text, '.')) {
        memmove(exponent + 2, exponent, strlen(exponent) + 1);
        exponent[0] = '.';
        exponent[1] = '0';
    }
    return out;
}
