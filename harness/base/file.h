/* Paths and whole files. */
#pragma once

#include "harness/base/arena.h"

#include <stdio.h>

/* `name` inside `folder`; `name` itself if it is absolute. */
const char *path_join(Arena *arena, const char *folder, const char *name);

/* All but the last part of `path`; "." if there is nothing else. */
const char *path_folder(Arena *arena, const char *path);

/* The last part of `path`, without its extension. */
const char *path_stem(Arena *arena, const char *path);

bool path_is_folder(const char *path);

/* Whether both exist, and are one file or folder. */
bool path_same_file(const char *a, const char *b);

/* Copies a file, which appears whole or not at all. That `from` does not exist is no failure. */
bool file_copy(Arena *arena, const char *from, const char *to, Error *error);

/* Makes the folder and any that it lies in. */
bool folder_make(Arena *arena, const char *path, Error *error);

/* The file's bytes, with a NUL after them. Fails for more than `limit` bytes. */
bool file_read(Arena *arena, const char *path, size_t limit, char **bytes, size_t *size,
               Error *error);

/* Removes a file. That it was not there is no failure. */
bool file_remove(const char *path, Error *error);

/* Sets the message for a failed write, from errno. */
bool file_write_failed(const char *path, Error *error);

/* Has `write` fill a temporary file, and then renames that to `path`: a reader sees the whole file
 * or none of it. `write` need not check for errors. */
bool file_write_whole(Arena *arena, const char *path,
                      void (*write)(FILE *file, const void *context), const void *context,
                      Error *error);
