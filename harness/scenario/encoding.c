#include "harness/scenario/encoding.h"

#include "harness/base/file.h"
#include "harness/base/text.h"

#include <iconv.h>
#include <string.h>

/* Without a mark, UTF-16 shows in the zero half of a first character that is ASCII. */
static const char *wide_encoding(const unsigned char *bytes, size_t size) {
    if (size < 2)
        return NULL;
    if (size >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] != 0 && bytes[1] == 0))
        return "UTF-16LE";
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (bytes[0] == 0 && bytes[1] != 0))
        return "UTF-16BE";
    return NULL;
}

static char *convert(Arena *arena, const char *encoding, const char *bytes, size_t *size) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = 3 * *size;
    char *text = NEW(arena, char, room + 1);
    char *in = (char *)bytes;
    char *out = text;
    bool whole = iconv(converter, &in, size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *size = (size_t)(out - text);
    return whole ? text : NULL;
}

/* A byte of Windows-1252 as UTF-8. Its five unassigned bytes become the replacement character. */
static char *write_legacy(Arena *arena, char *out, char byte) {
    size_t size = 1;
    if ((unsigned char)byte >= 0xA0)
        return out + utf8_encode((unsigned char)byte, out);
    Arena scratch = arena_scratch(arena);
    const char *text = convert(&scratch, "CP1252", &byte, &size);
    out = stpcpy(out, text ? text : "\xEF\xBF\xBD");
    arena_free(&scratch);
    return out;
}

/* Byte by byte, since files that several people edited mix both encodings. */
static void normalise(Arena *arena, const char *in, size_t size, TextFile *file) {
    char *out = NEW(arena, char, 3 * size + 1);
    *file = (TextFile){.text = out};
    while (text_after(in, "\xEF\xBB\xBF"))
        in += 3;
    while (*in && !(in[0] == '\x1A' && in[1] == '\0')) {
        uint32_t code = 0;
        size_t length = utf8_decode(in, &code);
        if (*in == '\r') {
            *out++ = '\n';
            in += in[1] == '\n' ? 2 : 1;
        } else if (length) {
            out = mempcpy(out, in, length);
            in += length;
        } else {
            out = write_legacy(arena, out, *in++);
            file->legacy = true;
        }
    }
}

bool text_decode(Arena *arena, const char *name, const char *bytes, size_t size, TextFile *file,
                 Error *error) {
    const char *wide = wide_encoding((const unsigned char *)bytes, size);
    const char *text = wide ? convert(arena, wide, bytes, &size) : arena_copy(arena, bytes, size);
    if (!text || strlen(text) != size)
        return FAIL(error, "%s: this is not a text file, or it is damaged; save it as UTF-8 text",
                    name);
    normalise(arena, text, size, file);
    return true;
}

bool text_file_read(Arena *arena, const char *path, size_t limit, TextFile *file, Error *error) {
    char *bytes = NULL;
    size_t size = 0;
    return file_read(arena, path, limit, &bytes, &size, error) &&
           text_decode(arena, path, bytes, size, file, error);
}
