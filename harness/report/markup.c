#include "harness/report/markup.h"

#include "harness/base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define LONGEST_TEXT 1500

const char *markup_text(Arena *arena, const char *text) {
    static const char special[] = "&<>\"'";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    text = text_printable(arena, strnlen(text, LONGEST_TEXT + 1) > LONGEST_TEXT
                                     ? arena_format(arena, "%.*s...", LONGEST_TEXT, text)
                                     : text);
    if (!strpbrk(text, special))
        return text;
    char *escaped = NEW(arena, char, strlen("&quot;") * strlen(text) + 1);
    for (char *end = escaped; *text; text++) {
        const char *found = strchr(special, *text);
        end = found ? stpcpy(end, entities[found - special]) : mempcpy(end, text, 1);
    }
    return escaped;
}

const char *markup_url(Arena *arena, const char *name) {
    char *url = NEW(arena, char, 3 * strlen(name) + 1);
    for (char *end = url; *name; name++)
        end += sprintf(end, isalnum((unsigned char)*name) || strchr("-_.", *name) ? "%c" : "%%%02X",
                       (unsigned char)*name);
    return url;
}
