/* The statements of a DBC file and the tokens in them, however loosely they are written. */
#pragma once

#include "harness/base/arena.h"

#include <stdint.h>

/* The first mismatch sticks, and later calls give harmless values. */
typedef struct Statement {
    Arena *arena;
    const char *keyword;
    size_t keyword_size;
    const char *at, *end;
    unsigned line;
    bool failed;
} Statement;

typedef struct DbcScanner {
    const char *at;
    unsigned line;
} DbcScanner;

/* A statement runs from its keyword to a semicolon, or to the next line that begins with a keyword.
 * Comments, and keywords that stand alone as they do under NS_, are passed over. */
bool dbc_next_statement(Arena *arena, DbcScanner *scanner, Statement *statement);

bool statement_is(const Statement *statement, const char *keyword);

/* Takes this character if it is next. */
bool scan_optional(Statement *statement, char sign);
void scan_sign(Statement *statement, char sign);
const char *scan_word(Statement *statement);
const char *scan_string(Statement *statement);
double scan_number(Statement *statement);
uint64_t scan_whole(Statement *statement, uint64_t max);

/* The next character, without taking it; NUL at the end. */
char scan_peek(Statement *statement);
