/* text.h - a growing string. It starts zeroed and is released with free(text.chars). */
#ifndef SIM_TEXT_H
#define SIM_TEXT_H

#include <stdarg.h>
#include <stddef.h>

typedef struct sim_text {
    char *chars; /* NUL-terminated once anything was added */
    size_t length, capacity;
} sim_text;

/* Makes room for `extra` more bytes and a NUL, and gives the place where they go. */
__attribute__((returns_nonnull)) char *sim_text_reserve(sim_text *text, size_t extra);
void sim_text_append(sim_text *text, const char *chars, size_t length);
void sim_text_add(sim_text *text, const char *string);
__attribute__((format(printf, 2, 3))) void sim_text_printf(sim_text *text, const char *format, ...);
__attribute__((format(printf, 2, 0))) void sim_text_vprintf(sim_text *text, const char *format, va_list args);
void sim_text_truncate(sim_text *text, size_t length);
/* Never NULL; valid until the text changes. */
__attribute__((returns_nonnull)) const char *sim_text_string(const sim_text *text);

#endif
