/* random_model.h - seeded models that use all of the language's expressions, and keep their states finite. */
#ifndef TESTS_RANDOM_MODEL_H
#define TESTS_RANDOM_MODEL_H

#include <stdint.h>

/* Ways to write one model, none of which may change a number. */
typedef enum random_spelling {
    RANDOM_PLAIN,
    RANDOM_SHUFFLED,  /* the equations in another order */
    RANDOM_CONSTANTS, /* the parameters as constants, which are folded */
} random_spelling;

/* Seeds in a row take the methods in turn. Release the text with free().
 * The first output counts the array elements that differ from the same formula written for them alone. */
char *random_model(uint64_t seed, random_spelling spelling);

#endif
