/* A design as files for other programs. */
#pragma once

#include "harness/scenario/scenario.h"

/* The sampled controller as float32 C that needs no library, and compiles as C99 and as C++. Its
 * names begin with the file's stem. */
bool check_header(const Scenario *scenario, Error *error);
bool save_header(Arena *arena, const Scenario *scenario, const char *path, Error *error);

/* The steering input as a CSV file that a `table` waveform reads. */
bool save_steering(Arena *arena, const Scenario *scenario, const Steering *steering,
                   const char *path, Error *error);
