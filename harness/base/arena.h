/* Memory that is handed out piece by piece and freed all at once. One thread per arena. */
#pragma once

#include "harness/base/error.h"

#include <stddef.h>

typedef struct ArenaBlock ArenaBlock;
typedef struct ArenaCleanup ArenaCleanup;

typedef struct Arena {
    /* Called when the system has no more memory, and must not return: the program that owns the
     * arena decides whether to exit or to jump out. So allocation never gives null. */
    void (*exhausted)(void);
    ArenaBlock *blocks;
    ArenaCleanup *cleanups;
} Arena;

/* An empty arena with the same handler, for work whose leftovers should not be kept. */
Arena arena_scratch(const Arena *like);

/* Zeroed memory, aligned for any type. */
void *arena_alloc(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
#define NEW(arena, type, count) ((type *)arena_alloc((arena), (count), sizeof(type)))

/* Room for one more element in `items`, which holds `count` and was grown only by this call. */
void *arena_grow(Arena *arena, void *items, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* Adds a zeroed element to such an array, and gives its address. */
#define APPEND(arena, items, count)                                                                \
    ((items) = arena_grow((arena), (items), (count), sizeof *(items)), &(items)[(count)++])

/* A copy of `size` bytes, with a NUL after them. */
void *arena_copy(Arena *arena, const void *bytes, size_t size) __attribute__((returns_nonnull));
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2, 3)
    __attribute__((returns_nonnull));

/* Has `release(object)` called when the arena is freed, the newest first. Gives `object` back.
 * A null object counts as exhausted memory, so a library's allocation can be passed straight in. */
void *arena_own(Arena *arena, void *object, void (*release)(void *))
    __attribute__((returns_nonnull));

/* Frees everything. The arena can be used again. */
void arena_free(Arena *arena);
