/* Numbers as text, several times faster than printf and whatever the locale. */
#pragma once

/* The room that decimal_write may touch. */
#define DECIMAL_ROOM 32

/* Writes `value` to ten significant digits, in the style of "%.10g", with no NUL. Gives the end.
 * The last digit may differ from printf's where the value lies within 1e-15 of a tie. */
char *decimal_write(char *out, double value);
