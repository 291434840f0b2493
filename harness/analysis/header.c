#include "harness/analysis/exports.h"
#include "harness/base/file.h"
#include "harness/link/connect.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <string.h>

/* In these, '@' stands for the prefix and '$' for it in capitals. A line that begins with '?' is
 * only for a controller with states, and one with '!' only for one with a schedule. */
static const char *const functions[] = {
    "",
    "typedef struct @_state {",
    "?    float x[$_STATES];",
    "    unsigned long tick;",
    "} @_state;",
    "",
    "/* Call this before the first step, and whenever a run begins. */",
    "static inline void @_reset(@_state *state) {",
    "    state->tick = 0;",
    "}",
    "",
    "static inline float @_dot(const float *row, const float *values, int count) {",
    "    float sum = 0.0f;",
    "    for (int i = 0; i < count; i++)",
    "        sum += row[i] * values[i];",
    "    return sum;",
    "}",
    "",
    "/* Call this once in each period. The arrays are in the order of $_SIGNALS. */",
    "static inline void @_step(@_state *state, const float *references,",
    "                          const float *sensors, float *commands) {",
    "    enum { INPUTS = $_REFERENCES + $_SENSORS, WIDTH = $_STATES + INPUTS };",
    "    const float(*output)[WIDTH] = @_output;",
    "    float w[WIDTH + $_COMMANDS];",
    "?    float excess[$_COMMANDS];",
    "!    if (state->tick < $_SCHEDULE)",
    "!        output = @_schedule + state->tick * $_COMMANDS;",
    "    for (int i = 0; i < INPUTS; i++) {",
    "        float input = i < $_REFERENCES ? references[i] : sensors[i - $_REFERENCES];",
    "        w[$_STATES + i] = input - @_input_offset[0][i];",
    "    }",
    "?    for (int i = 0; i < $_STATES; i++) {",
    "?        if (state->tick == 0)",
    "?            state->x[i] = @_dot(@_start[i], w + $_STATES, INPUTS);",
    "?        w[i] = state->x[i];",
    "?    }",
    "    for (int i = 0; i < $_COMMANDS; i++) {",
    "        float wanted = @_command_offset[0][i] + @_dot(output[i], w, WIDTH);",
    "        commands[i] = wanted > @_max[0][i] ? @_max[0][i] : wanted;",
    "        if (commands[i] < @_min[0][i])",
    "            commands[i] = @_min[0][i];",
    "?        excess[i] = wanted - commands[i];",
    "?        w[WIDTH + i] = commands[i] - @_command_offset[0][i];",
    "    }",
    "?    for (int i = 0; i < $_STATES; i++) {",
    "?        float change = @_dot(@_change[i], w, WIDTH + $_COMMANDS);",
    "?        for (int j = 0; j < $_COMMANDS; j++) {",
    "?            if (@_integrator[0][i] * output[j][i] * change * excess[j] > 0.0f)",
    "?                change = 0.0f; /* it would wind up */",
    "?        }",
    "?        state->x[i] += change;",
    "?    }",
    "    if (state->tick <= $_SCHEDULE)",
    "        state->tick++;",
    "}",
    "",
    "#endif",
};

typedef struct {
    Arena *arena;
    const Scenario *scenario;
    char *lower, *upper;
} Job;

static void write_line(const Job *job, FILE *file, const char *line) {
    const Controller *c = &job->scenario->design.controller;
    if ((*line == '?' && c->states == 0) || (*line == '!' && c->schedule_count == 0))
        return;
    for (line += *line == '?' || *line == '!'; *line; line++) {
        if (*line == '@' || *line == '$')
            fputs(*line == '@' ? job->lower : job->upper, file);
        else
            fputc(*line, file);
    }
    fputc('\n', file);
}

static const char *literal(Arena *arena, double value) {
    const char *digits =
        arena_format(arena, "%.9g", (double)(float)fmin(fmax(value, -FLT_MAX), FLT_MAX) + 0.0);
    return arena_format(arena, "%s%sf", digits, strpbrk(digits, ".e") ? "" : ".0");
}

static void write_table(const Job *job, FILE *file, const char *name, Matrix table) {
    if (table.rows == 0 || table.cols == 0)
        return;
    fprintf(file, "static const float %s_%s[%zu][%zu] = {\n", job->lower, name, table.rows,
            table.cols);
    for (size_t i = 0; i < table.rows * table.cols; i++)
        fprintf(file, "%s%s%s", i % table.cols ? ", " : "    {", literal(job->arena, table.at[i]),
                (i + 1) % table.cols ? "" : "},\n");
    fputs("};\n", file);
}

static void write_constants(const Job *job, FILE *file, const Controller *c) {
    Matrix integrator = mat_zeros(job->arena, 1, c->states);
    Matrix schedule = mat_zeros(job->arena, c->schedule_count * c->commands, c->output.cols);
    for (size_t i = 0; i < c->states; i++)
        integrator.at[i] = c->integrator[i];
    for (size_t i = 0; i < c->schedule_count; i++)
        mat_paste(schedule, i * c->commands, 0, c->schedule[i]);
    write_table(job, file, "output", c->output);
    write_table(job, file, "change", c->change);
    write_table(job, file, "start", c->start);
    write_table(job, file, "integrator", integrator);
    write_table(job, file, "input_offset",
                (Matrix){1, c->references + c->sensors, c->input_offset});
    write_table(job, file, "command_offset", (Matrix){1, c->commands, c->command_offset});
    write_table(job, file, "min", (Matrix){1, c->commands, c->min});
    write_table(job, file, "max", (Matrix){1, c->commands, c->max});
    write_table(job, file, "schedule", schedule);
}

static void write_header(FILE *file, const void *context) {
    const Job *job = context;
    const Scenario *s = job->scenario;
    const Controller *c = &s->design.controller;
    LinkSetup signals = link_setup(job->arena, s, NULL, NULL);
    fprintf(file,
            "/* A %s controller for %g Hz, written by 'hilt design'. To change it, change the "
            "scenario.\n *\n"
            " * With w = [x; references and sensors, less input_offset]:\n *     commands = "
            "command_offset + output * w, held between min and max\n"
            " *     x += change * [w; commands - command_offset] */\n",
            controller_names[s->request.kind], s->loop.rate);
    write_line(job, file,
               arena_format(job->arena,
                            "#ifndef $_H\n#define $_H\n\n#define $_PERIOD %s\n#define $_SIGNALS "
                            "\"%s\"\n#define $_REFERENCES %zu\n#define $_SENSORS %zu\n#define "
                            "$_COMMANDS %zu\n#define $_STATES %zu\n#define $_SCHEDULE %zuUL\n",
                            literal(job->arena, c->period), link_signals(job->arena, &signals),
                            c->references, c->sensors, c->commands, c->states, c->schedule_count));
    write_constants(job, file, c);
    for (size_t i = 0; i < COUNT(functions); i++)
        write_line(job, file, functions[i]);
}

bool check_header(const Scenario *s, Error *error) {
    const Controller *c = &s->design.controller;
    if (s->request.kind >= CONTROLLER_NONE)
        return FAIL(error, "%s: --header needs a controller; add a 'controller' section", s->path);
    if (s->loop.rate == 0)
        return FAIL(
            error,
            "%s: --header needs the rate at which the firmware runs; add 'loop: {rate: 100 Hz}'",
            s->path);
    if (s->design.incomplete)
        return FAIL(error, "%s: there is no controller to write: %s", s->path,
                    s->design.incomplete);
    return mat_norm(c->output) + mat_norm(c->change) < FLT_MAX ||
           FAIL(error,
                "%s: the gains are too large for float32; scale the signals, or ask for slower "
                "poles",
                s->path);
}

bool save_header(Arena *arena, const Scenario *scenario, const char *path, Error *error) {
    const char *stem = path_stem(arena, path);
    Job job = {
        arena, scenario,
        arena_format(arena, "%s%s", isalpha((unsigned char)*stem) ? "" : "controller_", stem),
        NULL};
    job.upper = arena_format(arena, "%s", job.lower);
    for (size_t i = 0; job.lower[i]; i++) {
        int letter = isalnum((unsigned char)job.lower[i]) ? job.lower[i] : '_';
        job.lower[i] = (char)tolower(letter);
        job.upper[i] = (char)toupper(letter);
    }
    return file_write_whole(arena, path, write_header, &job, error);
}
