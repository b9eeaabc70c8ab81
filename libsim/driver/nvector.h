/* nvector.h - SUNDIALS' serial vector with our own inner loops: the packaged ones are built without
 * optimisation. */
#ifndef SIM_NVECTOR_H
#define SIM_NVECTOR_H

#include <nvector/nvector_serial.h>

/* NULL if there is no memory. */
N_Vector sim_nvector_new(int size, SUNContext context);

/* The reciprocals of the errors that are allowed. */
void sim_nvector_weights(N_Vector state, double rtol, double atol, N_Vector weights);

#endif
