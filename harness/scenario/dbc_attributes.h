/* The statements of a DBC file that change messages and signals declared elsewhere in it. */
#pragma once

#include "harness/scenario/dbc.h"

/* Applies long names, frame formats, periods, start values, float types and page ranges. */
void dbc_apply_attributes(Arena *arena, const char *text, Database *database);
