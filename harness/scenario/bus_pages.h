/* From the signals that a scenario sets to the frames that carry them. */
#pragma once

#include "harness/scenario/bus_map.h"
#include "harness/scenario/reader.h"

typedef struct Assignment {
    const DbcMessage *message;
    BusField field;
    const Node *node; /* where the scenario asks for it */
} Assignment;

/* Adds an output for each page of each message that has an assignment. Signals with none get their
 * start values. Fails where two assignments share bits. The periods are left at 0. */
void bus_pages_add(Reader *reader, const Assignment *assignments, size_t count, BusMap *map);
