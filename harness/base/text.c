#include "harness/base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define LONGEST_COMPARED 64
#define MOST_CHOICES_SHOWN 24

void names_add(Arena *arena, Names *names, const char *name) {
    *APPEND(arena, names->items, names->count) = name;
}

Names names_from(Arena *arena, const char *const *list) {
    Names names = {0};
    for (; *list; list++)
        names_add(arena, &names, *list);
    return names;
}

size_t names_find(Names names, const char *name) {
    for (size_t i = 0; i < names.count; i++) {
        if (text_equal(names.items[i], name))
            return i;
    }
    return NOT_FOUND;
}

const char *names_join(Arena *arena, Names names, const char *separator) {
    size_t size = 1;
    for (size_t i = 0; i < names.count; i++)
        size += strlen(names.items[i]) + strlen(separator);
    char *joined = NEW(arena, char, size);
    char *end = joined;
    for (size_t i = 0; i < names.count; i++)
        end = stpcpy(stpcpy(end, i ? separator : ""), names.items[i]);
    return joined;
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Levenshtein's distance, ignoring case, with a swap of neighbours as one edit. */
static size_t edit_distance(const char *a, const char *b) {
    size_t rows = strnlen(a, LONGEST_COMPARED);
    size_t columns = strnlen(b, LONGEST_COMPARED);
    unsigned char cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i && j) {
                bool differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
                best = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                             (size_t)cost[i - 1][j - 1] + differ);
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                best = least(best, (size_t)cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = (unsigned char)best;
        }
    }
    return cost[rows][columns];
}

const char *names_suggest(Arena *arena, Names names, const char *wrong) {
    size_t nearest = NOT_FOUND;
    size_t best = strlen(wrong) / 3 + 2;
    for (size_t i = 0; i < names.count; i++) {
        size_t distance = edit_distance(wrong, names.items[i]);
        if (distance < best && distance < strlen(wrong)) {
            best = distance;
            nearest = i;
        }
    }
    if (nearest != NOT_FOUND)
        return arena_format(arena, "did you mean '%s'?", names.items[nearest]);
    if (names.count == 0)
        return "there are none";
    Names shown = {names.items, least(names.count, MOST_CHOICES_SHOWN)};
    return arena_format(arena, "choose from: %s%s", names_join(arena, shown, ", "),
                        shown.count < names.count ? ", ..." : "");
}

Names text_split(Arena *arena, const char *text, const char *separators) {
    Names pieces = {0};
    for (;; text++) {
        const char *start = text;
        text += strcspn(text, separators);
        const char *end = text;
        while (start < end && isspace((unsigned char)*start))
            start++;
        while (start < end && isspace((unsigned char)end[-1]))
            end--;
        names_add(arena, &pieces, arena_copy(arena, start, (size_t)(end - start)));
        if (*text == '\0')
            return pieces;
    }
}

bool text_equal(const char *a, const char *b) {
    return a && b && strcmp(a, b) == 0;
}

const char *text_after(const char *text, const char *prefix) {
    size_t length = strlen(prefix);
    return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

size_t utf8_decode(const char *text, uint32_t *code) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return 0;
    size_t length = 2 + (size_t)(bytes[0] >= 0xE0) + (size_t)(bytes[0] >= 0xF0);
    *code &= 0xFFU >> (length + 1);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < smallest[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

size_t utf8_encode(uint32_t code, char *out) {
    if (code < 0x80) {
        out[0] = (char)code;
        return 1;
    }
    size_t length = 2 + (size_t)(code >= 0x800) + (size_t)(code >= 0x10000);
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3F));
    out[0] = (char)((0xFF00U >> length) | code);
    return length;
}

static bool is_printable(uint32_t code) {
    bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    bool reorders_text = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return !control && !reorders_text && code != 0xFFFE && code != 0xFFFF;
}

const char *text_printable(Arena *arena, const char *text) {
    char *printable = NEW(arena, char, 4 * strlen(text) + 1);
    char *end = printable;
    while (*text) {
        uint32_t code = 0;
        size_t length = utf8_decode(text, &code);
        if (length && is_printable(code)) {
            end = mempcpy(end, text, length);
            text += length;
        } else {
            end += snprintf(end, 5, "\\x%02X", (unsigned char)*text++);
        }
    }
    return printable;
}

const char *text_shell_word(Arena *arena, const char *text) {
    bool plain = *text != '\0';
    for (const char *c = text; *c; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("_-+=./:,%@", *c));
    if (plain)
        return text;
    char *word = NEW(arena, char, 4 * strlen(text) + 3);
    char *end = stpcpy(word, "'");
    for (; *text; text++)
        end = *text == '\'' ? stpcpy(end, "'\\''") : mempcpy(end, text, 1);
    *end = '\'';
    return word;
}

const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

const char *text_duration(Arena *arena, double seconds) {
    double size = fabs(seconds);
    if (size >= 999.5)
        return arena_format(arena, "%.0f s", seconds);
    if (size >= 0.9995 || size == 0)
        return arena_format(arena, "%.3g s", seconds);
    if (size >= 0.9995e-3)
        return arena_format(arena, "%.3g ms", seconds * 1e3);
    if (size >= 0.9995e-6)
        return arena_format(arena, "%.3g us", seconds * 1e6);
    return arena_format(arena, "%.3g ns", seconds * 1e9);
}

uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001B3);
    return hash;
}
