/* follow.h - redraws the picture in the terminal while its rows arrive.
 * It has a thread of its own, since the reader may wait for long with the newest rows not yet drawn. */
#ifndef SIM_PLOT_FOLLOW_H
#define SIM_PLOT_FOLLOW_H

#include "formats/plot/gather.h"
#include "formats/plot/medium.h"

typedef struct sim_follower sim_follower;

/* Call it before the gathering reads; it gives that its lock. Standard output is a terminal. */
sim_follower *sim_follower_start(sim_gathering *gathering, sim_size size);
/* Frees it. With `erases`, the last picture makes way for the final one. */
void sim_follower_stop(sim_follower *follower, bool erases);

#endif
