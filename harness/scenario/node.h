/* A YAML document as a tree of text, in which every node knows where it came from. Nodes do not
 * change once built, so trees share them freely. */
#pragma once

#include "harness/base/text.h"

typedef struct Origin {
    const char *source;    /* a file, or a flag as it was typed */
    unsigned line, column; /* from 1; 0 for the command line */
} Origin;

typedef enum NodeKind { NODE_EMPTY, NODE_SCALAR, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node Node;
typedef struct Entry {
    const Node *key; /* null in a list */
    const Node *value;
} Entry;

struct Node {
    NodeKind kind;
    Origin origin;
    const char *text; /* "" unless a scalar */
    Entry *entries;
    size_t count;
    size_t weight; /* the number of nodes in it, with aliases expanded */
};

Node *node_new(Arena *arena, NodeKind kind, Origin origin, const char *text);
void node_append(Arena *arena, Node *parent, const Node *key, const Node *value);

/* The entry or the value under `key`. Null if `map` is null, no map, or has no such key. */
const Entry *node_entry(const Node *map, const char *key);
const Node *node_get(const Node *map, const char *key);

/* A tree like `root`, with `value` at a path such as "require.0.max". Missing maps are made, and
 * a list of names becomes a map from them where the path goes through a name. */
bool node_set(Arena *arena, const Node *root, const char *path, const Node *value,
              const Node **result, Error *error);

/* The node on one line, in YAML's flow style. */
const char *node_text(Arena *arena, const Node *node);

/* Puts "file:line:column: " before the error's text. Gives false. */
bool error_at(Error *error, Origin origin);
