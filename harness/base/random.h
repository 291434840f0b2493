/* Repeatable random numbers. Each use has a stream of its own, so that adding one source of noise
 * leaves the others as they were. */
#pragma once

#include "harness/base/arena.h"

#include <gsl/gsl_rng.h>
#include <stdint.h>

uint32_t random_seed(uint32_t seed, const char *purpose, uint64_t index);

/* Drawing from the stream does not allocate. */
gsl_rng *random_stream(Arena *arena, uint32_t seed, const char *purpose, uint64_t index);
