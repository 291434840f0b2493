#include "harness/scenario/yaml_tree.h"

#include "harness/scenario/bounds.h"

#include <string.h>
#include <yaml.h>

#define NO_BREAK_SPACE "\xC2\xA0"

typedef struct {
    Arena *arena;
    Error *error;
    const char *source;
    TextFile file;
    bool from_command_line;
    yaml_parser_t parser;
    yaml_event_t event;
    Node *anchors;
    size_t nodes;
} Builder;

static Origin origin_of(const Builder *b, size_t line, size_t column) {
    if (b->from_command_line)
        return (Origin){b->source, 0, 0};
    return (Origin){b->source, (unsigned)line + 1, (unsigned)column + 1};
}

static Origin origin_of_byte(const Builder *b, const char *byte) {
    size_t line = 0;
    size_t column = 0;
    for (const char *c = b->file.text; c < byte && *c; c++) {
        line += *c == '\n';
        column = *c == '\n' ? 0 : column + ((*c & 0xC0) != 0x80);
    }
    return origin_of(b, line, column);
}

static bool refuse(const Builder *b, Origin origin, const char *why) {
    error_set(b->error, "%s", why);
    error_at(b->error, origin);
    return false;
}

static const char *line_at(const char *text, size_t line) {
    for (; line > 0 && *text; text++)
        line -= *text == '\n';
    return text;
}

static const char *syntax_hint(const Builder *b) {
    const char *line = line_at(b->file.text, b->parser.problem_mark.line);
    if (memchr(line, '\t', strspn(line, " \t")))
        return "a tab cannot indent YAML: use spaces";
    if (strstr(b->parser.problem, "mapping values"))
        return "check the indentation and that the key above has a colon and a space; quote text "
               "that holds ': '";
    if (strstr(b->parser.problem, "expected ','"))
        return arena_format(b->arena,
                            "a comma or the end of the bracket opened on line %zu is missing",
                            b->parser.context_mark.line + 1);
    return "check the indentation and the space after each colon; quote text that holds any of "
           "[]{}*&!|>%@";
}

static bool advance(Builder *b) {
    yaml_event_delete(&b->event);
    if (yaml_parser_parse(&b->parser, &b->event))
        return true;
    if (!b->parser.problem)
        return FAIL(b->error, "%s: out of memory", b->source);
    if (b->parser.error == YAML_READER_ERROR) {
        return refuse(
            b, origin_of_byte(b, b->file.text + b->parser.problem_offset),
            "there is a control character here; remove it, and save the file as UTF-8 text");
    }
    return refuse(b, origin_of(b, b->parser.problem_mark.line, b->parser.problem_mark.column),
                  arena_format(b->arena, "%s; %s", b->parser.problem, syntax_hint(b)));
}

/* Signs that Western code pages agree on, and that units need. Other letters would be a guess. */
static bool is_certain_in_legacy_text(const char *text) {
    uint32_t code = 0;
    for (size_t length = 0; *text; text += length) {
        length = utf8_decode(text, &code);
        bool sign = code == 0xA0 || code == 0xB0 || code == 0xB1 || code == 0xB2 || code == 0xB5 ||
                    code == 0xB7 || code == 0x2013;
        if (length == 0 || (code >= 0x80 && !sign))
            return false;
    }
    return true;
}

static bool read_scalar(Builder *b, Node *node) {
    node->text = arena_copy(b->arena, b->event.data.scalar.value, b->event.data.scalar.length);
    bool plain = b->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    bool nothing = !*node->text || text_equal(node->text, "~") || text_equal(node->text, "null");
    node->kind = plain && nothing ? NODE_EMPTY : NODE_SCALAR;
    if (strlen(node->text) != b->event.data.scalar.length)
        return refuse(b, node->origin, "text cannot hold a NUL character");
    return !b->file.legacy || is_certain_in_legacy_text(node->text) ||
           refuse(b, node->origin,
                  "this text is not UTF-8, so its letters are ambiguous; save the file as UTF-8");
}

static bool add_entry(Builder *b, Node *map, const Node *key, const Node *value) {
    const Entry *earlier = node_entry(map, key->text);
    if (key->kind != NODE_SCALAR)
        return refuse(b, key->origin, "a key must be a plain name");
    if (earlier)
        return refuse(b, key->origin,
                      arena_format(b->arena, "'%s' is given twice, first on line %u; keep one",
                                   key->text, earlier->key->origin.line));
    if (map->count == MAX_KEYS)
        return refuse(b, key->origin,
                      arena_format(b->arena, "a map can have at most %d keys", MAX_KEYS));
    node_append(b->arena, map, key, value);
    return true;
}

/* The map's own keys win, and then those of earlier sources. */
static bool apply_merge_key(Builder *b, Node *map) {
    const Node *merged = node_get(map, "<<");
    if (!merged)
        return true;
    Node own = *map;
    *map = *node_new(b->arena, NODE_MAP, own.origin, "");
    for (size_t i = 0; i < own.count; i++) {
        if (!text_equal(own.entries[i].key->text, "<<"))
            node_append(b->arena, map, own.entries[i].key, own.entries[i].value);
    }
    for (size_t i = 0; i < (merged->kind == NODE_LIST ? merged->count : 1); i++) {
        const Node *source = merged->kind == NODE_LIST ? merged->entries[i].value : merged;
        if (source->kind != NODE_MAP)
            return refuse(b, source->origin,
                          "'<<' takes a map or a list of maps, as in '<<: *base'");
        for (size_t j = 0; j < source->count; j++) {
            Entry entry = source->entries[j];
            if (!node_entry(map, entry.key->text) && !add_entry(b, map, entry.key, entry.value))
                return false;
        }
    }
    return true;
}

static bool read_node(Builder *b, size_t depth, const Node **result);

static bool read_children(Builder *b, size_t depth, Node *parent) {
    while (advance(b)) {
        const Node *first = NULL;
        const Node *second = NULL;
        if (b->event.type == YAML_SEQUENCE_END_EVENT || b->event.type == YAML_MAPPING_END_EVENT)
            return apply_merge_key(b, parent);
        if (!read_node(b, depth + 1, &first))
            return false;
        if (parent->kind == NODE_LIST)
            node_append(b->arena, parent, NULL, first);
        else if (!advance(b) || !read_node(b, depth + 1, &second) ||
                 !add_entry(b, parent, first, second))
            return false;
    }
    return false;
}

static bool count_nodes(Builder *b, Origin origin, size_t count) {
    b->nodes += count;
    return b->nodes <= MAX_NODES ||
           refuse(b, origin,
                  arena_format(b->arena,
                               "with its aliases expanded, the file holds more than the limit of "
                               "%d values; put long tables in a CSV file",
                               MAX_NODES));
}

/* An anchor is known only once its node is complete, so no alias can contain itself. */
static bool read_alias(Builder *b, Origin origin, const Node **result) {
    const char *name = (const char *)b->event.data.alias.anchor;
    for (size_t i = b->anchors->count; i-- > 0;) {
        *result = b->anchors->entries[i].value;
        if (text_equal(b->anchors->entries[i].key->text, name))
            return count_nodes(b, origin, (*result)->weight);
    }
    return refuse(b, origin,
                  arena_format(b->arena, "no complete node above has the anchor &%s", name));
}

static bool read_node(Builder *b, size_t depth, const Node **result) {
    Origin origin = origin_of(b, b->event.start_mark.line, b->event.start_mark.column);
    if (b->event.type == YAML_ALIAS_EVENT)
        return read_alias(b, origin, result);
    /* Scalars, lists and maps all begin with the anchor and the tag. */
    const char *anchor = (const char *)b->event.data.scalar.anchor;
    if (anchor)
        anchor = arena_format(b->arena, "%s", anchor);
    if (b->event.data.scalar.tag)
        return refuse(b, origin,
                      "'!' starts a YAML tag, and scenarios have none; put the text in quotes");
    if (depth > MAX_NESTING)
        return refuse(b, origin,
                      arena_format(b->arena, "this is nested deeper than the limit of %d levels",
                                   MAX_NESTING));
    if (anchor && b->anchors->count >= MAX_KEYS)
        return refuse(b, origin,
                      arena_format(b->arena, "a file can have at most %d anchors", MAX_KEYS));

    Node *node = node_new(
        b->arena, b->event.type == YAML_MAPPING_START_EVENT ? NODE_MAP : NODE_LIST, origin, "");
    if (!count_nodes(b, origin, 1) ||
        !(b->event.type == YAML_SCALAR_EVENT ? read_scalar(b, node)
                                             : read_children(b, depth, node)))
        return false;
    if (anchor)
        node_append(b->arena, b->anchors, node_new(b->arena, NODE_SCALAR, origin, anchor), node);
    *result = node;
    return true;
}

static bool read_stream(Builder *b, const Node **root) {
    *root = node_new(b->arena, NODE_EMPTY, origin_of(b, 0, 0), "");
    while (advance(b)) {
        const Node *document = NULL;
        if (b->event.type == YAML_STREAM_END_EVENT)
            return true;
        if (b->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        if (!advance(b) || !read_node(b, 0, &document))
            return false;
        if (document->kind == NODE_EMPTY)
            continue;
        if ((*root)->kind != NODE_EMPTY)
            return refuse(
                b, document->origin,
                "a second document begins here, after '---'; keep one scenario to a file");
        *root = document;
    }
    return false;
}

/* Pasted from a web page, it looks like a space but joins the key or changes the nesting. */
static bool refuse_structural_no_break_space(const Builder *b) {
    const char *text = b->file.text;
    const char *line = text;
    bool in_comment = false;
    for (const char *c = text; *c; c++) {
        if (*c == '\n')
            line = c + 1;
        in_comment = *c != '\n' && (in_comment || *c == '#');
        if (in_comment || !text_after(c, NO_BREAK_SPACE))
            continue;
        if (c == line + strspn(line, " -") || c[-1] == ':' || c[-1] == ',') {
            return refuse(b, origin_of_byte(b, c),
                          "this is a no-break space (U+00A0), which YAML does not take for a "
                          "space; type a plain one");
        }
    }
    return true;
}

bool yaml_tree_parse(Arena *arena, const char *source, TextFile file, bool from_command_line,
                     const Node **root, Error *error) {
    Builder b = {.arena = arena,
                 .error = error,
                 .source = source,
                 .file = file,
                 .from_command_line = from_command_line,
                 .anchors = node_new(arena, NODE_MAP, (Origin){source, 0, 0}, "")};
    if (!refuse_structural_no_break_space(&b))
        return false;
    if (!yaml_parser_initialize(&b.parser))
        return FAIL(error, "%s: out of memory", source);
    yaml_parser_set_input_string(&b.parser, (const unsigned char *)file.text, strlen(file.text));
    bool ok = read_stream(&b, root);
    yaml_event_delete(&b.event);
    yaml_parser_delete(&b.parser);
    return ok;
}
