/* Typed reading of a tree, with errors that say where.
 *
 * The first error sticks. After it, every call still returns something harmless, so a section is
 * read straight through and `failed` is checked before its results are relied on. A null node is a
 * key that was left out, and gives the fallback. */
#pragma once

#include "harness/control/roots.h"
#include "harness/scenario/node.h"

typedef struct Reader {
    Arena *arena;
    Error *error;
    const char *folder; /* paths in the file are relative to this */
    bool failed;
    Names paths; /* all that read_path gave */
} Reader;

/* A list of keys or choices, for the calls below. */
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Records an error at `node`, unless there is one already. */
void reader_fail(Reader *reader, const Node *node, const char *format, ...) PRINTF_LIKE(3, 4);

/* Checks that `node` is a map (or empty) with no keys but these. `what` names it in messages. */
void read_keys(Reader *reader, const Node *node, const char *what, const char *const *keys);
void read_keys_among(Reader *reader, const Node *node, const char *what, Names keys);

/* The value under `key`; an error, and null, if there is none. */
const Node *read_required(Reader *reader, const Node *map, const char *what, const char *key);

/* Which one of `keys` the map has, with its value. An error, and NOT_FOUND, unless just one. */
size_t read_one_of(Reader *reader, const Node *map, const char *what, const char *const *keys,
                   const Node **value);

/* The number of items of a list (or an empty node), at most `limit`. */
size_t read_list(Reader *reader, const Node *node, const char *what, size_t limit);

const char *read_text(Reader *reader, const Node *node, const char *fallback);

/* A path, made relative to the scenario file unless it came from the command line. */
const char *read_path(Reader *reader, const Node *node);

/* See quantity_parse for `unit`. */
double read_number(Reader *reader, const Node *node, const char *unit, double fallback);
double read_positive(Reader *reader, const Node *node, const char *unit, double fallback);
double read_non_negative(Reader *reader, const Node *node, const char *unit, double fallback);

/* Decimal or 0x, from 0 to `max`. */
uint64_t read_whole(Reader *reader, const Node *node, uint64_t max, uint64_t fallback);

bool read_flag(Reader *reader, const Node *node, bool fallback);

/* The index of the node's text among the choices. */
size_t read_choice(Reader *reader, const Node *node, const char *what, const char *const *choices,
                   size_t fallback);
size_t read_name(Reader *reader, const Node *node, const char *what, Names names, size_t fallback);

/* Whether the node's text ends in a percent sign. */
bool node_is_percent(const Node *node);
