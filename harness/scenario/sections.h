/* The readers of a scenario's sections, in the order that load.c calls them. Each may rely on the
 * ones before, and takes a null node for a section that was left out. */
#pragma once

#include "harness/scenario/reader.h"
#include "harness/scenario/scenario.h"

void read_plant(Reader *reader, const Node *node, bool allow_code, Plant *plant);
void read_sensors(Reader *reader, const Node *node, Scenario *scenario);
void read_actuators(Reader *reader, const Node *node, Scenario *scenario);

/* Takes the plant's node, for `operating_point` and `initial`. */
void read_operating_point(Reader *reader, const Node *node, Scenario *scenario);

void read_references(Reader *reader, const Node *node, Scenario *scenario);
void read_disturbances(Reader *reader, const Node *node, Scenario *scenario);
void read_board(Reader *reader, const Node *node, bool allow_code, Board *board);
void read_loop(Reader *reader, const Node *node, Scenario *scenario);

/* Takes the board's node, for `dbc`. */
void read_bus_map(Reader *reader, const Node *node, Scenario *scenario);

void read_controller(Reader *reader, const Node *node, Scenario *scenario);
void read_steering(Reader *reader, const Node *node, Scenario *scenario);
void read_faults(Reader *reader, const Node *node, Scenario *scenario);
void read_probe(Reader *reader, const Node *node, Scenario *scenario);
void read_requirements(Reader *reader, const Node *node, Scenario *scenario);

/* Shared by the readers above. */

/* The place of the named signal among `signals`; 0 on error. `what` is such as "a sensor". */
size_t read_signal(Reader *reader, const Node *node, const Plant *plant, Indices signals,
                   const char *what);

/* Fills in `values`, one for each of `signals`, from a map by name or from a list of them all. */
void read_signal_values(Reader *reader, const Node *node, const char *what, const Plant *plant,
                        Indices signals, double *values);

/* Fails at `node` unless the value lies in the parameter's range. */
void check_parameter(Reader *reader, const Node *node, const hilt_parameter *parameter,
                     double value);

/* Fails at `node` unless the plant has an equilibrium. */
void require_equilibrium(Reader *reader, const Node *node, const Plant *plant);
