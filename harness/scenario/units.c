#include "harness/scenario/units.h"

#include "harness/base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Angles, decibels and cycles count as dimensions, so that "5 deg" is no pure number, and
 * "10 Hz" is not taken for 10 rad/s. */
enum { METRE, KILOGRAM, SECOND, AMPERE, KELVIN, RADIAN, CYCLE, DECIBEL, DIMENSIONS };

/* Its size is factor * 10^decade, which keeps "100 mm" exactly 0.1. */
typedef struct {
    double factor;
    int decade;
    int power[DIMENSIONS];
} Unit;

static const struct {
    const char *name;
    bool takes_prefix;
    Unit unit;
} known[] = {
    {"m", true, {1, 0, {[METRE] = 1}}},
    {"g", true, {1, -3, {[KILOGRAM] = 1}}},
    {"s", true, {1, 0, {[SECOND] = 1}}},
    {"sec", true, {1, 0, {[SECOND] = 1}}},
    {"min", false, {60, 0, {[SECOND] = 1}}},
    {"h", false, {3600, 0, {[SECOND] = 1}}},
    {"A", true, {1, 0, {[AMPERE] = 1}}},
    {"K", false, {1, 0, {[KELVIN] = 1}}},
    {"rad", true, {1, 0, {[RADIAN] = 1}}},
    {"deg", false, {M_PI / 180, 0, {[RADIAN] = 1}}},
    {"rev", false, {2 * M_PI, 0, {[RADIAN] = 1}}},
    {"rpm", false, {M_PI / 30, 0, {[RADIAN] = 1, [SECOND] = -1}}},
    {"Hz", true, {1, 0, {[CYCLE] = 1, [SECOND] = -1}}},
    {"N", true, {1, 0, {1, 1, -2}}},
    {"Nm", true, {1, 0, {2, 1, -2}}},
    {"Ns", true, {1, 0, {1, 1, -1}}},
    {"J", true, {1, 0, {2, 1, -2}}},
    {"W", true, {1, 0, {2, 1, -3}}},
    {"Pa", true, {1, 0, {-1, 1, -2}}},
    {"V", true, {1, 0, {2, 1, -3, -1}}},
    {"ohm", true, {1, 0, {2, 1, -3, -2}}},
    {"H", true, {1, 0, {2, 1, -2, -2}}},
    {"F", true, {1, 0, {-2, -1, 4, 2}}},
    {"dB", false, {1, 0, {[DECIBEL] = 1}}},
    {"%", false, {1, -2, {0}}},
    {"1", false, {1, 0, {0}}},
};

const char *plain_signs(Arena *arena, const char *text) {
    static const char *const swaps[][2] = {{"\u2212", "-"},   {"\u2013", "-"},   {"\u00B5", "u"},
                                           {"\u03BC", "u"},   {"\u00B0", "deg"}, {"\u03A9", "ohm"},
                                           {"\u2126", "ohm"}, {"\u00B2", "^2"},  {"\u00B1", "+/-"},
                                           {"\u00B7", " "},   {"\u00A0", " "},   {"\u202F", " "},
                                           {"\u2009", " "},   {"\t", " "}};
    char *plain = NEW(arena, char, 2 * strlen(text) + 1);
    for (char *out = plain; *text;) {
        size_t i = 0;
        while (i < COUNT(swaps) && !text_after(text, swaps[i][0]))
            i++;
        if (i == COUNT(swaps)) {
            *out++ = *text++;
        } else {
            out = stpcpy(out, swaps[i][1]);
            text += strlen(swaps[i][0]);
        }
    }
    return plain;
}

/* The library never sets a locale, so strtod's decimal mark is the point. */
const char *number_scan(const char *text, double *value) {
    const char *digits = text + (*text == '-' || *text == '+');
    bool decimal = isdigit((unsigned char)digits[*digits == '.']) &&
                   !(digits[0] == '0' && tolower((unsigned char)digits[1]) == 'x');
    char *end = NULL;
    if (!decimal)
        return NULL;
    *value = strtod(text, &end);
    return isfinite(*value) ? end : NULL;
}

static bool look_up(const char *word, size_t length, Unit *unit) {
    static const char prefixes[] = "numckMG";
    static const int decades[] = {-9, -6, -3, -2, 3, 6, 9};
    for (size_t skip = 0; skip < 2 && skip < length; skip++) {
        const char *prefix = strchr(prefixes, word[0]);
        for (size_t i = 0; i < COUNT(known) && (!skip || prefix); i++) {
            if (strlen(known[i].name) != length - skip ||
                strncmp(known[i].name, word + skip, length - skip) != 0 ||
                (skip && !known[i].takes_prefix))
                continue;
            *unit = known[i].unit;
            unit->decade += skip ? decades[prefix - prefixes] : 0;
            return true;
        }
    }
    return false;
}

static void multiply(Unit *product, const Unit *unit, int power) {
    product->factor *= pow(unit->factor, power);
    product->decade += power * unit->decade;
    for (size_t i = 0; i < DIMENSIONS; i++)
        product->power[i] += power * unit->power[i];
}

static int scan_power(const char **text) {
    const char *c = *text + (**text == '^');
    bool negative = c != *text && *c == '-';
    if (c[negative] < '1' || c[negative] > '9')
        return 1;
    *text = c + negative + 1;
    return (negative ? -1 : 1) * (c[negative] - '0');
}

/* Up to the end or a closing bracket. A slash divides by the one factor after it. */
static const char *scan_unit(const char *text, int depth, Unit *product) {
    *product = (Unit){.factor = 1};
    for (int factors = 0; *(text += strspn(text, " *.")) && *text != ')'; factors++) {
        Unit unit;
        bool divides = *text == '/';
        text += divides ? 1 + strspn(text + 1, " ") : 0;
        size_t length = *text == '%' || (*text == '1' && text[1] == '/');
        while (isalpha((unsigned char)text[length]))
            length++;
        if (factors > 8)
            return NULL;
        if (*text == '(' && depth < 2) {
            text = scan_unit(text + 1, depth + 1, &unit);
            if (!text || *text++ != ')')
                return NULL;
        } else if (look_up(text, length, &unit)) {
            text += length;
        } else {
            return NULL;
        }
        multiply(product, &unit, (divides ? -1 : 1) * scan_power(&text));
    }
    return text;
}

static bool parse_unit(const char *text, Unit *unit) {
    text = scan_unit(text, 0, unit);
    return text && *text == '\0';
}

bool unit_is_known(const char *unit) {
    Unit parsed;
    return parse_unit(unit, &parsed);
}

/* Coefficients are written with or without their "/rad", and a rate as 1/s or rad/s. */
static bool same_kind(Unit a, Unit b) {
    bool a_rate = a.power[SECOND] < 0 && a.power[METRE] == 0;
    if (a_rate && a.power[RADIAN] + a.power[CYCLE] == 0)
        a.power[CYCLE] = b.power[CYCLE];
    if ((a.power[KILOGRAM] != 0 || a_rate) && a.factor == 1 && a.power[CYCLE] + b.power[CYCLE] == 0)
        a.power[RADIAN] = b.power[RADIAN];
    return memcmp(a.power, b.power, sizeof a.power) == 0;
}

static bool convert(double value, const char *from, const char *to, double *result) {
    Unit have;
    Unit want = {.factor = 1};
    if (!parse_unit(from, &have) || (to && !(parse_unit(to, &want) && same_kind(have, want))))
        return false;
    int decade = have.decade - want.decade;
    value *= have.factor / want.factor;
    *result = decade < 0 ? value / pow(10, -decade) : value * pow(10, decade);
    return isfinite(*result);
}

bool unit_factor(const char *from, const char *to, double *factor) {
    return convert(1, from, to, factor);
}

ShownUnit unit_to_show(const char *unit, const char *stated) {
    ShownUnit shown = {stated, 1};
    return stated && *stated && unit_factor(stated, unit, &shown.size) ? shown
                                                                       : (ShownUnit){unit, 1};
}

bool quantity_parse(Arena *arena, const char *text, const char *unit, double *value, Error *error) {
    const char *plain = plain_signs(arena, text);
    const char *rest = number_scan(plain + strspn(plain, " "), value);
    if (!rest)
        return FAIL(error, "'%s' is not a finite decimal number; write one such as 0.25 or 1e-3",
                    text);
    rest += strspn(rest, " \n");
    if (!*rest || text_equal(rest, unit) || convert(*value, rest, unit, value))
        return true;
    if (*rest == ',')
        return FAIL(error,
                    "'%s' has a comma; write decimals with a point, and no thousands separator",
                    text);
    if (isdigit((unsigned char)*rest))
        return FAIL(error, "'%s' is more than one number; write one, with no spaces in it", text);
    if (!unit)
        return FAIL(error, "'%s' is not a known unit; write a bare number in SI units", rest);
    const char *wanted = *unit ? arena_format(arena, "a value in %s", unit) : "a bare number";
    if (unit_is_known(rest))
        return FAIL(error, "'%s' has a unit of the wrong kind; this needs %s", text, wanted);
    return FAIL(error, "'%s' is not a known unit (upper and lower case differ); this needs %s",
                rest, wanted);
}
