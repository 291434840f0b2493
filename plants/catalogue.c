#include "catalogue.h"

#include <string.h>

const hilt_plant *const plant_catalogue[] = {&plant_mass_spring,
                                             &plant_dc_servo,
                                             &plant_ball_beam,
                                             &plant_torsion_shaft,
                                             &plant_two_mass,
                                             &plant_three_mass,
                                             &plant_cart_pendulum,
                                             &plant_proof_mass,
                                             &plant_pendulum,
                                             &plant_aero_attitude,
                                             NULL};

const hilt_plant *plant_find(const char *name) {
    for (size_t i = 0; plant_catalogue[i]; i++) {
        if (strcmp(plant_catalogue[i]->name, name) == 0)
            return plant_catalogue[i];
    }
    return NULL;
}
