#include "harness/scenario/dbc_scanner.h"

#include "harness/scenario/units.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char *skip_blanks(const char *text) {
    return text + strspn(text, " \t");
}

static const char *line_end(const char *text) {
    return text + strcspn(text, "\n");
}

static bool is_word_byte(char byte) {
    return isalnum((unsigned char)byte) || byte == '_' || (unsigned char)byte >= 0x80;
}

/* Keywords are capitals with an underscore, such as BO_ or SG_MUL_VAL_. 0 if none is here. */
static size_t keyword_size(const char *text) {
    size_t size = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_");
    return !is_word_byte(text[size]) && memchr(text, '_', size) ? size : 0;
}

/* A comment may span lines, and hold quotes that nobody escaped. It ends at a quote before a
 * semicolon that ends the line or the statement, or before a line that begins with a keyword. */
static const char *comment_end(const char *text) {
    for (const char *quote = strchr(text, '"'); quote; quote = strchr(quote + 1, '"')) {
        const char *after = skip_blanks(quote + 1);
        const char *next = skip_blanks(after + (*after == ';'));
        bool closed = *after == ';' && (*next == '\n' || *next == '\0' || *next == '/');
        if (closed || (quote[-1] != '\\' && keyword_size(next + strspn(next, " \t\n")) &&
                       (*after == ';' || *after == '\n')))
            return quote + 1;
    }
    return line_end(text);
}

static const char *statement_end(const char *text, bool is_comment) {
    for (; *text && *text != ';' && !(*text == '\n' && keyword_size(skip_blanks(text + 1)));
         text++) {
        if (*text == '"' && is_comment)
            return comment_end(text + 1);
        if (text[0] == '/' && text[1] == '/')
            text = line_end(text) - 1;
        if (*text != '"')
            continue;
        text += 1 + strcspn(text + 1, "\"\n");
        text -= *text != '"';
    }
    return text;
}

static void move_to(DbcScanner *scanner, const char *place) {
    for (; scanner->at < place; scanner->at++)
        scanner->line += *scanner->at == '\n';
}

bool dbc_next_statement(Arena *arena, DbcScanner *scanner, Statement *statement) {
    for (;;) {
        move_to(scanner, scanner->at + strspn(scanner->at, " \t\n;"));
        const char *start = scanner->at;
        size_t size = keyword_size(start);
        const char *rest = skip_blanks(start + size);
        if (!*start)
            return false;
        if (size == 0 || *rest == '\n' || *rest == '\0') {
            move_to(scanner, line_end(start));
            continue;
        }
        *statement = (Statement){arena, start, size, rest, NULL, scanner->line, false};
        statement->end = statement_end(rest, statement_is(statement, "CM_"));
        move_to(scanner, statement->end);
        return true;
    }
}

bool statement_is(const Statement *statement, const char *keyword) {
    return strlen(keyword) == statement->keyword_size &&
           memcmp(statement->keyword, keyword, statement->keyword_size) == 0;
}

char scan_peek(Statement *statement) {
    while (statement->at < statement->end && isspace((unsigned char)*statement->at))
        statement->at++;
    return *(statement->failed || statement->at >= statement->end ? "" : statement->at);
}

bool scan_optional(Statement *statement, char sign) {
    bool found = scan_peek(statement) == sign;
    statement->at += found;
    return found;
}

void scan_sign(Statement *statement, char sign) {
    if (!scan_optional(statement, sign))
        statement->failed = true;
}

const char *scan_word(Statement *statement) {
    if (!is_word_byte(scan_peek(statement))) {
        statement->failed = true;
        return "";
    }
    const char *start = statement->at;
    while (is_word_byte(*statement->at))
        statement->at++;
    return arena_copy(statement->arena, start, (size_t)(statement->at - start));
}

const char *scan_string(Statement *statement) {
    scan_sign(statement, '"');
    const char *start = statement->at;
    size_t size = statement->failed ? 0 : strcspn(start, "\"\n");
    statement->at += size;
    scan_sign(statement, '"');
    return statement->failed ? "" : arena_copy(statement->arena, start, size);
}

double scan_number(Statement *statement) {
    double value = 0;
    const char *end = scan_peek(statement) ? number_scan(statement->at, &value) : NULL;
    if (end)
        statement->at = end;
    else
        statement->failed = true;
    return end ? value : 0;
}

uint64_t scan_whole(Statement *statement, uint64_t max) {
    char *end = NULL;
    uint64_t value =
        isdigit((unsigned char)scan_peek(statement)) ? strtoull(statement->at, &end, 10) : 0;
    if (end && value <= max)
        statement->at = end;
    else
        statement->failed = true;
    return statement->failed ? 0 : value;
}
