#include "formats/report/report.h"

#include "formats/stash/spelling.h"
#include "libsim/base/number.h"
#include "libsim/system/naming.h"

#include <math.h>

enum { NAME, KIND, VALUE, UNIT, LOW, HIGH, DESCRIPTION, FIELD_COUNT };

static void write_row(sim_output *out, const char *const fields[FIELD_COUNT])
{
    for (int i = 0; i < FIELD_COUNT; i++) {
        if (fields[i])
            sim_stash_escape(out, fields[i], strlen(fields[i]),
                             i == NAME ? SIM_STASH_IN_CELL : SIM_STASH_IN_NOTE);
        sim_output_text(out, i < FIELD_COUNT - 1 ? "\t" : "\n");
    }
}

static sim_number_text spell_slot(const sim_simulation *prepared, int slot)
{
    double value = slot == SIM_NONE ? NAN : sim_simulation_value(prepared, slot);
    return isnan(value) ? (sim_number_text){""} : sim_number_spell(value);
}

static void list_variable(sim_output *out, const sim_system *system, const sim_simulation *prepared,
                          const sim_variable *variable)
{
    sim_text name = {0};
    sim_number_text low = spell_slot(prepared, variable->low), high = spell_slot(prepared, variable->high);
    for (int element = 0; element < variable->size; element++) {
        int slot = variable->slot + element;
        sim_slot_kind kind = sim_slot_kind_of(system, slot);
        if (kind == SIM_UNDEFINED)
            continue;
        sim_number_text value =
            spell_slot(prepared, kind <= SIM_FIXED || variable->kind == SIM_VAR_STATE ? slot : SIM_NONE);
        sim_text_truncate(&name, 0);
        sim_name_element(&name, variable, element);
        write_row(out, (const char *[]){name.chars, sim_variable_kind_names[variable->kind], value.text,
                                        variable->unit, low.text, high.text, variable->description});
    }
    free(name.chars);
}

void sim_report_list(sim_output *out, const sim_system *system, const sim_simulation *prepared)
{
    write_row(out, (const char *[]){"name", "kind", "value", "unit", "low", "high", "description"});
    for (sim_variable_kind kind = 0; kind < SIM_VAR_KIND_COUNT; kind++)
        SIM_EACH (variable, system->variables)
            if (variable->kind == kind)
                list_variable(out, system, prepared, variable);
    SIM_EACH (named, system->tables) {
        if (named->is_input || named->is_replacement)
            continue;
        sim_axis x = named->table.x;
        sim_number_text low = sim_number_spell(x.at[0]), high = sim_number_spell(x.at[x.count - 1]);
        write_row(out, (const char *[]){named->name, "table", NULL, named->unit, low.text, high.text,
                                        named->description});
    }
}
