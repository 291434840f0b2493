/* Text in HTML and XML. */
#pragma once

#include "harness/base/arena.h"

/* `text` as character data or an attribute's value, whatever it holds. Very long text is cut. */
const char *markup_text(Arena *arena, const char *text);

/* A file's name as one segment of a URL. */
const char *markup_url(Arena *arena, const char *name);
