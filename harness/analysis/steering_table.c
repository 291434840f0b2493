#include "harness/analysis/exports.h"
#include "harness/base/file.h"

typedef struct {
    Names actuators;
    const Steering *steering;
} Job;

static void write_row(FILE *file, Matrix inputs, double time, size_t row) {
    fprintf(file, "%.12g", time);
    for (size_t j = 0; j < inputs.cols; j++)
        fprintf(file, ",%.12g", row < inputs.rows ? AT(inputs, row, j) : 0);
    fputc('\n', file);
}

/* Two rows with one time make a jump. The input ends at zero. */
static void write_table(FILE *file, const void *context) {
    const Job *job = context;
    const Steering *s = job->steering;
    fputs("time", file);
    for (size_t j = 0; j < job->actuators.count; j++)
        fprintf(file, ",%s", job->actuators.items[j]);
    fputc('\n', file);
    for (size_t i = 0; i < s->inputs.rows; i++) {
        write_row(file, s->inputs, (double)i * s->interval, i);
        if (s->held)
            write_row(file, s->inputs, (double)(i + 1) * s->interval, i);
    }
    write_row(file, s->inputs, (double)(s->inputs.rows - !s->held) * s->interval, s->inputs.rows);
}

bool save_steering(Arena *arena, const Scenario *scenario, const Steering *steering,
                   const char *path, Error *error) {
    return file_write_whole(
        arena, path, write_table,
        &(Job){plant_names(arena, &scenario->plant, scenario->actuators.signals), steering}, error);
}
