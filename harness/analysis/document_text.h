/* An analysis or a design as text for people. Large matrices are left to the JSON. */
#pragma once

#include "harness/report/grid.h"
#include "harness/report/json.h"

void print_document(Arena *arena, Terminal terminal, json_t *document);
