/* The protocols. Each makes itself the one that the link speaks, over its open transport. */
#pragma once

#include "harness/link/link.h"

/* The scenario's own controller, in this process. */
void builtin_attach(Link *link);

/* Over a stream or a CAN bus. */
void binary_attach(Link *link);

/* Over a stream. */
void text_attach(Link *link);

/* Over a CAN bus, by the board's map. */
void dbc_attach(Link *link);
