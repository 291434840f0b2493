/* The shipped plants. */
#pragma once

#include "hilt_plant.h"

extern const hilt_plant plant_mass_spring;
extern const hilt_plant plant_dc_servo;
extern const hilt_plant plant_ball_beam;
extern const hilt_plant plant_torsion_shaft;
extern const hilt_plant plant_two_mass;
extern const hilt_plant plant_three_mass;
extern const hilt_plant plant_cart_pendulum;
extern const hilt_plant plant_proof_mass;
extern const hilt_plant plant_pendulum;
extern const hilt_plant plant_aero_attitude;

/* All of them, in the order that `hilt plants` lists them, and then a null. */
extern const hilt_plant *const plant_catalogue[];

/* Null if no plant has this name. */
const hilt_plant *plant_find(const char *name);
