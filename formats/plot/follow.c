#include "formats/plot/follow.h"

#include <time.h>

enum { PAUSE_NANOSECONDS = 100000000, SECOND_NANOSECONDS = 1000000000 };

struct sim_follower {
    sim_gathering *gathering;
    sim_size size;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t stop_signal;
    bool is_running, must_stop;
    long changes_shown;
    sim_medium medium_shown;
    int rows_shown;
};

static void move_to_top(sim_follower *follower, sim_output *out)
{
    if (follower->rows_shown)
        sim_output_printf(out, "\r\033[%dA", follower->rows_shown);
}

/* The final picture makes the reports, so these are dropped. */
static void redraw(sim_follower *follower, sim_medium medium)
{
    sim_diag diag = {0};
    sim_figure figure;
    sim_output *out = sim_output_open(NULL, &diag);
    if (sim_figure_compose(&figure, &follower->gathering->data, follower->gathering->request, &diag) && out) {
        medium.keeps_height = medium.overwrites = true;
        medium.row_limit = sim_window_rows(); /* rows that scroll away could not be drawn over */
        move_to_top(follower, out);
        follower->rows_shown = (int)fmin(sim_figure_draw(&figure, medium, out, &diag), medium.row_limit);
        sim_output_text(out, "\033[J");
    }
    if (out)
        sim_output_close(out, SIM_OUTPUT_PUBLISH);
    sim_figure_free(&figure);
    sim_diag_free(&diag);
}

static void pause_unlocked(sim_follower *follower)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += PAUSE_NANOSECONDS;
    until.tv_sec += until.tv_nsec / SECOND_NANOSECONDS;
    until.tv_nsec %= SECOND_NANOSECONDS;
    pthread_cond_clockwait(&follower->stop_signal, &follower->lock, CLOCK_MONOTONIC, &until);
}

static void *follow(void *argument)
{
    sim_follower *follower = argument;
    const sim_gathering *gathering = follower->gathering;
    pthread_mutex_lock(&follower->lock);
    while (!follower->must_stop) {
        sim_medium medium = sim_medium_of_cells(follower->size, true);
        bool is_stale = gathering->changes != follower->changes_shown ||
                        medium.width != follower->medium_shown.width ||
                        medium.height != follower->medium_shown.height;
        if (is_stale && gathering->data.files.count && SIM_LAST(gathering->data.files)->rows)
            redraw(follower, medium);
        follower->changes_shown = gathering->changes;
        follower->medium_shown = medium;
        pause_unlocked(follower);
    }
    pthread_mutex_unlock(&follower->lock);
    return NULL;
}

/* If no thread can be had, there is still the final picture. */
sim_follower *sim_follower_start(sim_gathering *gathering, sim_size size)
{
    sim_follower *follower = SIM_NEW(sim_follower, 1);
    *follower = (sim_follower){gathering, size, .lock = PTHREAD_MUTEX_INITIALIZER,
                               .stop_signal = PTHREAD_COND_INITIALIZER};
    gathering->lock = &follower->lock;
    follower->is_running = pthread_create(&follower->thread, NULL, follow, follower) == 0;
    return follower;
}

void sim_follower_stop(sim_follower *follower, bool erases)
{
    pthread_mutex_lock(&follower->lock);
    follower->must_stop = true;
    pthread_cond_signal(&follower->stop_signal);
    pthread_mutex_unlock(&follower->lock);
    if (follower->is_running)
        pthread_join(follower->thread, NULL);
    sim_diag diag = {0};
    sim_output *out = erases && follower->rows_shown ? sim_output_open(NULL, &diag) : NULL;
    if (out) {
        move_to_top(follower, out);
        sim_output_text(out, "\033[J");
        sim_output_close(out, SIM_OUTPUT_PUBLISH);
    }
    sim_diag_free(&diag);
    follower->gathering->lock = NULL;
    free(follower);
}
