/* headings.h - the names and units of a plain table's columns. */
#ifndef SIM_DATA_HEADINGS_H
#define SIM_DATA_HEADINGS_H

#include "formats/data/cells.h"

/* Whether a cell looks like a unit rather than a name: "kg", "[d]", "g/m2", "-". */
bool sim_heading_is_unit(sim_span cell);

/* Fills in unique names, and units, from the cells of a header, which may be fewer than `width`.
 * "mass (kg)" is a name and a unit. The strings live in `arena`. */
void sim_headings_name(const sim_cells *cells, sim_column *columns, int width, sim_arena *arena);
/* Takes the units from the cells of a row of them. */
void sim_headings_add_units(const sim_cells *cells, sim_column *columns, int width, sim_arena *arena);

#endif
