/* Multisines, and the spectra of what a controller got and gave. */
#pragma once

#include "harness/control/roots.h"

/* Signals of a controller, a row for each tick. Only the last `length` rows are analysed; those
 * before them let a delay be taken out. */
typedef struct Record {
    Matrix sensors, commands;
    size_t length;
    double period;
    Indices lines; /* the cycles per `length` that were excited */
} Record;

/* The longest length up to `ticks` whose transform is quick. */
size_t spectrum_length(size_t ticks);

/* About `count` lines, evenly spaced in logarithm from 1 to `highest`. Multiples of three stay
 * free, so that noise can be read beside each line. */
Indices multisine_lines(Arena *arena, size_t count, size_t highest);

/* One period, a column for each signal. `phasors` has a complex amplitude for each line and then
 * each signal. */
Matrix multisine(Arena *arena, size_t length, Indices lines, const Complex *phasors,
                 size_t signals);

/* The complex amplitudes of `length` rows from `first` on, laid out like those phasors. */
Complex *spectrum_of(Arena *arena, Matrix signals, size_t first, size_t length, Indices lines);

/* A record at some lines, with the sensors moved `delay` ticks later. */
typedef struct Spectrum {
    size_t count, sensors, commands, delay;
    double period;
    Complex *delta; /* (z - 1) / T */
    Complex *y, *u;
} Spectrum;

Spectrum record_spectrum(Arena *arena, const Record *record, Indices lines, size_t delay);

/* The same with one command only. */
Spectrum spectrum_of_command(Arena *arena, Spectrum spectrum, size_t command);
