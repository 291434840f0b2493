#include "harness/campaign/merge.h"

#include "harness/base/file.h"
#include "harness/campaign/folder.h"
#include "harness/scenario/encoding.h"

#include <stdlib.h>
#include <string.h>

#define MAX_SHARDS_NAMED 8
#define MAX_RESULT_BYTES (256 * MEGABYTE)

typedef struct {
    const char *folder;
    const json_t *summary;
    const char *campaign; /* null unless it is one shard of several */
    Shard shard;
    size_t rank; /* the place of the first folder of its campaign */
} Source;

typedef struct {
    Digest digest;
    const Source *source;
} Found;

static json_t *load(Arena *arena, const char *path, Error *error) {
    json_error_t why;
    TextFile file;
    if (!text_file_read(arena, path, MAX_RESULT_BYTES, &file, error))
        return NULL;
    if (file.legacy) {
        error_set(error, "%s is no longer in UTF-8, as hilt wrote it; save it as UTF-8", path);
        return NULL;
    }
    json_t *document = json_loads(file.text, 0, &why);
    json_int_t format = json_integer_value(json_object_get(document, "format"));
    if (document)
        json_kept(arena, document);
    if (!document)
        error_set(error, "cannot read %s: %s", path, why.text);
    else if (format < 1)
        error_set(error, "%s was not written by hilt", path);
    else if (format > RESULT_FORMAT)
        error_set(error, "%s has format %lld, and this hilt reads %d; update hilt", path, format,
                  RESULT_FORMAT);
    return format >= 1 && format <= RESULT_FORMAT ? document : NULL;
}

static size_t count_at(const json_t *object, const char *key) {
    return (size_t)json_integer_value(json_object_get(object, key));
}

static bool read_source(Arena *arena, Source *sources, size_t index, const char *out,
                        Error *error) {
    Source *source = &sources[index];
    source->summary = load(arena, path_join(arena, source->folder, "summary.json"), error);
    if (!source->summary)
        return FAIL(error, "%s; name folders that 'hilt run --out' has finished", error->text);
    if (!json_is_array(json_object_get(source->summary, "runs")))
        return FAIL(error, "%s/summary.json has no list of runs", source->folder);
    const json_t *shard = json_object_get(source->summary, "shard");
    source->shard = (Shard){count_at(shard, "index"), count_at(shard, "count")};
    source->campaign =
        source->shard.count > 1 ? json_text_at(source->summary, "campaign", "") : NULL;
    source->rank = index;
    for (const Source *other = sources; other < source; other++) {
        bool sibling = text_equal(source->campaign, other->campaign) &&
                       source->shard.count == other->shard.count;
        if (path_same_file(source->folder, other->folder) ||
            (sibling && source->shard.index == other->shard.index))
            return FAIL(error, "%s and %s hold the same runs; name only one", other->folder,
                        source->folder);
        if (path_same_file(source->folder, out) || path_same_file(other->folder, out))
            return FAIL(error, "--out is one of the folders to merge; choose a new one");
        if (sibling)
            source->rank = other->rank;
    }
    return true;
}

static const char *missing_shards(Arena *arena, const Source *sources, size_t count,
                                  const Source *first) {
    Names missing = {0};
    for (size_t index = 1;
         first->campaign && index <= first->shard.count && missing.count < MAX_SHARDS_NAMED;
         index++) {
        size_t i = 0;
        while (i < count && (sources[i].rank != first->rank || sources[i].shard.index != index))
            i++;
        if (i == count)
            names_add(arena, &missing, arena_format(arena, "%zu/%zu", index, first->shard.count));
    }
    if (missing.count == 0)
        return json_text_at(first->summary, "problem", NULL);
    return arena_format(arena,
                        "the campaign in %s is missing shard%s %s; name every shard's folder, and "
                        "run them all with the same files and flags",
                        first->folder, plural(missing.count), names_join(arena, missing, ", "));
}

/* A run whose result is gone or damaged is an error, whatever the summary says of it. */
static Digest read_run(Arena *arena, const Source *source, const json_t *entry) {
    Arena scratch = arena_scratch(arena);
    const char *directory = json_text_at(entry, "directory", NULL);
    Digest digest = {.directory = directory};
    Error why;
    error_set(&why, "%s",
              directory ? "its result.json is not one that hilt wrote"
                        : json_text_at(entry, "reason", ""));
    const json_t *result =
        directory && !strchr(directory, '/')
            ? load(&scratch, arena_format(&scratch, "%s/%s/result.json", source->folder, directory),
                   &why)
            : NULL;
    if (!result || !digest_read(arena, result, &digest)) {
        digest = (Digest){.name = json_text_at(entry, "name", ""),
                          .file = json_text_at(entry, "file", ""),
                          .reason = arena_format(arena, "%s", why.text),
                          .command = "",
                          .verdict = VERDICT_ERROR,
                          .case_number = count_at(entry, "case")};
    }
    digest.position = count_at(entry, "position");
    digest.group = count_at(entry, "group");
    arena_free(&scratch);
    return digest;
}

static int in_campaign_order(const void *left, const void *right) {
    const Found *a = left;
    const Found *b = right;
    if (a->source->rank != b->source->rank)
        return a->source->rank < b->source->rank ? -1 : 1;
    return (a->digest.position > b->digest.position) - (a->digest.position < b->digest.position);
}

static bool copy_run(Arena *arena, const char *from, const char *to, Error *error) {
    if (path_same_file(from, to))
        return true;
    bool ok = folder_make(arena, to, error) && folder_clear(arena, to, run_files, error);
    for (const char *const *file = run_files; ok && *file; file++)
        ok = file_copy(arena, path_join(arena, from, *file), path_join(arena, to, *file), error);
    return ok;
}

static void gather(Arena *arena, Found *found, const char *out, Summary *summary) {
    FolderNames names = folder_names_new(arena);
    Error why;
    bool ok = folder_make(arena, out, &why) && folder_clear(arena, out, summary_files, &why);
    for (size_t i = 0, group = 0; i < summary->count; i++) {
        Digest *run = &summary->runs[i];
        *run = found[i].digest;
        group += i == 0 || found[i].source->rank != found[i - 1].source->rank ||
                 run->group != found[i - 1].digest.group;
        run->group = group;
        run->position = i + 1;
        if (!run->directory)
            continue;
        run->directory = folder_name_claim(&names, run->directory);
        ok = ok &&
             copy_run(arena, path_join(arena, found[i].source->folder, found[i].digest.directory),
                      path_join(arena, out, run->directory), &why);
    }
    if (!ok)
        summary->problem = arena_format(arena, "%s", why.text);
}

bool merge_folders(Arena *arena, Names folders, const char *out, Summary *summary, Error *error) {
    Source *sources = NEW(arena, Source, folders.count);
    size_t total = 0;
    *summary = (Summary){.shard = {1, 1}};
    for (size_t i = 0; i < folders.count; i++) {
        sources[i].folder = folders.items[i];
        if (!read_source(arena, sources, i, out, error))
            return false;
        total += json_array_size(json_object_get(sources[i].summary, "runs"));
    }
    Found *found = NEW(arena, Found, total);
    if (sources[0].campaign && path_same_file(sources[0].folder, out))
        return FAIL(error, "--out is a shard's own folder; choose a new one");
    for (const Source *source = sources; source < sources + folders.count; source++) {
        const json_t *runs = json_object_get(source->summary, "runs");
        for (size_t i = 0; i < json_array_size(runs); i++)
            found[summary->count++] =
                (Found){read_run(arena, source, json_array_get(runs, i)), source};
        if (!summary->problem)
            summary->problem = missing_shards(arena, sources, folders.count, source);
    }
    qsort(found, summary->count, sizeof *found, in_campaign_order);
    summary->runs = NEW(arena, Digest, summary->count);
    gather(arena, found, out, summary);
    save_summary(arena, summary, out);
    return true;
}
