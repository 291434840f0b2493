/* The lines of the text protocol: a tick, and then numbers, with commas between. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Room for a line of this many values. */
#define TEXT_LINE_ROOM(values) (16 + 48 * (values))

/* Writes a line with its LF and no NUL, and gives its size. Values have nine significant digits, at
 * most 18 decimals and never an exponent, which Arduino's parseFloat would misread. */
size_t text_line_write(char *line, uint32_t tick, const float *values, size_t count);

/* False if `line`, which has no line end, is not such a line or has more than `capacity` values.
 * "nan", "inf" and Arduino's "ovf" are values that are not finite. */
bool text_line_parse(const char *line, uint32_t *tick, float *values, size_t capacity,
                     size_t *count);
