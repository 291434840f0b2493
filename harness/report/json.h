/* hilt's values as JSON. Each builder gives a new reference. */
#pragma once

#include "harness/base/text.h"
#include "harness/control/margins.h"

#include <jansson.h>
#include <stdio.h>

/* Of result.json, summary.json, and what the commands print with --json. */
#define RESULT_FORMAT 1

/* Makes `value` live as long as the arena. */
json_t *json_kept(Arena *arena, json_t *value);

/* Adds `value` to an object, or with a null key to an array, and gives it back to be filled. */
json_t *json_put(json_t *parent, const char *key, json_t *value);

/* Null unless finite. */
json_t *json_figure(double value);
json_t *json_count(uint64_t count);

/* Null for null. Bytes that are not UTF-8 are spelled \xNN. */
json_t *json_text(Arena *arena, const char *text);
json_t *json_names(Arena *arena, Names names);

json_t *json_figures(const double *values, size_t count);

/* A list of rows; null for an absent matrix. */
json_t *json_matrix(Matrix matrix);

/* {re, im}. */
json_t *json_complex(Complex value);
json_t *json_complexes(Roots values);

/* Roots in s, each with its damping, frequency and time constant. `uncertainty` may be null. */
json_t *json_roots(Roots roots, const double *uncertainty);

/* Adds A, B, C and D to an object, and gives it back. */
json_t *json_put_system(json_t *object, System system);

json_t *json_margins(Margins margins);

/* With indentation and a final newline. `document` is a json_t, so this suits file_write_whole. */
void json_print(FILE *file, const void *document);

/* The member's text or number; `fallback`, or NAN, where it is something else. */
const char *json_text_at(const json_t *object, const char *key, const char *fallback);
double json_figure_at(const json_t *object, const char *key);
