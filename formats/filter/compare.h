/* compare.h - how far each run is from a reference, at the times of the reference. */
#ifndef SIM_COMPARE_H
#define SIM_COMPARE_H

#include "formats/filter/reference.h"

typedef struct sim_comparison {
    bool has_tolerance;
    double absolute, relative;
    bool lists_deviations; /* instead of their sums */
} sim_comparison;

typedef enum sim_verdict { SIM_AGREES, SIM_DIFFERS, SIM_CANNOT_COMPARE } sim_verdict;

/* Reads a filter that gives numbers, and writes all but the ending. Only with a tolerance can they differ;
 * then whatever one has and the other lacks is a difference too. All but agreement is reported. */
sim_verdict sim_compare(sim_filter *filter, const sim_reference *reference, const sim_comparison *comparison,
                        sim_export *export, sim_diag *diag);

#endif
