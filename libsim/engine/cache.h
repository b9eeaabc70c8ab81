/* cache.h - compiled models under $XDG_CACHE_HOME/simpipe: private to the user, bounded, and checked. */
#ifndef SIM_CACHE_H
#define SIM_CACHE_H

#include "libsim/base/text.h"

#include <stdbool.h>

/* A loaded shared object. Starts zeroed. */
typedef struct sim_library {
    void *handle;
    int memory_file; /* 1 + a descriptor that must stay open, or 0 */
} sim_library;

/* Appends the folder's path. False if there is none that only this user can write. */
bool sim_cache_folder(sim_text *path, bool create);

/* False if the entry is absent, damaged or not the one for `key`. */
bool sim_cache_load(const char *key, sim_library *library);
/* Seals the object at `path`, loads it, and moves it into the cache if it can. False if it does not load. */
bool sim_cache_adopt(const char *key, const char *path, sim_library *library);
void sim_library_close(sim_library *library);

/* Removes a folder of plain files. */
void sim_remove_folder(const char *path);

#endif
