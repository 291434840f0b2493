/* How the library reports that it could not do something. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* A sentence for the user: the cause and, where one is known, the mend. */
typedef struct Error {
    char text[1024];
} Error;

/* Sets the text. Arguments may refer to the old text. Does not allocate. */
void error_set(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* error_set as an expression that is false: `return FAIL(error, "...");`. */
#define FAIL(error, ...) (error_set((error), __VA_ARGS__), false)
