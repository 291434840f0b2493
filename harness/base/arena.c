#include "harness/base/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
#define BLOCK_SIZE 0 /* a block for each piece, so that the sanitizer sees every overrun */
#else
#define BLOCK_SIZE 32768
#endif

struct ArenaBlock {
    ArenaBlock *next;
    size_t used, capacity;
    alignas(max_align_t) unsigned char bytes[];
};

struct ArenaCleanup {
    ArenaCleanup *next;
    void *object;
    void (*release)(void *);
};

Arena arena_scratch(const Arena *like) {
    return (Arena){.exhausted = like->exhausted};
}

static void *present(const Arena *arena, void *memory) {
    if (!memory) {
        arena->exhausted();
        __builtin_trap();
    }
    return memory;
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    if (size != 0 && count > SIZE_MAX / 2 / size)
        return present(arena, NULL);
    size_t wanted = count * size;
    ArenaBlock *block = arena->blocks;
    if (!block || block->used + wanted > block->capacity) {
        size_t capacity = wanted > BLOCK_SIZE ? wanted : BLOCK_SIZE;
        block = present(arena, calloc(1, sizeof *block + capacity));
        block->capacity = capacity;
        block->next = arena->blocks;
        arena->blocks = block;
    }
    void *piece = block->bytes + block->used;
    block->used += (wanted + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    return piece;
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t size) {
    bool full = (count & (count - 1)) == 0; /* capacities are powers of two */
    if (!full)
        return items;
    void *larger = arena_alloc(arena, count ? 2 * count : 1, size);
    return count ? memcpy(larger, items, count * size) : larger;
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = arena_alloc(arena, size + 1, 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    size_t size = length > 0 ? (size_t)length + 1 : 1;
    char *text = arena_alloc(arena, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void *arena_own(Arena *arena, void *object, void (*release)(void *)) {
    ArenaCleanup *cleanup = NEW(arena, ArenaCleanup, 1);
    *cleanup = (ArenaCleanup){arena->cleanups, present(arena, object), release};
    arena->cleanups = cleanup;
    return cleanup->object;
}

void arena_free(Arena *arena) {
    for (ArenaCleanup *cleanup = arena->cleanups; cleanup; cleanup = cleanup->next) {
        cleanup->release(cleanup->object);
    }
    arena->cleanups = NULL;
    while (arena->blocks) {
        ArenaBlock *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
}
