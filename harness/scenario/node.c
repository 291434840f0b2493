#include "harness/scenario/node.h"

#include "harness/scenario/bounds.h"

#include <stdlib.h>

Node *node_new(Arena *arena, NodeKind kind, Origin origin, const char *text) {
    Node *node = NEW(arena, Node, 1);
    *node = (Node){.kind = kind, .origin = origin, .text = text, .weight = 1};
    return node;
}

void node_append(Arena *arena, Node *parent, const Node *key, const Node *value) {
    *APPEND(arena, parent->entries, parent->count) = (Entry){key, value};
    parent->weight += value->weight;
}

const Entry *node_entry(const Node *map, const char *key) {
    for (size_t i = 0; map && map->kind == NODE_MAP && i < map->count; i++) {
        if (text_equal(map->entries[i].key->text, key))
            return &map->entries[i];
    }
    return NULL;
}

const Node *node_get(const Node *map, const char *key) {
    const Entry *entry = node_entry(map, key);
    return entry ? entry->value : NULL;
}

bool error_at(Error *error, Origin origin) {
    if (origin.line == 0)
        return FAIL(error, "%s: %s", origin.source, error->text);
    return FAIL(error, "%s:%u:%u: %s", origin.source, origin.line, origin.column, error->text);
}

static bool is_name_list(const Node *list, const char *name) {
    bool found = false;
    for (size_t i = 0; i < list->count; i++) {
        if (list->entries[i].value->kind != NODE_SCALAR)
            return false;
        found = found || text_equal(list->entries[i].value->text, name);
    }
    return found;
}

/* A copy of `node` that has an entry for `step`, which `slot` then points to. */
static Node *opened(Arena *arena, const Node *node, const char *step, Origin origin, Entry **slot,
                    Error *error) {
    char *end = NULL;
    size_t index = strtoul(step, &end, 10);
    bool by_number = node->kind == NODE_LIST && *end == '\0' && index < node->count;
    bool by_name = node->kind == NODE_LIST && !by_number && is_name_list(node, step);
    if (node->kind == NODE_SCALAR || (node->kind == NODE_LIST && !by_number && !by_name)) {
        if (node->kind == NODE_SCALAR)
            error_set(error, "'%s' is a single value, so it has no '%s'; set it as a whole",
                      node->text, step);
        else
            error_set(error, "the list has no item '%s'; its %zu items are numbered from 0", step,
                      node->count);
        return NULL;
    }
    Node *copy = node_new(arena, by_number ? NODE_LIST : NODE_MAP, node->origin, "");
    const Node *nothing = node_new(arena, NODE_EMPTY, origin, "");
    for (size_t i = 0; i < node->count; i++) {
        Entry entry = node->entries[i];
        node_append(arena, copy, by_name ? entry.value : entry.key,
                    by_name ? nothing : entry.value);
    }
    if (!by_number && !node_entry(copy, step))
        node_append(arena, copy, node_new(arena, NODE_SCALAR, origin, step), nothing);
    *slot = by_number ? &copy->entries[index] : (Entry *)node_entry(copy, step);
    return copy;
}

bool node_set(Arena *arena, const Node *root, const char *path, const Node *value,
              const Node **result, Error *error) {
    Names steps = text_split(arena, path, ".[]");
    const Node **target = result;
    *result = root;
    for (size_t i = 0; i < steps.count && i < MAX_NESTING; i++) {
        Entry *slot = NULL;
        if (!*steps.items[i])
            continue;
        const Node *copy = opened(arena, *target, steps.items[i], value->origin, &slot, error);
        if (!copy)
            return error_at(error, value->origin);
        *target = copy;
        target = &slot->value;
    }
    if (target == result || steps.count > MAX_NESTING) {
        error_set(error, "'%s' is not a path of keys, such as plant.parameters.mass", path);
        return error_at(error, value->origin);
    }
    *target = value;
    return true;
}

const char *node_text(Arena *arena, const Node *node) {
    Names parts = {0};
    if (node->kind == NODE_EMPTY || node->kind == NODE_SCALAR)
        return node->text;
    for (size_t i = 0; i < node->count; i++) {
        const Entry *entry = &node->entries[i];
        const char *value = node_text(arena, entry->value);
        names_add(arena, &parts,
                  entry->key ? arena_format(arena, "%s: %s", entry->key->text, value) : value);
    }
    const char *inside = names_join(arena, parts, ", ");
    return node->kind == NODE_LIST ? arena_format(arena, "[%s]", inside)
                                   : arena_format(arena, "{%s}", inside);
}
