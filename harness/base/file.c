#include "harness/base/file.h"

#include "harness/base/text.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *path_join(Arena *arena, const char *folder, const char *name) {
    if (name[0] == '/' || text_equal(folder, ".") || !*folder)
        return name;
    return arena_format(arena, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                        name);
}

const char *path_folder(Arena *arena, const char *path) {
    const char *slash = strrchr(path, '/');
    if (!slash)
        return ".";
    return slash == path ? "/" : arena_copy(arena, path, (size_t)(slash - path));
}

const char *path_stem(Arena *arena, const char *path) {
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    return dot && dot != name ? arena_copy(arena, name, (size_t)(dot - name)) : name;
}

bool path_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_same_file(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool folder_make(Arena *arena, const char *path, Error *error) {
    char *prefix = arena_copy(arena, path, strlen(path));
    for (char *slash = strchr(prefix, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(prefix, 0777); /* a failure here shows in the last step */
        *slash = '/';
    }
    int cause = mkdir(path, 0777) == 0 ? 0 : errno;
    return path_is_folder(path) ||
           FAIL(error, "cannot make the folder %s: %s; choose another with --out", path,
                strerror(cause));
}

bool file_read(Arena *arena, const char *path, size_t limit, char **bytes, size_t *size,
               Error *error) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    /* A pipe does not know its size. Pages that are never written cost nothing. */
    struct stat status;
    bool sized = fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0;
    size_t room = sized ? (size_t)status.st_size : limit + 1;
    *size = room;
    if (!sized || room <= limit) {
        *bytes = NEW(arena, char, room + 1);
        *size = fread(*bytes, 1, room, file);
    }
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return FAIL(error, "cannot read %s: %s", path, strerror(cause));
    return *size <= limit ||
           FAIL(error,
                "%s is larger than the limit of %zu MB for such a file; is it the right one?", path,
                limit >> 20);
}

bool file_remove(const char *path, Error *error) {
    return unlink(path) == 0 || errno == ENOENT || errno == ENOTDIR ||
           file_write_failed(path, error);
}

bool file_write_failed(const char *path, Error *error) {
    bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    return FAIL(error, "cannot write %s: %s; %s", path, strerror(errno),
                full ? "free some space, or write elsewhere"
                     : "check the folder and its permissions");
}

bool file_write_whole(Arena *arena, const char *path,
                      void (*write)(FILE *file, const void *context), const void *context,
                      Error *error) {
    /* Renaming onto a device or a pipe would replace it. */
    struct stat status;
    bool special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    const char *draft = special ? path : arena_format(arena, "%s.part", path);
    FILE *file = fopen(draft, "we");
    if (!file)
        return file_write_failed(path, error);
    write(file, context);
    bool written = !ferror(file);
    if (fclose(file) == 0 && written && (special || rename(draft, path) == 0))
        return true;
    file_write_failed(path, error);
    if (!special)
        unlink(draft);
    return false;
}

static void copy_bytes(FILE *to, const void *context) {
    FILE *from = *(FILE *const *)context;
    char bytes[BUFSIZ];
    for (size_t size = sizeof bytes; size == sizeof bytes;)
        size = fwrite(bytes, 1, fread(bytes, 1, sizeof bytes, from), to);
}

bool file_copy(Arena *arena, const char *from, const char *to, Error *error) {
    FILE *source = fopen(from, "rbe");
    if (!source)
        return errno == ENOENT || FAIL(error, "cannot read %s: %s", from, strerror(errno));
    bool copied = file_write_whole(arena, to, copy_bytes, &source, error) &&
                  (!ferror(source) || FAIL(error, "cannot read all of %s", from));
    fclose(source);
    return copied;
}
