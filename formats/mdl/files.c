/* The model file, and the includes and table files that it names. */
#include "formats/mdl/syntax.h"

#include "formats/data/inputs.h"
#include "formats/io/load.h"
#include "libsim/base/limits.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *path_beside(sim_arena *arena, const sim_source *source, const char *name)
{
    const char *slash = strrchr(source->name, '/');
    if (name[0] == '/')
        return name;
    if (!slash)
        return strcmp(name, "-") == 0 ? "./-" : name;
    return sim_arena_printf(arena, "%.*s/%s", (int)(slash - source->name), source->name, name);
}

static bool is_listed(const sim_strings *list, const char *text)
{
    SIM_EACH (item, *list)
        if (strcmp(*item, text) == 0)
            return true;
    return false;
}

static void note_file(sim_tree *tree, const char *path)
{
    if (strcmp(path, "-") != 0 && !is_listed(&tree->files, path))
        SIM_PUSH(tree->files, sim_arena_printf(&tree->arena, "%s", path));
}

static const char *identity(sim_arena *arena, const char *path)
{
    char *real = realpath(path, NULL);
    const char *kept = sim_arena_printf(arena, "%s", real ? real : path);
    free(real);
    return kept;
}

/* A model is data: it must not make a tool wait on a device or a pipe. */
static bool is_special_file(mdl_reading *reading, const char *path, sim_loc loc)
{
    struct stat status;
    if (stat(path, &status) != 0 || S_ISREG(status.st_mode))
        return false;
    sim_error(reading->diag, loc, "'%s' is not a regular file", path);
    return true;
}

static bool read_file(mdl_reading *reading, const char *path, sim_loc wanted_at, int depth,
                      sim_stmt_vector *statements)
{
    sim_tree *tree = reading->tree;
    sim_source *source = sim_source_load(path, wanted_at, &tree->arena, &reading->digest, reading->diag);
    if (!source)
        return false;
    source->included = wanted_at.source != NULL;
    note_file(tree, path);
    const char *real = identity(&tree->arena, path);
    SIM_PUSH(reading->unfinished, real);
    sim_mdl_parse_file(reading, source, depth, statements);
    reading->unfinished.count--;
    return true;
}

/* PREFIX/share/simpipe/NAME, if the running program is in PREFIX/bin and there is such a file; else NULL. */
static const char *library_path(sim_arena *arena, const char *name)
{
    char *prefix = realpath("/proc/self/exe", NULL);
    for (int level = 0; prefix && level < 2; level++) {
        char *slash = strrchr(prefix, '/');
        if (slash)
            *slash = '\0';
    }
    const char *path = prefix ? sim_arena_printf(arena, "%s/share/simpipe/%s", prefix, name) : NULL;
    free(prefix);
    return path && access(path, F_OK) == 0 ? path : NULL;
}

/* A file beside the model hides a library of the same name, unless it is the one that asks for it. */
static const char *include_path(sim_arena *arena, const sim_source *source, const char *name)
{
    const char *beside = path_beside(arena, source, name);
    struct stat status;
    bool is_there = lstat(beside, &status) == 0 || errno != ENOENT;
    if (strchr(name, '/') ||
        (is_there && strcmp(identity(arena, beside), identity(arena, source->name)) != 0))
        return beside;
    const char *library = library_path(arena, name);
    return library ? library : beside;
}

void sim_mdl_include(mdl_reading *reading, const char *name, sim_loc loc, int depth,
                     sim_stmt_vector *statements)
{
    sim_arena *arena = &reading->tree->arena;
    const char *path = include_path(arena, loc.source, name), *real = identity(arena, path);
    /* At the top a file is read once, so two libraries can share a third; each block may have it again. */
    bool at_top = statements == reading->top;
    if (is_listed(&reading->unfinished, real)) {
        sim_error(reading->diag, loc, "'%s' includes itself, directly or through other files", path);
    } else if (++reading->includes > SIM_MAX_INCLUDES) {
        sim_error(reading->diag, loc, "the model goes past the limit of %d includes", SIM_MAX_INCLUDES);
        reading->tree->abandoned = true;
    } else if (!at_top || !is_listed(&reading->finished, real)) {
        if (is_special_file(reading, path, loc) || !read_file(reading, path, loc, depth, statements))
            reading->tree->abandoned = true;
        if (at_top)
            SIM_PUSH(reading->finished, real);
    }
}

static bool find_columns(mdl_reading *reading, const sim_reader *reader, const char *path, sim_loc loc,
                         const sim_expr_vector *wanted, int *places)
{
    int width = sim_reader_width(reader), errors = reading->diag->errors;
    if (!wanted->count) {
        places[0] = sim_reader_time_column(reader);
        places[1] = places[0] + 1;
        if (places[1] >= width)
            sim_error(reading->diag, loc, "a table needs two columns, but '%s' has one", path);
    }
    for (int i = 0; i < wanted->count; i++)
        places[i] = sim_columns_find(sim_reader_columns(reader), width, wanted->items[i]->name, path,
                                     wanted->items[i]->loc, reading->diag);
    return reading->diag->errors == errors;
}

static bool read_points(mdl_reading *reading, sim_reader *reader, const int *places, int width,
                        sim_expr_vector *numbers)
{
    sim_arena *arena = &reading->tree->arena;
    sim_read_status status;
    while ((status = sim_reader_next(reader)) == SIM_READ_ROW) {
        sim_loc loc = sim_reader_keep_loc(reader, places[0], arena);
        for (int i = 0; i < width; i++) {
            double value;
            if (!sim_reader_number(reader, places[i], &value))
                return false;
            SIM_PUSH(*numbers, sim_expr_number(arena, loc, value));
        }
        if (numbers->count / width > SIM_MAX_VARIABLES) {
            sim_error(reading->diag, loc, "the table goes past the limit of %d points", SIM_MAX_VARIABLES);
            return false;
        }
    }
    return status == SIM_READ_END;
}

void sim_mdl_load_table(mdl_reading *reading, sim_stmt *table, const char *name, sim_loc loc,
                        const sim_expr_vector *columns)
{
    sim_tree *tree = reading->tree;
    const char *path = path_beside(&tree->arena, loc.source, name);
    if (is_special_file(reading, path, loc))
        return;
    sim_reader *reader = sim_reader_open(path, loc, reading->hints, &reading->digest, reading->diag);
    int places[3] = {0}, width = SIM_MAX(columns->count, 2);
    sim_expr_vector numbers = {0};
    if (reader && find_columns(reading, reader, path, loc, columns, places) &&
        read_points(reading, reader, places, width, &numbers)) {
        table->table_rank = width - 1;
        table->items = sim_expr_new(&tree->arena, SIM_EXPR_LIST, loc, numbers.items, numbers.count);
        sim_reader_check_finished(reader, path, loc, reading->diag);
    }
    note_file(tree, path);
    free(numbers.items);
    sim_reader_free(reader);
}

bool sim_mdl_read(sim_tree *tree, const char *path, const sim_data_hints *hints, sim_diag *diag)
{
    sim_stmt_vector statements = {0};
    mdl_reading reading = {.tree = tree, .diag = diag, .hints = hints, .top = &statements};
    SHA256Init(&reading.digest);
    bool read = read_file(&reading, path, SIM_NOWHERE, 0, &statements);
    if (read && !statements.count && !diag->errors)
        sim_error(diag, SIM_NOWHERE, "%s holds no model", strcmp(path, "-") == 0 ? "standard input" : path);
    tree->top = sim_block_keep(&tree->arena, &statements);
    SHA256End(&reading.digest, tree->digest);
    free(reading.finished.items);
    free(reading.unfinished.items);
    return read && !tree->abandoned;
}
