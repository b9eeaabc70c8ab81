/* Bytes go from `raw`, through iconv if the encoding needs it, to `rough`, and are tidied from there.
 * The start of a character whose end has yet to arrive waits in its buffer. */
#include "formats/io/decode.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

enum {
    CHUNK_BYTES = 65536,
    MARK_BYTES = 4,       /* of the longest signature */
    MOST_GROWTH = 3,      /* bytes of UTF-8 for one of Windows-1252 */
    DOUBTFUL_RUN = 3,     /* western words seldom have so many accents in a row */
    DOS_END_OF_FILE = 26, /* Ctrl-Z */
};

struct sim_decoder {
    sim_bytes *bytes;
    const char *encoding, *fault;
    iconv_t converter;
    bool started, ended, converting, keep_going, after_return, has_doubts;
    int legacy_run;
    sim_text raw, rough;
};

static const struct signature {
    const char *bytes;
    size_t length;
    const char *encoding, *refusal;
} signatures[] = {
    {"\xEF\xBB\xBF", 3, NULL, NULL},
    {"\xFF\xFE\0\0", 4, "UTF-32LE", NULL},
    {"\0\0\xFE\xFF", 4, "UTF-32BE", NULL},
    {"\xFF\xFE", 2, "UTF-16LE", NULL},
    {"\xFE\xFF", 2, "UTF-16BE", NULL},
    {"PK\3\4", 4, NULL, "this is a zip archive or a spreadsheet, not text; unpack it, or save it as CSV"},
    {"\xD0\xCF\x11\xE0", 4, NULL, "this is a spreadsheet or other office file, not text; save it as CSV"},
    {"\xFD\x37zX", 4, NULL, "this is packed with xz; only gzip is read"},
    {"\x28\xB5\x2F\xFD", 4, NULL, "this is packed with zstd; only gzip is read"},
    {"BZh9", 4, NULL, "this is packed with bzip2; only gzip is read"},
    {"%PDF", 4, NULL, "this is a PDF file, not text"},
};

static bool open_converter(const char *encoding, iconv_t *converter)
{
    *converter = iconv_open("UTF-8", encoding);
    return (intptr_t)*converter != -1;
}

bool sim_encoding_is_known(const char *name)
{
    iconv_t converter;
    /* To iconv an empty name is the locale's encoding, and "//IGNORE" drops what it cannot read. */
    return *name && !strchr(name, '/') && open_converter(name, &converter) && iconv_close(converter) == 0;
}

sim_decoder *sim_decoder_new(sim_bytes *bytes, const char *encoding, bool keep_going)
{
    sim_decoder *decoder = SIM_NEW(sim_decoder, 1);
    *decoder = (sim_decoder){.bytes = bytes, .encoding = encoding, .keep_going = keep_going};
    return decoder;
}

void sim_decoder_free(sim_decoder *decoder)
{
    if (decoder->converting)
        iconv_close(decoder->converter);
    sim_bytes_free(decoder->bytes);
    free(decoder->raw.chars);
    free(decoder->rough.chars);
    free(decoder);
}

static void fetch(sim_decoder *decoder, sim_text *buffer)
{
    size_t count = sim_bytes_read(decoder->bytes, sim_text_reserve(buffer, CHUNK_BYTES), CHUNK_BYTES);
    buffer->length += count;
    decoder->ended = !count;
}

static void consume(sim_text *buffer, const char *up_to)
{
    buffer->length -= (size_t)(up_to - buffer->chars);
    memmove(buffer->chars, up_to, buffer->length);
}

static const char *find_encoding(sim_decoder *decoder, const char *first, size_t length)
{
    for (int i = 0; i < SIM_LENGTH(signatures); i++) {
        if (length >= signatures[i].length && memcmp(first, signatures[i].bytes, signatures[i].length) == 0) {
            decoder->fault = signatures[i].refusal;
            return signatures[i].encoding;
        }
    }
    if (decoder->encoding || length < MARK_BYTES)
        return decoder->encoding;
    if (first[0] && !first[1] && first[2] && !first[3])
        return "UTF-16LE";
    return !first[0] && first[1] && !first[2] && first[3] ? "UTF-16BE" : NULL;
}

static void start(sim_decoder *decoder)
{
    do
        fetch(decoder, &decoder->rough);
    while (decoder->rough.length < MARK_BYTES && !decoder->ended);
    decoder->started = true;
    const char *encoding = find_encoding(decoder, decoder->rough.chars, decoder->rough.length);
    if (!encoding)
        return;
    decoder->converting = open_converter(encoding, &decoder->converter);
    if (!decoder->converting)
        decoder->fault = "this system cannot convert the encoding of this text";
    decoder->raw = decoder->rough;
    decoder->rough = (sim_text){0};
}

static void convert(sim_decoder *decoder)
{
    char *in = decoder->raw.chars;
    size_t left = decoder->raw.length;
    int error;
    do {
        char *out = sim_text_reserve(&decoder->rough, CHUNK_BYTES);
        size_t room = CHUNK_BYTES;
        error = iconv(decoder->converter, &in, &left, &out, &room) == (size_t)-1 ? errno : 0;
        decoder->rough.length += CHUNK_BYTES - room;
    } while (error == E2BIG);
    consume(&decoder->raw, in);
    if (error == EILSEQ)
        decoder->fault = "the bytes here do not fit the encoding of the file";
    else if (error && decoder->ended)
        decoder->fault = "the text is cut short within a character";
}

static bool needs_care(unsigned char byte)
{
    return (byte >= 0x80) | (byte == '\r') | (byte == 0) | (byte == DOS_END_OF_FILE);
}

/* Whole blocks are tested without a branch, which compilers turn into vector instructions. */
static size_t ordinary_length(const unsigned char *text, size_t length)
{
    enum { BLOCK = 64 };
    size_t count = 0;
    for (; length - count >= BLOCK; count += BLOCK) {
        unsigned char found = 0;
        for (size_t i = 0; i < BLOCK; i++)
            found |= (unsigned char)needs_care(text[count + i]);
        if (found)
            break;
    }
    while (count < length && !needs_care(text[count]))
        count++;
    return count;
}

/* 0 if no UTF-8 character starts here; more than `available` if one may, but is not whole. */
static size_t utf8_length(const unsigned char *text, size_t available)
{
    unsigned char lead = text[0];
    size_t length = lead < 0xC2 || lead > 0xF4 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    /* The second byte rules out overlong forms, surrogates and what lies past U+10FFFF. */
    int least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    int most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    for (size_t i = 1; i < length && i < available; i++, least = 0x80, most = 0xBF)
        if (text[i] < least || text[i] > most)
            return 0;
    return length;
}

/* It is Latin-1 but for 0x80 to 0x9F. */
static char *put_windows_1252(char *out, unsigned char byte)
{
    static const char *const extras[] = {"€", "�", "‚", "ƒ", "„", "…", "†", "‡", "ˆ", "‰", "Š",
                                         "‹", "Œ", "�", "Ž", "�", "�", "‘", "’", "“", "”", "•",
                                         "–", "—", "˜", "™", "š", "›", "œ", "�", "ž", "Ÿ"};
    if (byte < 0xA0)
        return mempcpy(out, extras[byte - 0x80], strlen(extras[byte - 0x80]));
    *out++ = (char)(0xC0 | byte >> 6);
    *out++ = (char)(0x80 | (byte & 0x3F));
    return out;
}

/* This and the next give the number of bytes taken: 0 to wait for more, or at a fault. */
static size_t tidy_beyond_ascii(sim_decoder *decoder, const unsigned char *in, size_t available, char **out)
{
    size_t length = utf8_length(in, available);
    if (length > available && !decoder->ended)
        return 0;
    if (!length || length > available) {
        decoder->has_doubts |= ++decoder->legacy_run >= DOUBTFUL_RUN;
        *out = put_windows_1252(*out, *in);
        return 1;
    }
    if (length != 3 || memcmp(in, "\uFEFF", 3) != 0) /* joined files have marks in the middle, too */
        *out = mempcpy(*out, in, length);
    return length;
}

static size_t tidy_control(sim_decoder *decoder, unsigned char byte, bool is_last, char **out)
{
    if (byte == DOS_END_OF_FILE && is_last)
        return decoder->ended;
    if (!byte && !decoder->keep_going) {
        decoder->fault = "this is not text: it holds a NUL byte";
        return 0;
    }
    decoder->after_return = byte == '\r';
    *(*out)++ = (char)(byte == '\r' ? '\n' : byte ? byte : SIM_DAMAGE_MARK);
    return 1;
}

static size_t tidy_some(sim_decoder *decoder, const unsigned char *in, size_t available, char **out)
{
    bool completes_line_end = decoder->after_return && *in == '\n';
    decoder->after_return = false;
    if (completes_line_end)
        return 1;
    if (*in >= 0x80)
        return tidy_beyond_ascii(decoder, in, available, out);
    decoder->legacy_run = 0;
    size_t count = ordinary_length(in, available);
    *out = mempcpy(*out, in, count);
    return count ? count : tidy_control(decoder, *in, available == 1, out);
}

static void tidy(sim_decoder *decoder, sim_text *text)
{
    const char *in = decoder->rough.chars, *end = in + decoder->rough.length;
    char *out = sim_text_reserve(text, MOST_GROWTH * decoder->rough.length);
    for (size_t taken = 1; in < end && taken; in += taken)
        taken = tidy_some(decoder, (const unsigned char *)in, (size_t)(end - in), &out);
    *out = '\0';
    text->length = (size_t)(out - text->chars);
    consume(&decoder->rough, in);
}

bool sim_decoder_read(sim_decoder *decoder, sim_text *text)
{
    size_t before = text->length;
    while (text->length == before && !decoder->ended && !decoder->fault) {
        if (decoder->started)
            fetch(decoder, decoder->converting ? &decoder->raw : &decoder->rough);
        else
            start(decoder);
        if (decoder->fault)
            break;
        if (decoder->converting)
            convert(decoder);
        tidy(decoder, text);
    }
    return text->length > before;
}

const char *sim_decoder_fault(const sim_decoder *decoder)
{
    const char *beneath = sim_bytes_fault(decoder->bytes);
    return beneath ? beneath : decoder->fault;
}

bool sim_decoder_has_doubts(const sim_decoder *decoder)
{
    return decoder->has_doubts;
}
