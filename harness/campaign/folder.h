/* The files of a results folder. */
#pragma once

#include "harness/report/summary.h"

/* The files beside the runs' folders, and those in each; both lists end with a null. */
extern const char *const summary_files[];
extern const char *const run_files[];

/* Removes such files from `folder`, so that old results cannot pass for new ones. */
bool folder_clear(Arena *arena, const char *folder, const char *const *files, Error *error);

/* Judges the result, and writes report.html and result.json. If either fails, the verdict becomes
 * `error`, and `saved` says whether result.json is there. Gives its document. */
json_t *save_result(Arena *arena, Result *result, const char *folder, bool *saved);

/* Writes junit.xml, index.html and summary.json. If one fails, that becomes the summary's problem.
 */
void save_summary(Arena *arena, Summary *summary, const char *folder);

/* Names for the runs' folders that differ from each other and from the summary's files. */
typedef struct FolderNames {
    Arena *arena;
    json_t *taken;
} FolderNames;

FolderNames folder_names_new(Arena *arena);

/* `wanted`, or else that with "-2", "-3" and so on. */
const char *folder_name_claim(FolderNames *names, const char *wanted);
