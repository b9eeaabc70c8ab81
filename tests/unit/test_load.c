/* A text is the same however it was saved. */
#include "formats/io/load.h"
#include "tests/data/scratch.h"

/* The text, or else the messages. */
static const char *load(const char *path, SHA2_CTX *digest)
{
    sim_diag diag = {0};
    const sim_source *source = sim_source_load(path, SIM_NOWHERE, &scratch_arena, digest, &diag);
    return source ? source->text : scratch_messages(&diag);
}

static const char *load_bytes(const char *bytes, size_t length)
{
    return load(scratch_write("file", bytes, length), NULL);
}

static void decodes_every_encoding(void)
{
    const char *want = "a é€\n";
    CHECK_TEXT(load_bytes(BYTES("a é€\n")), want);
    CHECK_TEXT(load_bytes(BYTES("\uFEFFa é€\r\n")), want);
    CHECK_TEXT(load_bytes(BYTES("a \xE9\x80\r\x1A")), want);
    CHECK_TEXT(load_bytes(BYTES("a \xE9€\n")), want);
    CHECK_TEXT(load_bytes(BYTES("\xFF\xFE\x61\0 \0\xE9\0\xAC\x20\r\0\n\0")), want);
    CHECK_TEXT(load_bytes(BYTES("\xFE\xFF\0a\0 \0\xE9\x20\xAC\0\n")), want);
    CHECK_TEXT(load_bytes(BYTES("a\0 \0\xE9\0\xAC\x20\n\0")), want);
    CHECK_TEXT(load_bytes(BYTES("\xFF\xFE\x3D\xD8\x00\xDE")), "\U0001F600");
    CHECK_TEXT(load_bytes(BYTES("caf\xE9")), "café");
    CHECK_TEXT(load_bytes(BYTES("")), "");
}

/* The pattern has an odd length, so the ends of the buffers fall on each of its bytes in turn. */
static void joins_characters_across_buffers(void)
{
    sim_text saved = {0}, want = {0};
    for (int i = 0; i < 100000; i++) {
        sim_text_add(&saved, "\U0001F600x\r\n");
        sim_text_add(&want, "\U0001F600x\n");
    }
    CHECK(strcmp(load_bytes(saved.chars, saved.length), scratch_keep(&want)) == 0);
    free(saved.chars);
}

static void unzips_and_digests(void)
{
    SHA2_CTX digest;
    char hex[SHA256_DIGEST_STRING_LENGTH];
    SHA256Init(&digest);
    scratch_zip("two-members", "a");
    CHECK_TEXT(load(scratch_zip("two-members", "bc"), &digest), "abc");
    /* The first example of FIPS 180. */
    CHECK_TEXT(SHA256End(&digest, hex), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

static void refuses_what_is_not_text(void)
{
    CHECK_HOLDS(load_bytes(BYTES("x = 1\ny\0")), "at line 2: this is not text");
    CHECK_HOLDS(load_bytes(BYTES("PK\3\4rest")), "zip archive");
    CHECK_HOLDS(load_bytes(BYTES("\xFF\xFE\x61\0b")), "cut short");
    CHECK_HOLDS(load_bytes(BYTES("\xFF\xFE\x00\xDE\x61\0")), "do not fit the encoding");
    CHECK_HOLDS(load_bytes(BYTES("\x1F\x8B\x07rubbish")), "damaged");
    CHECK_HOLDS(load("absent", NULL), "cannot read 'absent': No such file");
    CHECK_HOLDS(load(".", NULL), "Is a directory");
}

static void refuses_a_text_past_the_limit(void)
{
    sim_text megabyte = {0};
    sim_text_printf(&megabyte, "%*s", 1 << 20, "");
    size_t length;
    const char *member = scratch_read(scratch_zip("member", scratch_keep(&megabyte)), &length);
    sim_text members = {0};
    for (int i = 0; i < 257; i++)
        sim_text_append(&members, member, length);
    CHECK_HOLDS(load_bytes(members.chars, members.length), "limit of 256 MiB");
    free(members.chars);
}

int main(void)
{
    scratch_enter();
    RUN(decodes_every_encoding);
    RUN(joins_characters_across_buffers);
    RUN(unzips_and_digests);
    RUN(refuses_what_is_not_text);
    RUN(refuses_a_text_past_the_limit);
    scratch_leave();
    return check_finish();
}
