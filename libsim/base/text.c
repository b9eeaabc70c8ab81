#include "libsim/base/text.h"

#include "libsim/base/memory.h"

#include <stdio.h>
#include <string.h>

char *sim_text_reserve(sim_text *text, size_t extra)
{
    if (!text->chars || text->capacity - text->length <= extra) {
        text->capacity = SIM_MAX(2 * text->capacity, text->length + extra + 64);
        text->chars = sim_resize(text->chars, text->capacity, 1);
        text->chars[text->length] = '\0';
    }
    return text->chars + text->length;
}

void sim_text_append(sim_text *text, const char *chars, size_t length)
{
    char *end = sim_text_reserve(text, length);
    if (length)
        memcpy(end, chars, length);
    end[length] = '\0';
    text->length += length;
}

void sim_text_add(sim_text *text, const char *string)
{
    sim_text_append(text, string, strlen(string));
}

void sim_text_vprintf(sim_text *text, const char *format, va_list args)
{
    va_list again;
    va_copy(again, args);
    char *end = sim_text_reserve(text, 0);
    size_t room = text->capacity - text->length, length = (size_t)vsnprintf(end, room, format, args);
    if (length >= room)
        vsnprintf(sim_text_reserve(text, length), length + 1, format, again);
    text->length += length;
    va_end(again);
}

void sim_text_printf(sim_text *text, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    sim_text_vprintf(text, format, args);
    va_end(args);
}

void sim_text_truncate(sim_text *text, size_t length)
{
    if (length < text->length) {
        text->length = length;
        text->chars[length] = '\0';
    }
}

const char *sim_text_string(const sim_text *text)
{
    return text->chars ? text->chars : "";
}
