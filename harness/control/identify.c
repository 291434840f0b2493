#include "harness/control/identify.h"

#include "harness/control/fit.h"

#include <gsl/gsl_sort.h>
#include <math.h>
#include <stdint.h>

/* Wide enough for all of a loop's eigenvalues to hold together, with the noise itself estimated. */
#define DEVIATIONS 3
#define ROUGH_COMPLEXITY 7
#define MAX_PARAMETERS 200
#define EQUATIONS_PER_PARAMETER 3
/* A pair of poles helps only once both are there. */
#define FRUITLESS_LEVELS 2
#define REFINED_CANDIDATES 3

typedef struct {
    Arena *arena;
    const Record *record;
    size_t max_complexity; /* order plus delay */
    Indices lines;
    Spectrum by_delay[IDENTIFY_MAX_DELAY + 1]; /* made when first needed */
} Search;

/* Each excited line, and the quiet one beside it. */
static Indices lines_with_guards(Arena *arena, Indices excited) {
    Indices lines = {0};
    for (size_t i = 0; i < 2 * excited.count; i++) {
        size_t line = excited.at[i / 2];
        size_t guard = (line + 1) / 3 * 3;
        size_t next = (i % 2 == 0) == (guard < line) ? guard : line;
        if (next > (lines.count ? lines.at[lines.count - 1] : 0))
            *APPEND(arena, lines.at, lines.count) = next;
    }
    return lines;
}

static const Spectrum *spectrum_with(Search *search, size_t delay) {
    if (!search->by_delay[delay].count)
        search->by_delay[delay] =
            record_spectrum(search->arena, search->record, search->lines, delay);
    return &search->by_delay[delay];
}

/* The worst command's share that the model misses. Of U, only the `excited` places count. */
static double unexplained_share(Arena *arena, System model, const Spectrum *spectrum,
                                Indices excited) {
    const Complex *residuals = model_residuals(arena, model, spectrum);
    double worst = 0;
    for (size_t i = 0; i < spectrum->commands; i++) {
        double missed = 0;
        double response = 0;
        for (size_t k = 0; k < spectrum->count; k++)
            missed = hypot(missed, cabs(residuals[k * spectrum->commands + i]));
        for (size_t k = 0; k < excited.count; k++)
            response = hypot(response, cabs(spectrum->u[excited.at[k] * spectrum->commands + i]));
        if (missed != 0)
            worst = missed < response ? fmax(worst, missed / response) : 1;
    }
    return worst;
}

static bool is_affordable(const Search *search, size_t order) {
    size_t parameters = fit_parameter_count(order, search->record->sensors.cols, 1);
    return order == 0 || (order <= IDENTIFY_MAX_ORDER && parameters <= MAX_PARAMETERS &&
                          EQUATIONS_PER_PARAMETER * parameters <= 2 * search->lines.count);
}

/* Tries ever more complex models until they stop helping. `only_delay` is SIZE_MAX for any. */
static Fit fit_command(Search *search, size_t command, size_t only_delay) {
    Arena *arena = search->arena;
    Fit best = {.score = INFINITY};
    size_t best_level = 0;
    bool explained = false;
    for (size_t level = 0; (level <= search->max_complexity || !best.weights) &&
                           !(explained && level > best_level + FRUITLESS_LEVELS);
         level++) {
        for (size_t delay = 0; delay <= level && delay <= IDENTIFY_MAX_DELAY; delay++) {
            if ((only_delay != SIZE_MAX && delay != only_delay) ||
                !is_affordable(search, level - delay))
                continue;
            Spectrum spectrum = spectrum_of_command(arena, *spectrum_with(search, delay), command);
            Fit fit = fit_afresh(arena, &spectrum, level - delay);
            if (best.weights && fit.score >= best.score &&
                !fit_outdoes(arena, &spectrum, fit, best))
                continue;
            fit.score = fmin(fit.score, best.score);
            best = fit;
            best_level = level;
            explained = unexplained_share(arena, fit.model, &spectrum,
                                          indices_range(arena, 0, spectrum.count)) <
                        IDENTIFY_MAX_UNEXPLAINED;
        }
    }
    return best;
}

static System stacked(Arena *arena, System top, System bottom) {
    size_t n = top.A.rows;
    size_t added = bottom.A.rows;
    return (System){mat_quarters(arena, top.A, mat_zeros(arena, n, added),
                                 mat_zeros(arena, added, n), bottom.A),
                    mat_above(arena, top.B, bottom.B),
                    mat_quarters(arena, top.C, mat_zeros(arena, top.C.rows, added),
                                 mat_zeros(arena, 1, n), bottom.C),
                    mat_above(arena, top.D, bottom.D), 0};
}

/* One model for each command, side by side, with the delay that they all have. */
static Fit fit_commands_apart(Search *search) {
    size_t commands = search->record->commands.cols;
    Fit *fits = NEW(search->arena, Fit, commands);
    size_t delay = SIZE_MAX;
    for (size_t i = 0; i < commands; i++) {
        fits[i] = fit_command(search, i, SIZE_MAX);
        bool responds = mat_norm(fits[i].model.B) + mat_norm(fits[i].model.D) > 0;
        if (responds && fits[i].delay < delay)
            delay = fits[i].delay;
    }
    if (delay == SIZE_MAX)
        delay = 0;
    System model = {0};
    for (size_t i = 0; i < commands; i++) {
        System own = (fits[i].delay == delay ? fits[i] : fit_command(search, i, delay)).model;
        model = i == 0 ? own : stacked(search->arena, model, own);
    }
    return fit_assess(search->arena, spectrum_with(search, delay), model);
}

/* The best model with one real mode or one pair less. Only the likeliest few are refined. */
static Fit without_one_mode(Arena *arena, const Spectrum *spectrum, Fit fit) {
    size_t n = fit.model.A.rows;
    System *models = NEW(arena, System, n);
    double *costs = NEW(arena, double, n);
    size_t *order = NEW(arena, size_t, n);
    size_t count = 0;
    for (size_t state = 0; state < n; state += model_block_size(fit.model, state), count++) {
        models[count] = model_without_block(arena, fit.model, state);
        fit_linear(arena, spectrum, fit.weights, FREE_OUTPUTS, &models[count]);
        costs[count] = fit_linear(arena, spectrum, fit.weights, FREE_INPUTS, &models[count]);
    }
    gsl_sort_index(order, costs, 1, count);
    Fit best = {.score = INFINITY};
    for (size_t i = 0; i < count && i < REFINED_CANDIDATES && best.score >= fit.score; i++) {
        Fit smaller = fit_refine(arena, spectrum, fit_assess(arena, spectrum, models[order[i]]));
        if (smaller.score < best.score)
            best = smaller;
    }
    return best;
}

/* A mode that several commands share was found once for each. The copies would show as eigenvalues
 * of the loop, so modes are taken out for as long as the rest can do their work. */
static Fit merge_shared_modes(Arena *arena, const Spectrum *spectrum, Fit fit) {
    Fit best = fit;
    for (int fruitless = 0; fit.model.A.rows > 0 && fruitless < FRUITLESS_LEVELS;) {
        fit = without_one_mode(arena, spectrum, fit);
        fruitless = fit.score < best.score ? 0 : fruitless + 1;
        if (fit.score < best.score)
            best = fit;
    }
    return fit_refine(arena, spectrum, best);
}

/* Over every line, since distortion lands mostly between the excited ones. */
static double unexplained_in_record(Arena *arena, const Record *record, Fit fit) {
    Spectrum whole = record_spectrum(arena, record,
                                     indices_range(arena, 1, (record->length - 1) / 2), fit.delay);
    Indices places = indices_range(arena, 0, record->lines.count);
    for (size_t i = 0; i < places.count; i++)
        places.at[i] = record->lines.at[i] - 1;
    return unexplained_share(arena, fit.model, &whole, places);
}

double identify_roughly(Arena *arena, const Record *record) {
    Arena scratch = arena_scratch(arena);
    Search search = {.arena = &scratch,
                     .record = record,
                     .max_complexity = ROUGH_COMPLEXITY,
                     .lines = lines_with_guards(&scratch, record->lines)};
    double unexplained = unexplained_in_record(&scratch, record, fit_commands_apart(&search));
    arena_free(&scratch);
    return unexplained;
}

Identified identify(Arena *arena, const Record *record) {
    Search search = {.arena = arena,
                     .record = record,
                     .max_complexity = IDENTIFY_MAX_DELAY,
                     .lines = lines_with_guards(arena, record->lines)};
    Fit fit = fit_commands_apart(&search);
    const Spectrum *spectrum = spectrum_with(&search, fit.delay);
    if (spectrum->commands > 1)
        fit = merge_shared_modes(arena, spectrum, fit);
    Identified found = {model_controller(arena, fit.model, record->period, fit.delay),
                        fit.model.A.rows,
                        fit.delay,
                        unexplained_in_record(arena, record, fit),
                        NULL,
                        0};
    if (found.unexplained > IDENTIFY_MAX_UNEXPLAINED)
        return found;
    found.variants = fit_variants(arena, spectrum, fit, DEVIATIONS, &found.variant_count);
    for (size_t i = 0; i < found.variant_count; i++)
        found.variants[i] = model_controller(arena, found.variants[i], record->period, fit.delay);
    return found;
}
