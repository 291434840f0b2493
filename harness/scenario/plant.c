#include "harness/scenario/plant.h"

bool plant_is_linear(const Plant *plant) {
    return !plant->equations || plant->equations->linear;
}

static void apply_pair(Matrix left, Matrix right, const double *point, double *result) {
    mat_apply(left, point, result);
    for (size_t i = 0; i < right.rows; i++) {
        for (size_t j = 0; j < right.cols; j++)
            result[i] += AT(right, i, j) * point[left.cols + j];
    }
}

static void evaluate(const void *context, const double *point, double *result) {
    const Plant *plant = context;
    if (!plant->equations) {
        apply_pair(plant->matrices.A, plant->matrices.B, point, result);
        apply_pair(plant->matrices.C, plant->matrices.D, point, result + plant->states);
        return;
    }
    plant->equations->derivative(plant->parameters, point, point + plant->states, result);
    if (plant->outputs)
        plant->equations->output(plant->parameters, point, point + plant->states,
                                 result + plant->states);
}

Dynamics plant_dynamics(const Plant *plant) {
    return (Dynamics){plant->states,          plant->inputs, plant->outputs,
                      plant_is_linear(plant), evaluate,      plant};
}

System plant_linear_between(Arena *arena, const Plant *plant, Indices outputs, Indices inputs) {
    Indices columns = indices_range(arena, 0, inputs.count);
    for (size_t i = 0; i < inputs.count; i++)
        columns.at[i] = inputs.at[i] - plant_first_input(plant);
    return system_select(arena, plant->linear, outputs, columns);
}

Names plant_names(Arena *arena, const Plant *plant, Indices signals) {
    Names names = {0};
    for (size_t i = 0; i < signals.count; i++)
        names_add(arena, &names, plant->signals.items[signals.at[i]]);
    return names;
}
