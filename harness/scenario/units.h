/* Numbers with units, as people type them. */
#pragma once

#include "harness/base/arena.h"

/* Typographic signs as ASCII: minus, micro, degree, ohm, squared, plus-minus and odd spaces. */
const char *plain_signs(Arena *arena, const char *text);

/* Reads the finite decimal number at the start of `text`. Gives its end, or null. */
const char *number_scan(const char *text, double *value);

/* How many of the unit `to` one `from` is. False if either is unknown or they differ in kind.
 * Units are products, quotients and powers, such as "N m s/rad" or "(m/s)^2". A null `to` stands
 * for the SI unit of whatever kind. */
bool unit_factor(const char *from, const char *to, double *factor);

/* A unit in which to show SI values. */
typedef struct ShownUnit {
    const char *name; /* may be null */
    double size;
} ShownUnit;

/* `stated` if a value in `unit` can be turned into it, and otherwise `unit`. Either may be null. */
ShownUnit unit_to_show(const char *unit, const char *stated);

bool unit_is_known(const char *unit);

/* "20 ms" as a number of `unit`. A bare number is in `unit` already. "" is a pure number, which may
 * be written as a percentage, and null is a unit that is not known, so any is converted to SI. */
bool quantity_parse(Arena *arena, const char *text, const char *unit, double *value, Error *error);
