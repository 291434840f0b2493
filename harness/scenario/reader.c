#include "harness/scenario/reader.h"

#include "harness/base/file.h"
#include "harness/scenario/bounds.h"
#include "harness/scenario/units.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void reader_fail(Reader *reader, const Node *node, const char *format, ...) {
    if (reader->failed)
        return;
    Error fresh;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *reader->error = fresh;
    if (node)
        error_at(reader->error, node->origin);
    reader->failed = true;
}

static const char *key_hint(Reader *reader, const char *key, Names keys) {
    if (strchr(key, ':'))
        return "put a space after the colon";
    if (isdigit((unsigned char)*key))
        return "a comma ends a value, so write decimals with a point";
    return names_suggest(reader->arena, keys, key);
}

void read_keys_among(Reader *reader, const Node *node, const char *what, Names keys) {
    if (!node || node->kind == NODE_EMPTY)
        return;
    if (node->kind != NODE_MAP) {
        const char *hint = strchr(node->text, ':') ? "put a space after the colon"
                                                   : names_suggest(reader->arena, keys, "");
        reader_fail(reader, node, "%s must be a map of 'key: value' pairs; %s", what, hint);
        return;
    }
    for (size_t i = 0; i < node->count && !reader->failed; i++) {
        const Node *key = node->entries[i].key;
        if (names_find(keys, key->text) == NOT_FOUND)
            reader_fail(reader, key, "unknown key '%s' in %s; %s", key->text, what,
                        key_hint(reader, key->text, keys));
    }
}

void read_keys(Reader *reader, const Node *node, const char *what, const char *const *keys) {
    if (node)
        read_keys_among(reader, node, what, names_from(reader->arena, keys));
}

const Node *read_required(Reader *reader, const Node *map, const char *what, const char *key) {
    const Node *value = node_get(map, key);
    if (!value)
        reader_fail(reader, map, "%s needs '%s'; add it", what, key);
    return value;
}

size_t read_one_of(Reader *reader, const Node *map, const char *what, const char *const *keys,
                   const Node **value) {
    size_t found = NOT_FOUND;
    *value = NULL;
    for (size_t i = 0; keys[i]; i++) {
        const Entry *entry = node_entry(map, keys[i]);
        if (entry && *value)
            reader_fail(reader, entry->key, "%s has both '%s' and '%s'; keep one", what,
                        keys[found], keys[i]);
        if (!entry)
            continue;
        found = i;
        *value = entry->value;
    }
    if (!*value)
        reader_fail(reader, map, "%s needs one of: %s", what,
                    names_join(reader->arena, names_from(reader->arena, keys), ", "));
    return reader->failed ? NOT_FOUND : found;
}

size_t read_list(Reader *reader, const Node *node, const char *what, size_t limit) {
    if (!node || node->kind == NODE_EMPTY)
        return 0;
    if (node->kind != NODE_LIST)
        reader_fail(reader, node, "%s must be a list: write [a, b], or start each item with '- '",
                    what);
    if (node->count > limit)
        reader_fail(reader, node, "%s has %zu items, and the limit is %zu", what, node->count,
                    limit);
    return reader->failed ? 0 : node->count;
}

static bool is_scalar(Reader *reader, const Node *node) {
    if (!node)
        return false;
    if (node->kind == NODE_EMPTY)
        reader_fail(reader, node, "the value is missing here; give one, or remove the key");
    else if (node->kind != NODE_SCALAR)
        reader_fail(reader, node, "a single value belongs here, not a %s",
                    node->kind == NODE_LIST ? "list" : "map");
    return !reader->failed;
}

const char *read_text(Reader *reader, const Node *node, const char *fallback) {
    return is_scalar(reader, node) ? node->text : fallback;
}

const char *read_path(Reader *reader, const Node *node) {
    if (!is_scalar(reader, node))
        return "";
    const char *path =
        node->origin.line == 0 ? node->text : path_join(reader->arena, reader->folder, node->text);
    names_add(reader->arena, &reader->paths, path);
    return path;
}

double read_number(Reader *reader, const Node *node, const char *unit, double fallback) {
    double value = 0;
    Error why;
    if (!is_scalar(reader, node))
        return fallback;
    if (!quantity_parse(reader->arena, node->text, unit, &value, &why))
        reader_fail(reader, node, "%s", why.text);
    else if (fabs(value) > MAX_MAGNITUDE)
        reader_fail(reader, node, "'%s' is too large; a value's size is at most %g", node->text,
                    MAX_MAGNITUDE);
    return reader->failed ? fallback : value;
}

double read_positive(Reader *reader, const Node *node, const char *unit, double fallback) {
    double value = read_number(reader, node, unit, fallback);
    if (node && !(value > 0))
        reader_fail(reader, node, "this must be above zero, and '%s' is not", node->text);
    return reader->failed ? fallback : value;
}

double read_non_negative(Reader *reader, const Node *node, const char *unit, double fallback) {
    double value = read_number(reader, node, unit, fallback);
    if (node && value < 0)
        reader_fail(reader, node, "this cannot be negative, as '%s' is", node->text);
    return reader->failed ? fallback : value;
}

uint64_t read_whole(Reader *reader, const Node *node, uint64_t max, uint64_t fallback) {
    if (!is_scalar(reader, node))
        return fallback;
    double value = NAN;
    char *hex_end = NULL;
    bool hex = strncasecmp(node->text, "0x", 2) == 0 && isxdigit((unsigned char)node->text[2]);
    if (hex)
        value = (double)strtoull(node->text, &hex_end, 16);
    const char *end = hex ? hex_end : number_scan(node->text, &value);
    if (end && !*end && value >= 0 && value <= (double)max && value == floor(value))
        return (uint64_t)value;
    reader_fail(reader, node, "'%s' is not a whole number from 0 to %" PRIu64, node->text, max);
    return fallback;
}

bool read_flag(Reader *reader, const Node *node, bool fallback) {
    static const char *const words[] = {"false", "true", "off", "on", "no", "yes"};
    if (!is_scalar(reader, node))
        return fallback;
    for (size_t i = 0; i < COUNT(words); i++) {
        if (strcasecmp(node->text, words[i]) == 0)
            return i % 2;
    }
    reader_fail(reader, node, "'%s' is neither true nor false", node->text);
    return fallback;
}

size_t read_name(Reader *reader, const Node *node, const char *what, Names names, size_t fallback) {
    if (!is_scalar(reader, node))
        return fallback;
    size_t index = names_find(names, node->text);
    if (index != NOT_FOUND)
        return index;
    reader_fail(reader, node, "'%s' is not %s; %s", node->text, what,
                names_suggest(reader->arena, names, node->text));
    return fallback;
}

size_t read_choice(Reader *reader, const Node *node, const char *what, const char *const *choices,
                   size_t fallback) {
    return node ? read_name(reader, node, what, names_from(reader->arena, choices), fallback)
                : fallback;
}

bool node_is_percent(const Node *node) {
    return node && *node->text && node->text[strlen(node->text) - 1] == '%';
}
