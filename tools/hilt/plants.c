#include "plants/catalogue.h"
#include "tools/hilt/commands.h"

static const char *const matrix_models[][3] = {
    {"state-space", "a linear plant of your own, as matrices",
     "It takes A and B, and optionally C, D, and the lists of names 'states', 'inputs' and "
     "'outputs'."},
    {"transfer-function", "a linear plant of your own, as two polynomials",
     "It takes 'numerator' and 'denominator', highest power first. Its input is u1, and its output "
     "y1."},
};

static void describe(const Cli *cli, const hilt_plant *plant) {
    static const char *const ranges[] = {
        [HILT_ANY] = "", [HILT_NON_NEGATIVE] = "0 or more", [HILT_POSITIVE] = "above 0"};
    Grid signals = {.arena = cli->arena, .headed = true};
    Grid parameters = signals;
    GRID_ROW(&signals, "signal", "unit", "kind");
    for (size_t i = 0; i < plant->state_count; i++)
        GRID_ROW(&signals, plant->states[i].name, plant->states[i].unit, "state");
    for (size_t i = 0; i < plant->output_count; i++)
        GRID_ROW(&signals, plant->outputs[i].name, plant->outputs[i].unit, "output");
    for (size_t i = 0; i < plant->input_count; i++)
        GRID_ROW(&signals, plant->inputs[i].name, plant->inputs[i].unit,
                 i + plant->disturbance_count < plant->input_count ? "input"
                                                                   : "input, for disturbances");
    GRID_ROW(&parameters, "parameter", "default", "unit", "range");
    for (const hilt_parameter *p = plant->parameters;
         p < plant->parameters + plant->parameter_count; p++)
        GRID_ROW(&parameters, p->name, arena_format(cli->arena, "%g", p->value), p->unit,
                 ranges[p->range]);
    printf("%s: %s (%s)\n\n", plant->name, plant->summary, plant->linear ? "linear" : "nonlinear");
    grid_print(cli->out, &signals, 2);
    putchar('\n');
    grid_print(cli->out, &parameters, 2);
}

static int plants(Cli *cli) {
    const char *name = cli->arguments.count ? cli->arguments.items[0] : NULL;
    Grid grid = {.arena = cli->arena};
    Names names = {0};
    if (name && plant_find(name)) {
        describe(cli, plant_find(name));
        return EXIT_PASSED;
    }
    for (size_t i = 0; plant_catalogue[i]; i++)
        GRID_ROW(&grid, plant_catalogue[i]->name, plant_catalogue[i]->summary);
    for (size_t i = 0; i < COUNT(matrix_models); i++) {
        if (text_equal(name, matrix_models[i][0])) {
            printf("%s: %s\n\n%s\n", name, matrix_models[i][1], matrix_models[i][2]);
            return EXIT_PASSED;
        }
        GRID_ROW(&grid, matrix_models[i][0], matrix_models[i][1]);
    }
    for (size_t i = 0; i < grid.count; i++)
        names_add(cli->arena, &names, grid.rows[i].cells.items[0]);
    if (name)
        return cli_fail(cli, EXIT_USAGE, "there is no plant '%s'; %s", name,
                        names_suggest(cli->arena, names, name));
    grid_print(cli->out, &grid, 0);
    puts("\n'hilt plants NAME' shows a model's signals and parameters.");
    return EXIT_PASSED;
}

const Command command_plants = {
    "plants",
    "[NAME]",
    "list the plant models, or show one",
    "Lists the models, or shows one model's signals and parameters, with their units.",
    (const Flag *const[]){NULL},
    0,
    1,
    plants};
