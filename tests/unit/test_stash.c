/* Writing and reading stashes, as stash(5) describes them. Run from the top of the source tree. */
#include "formats/data/reader.h"
#include "libsim/base/number.h"
#include "tests/data/scratch.h"

#include <math.h>

#define HEAD "#stash\t1\nrun\tx\n"

static sim_diag diag;
static const char *sample; /* of format version 1; it must stay readable for good */

static sim_reader *open_bytes(const char *bytes, size_t length)
{
    return sim_reader_open(scratch_write("s", bytes, length), SIM_NOWHERE, NULL, NULL, &diag);
}

/* What the reader meets, in short; frees it. */
static const char *trace(sim_reader *reader)
{
    static const char *const endings[] = {"ok", "failed", "interrupted"};
    sim_text text = {0};
    sim_read_event event = SIM_MET_FAULT;
    while (reader && (event = sim_reader_step(reader)) < SIM_MET_END) {
        sim_span line = event == SIM_MET_STASH ? (sim_span){BYTES("next")} : sim_reader_line(reader);
        sim_text_printf(&text, "%.*s|", (int)line.length, line.text);
    }
    sim_text_add(&text, event == SIM_MET_END ? endings[sim_reader_ending(reader)] : "fault");
    sim_reader_free(reader);
    return scratch_keep(&text);
}

static const char *trace_text(const char *text)
{
    return trace(open_bytes(text, strlen(text)));
}

static void writes_the_sample(void)
{
    const sim_column columns[] = {{.name = "run"},
                                  {"day", NULL, "day of sampling", true},
                                  {"grass", "g/m^2", "standing grass", false},
                                  {.name = "plot #1"}};
    const double rows[][4] = {
        {1, 18325, 1, -0.0}, {1, 18325.25, 1.190920936, 1e-7}, {2, 18325, sim_missing(), -INFINITY}};
    sim_output *out = sim_output_open("written", &diag);
    sim_stash_begin(out);
    sim_stash_note(out, "model", "logistic",
                   "sha256:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855", NULL);
    sim_stash_note(out, "option", "method", "rk4", NULL);
    sim_stash_note(out, "set", "r", "0.7", NULL);
    sim_stash_header(out, columns, 4);
    for (int i = 0; i < SIM_LENGTH(rows); i++)
        sim_stash_row(out, rows[i], 4);
    sim_stash_note(out, "fail", "2", "18325.125", "grass' is NaN (grass.mdl:10)", NULL);
    sim_stash_finish(out, SIM_STASH_FAILED);
    CHECK(sim_output_close(out, SIM_OUTPUT_PUBLISH));
    CHECK_TEXT(scratch_read("written", NULL), sample);
}

static void check_row(sim_reader *reader, const double *want, int width)
{
    double got = 0;
    if (CHECK(sim_reader_next(reader) == SIM_READ_ROW && sim_reader_width(reader) == width))
        for (int i = 0; i < width; i++)
            CHECK(sim_reader_number(reader, i, &got) && sim_bits(got) == sim_bits(want[i]));
}

static void reads_the_sample(void)
{
    sim_reader *reader = open_bytes(sample, strlen(sample));
    if (!CHECK(reader && sim_reader_is_stash(reader) && sim_reader_width(reader) == 4))
        return;
    const sim_column *columns = sim_reader_columns(reader);
    CHECK(columns[1].is_date && !columns[1].unit && !columns[2].is_date);
    CHECK_TEXT(columns[2].unit, "g/m^2");
    CHECK_TEXT(columns[2].description, "standing grass");
    CHECK_TEXT(columns[3].name, "plot #1");
    int count;
    const sim_note *notes = sim_reader_preamble(reader, &count);
    CHECK(count == 3 && notes[1].field_count == 2);
    CHECK_TEXT(notes[1].key, "option");
    CHECK_TEXT(notes[1].fields[1], "rk4");
    CHECK(sim_loc_line(sim_reader_loc(reader, 2)) == 7);
    check_row(reader, (double[]){1, 18325, 1, -0.0}, 4);
    check_row(reader, (double[]){1, 18325.25, 1.190920936, 1e-7}, 4);
    check_row(reader, (double[]){2, 18325, sim_missing(), -INFINITY}, 4);
    CHECK(sim_reader_step(reader) == SIM_MET_NOTE);
    CHECK_TEXT(sim_reader_note(reader)->fields[2], "grass' is NaN (grass.mdl:10)");
    CHECK_TEXT(trace(reader), "failed");
}

static void makes_names_safe_and_unique(void)
{
    const sim_column columns[] = {{.name = "run"}, {.name = "run"},       {.name = "x"},    {.name = "x"},
                                  {.name = "x.1"}, {.name = "\"a\tb\n#"}, {.name = "5%23"}, {.name = ""}};
    sim_output *out = sim_output_open("names", &diag);
    sim_stash_begin(out);
    sim_stash_note(out, "text", "a\tb\r\n# 5%", NULL);
    sim_stash_header(out, columns, SIM_LENGTH(columns));
    sim_output_close(out, SIM_OUTPUT_PUBLISH);
    CHECK_TEXT(
        scratch_read("names", NULL),
        "#stash\t1\n#text\ta%09b%0D%0A# 5%\nrun\trun.1\tx\tx.2\tx.1\t%22a%09b%0A%23\t5%2523\tcolumn8\n");
    sim_reader *reader = sim_reader_open("names", SIM_NOWHERE, NULL, NULL, &diag);
    int count;
    CHECK_TEXT(sim_reader_preamble(reader, &count)->fields[0], "a\tb\r\n# 5%");
    CHECK_TEXT(sim_reader_columns(reader)[5].name, columns[5].name);
    CHECK_TEXT(sim_reader_columns(reader)[6].name, columns[6].name);
    sim_reader_free(reader);
}

static void carries_a_very_wide_row(void)
{
    enum { WIDTH = 200000 };
    sim_column *columns = SIM_ARENA_NEW(&scratch_arena, sim_column, WIDTH);
    double *values = SIM_ARENA_NEW(&scratch_arena, double, WIDTH);
    for (int i = 0; i < WIDTH; i++) {
        columns[i].name = "u";
        values[i] = -1e-300 / (i + 1);
    }
    sim_output *out = sim_output_open("wide.gz", &diag);
    sim_stash_begin(out);
    sim_stash_header(out, columns, WIDTH);
    sim_stash_row(out, values, WIDTH);
    sim_stash_finish(out, SIM_STASH_OK);
    sim_output_close(out, SIM_OUTPUT_PUBLISH);
    sim_reader *reader = sim_reader_open("wide.gz", SIM_NOWHERE, NULL, NULL, &diag);
    CHECK_TEXT(sim_reader_columns(reader)[WIDTH - 1].name, "u.199999");
    check_row(reader, values, WIDTH);
    CHECK_TEXT(trace(reader), "ok");
}

static void check_every_cut(const char *bytes, size_t length)
{
    CHECK_HOLDS(trace(open_bytes(bytes, length)), "|failed");
    for (size_t cut = 0; cut < length; cut++) {
        CHECK_HOLDS(trace(open_bytes(bytes, cut)), "fault");
        CHECK_HOLDS(scratch_messages(&diag), "cut");
    }
}

static void reports_a_cut_at_every_byte(void)
{
    check_every_cut(sample, strlen(sample));
    size_t length;
    const char *zipped = scratch_read(scratch_zip("zipped", sample), &length);
    check_every_cut(zipped, length);
}

static void reports_a_cut_that_another_stash_follows(void)
{
    for (int cut = 1; sample[cut]; cut++) {
        CHECK_HOLDS(trace_text(sim_arena_printf(&scratch_arena, "%.*s%s", cut, sample, sample)), "fault");
        CHECK_HOLDS(trace_text(sim_arena_printf(&scratch_arena, "%s%.*s", sample, cut, sample)), "fault");
        sim_diag_free(&diag);
    }
}

static void reads_joined_and_edited_stashes(void)
{
    CHECK_TEXT(trace_text(HEAD "1\t2\n#end\tfailed\n" HEAD "1\t3\n#end\tok\n"), "1\t2|next|1\t3|failed");
    CHECK_TEXT(trace_text(HEAD "#end\tinterrupted\n" HEAD "#end\tfailed\n"), "next|interrupted");
    CHECK_TEXT(trace_text("#stash\t1\n#end\tfailed\n" HEAD "1\t2\n#end\tok\n"), "1\t2|failed");
    CHECK_TEXT(trace_text("#stash\t1\n#end\tfailed\n"), "failed");
    CHECK_TEXT(trace_text("\uFEFF" HEAD "\r\n#endless\r\n1\t2\r\n#end\tok\r\n\r\n"), "#endless|1\t2|ok");
    CHECK_TEXT(scratch_messages(&diag), "");
}

static void names_the_fault(void)
{
    static const char *const cases[][2] = {
        {"#stash\t2\n", "s:1:8: error: this stash has version 2"},
        {"#stash 1\n", "a tab and a version"},
        {"#stash\t1\n1\t2\n#end\tok\n", "s:2:1: error: the stash has lost its header"},
        {HEAD "1\t2\t3\n", "s:3:5: error: this row has 3 cells, but the header has 2"},
        {HEAD "#end\tfine\n", "ok, failed or interrupted"},
        {HEAD "#end\tok\n1\t2\n", "after the #end"},
        {HEAD "#end\tok\n#stash\t1\nrun\ty\n", "s:5:5: error: the stash before has 'x'"},
        {HEAD "#end\tok\n#stash\t1\nrun\n", "the one before has 2"},
        {"#stash\t1\n#column\tx\tm\nx\n#end\tok\n#stash\t1\n#column\tx\tkm\nx\n", "is in km"},
        {"make: nothing\n" HEAD "1\t2\n", "other text comes before"},
    };
    for (int i = 0; i < SIM_LENGTH(cases); i++) {
        CHECK_HOLDS(trace_text(cases[i][0]), "fault");
        CHECK_HOLDS(scratch_messages(&diag), cases[i][1]);
    }
}

static void salvages_whole_rows(void)
{
    scratch_write("s", BYTES(HEAD "1\t1\n1\n1\t2\0\0005\n1\t3\n1\t4" HEAD "1\t5\n1\t6"));
    CHECK_TEXT(trace(sim_reader_salvage("s", NULL, &diag)), "1\t1|1\t3|next|1\t5|interrupted");
    CHECK(diag.errors == 0);
    CHECK_HOLDS(scratch_messages(&diag), "2 damaged rows");
    scratch_write("s", BYTES(HEAD "1\t1\n#end\tok\n"));
    CHECK_TEXT(trace(sim_reader_salvage("s", NULL, &diag)), "1\t1|ok");
}

/* A reader that waited for more would hang here, until the alarm. */
static void gives_a_row_as_soon_as_it_arrives(void)
{
    int ends[2];
    alarm(60);
    if (!CHECK(pipe(ends) == 0 && write(ends[1], BYTES(HEAD)) > 0))
        return;
    const char *path = sim_arena_printf(&scratch_arena, "/dev/fd/%d", ends[0]);
    sim_reader *reader = sim_reader_open(path, SIM_NOWHERE, NULL, NULL, &diag);
    CHECK(write(ends[1], BYTES("1\t2\n1\t")) > 0);
    check_row(reader, (double[]){1, 2}, 2);
    CHECK(sim_reader_may_wait(reader) && write(ends[1], BYTES("3\n#end\tok\n")) > 0);
    check_row(reader, (double[]){1, 3}, 2);
    CHECK(!sim_reader_may_wait(reader) && close(ends[0]) == 0 && close(ends[1]) == 0);
    CHECK_TEXT(trace(reader), "ok");
    alarm(0);
}

int main(void)
{
    sample = scratch_read("tests/data/version1.stash", NULL);
    scratch_enter();
    RUN(writes_the_sample);
    RUN(reads_the_sample);
    RUN(makes_names_safe_and_unique);
    RUN(carries_a_very_wide_row);
    RUN(reports_a_cut_at_every_byte);
    RUN(reports_a_cut_that_another_stash_follows);
    RUN(reads_joined_and_edited_stashes);
    RUN(names_the_fault);
    RUN(salvages_whole_rows);
    RUN(gives_a_row_as_soon_as_it_arrives);
    scratch_leave();
    return check_finish();
}
