/* scanner.h - finds the first time in an interval at which the mark of any watch changes. */
#ifndef SIM_SCANNER_H
#define SIM_SCANNER_H

#include "libsim/system/watches.h"

typedef struct sim_sample {
    double time;
    double *arguments, *marks; /* by watch */
} sim_sample;

enum { SIM_SCAN_DEPTH = 24 };

typedef struct sim_scanner {
    const sim_watches *watches;
    /* Evaluates the watches at a time and gives the slots. */
    const double *(*look)(void *data, double time);
    void *data;
    double resolution; /* no finer than this, nor than the doubles themselves */
    sim_sample from;   /* how far the scan has got */
    sim_sample before; /* after a change: the last time without it, `from` being the first with it */
    sim_sample end, high, middles[SIM_SCAN_DEPTH + 1];
    double *store;
    double trusted; /* the longest interval that is judged by its middle */
    int budget;     /* of looks; below 0, the last scan may have missed something */
} sim_scanner;

void sim_scanner_init(sim_scanner *scanner, const sim_watches *watches, const double *(*look)(void *, double),
                      void *data, double span);
void sim_scanner_free(sim_scanner *scanner);

/* Goes on from `time`, at which the watches have the values in `slots`. */
void sim_scanner_begin(sim_scanner *scanner, double time, const double *slots);
/* True if it stopped at a change. False if it got to `end`. */
bool sim_scan(sim_scanner *scanner, double end);
bool sim_scanner_changed(const sim_scanner *scanner, int watch);

#endif
