#include "harness/base/random.h"

#include "harness/base/text.h"

#include <endian.h>
#include <string.h>

uint32_t random_seed(uint32_t seed, const char *purpose, uint64_t index) {
    uint64_t numbers[] = {htole64(seed), htole64(index)};
    uint64_t hash =
        hash_bytes(hash_bytes(HASH_START, numbers, sizeof numbers), purpose, strlen(purpose));
    /* FNV leaves neighbouring inputs related; folding and multiplying breaks that up. */
    hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    return (uint32_t)(hash >> 32);
}

static void free_stream(void *stream) {
    gsl_rng_free(stream);
}

gsl_rng *random_stream(Arena *arena, uint32_t seed, const char *purpose, uint64_t index) {
    gsl_rng *stream = arena_own(arena, gsl_rng_alloc(gsl_rng_taus2), free_stream);
    gsl_rng_set(stream, random_seed(seed, purpose, index));
    return stream;
}
