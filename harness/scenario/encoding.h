/* The one place where a user's file becomes UTF-8. */
#pragma once

#include "harness/base/arena.h"

typedef struct TextFile {
    char *text;  /* UTF-8 with LF line ends, no byte-order mark and no NUL */
    bool legacy; /* it was not Unicode, and was read as Windows-1252, which is a guess */
} TextFile;

/* Takes UTF-8, UTF-16 and Windows-1252, with any line ends. `name` is for messages. */
bool text_decode(Arena *arena, const char *name, const char *bytes, size_t size, TextFile *file,
                 Error *error);

bool text_file_read(Arena *arena, const char *path, size_t limit, TextFile *file, Error *error);
