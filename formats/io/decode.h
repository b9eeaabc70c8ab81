/* decode.h - text as it arrives, turned into UTF-8 with LF line ends, however it was saved. */
#ifndef SIM_DECODE_H
#define SIM_DECODE_H

#include "formats/io/bytes.h"
#include "libsim/base/text.h"

typedef struct sim_decoder sim_decoder;

bool sim_encoding_is_known(const char *name);

/* Takes over `bytes`. A byte-order mark decides the encoding; else `encoding` does, a name that iconv knows;
 * if that is NULL, the text is UTF-16 if it starts so, or else UTF-8 in which other bytes are Windows-1252.
 * A NUL is a fault, unless `keep_going` is set: it then becomes SIM_DAMAGE_MARK. */
sim_decoder *sim_decoder_new(sim_bytes *bytes, const char *encoding, bool keep_going);
void sim_decoder_free(sim_decoder *decoder);
enum { SIM_DAMAGE_MARK = 0x7F };

/* Adds what has arrived to `text`, waiting for one character only. False at the end or at a fault. */
bool sim_decoder_read(sim_decoder *decoder, sim_text *text);
/* After the last read: why the text stops before the end of the file, or NULL. */
const char *sim_decoder_fault(const sim_decoder *decoder);
/* Whether bytes taken for Windows-1252 look more like another alphabet. */
bool sim_decoder_has_doubts(const sim_decoder *decoder);

#endif
