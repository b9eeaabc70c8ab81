/* info.h - what a table holds, for people: its settings, its runs and its columns. */
#ifndef SIM_INFO_H
#define SIM_INFO_H

#include "formats/filter/filter.h"

/* Reads a filter that gives values. False on a fault. */
bool sim_describe(sim_filter *filter, sim_output *out);

#endif
