/* scratch.h - the files that the tests of input and output make, and the messages that they draw. */
#ifndef TESTS_SCRATCH_H
#define TESTS_SCRATCH_H

#include "libsim/base/diag.h"
#include "libsim/base/text.h"
#include "tests/unit/check.h"

#include <ftw.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

/* A literal with its length, as it may hold NULs. */
#define BYTES(literal) literal, sizeof(literal) - 1
#define CHECK_HOLDS(text, part) scratch_check_holds(text, part, __FILE__, __LINE__)

static char scratch_folder[PATH_MAX];
static sim_arena scratch_arena; /* for all the strings given out here */

/* Makes an empty folder the current one. */
static inline void scratch_enter(void)
{
    const char *parent = getenv("TMPDIR");
    snprintf(scratch_folder, sizeof scratch_folder, "%s/simpipe-XXXXXX", parent && *parent ? parent : "/tmp");
    if (!mkdtemp(scratch_folder) || chdir(scratch_folder) != 0)
        abort();
}

static inline int scratch_remove(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static inline void scratch_leave(void)
{
    nftw(scratch_folder, scratch_remove, 4, FTW_DEPTH | FTW_PHYS);
    sim_arena_free(&scratch_arena);
}

/* Gives back `path`. */
static inline const char *scratch_write(const char *path, const char *bytes, size_t length)
{
    unlink(path);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(bytes, 1, length, file) != length || fclose(file) != 0)
        abort();
    return path;
}

/* Adds a gzip member to the file. */
static inline const char *scratch_zip(const char *path, const char *text)
{
    gzFile file = gzopen(path, "ab");
    if (!file || gzputs(file, text) < 0 || gzclose(file) != Z_OK)
        abort();
    return path;
}

/* Frees `text`. */
static inline const char *scratch_keep(sim_text *text)
{
    const char *kept = sim_arena_string(&scratch_arena, sim_text_string(text), text->length);
    free(text->chars);
    return kept;
}

/* Empty if there is no such file. `length` may be NULL. */
static inline const char *scratch_read(const char *path, size_t *length)
{
    sim_text text = {0};
    char block[BUFSIZ];
    FILE *file = fopen(path, "rb");
    for (size_t count; file && (count = fread(block, 1, sizeof block, file));)
        sim_text_append(&text, block, count);
    if (file)
        fclose(file);
    if (length)
        *length = text.length;
    return scratch_keep(&text);
}

/* What a tool would print; frees `diag`. */
static inline const char *scratch_messages(sim_diag *diag)
{
    sim_text text = {0};
    FILE *stream = open_memstream(&text.chars, &text.length);
    sim_diag_flush(diag, stream, "tool");
    fclose(stream);
    sim_diag_free(diag);
    return scratch_keep(&text);
}

static inline void scratch_check_holds(const char *text, const char *part, const char *file, int line)
{
    check_that(strstr(text, part) != NULL, file, line, "'%s' is not in '%s'", part, text);
}

#endif
