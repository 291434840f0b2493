/* Small jobs on strings. */
#pragma once

#include "harness/base/arena.h"

#include <stdint.h>

typedef struct Names {
    const char **items;
    size_t count;
} Names;

#define NOT_FOUND SIZE_MAX

void names_add(Arena *arena, Names *names, const char *name);

/* From an array that ends with a null. */
Names names_from(Arena *arena, const char *const *list);

/* The index of `name`, or NOT_FOUND. */
size_t names_find(Names names, const char *name);

const char *names_join(Arena *arena, Names names, const char *separator);

/* What to tell someone who wrote `wrong`: "did you mean 'x'?", or else the choices. */
const char *names_suggest(Arena *arena, Names names, const char *wrong);

/* The pieces of `text` between any of `separators`, trimmed of white space. Keeps empty ones. */
Names text_split(Arena *arena, const char *text, const char *separators);

bool text_equal(const char *a, const char *b);

/* What follows `prefix` in `text`, or null if `text` does not start with it. */
const char *text_after(const char *text, const char *prefix);

/* Decodes the UTF-8 character at `text` and gives its length; 0 if it is not valid. */
size_t utf8_decode(const char *text, uint32_t *code);

/* Writes a character, in at most four bytes, and gives their number. */
size_t utf8_encode(uint32_t code, char *out);

/* `text` as valid UTF-8 with no control characters, safe in JSON, XML and on a terminal.
 * Each other byte is spelled \xNN. */
const char *text_printable(Arena *arena, const char *text);

/* `text` as one word of a POSIX shell command. */
const char *text_shell_word(Arena *arena, const char *text);

/* "s" unless `count` is 1. */
const char *plural(uint64_t count);

/* A span of seconds to three digits, in the unit that suits it: "250 us", "1.5 s". */
const char *text_duration(Arena *arena, double seconds);

#define HASH_START UINT64_C(0xCBF29CE484222325)

/* FNV-1a, continued from `hash`. For fingerprints, not for security. */
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size);
