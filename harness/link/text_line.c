#include "harness/link/text_line.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS 9
#define MAX_DECIMALS 18

static char *write_value(char *out, float value) {
    double decimals =
        value == 0 || !isfinite(value)
            ? 0
            : fmin(MAX_DECIMALS, fmax(0, DIGITS - 1 - floor(log10(fabs((double)value)))));
    char *end = out + sprintf(out, "%.*f", (int)decimals, (double)value);
    while (decimals > 0 && end[-1] == '0')
        end--;
    return end - (end[-1] == '.');
}

size_t text_line_write(char *line, uint32_t tick, const float *values, size_t count) {
    char *end = line + sprintf(line, "%u", tick);
    for (size_t i = 0; i < count; i++) {
        *end++ = ',';
        end = write_value(end, values[i]);
    }
    *end++ = '\n';
    return (size_t)(end - line);
}

static const char *skip_spaces(const char *text) {
    return text + strspn(text, " \t\r");
}

/* Gives the end of the value, or null. */
static const char *scan_value(const char *text, float *value) {
    char *end = NULL;
    const char *unsigned_part = text + (*text == '-');
    if (strncmp(unsigned_part, "ovf", 3) == 0) {
        *value = INFINITY;
        return unsigned_part + 3;
    }
    *value = strtof(text, &end);
    return end == text ? NULL : end;
}

bool text_line_parse(const char *line, uint32_t *tick, float *values, size_t capacity,
                     size_t *count) {
    char *end = NULL;
    line = skip_spaces(line);
    /* A script may well have read the tick as a float, and print it as "12.0". */
    double number = isdigit((unsigned char)*line) ? strtod(line, &end) : -1;
    if (!(number >= 0 && number <= UINT32_MAX) || number != floor(number))
        return false;
    *tick = (uint32_t)number;
    *count = 0;
    for (line = skip_spaces(end); *line == ',' && *count < capacity; line = skip_spaces(line)) {
        line = scan_value(skip_spaces(line + 1), &values[(*count)++]);
        if (!line)
            return false;
    }
    return *line == '\0' && *count > 0;
}
