/* Several results folders as one. */
#pragma once

#include "harness/report/summary.h"

/* Copies the runs into `out`, and writes its summary. A missing shard is the summary's problem.
 * False, with nothing written, if the folders cannot be merged. `out` may be a single source. */
bool merge_folders(Arena *arena, Names folders, const char *out, Summary *summary, Error *error);
