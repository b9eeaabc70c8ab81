/* memory.h - allocation, growing vectors and arenas.
 * Nothing here returns NULL: when memory runs out, the process says so and exits with status 1. */
#ifndef SIM_MEMORY_H
#define SIM_MEMORY_H

#include <stddef.h>
#include <stdlib.h>

#define SIM_LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define SIM_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SIM_MAX(a, b) ((a) > (b) ? (a) : (b))

/* Gives back what another library has allocated, which must not be NULL. */
__attribute__((returns_nonnull)) void *sim_allocated(void *block);
/* Zeroed; release with free(). */
__attribute__((returns_nonnull, malloc)) void *sim_alloc(size_t count, size_t size);
__attribute__((returns_nonnull)) void *sim_resize(void *block, size_t count, size_t size);
__attribute__((returns_nonnull)) char *sim_string_copy(const char *text);
#define SIM_NEW(type, count) ((type *)sim_alloc((size_t)(count), sizeof(type)))

/* A vector starts zeroed and is released with free(vector.items). Growing moves the items. */
#define SIM_VECTOR(type)                                      \
    struct {                                                  \
        type *items; /* NOLINT(bugprone-macro-parentheses) */ \
        int count, capacity;                                  \
    }
typedef SIM_VECTOR(int) sim_ints;
typedef SIM_VECTOR(double) sim_doubles;
typedef SIM_VECTOR(const char *) sim_strings;

__attribute__((returns_nonnull)) void *sim_vector_grow(void *items, int *capacity, size_t wanted,
                                                       size_t size);
#define SIM_RESERVE(vector, extra)                                               \
    ((void)((!(vector).items || (vector).capacity - (vector).count < (extra)) && \
            ((vector).items =                                                    \
                 sim_vector_grow((vector).items, &(vector).capacity,             \
                                 (size_t)(vector).count + (size_t)(extra), sizeof *(vector).items))))
/* The value must not itself change the vector, nor read its count. */
#define SIM_PUSH(vector, ...) (SIM_RESERVE(vector, 1), (void)((vector).items[(vector).count++] = __VA_ARGS__))
#define SIM_LAST(vector) ((vector).items[(vector).count - 1])
#define SIM_EACH(item, vector) /* NOLINTNEXTLINE(bugprone-macro-parentheses) */                              \
    for (__typeof__(&*(vector).items) item = (vector).items; item && item < (vector).items + (vector).count; \
         (item)++)

/* Sorts values, none of them NaN, drops repeats, and gives the number left. */
int sim_doubles_sort_distinct(double *values, int count);

/* Many small blocks, released together. An arena starts zeroed. */
typedef struct sim_arena {
    struct sim_arena_chunk *chunks;
    char *next;
    size_t room;
} sim_arena;

/* Zeroed. */
__attribute__((returns_nonnull)) void *sim_arena_alloc(sim_arena *arena, size_t count, size_t size);
__attribute__((returns_nonnull)) void *sim_arena_copy(sim_arena *arena, const void *items, int count,
                                                      size_t size);
__attribute__((returns_nonnull)) char *sim_arena_string(sim_arena *arena, const char *text, size_t length);
__attribute__((returns_nonnull, format(printf, 2, 3))) char *sim_arena_printf(sim_arena *arena,
                                                                              const char *format, ...);
void sim_arena_free(sim_arena *arena);
#define SIM_ARENA_NEW(arena, type, count) ((type *)sim_arena_alloc(arena, (size_t)(count), sizeof(type)))
#define SIM_ARENA_KEEP(arena, vector) \
    sim_arena_copy(arena, (vector).items, (vector).count, sizeof *(vector).items)

#endif
