#include "tests/fuzz/fuzz.h"

#include "harness/control/decompose.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Arena arena = {.exhausted = abort};
    numerics_init();
    fuzz_one(&arena, bytes, size);
    arena_free(&arena);
    return 0;
}
