/* What the libFuzzer targets share. tools/scripts/fuzz.sh runs them. */
#pragma once

#include "harness/base/arena.h"

#include <stdint.h>
#include <stdlib.h>

/* Each target defines this. The arena is freed after each input. */
void fuzz_one(Arena *arena, const uint8_t *bytes, size_t size);

/* Unlike assert, it holds in every kind of build. */
static inline void require(bool condition) {
    if (!condition)
        abort();
}
