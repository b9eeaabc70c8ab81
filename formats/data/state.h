/* state.h - the inside of a reader, which its halves for stashes and for plain tables share. */
#ifndef SIM_DATA_STATE_H
#define SIM_DATA_STATE_H

#include "formats/data/cells.h"
#include "formats/data/values.h"

typedef enum sim_stash_phase { SIM_BETWEEN_STASHES, SIM_IN_PREAMBLE, SIM_IN_ROWS } sim_stash_phase;

struct sim_reader {
    sim_diag *diag;
    sim_lines lines;
    sim_cells cells;
    sim_source source; /* the line of the latest position */
    sim_arena arena;   /* lives as long as the reader */
    sim_arena scratch; /* lives until the next step */
    bool is_stash, has_header, at_row;
    sim_read_event outcome; /* SIM_MET_ROW until the end or a fault */
    sim_stash_end ending;

    int width;
    sim_column *columns;
    sim_span header; /* empty if there is none */
    sim_cells header_cells;
    long header_number;

    bool salvages, found_damage;
    long rows_dropped;

    struct {
        sim_stash_phase phase;
        sim_arena arena; /* lives until the next stash */
        SIM_VECTOR(sim_note) preamble;
        SIM_VECTOR(sim_column) described;
        sim_note note;
    } stash;

    struct {
        char separator;
        sim_habits *habits; /* of each column */
    } plain;
};

/* A place in the current line. */
sim_loc sim_reader_place(sim_reader *reader, size_t offset);
/* Reports a fault in the current line that ends the reading. Gives SIM_MET_FAULT. */
SIM_PRINTF(3) sim_read_event sim_reader_refuse(sim_reader *reader, size_t offset, const char *format, ...);
/* The same, but when salvaging it only warns. True if the reading may go on. */
SIM_PRINTF(3) bool sim_reader_bear(sim_reader *reader, size_t offset, const char *format, ...);
/* Whether the cells of the current line make a whole row. If not, see `outcome` for whether to go on. */
bool sim_reader_check_row(sim_reader *reader, int filled);
/* Takes the current line and its cells as the header, for later messages. False if it is too wide. */
bool sim_reader_keep_header(sim_reader *reader);

/* Whether a line is the first of a stash. */
bool sim_stash_starts(sim_span line);
sim_read_event sim_stash_step(sim_reader *reader);

bool sim_plain_start(sim_reader *reader, const sim_data_hints *hints);
sim_read_event sim_plain_step(sim_reader *reader);

#endif
