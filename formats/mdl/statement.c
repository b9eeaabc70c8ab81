#include "formats/mdl/syntax.h"

#include "libsim/base/names.h"

#include <string.h>

const char *const sim_mdl_keywords[SIM_STMT_KIND_COUNT] = {
    [SIM_STMT_MODEL] = "model",   [SIM_STMT_SPAN] = "time",
    [SIM_STMT_OPTION] = "option", [SIM_STMT_CONST] = "const",
    [SIM_STMT_PARAM] = "param",   [SIM_STMT_STATE] = "state",
    [SIM_STMT_INPUT] = "input",   [SIM_STMT_DIMENSION] = "dimension",
    [SIM_STMT_TABLE] = "table",   [SIM_STMT_FUNCTION] = "function",
    [SIM_STMT_OUTPUT] = "output", [SIM_STMT_NEXT] = "next",
    [SIM_STMT_FINAL] = "final",   [SIM_STMT_ASSERT] = "assert",
    [SIM_STMT_FOR] = "for",       [SIM_STMT_IF] = "if",
    [SIM_STMT_WHILE] = "while",   [SIM_STMT_RETURN] = "return",
    [SIM_STMT_PART] = "part",     [SIM_STMT_COMPONENT] = "component",
    [SIM_STMT_RUN] = "run",       [SIM_STMT_SET] = "set",
};

typedef struct file_parser {
    sim_parser core;
    mdl_reading *reading;
    bool brackets_unbalanced; /* to the end of the text, so they cannot help to find a statement's end */
} file_parser;

static void parse_statements(file_parser *file, sim_stmt_vector *statements);

/* Ends of statements, and finding one after a fault */

static bool sees_statement_end(const sim_parser *parser)
{
    return sim_parser_sees_kind(parser, SIM_TOKEN_END_OF_LINE) ||
           sim_parser_sees_kind(parser, SIM_TOKEN_END_OF_FILE) || sim_parser_sees(parser, ";");
}

static bool token_starts_line(const sim_parser *parser)
{
    return memchr(parser->source->text + parser->at.previous_end, '\n',
                  parser->at.token.start - parser->at.previous_end);
}

static bool line_goes_on(const sim_parser *parser)
{
    return parser->at.previous_end && strchr("+-*/^,=", parser->source->text[parser->at.previous_end - 1]);
}

static void skip_statement(sim_parser *parser, bool follow_brackets)
{
    const sim_token *token = &parser->at.token;
    while (token->kind != SIM_TOKEN_END_OF_FILE &&
           (token->kind != SIM_TOKEN_END_OF_LINE || line_goes_on(parser))) {
        if (!follow_brackets)
            parser->at.open_brackets = 0;
        sim_parser_advance(parser);
    }
}

static void recover(file_parser *file)
{
    sim_parser *parser = &file->core;
    sim_cursor fault = parser->at;
    if (fault.open_brackets && token_starts_line(parser) && !line_goes_on(parser)) {
        /* A bracket was left open, and this token begins the next statement. */
        parser->at = (sim_cursor){.token.end = fault.previous_end};
        sim_parser_advance(parser);
    } else {
        skip_statement(parser, !file->brackets_unbalanced);
    }
    if (parser->at.open_brackets && !file->brackets_unbalanced) {
        file->brackets_unbalanced = true;
        parser->at = fault;
        skip_statement(parser, false);
    }
    parser->at.open_brackets = 0;
    parser->failed = false;
    file->reading->tree->incomplete = true;
}

static void end_statement(file_parser *file)
{
    sim_parser *parser = &file->core;
    if (sim_parser_sees_kind(parser, SIM_TOKEN_UNIT))
        sim_parser_fail(parser, sim_parser_loc(parser),
                        "a unit cannot stand here; an index takes round brackets");
    if (!sees_statement_end(parser))
        sim_parser_fail_expecting(parser, "an operator or the end of the statement");
    if (parser->failed)
        recover(file);
}

/* Pieces of statements */

static const char *accept_text(sim_parser *parser, sim_token_kind kind)
{
    if (!sim_parser_sees_kind(parser, kind))
        return NULL;
    const char *text = sim_mdl_token_text(parser);
    sim_parser_advance(parser);
    return text;
}

static const char *parse_string(sim_parser *parser, const char *what)
{
    const char *text = accept_text(parser, SIM_TOKEN_STRING);
    if (!text)
        sim_parser_fail_expecting(parser, what);
    return text;
}

static bool accept_equals(sim_parser *parser)
{
    bool seen = sim_parser_accept(parser, "=");
    if (seen)
        sim_parser_skip_line_ends(parser);
    return seen;
}

static void expect_equals(sim_parser *parser)
{
    if (!accept_equals(parser))
        sim_parser_fail_expecting(parser, "'='");
}

static const sim_expr *parse_closed_range(sim_parser *parser)
{
    const sim_expr *range = sim_mdl_parse_range(parser);
    if (range->kind != SIM_EXPR_RANGE)
        sim_parser_fail_expecting(parser, "'..'");
    return parser->failed ? NULL : range;
}

/* notes = {unit | "in" value ".." value | string} */
static void parse_notes(sim_parser *parser, sim_stmt *stmt)
{
    for (;;) {
        if (!stmt->unit && (stmt->unit = accept_text(parser, SIM_TOKEN_UNIT))) {
            if (stmt->value && stmt->value->kind == SIM_EXPR_NAME &&
                stmt->value->loc.source == parser->source &&
                parser->source->text[stmt->value->loc.offset + strlen(stmt->value->name)] == '[')
                sim_parser_fail(parser, stmt->value->loc,
                                "an index takes round brackets; before a unit, leave a blank");
        } else if (!stmt->range && sim_parser_accept(parser, "in")) {
            stmt->range = parse_closed_range(parser);
        } else if (stmt->description || !(stmt->description = accept_text(parser, SIM_TOKEN_STRING))) {
            return;
        }
    }
}

static bool accept_one_of(sim_parser *parser, const char *const *words, int count, int *choice)
{
    for (int i = 0; *choice < 0 && i < count; i++)
        if (sim_parser_accept(parser, words[i])) {
            *choice = i;
            return true;
        }
    return false;
}

/* manner = {method | outside} */
static void parse_manner(sim_parser *parser, sim_stmt *stmt, sim_table_outside by_default)
{
    int method = -1, outside = -1;
    while (accept_one_of(parser, sim_table_method_names, SIM_TABLE_METHOD_COUNT, &method) ||
           accept_one_of(parser, sim_table_outside_names, SIM_TABLE_OUTSIDE_COUNT, &outside))
        continue;
    stmt->method = method < 0 ? SIM_TABLE_LINEAR : (sim_table_method)method;
    stmt->outside = outside < 0 ? by_default : (sim_table_outside)outside;
}

/* The statements after a header line, up to "end" or "else". */
static sim_block parse_body(file_parser *file)
{
    sim_stmt_vector statements = {0};
    end_statement(file);
    int depth = file->core.depth;
    if (sim_parser_descend(&file->core))
        parse_statements(file, &statements);
    file->core.depth = depth;
    return sim_block_keep(file->core.arena, &statements);
}

static void parse_end(sim_parser *parser, const sim_stmt *stmt)
{
    const char *keyword = sim_mdl_keywords[stmt->kind];
    if (sim_parser_accept(parser, "end"))
        sim_parser_accept(parser, keyword);
    else
        sim_parser_fail(parser, stmt->loc, "this '%s' has no 'end'", keyword);
}

static void parse_block(file_parser *file, sim_stmt *stmt)
{
    stmt->body = parse_body(file);
    parse_end(&file->core, stmt);
}

/* Statements, each after its keyword */

/* "model" (name | string) [string] */
static void parse_model(file_parser *file, sim_stmt *stmt)
{
    stmt->name = accept_text(&file->core, SIM_TOKEN_STRING);
    if (!stmt->name)
        stmt->name = sim_mdl_parse_name(&file->core);
    stmt->description = accept_text(&file->core, SIM_TOKEN_STRING);
}

/* "time" [name "="] value ".." value notes */
static void parse_span(file_parser *file, sim_stmt *stmt)
{
    sim_parser *parser = &file->core;
    sim_cursor start = parser->at;
    if (sim_mdl_sees_name(parser))
        stmt->name = sim_mdl_parse_name(parser);
    if (!accept_equals(parser)) {
        stmt->name = NULL;
        parser->at = start;
    }
    stmt->value = parse_closed_range(parser);
    parse_notes(parser, stmt);
}

/* "option" name ["=" value], ... */
static void parse_option(file_parser *file, sim_stmt *stmt)
{
    stmt->name = sim_mdl_parse_name(&file->core);
    if (accept_equals(&file->core))
        stmt->value = sim_mdl_parse_value(&file->core);
}

static const sim_expr *parse_declared(sim_parser *parser)
{
    const sim_expr *target = sim_mdl_parse_reference(parser);
    if (!sim_expr_plain_name(target))
        sim_parser_fail(parser, target->loc, "only a name, with indices if it is an array, can be declared");
    return target;
}

/* ("const" | "param" | "state" | "final" | "input") name [indices] [manner] ["=" value] notes, ... */
static void parse_declaration(file_parser *file, sim_stmt *stmt)
{
    sim_parser *parser = &file->core;
    stmt->target = parse_declared(parser);
    if (stmt->kind == SIM_STMT_INPUT)
        parse_manner(parser, stmt, SIM_TABLE_ERROR);
    if (accept_equals(parser))
        stmt->value = sim_mdl_parse_value(parser);
    else if (stmt->kind == SIM_STMT_FINAL)
        expect_equals(parser);
    parse_notes(parser, stmt);
    if (parser->failed)
        stmt->value = sim_parser_faulty(parser);
}

/* "dimension" name "=" (range | list) notes, ... */
static void parse_dimension(file_parser *file, sim_stmt *stmt)
{
    stmt->name = sim_mdl_parse_name(&file->core);
    expect_equals(&file->core);
    stmt->value = sim_mdl_parse_range(&file->core);
    parse_notes(&file->core, stmt);
}

/* points = "(" value "," value ["," value] ")", ... */
static void parse_points(sim_parser *parser, sim_stmt *table)
{
    sim_expr_vector numbers = {0};
    do {
        sim_loc loc = sim_parser_loc(parser);
        int width = 0;
        sim_parser_expect(parser, "(");
        do {
            const sim_expr *number = sim_mdl_parse_value(parser);
            SIM_PUSH(numbers, number);
            width++;
        } while (sim_parser_accept(parser, ","));
        sim_parser_expect(parser, ")");
        if (width != 2 && width != 3)
            sim_parser_fail(parser, loc, "a point is (x, y), or (x, y, z) in a table of two dimensions");
        if (table->table_rank && width != table->table_rank + 1)
            sim_parser_fail(parser, loc, "this point has %d numbers, but the one before has %d", width,
                            table->table_rank + 1);
        table->table_rank = width - 1;
    } while (sim_mdl_accept_comma(parser));
    const sim_expr *items = sim_mdl_gather(parser, SIM_EXPR_LIST, table->loc, &numbers);
    table->items = parser->failed ? NULL : items;
}

/* source = string ["columns" (name | string), ...] */
static void parse_table_source(file_parser *file, sim_stmt *table)
{
    sim_parser *parser = &file->core;
    sim_loc loc = sim_parser_loc(parser);
    const char *name = accept_text(parser, SIM_TOKEN_STRING);
    sim_expr_vector columns = {0};
    for (bool more = sim_parser_accept(parser, "columns"); more; more = sim_mdl_accept_comma(parser)) {
        sim_loc column_loc = sim_parser_loc(parser);
        const char *column = accept_text(parser, SIM_TOKEN_STRING);
        SIM_PUSH(columns,
                 sim_expr_name(parser->arena, column_loc, column ? column : sim_mdl_parse_name(parser)));
    }
    if (columns.count == 1 || columns.count > 3)
        sim_parser_fail(parser, loc, "a table takes two columns, or three if it has two dimensions");
    if (!parser->failed)
        sim_mdl_load_table(file->reading, table, name, loc, &columns);
    free(columns.items);
}

/* "table" name manner "=" (points | source) notes */
static void parse_table(file_parser *file, sim_stmt *stmt)
{
    sim_parser *parser = &file->core;
    stmt->name = sim_mdl_parse_name(parser);
    parse_manner(parser, stmt, SIM_TABLE_EXTEND);
    if (!accept_equals(parser))
        sim_parser_fail_expecting(
            parser, "'=' or one of linear, step, spline, steffen, extend, hold, error, periodic");
    if (sim_parser_sees_kind(parser, SIM_TOKEN_STRING))
        parse_table_source(file, stmt);
    else
        parse_points(parser, stmt);
    parse_notes(parser, stmt);
}

/* "function" name "(" [name, ...] ")" ("=" value notes | notes block) */
static void parse_function(file_parser *file, sim_stmt *stmt)
{
    sim_parser *parser = &file->core;
    sim_expr_vector arguments = {0};
    stmt->name = sim_mdl_parse_name(parser);
    sim_parser_expect(parser, "(");
    for (bool more = !sim_parser_sees(parser, ")"); more; more = sim_parser_accept(parser, ",")) {
        sim_loc loc = sim_parser_loc(parser);
        SIM_PUSH(arguments, sim_expr_name(parser->arena, loc, sim_mdl_parse_name(parser)));
    }
    sim_parser_expect(parser, ")");
    stmt->items = sim_mdl_gather(parser, SIM_EXPR_LIST, stmt->loc, &arguments);
    if (accept_equals(parser) || parser->failed)
        stmt->value = sim_mdl_parse_value(parser);
    parse_notes(parser, stmt);
    if (!stmt->value)
        parse_block(file, stmt);
}

/* "output" value ["as" (name | string)] notes, ... */
static void parse_output(file_parser *file, sim_stmt *stmt)
{
    sim_parser *parser = &file->core;
    stmt->value = sim_mdl_parse_value(parser);
    if (sim_parser_accept(parser, "as") && !(stmt->name = accept_text(parser, SIM_TOKEN_STRING)))
        stmt->name = sim_mdl_parse_name(parser);
    parse_notes(parser, stmt);
}

/* ("next" | "set") reference "=" value, ... */
static void parse_setting(file_parser *file, sim_stmt *stmt)
{
    stmt->target = sim_mdl_parse_reference(&file->core);
    expect_equals(&file->core);
    stmt->value = sim_mdl_parse_value(&file->core);
}

/* "assert" value [string] */
static void parse_assert(file_parser *file, sim_stmt *stmt)
{
    stmt->value = sim_mdl_parse_value(&file->core);
    stmt->description = accept_text(&file->core, SIM_TOKEN_STRING);
}

/* "return" value */
static void parse_return(file_parser *file, sim_stmt *stmt)
{
    stmt->value = sim_mdl_parse_value(&file->core);
}

/* "for" binders block */
static void parse_for(file_parser *file, sim_stmt *stmt)
{
    sim_expr_vector binders = {0};
    int depth = file->core.depth;
    sim_mdl_parse_binders(&file->core, &binders);
    stmt->items = sim_mdl_gather(&file->core, SIM_EXPR_LIST, stmt->loc, &binders);
    parse_block(file, stmt);
    file->core.depth = depth;
}

/* "while" value block */
static void parse_while(file_parser *file, sim_stmt *stmt)
{
    stmt->value = sim_mdl_parse_value(&file->core);
    parse_block(file, stmt);
}

static sim_stmt *new_statement(sim_parser *parser, sim_stmt_kind kind)
{
    sim_stmt *stmt = SIM_ARENA_NEW(parser->arena, sim_stmt, 1);
    stmt->kind = kind;
    stmt->loc = sim_parser_loc(parser);
    return stmt;
}

/* "if" value ["then"] body ["else" ("if" ... | body)] "end" */
static void parse_if(file_parser *file, sim_stmt *stmt)
{
    sim_parser *parser = &file->core;
    int depth = parser->depth;
    for (sim_stmt *branch = stmt;;) {
        branch->value = sim_mdl_parse_value(parser);
        sim_parser_accept(parser, "then");
        branch->body = parse_body(file);
        if (!sim_parser_accept(parser, "else"))
            break;
        sim_stmt *next = sim_parser_sees(parser, "if") ? new_statement(parser, SIM_STMT_IF) : NULL;
        if (next && sim_parser_descend(parser)) {
            sim_parser_advance(parser);
            branch->otherwise = (sim_block){sim_arena_copy(parser->arena, &next, 1, sizeof next), 1};
        } else {
            branch->otherwise = parse_body(file);
            break;
        }
        branch = next;
    }
    parser->depth = depth;
    parse_end(parser, stmt);
}

/* "component" name [string] block */
static void parse_component(file_parser *file, sim_stmt *stmt)
{
    stmt->name = sim_mdl_parse_name(&file->core);
    stmt->description = accept_text(&file->core, SIM_TOKEN_STRING);
    parse_block(file, stmt);
}

/* "part" name [indices] ("=" name ["(" [name "=" value, ...] ")"] [string], ... | [string] block) */
static void parse_part(file_parser *file, sim_stmt *stmt)
{
    sim_parser *parser = &file->core;
    stmt->target = parse_declared(parser);
    if (!accept_equals(parser) && !parser->failed) {
        stmt->description = accept_text(parser, SIM_TOKEN_STRING);
        parse_block(file, stmt);
        return;
    }
    stmt->name_loc = sim_parser_loc(parser);
    stmt->name = sim_mdl_parse_name(parser);
    sim_stmt_vector bindings = {0};
    if (sim_parser_accept(parser, "(")) {
        for (bool more = true; more && !sim_parser_sees(parser, ")"); more = sim_parser_accept(parser, ",")) {
            sim_stmt *binding = new_statement(parser, SIM_STMT_SET);
            binding->target = sim_expr_name(parser->arena, binding->loc, sim_mdl_parse_name(parser));
            expect_equals(parser);
            binding->value = sim_mdl_parse_value(parser);
            SIM_PUSH(bindings, binding);
        }
        sim_parser_expect(parser, ")");
    }
    stmt->body = sim_block_keep(parser->arena, &bindings);
    stmt->description = accept_text(parser, SIM_TOKEN_STRING);
}

/* "run" [string] block */
static void parse_run(file_parser *file, sim_stmt *stmt)
{
    stmt->description = accept_text(&file->core, SIM_TOKEN_STRING);
    parse_block(file, stmt);
}

static const struct form {
    void (*parse)(file_parser *file, sim_stmt *stmt);
    bool is_list; /* several may follow one keyword, with commas */
} forms[SIM_STMT_KIND_COUNT] = {
    [SIM_STMT_MODEL] = {parse_model, false},      [SIM_STMT_SPAN] = {parse_span, false},
    [SIM_STMT_OPTION] = {parse_option, true},     [SIM_STMT_CONST] = {parse_declaration, true},
    [SIM_STMT_PARAM] = {parse_declaration, true}, [SIM_STMT_STATE] = {parse_declaration, true},
    [SIM_STMT_INPUT] = {parse_declaration, true}, [SIM_STMT_DIMENSION] = {parse_dimension, true},
    [SIM_STMT_TABLE] = {parse_table, false},      [SIM_STMT_FUNCTION] = {parse_function, false},
    [SIM_STMT_OUTPUT] = {parse_output, true},     [SIM_STMT_NEXT] = {parse_setting, true},
    [SIM_STMT_FINAL] = {parse_declaration, true}, [SIM_STMT_ASSERT] = {parse_assert, false},
    [SIM_STMT_FOR] = {parse_for, false},          [SIM_STMT_IF] = {parse_if, false},
    [SIM_STMT_WHILE] = {parse_while, false},      [SIM_STMT_RETURN] = {parse_return, false},
    [SIM_STMT_PART] = {parse_part, true},         [SIM_STMT_COMPONENT] = {parse_component, false},
    [SIM_STMT_RUN] = {parse_run, false},          [SIM_STMT_SET] = {parse_setting, true},
};

/* A keyword is a mere name where it opens a reference that is followed by =, ' or :=. */
static bool opens_equation(sim_parser *parser)
{
    if (!sim_mdl_sees_name(parser))
        return false;
    sim_cursor start = parser->at;
    sim_parser_advance(parser);
    while (sim_parser_sees(parser, "(") || sim_parser_accept(parser, ".")) {
        while (parser->at.open_brackets && parser->at.token.kind != SIM_TOKEN_END_OF_FILE &&
               !sim_parser_sees(parser, "="))
            sim_parser_advance(parser);
        sim_parser_advance(parser);
    }
    bool opens =
        sim_parser_sees(parser, "=") || sim_parser_sees(parser, "'") || sim_parser_sees(parser, ":=");
    parser->at = start;
    return opens;
}

static void fail_as_unknown_statement(sim_parser *parser, const sim_expr *word)
{
    sim_suggestion suggestion = {.wanted = word->name};
    sim_suggestion_offer(&suggestion, "include");
    for (int kind = 0; kind < SIM_STMT_KIND_COUNT; kind++)
        if (sim_mdl_keywords[kind])
            sim_suggestion_offer(&suggestion, sim_mdl_keywords[kind]);
    sim_parser_fail(parser, word->loc, "unknown statement '%s'%s", word->name,
                    strcmp(word->name, "parameter") == 0  ? "; did you mean 'param'?"
                    : strcmp(word->name, "constant") == 0 ? "; did you mean 'const'?"
                                                          : sim_suggestion_hint(&suggestion));
}

/* equation = value "=" value notes | reference ":=" value */
static void parse_equation(sim_parser *parser, sim_stmt_vector *statements)
{
    sim_stmt *stmt = new_statement(parser, SIM_STMT_EQUATION);
    bool opens_with_sign = sim_parser_sees(parser, "+") || sim_parser_sees(parser, "-");
    bool opens_with_product = sim_parser_sees(parser, "*") || sim_parser_sees(parser, "/");
    stmt->target = opens_with_product ? sim_parser_faulty(parser) : sim_mdl_parse_value(parser);
    if (opens_with_product || (opens_with_sign && !sim_parser_sees(parser, "=")))
        sim_parser_fail(parser, stmt->loc,
                        "to continue a statement, put the operator at the end of the line before");
    if (stmt->target->kind == SIM_EXPR_NAME && sim_mdl_sees_name(parser))
        fail_as_unknown_statement(parser, stmt->target);
    if (sim_parser_accept(parser, ":=")) {
        stmt->kind = SIM_STMT_ASSIGN;
        sim_parser_skip_line_ends(parser);
    } else {
        expect_equals(parser);
    }
    if (parser->failed)
        return;
    stmt->value = sim_mdl_parse_value(parser);
    parse_notes(parser, stmt);
    SIM_PUSH(*statements, stmt);
}

static sim_stmt_kind seen_keyword(const sim_parser *parser)
{
    for (sim_stmt_kind kind = 0; kind < SIM_STMT_KIND_COUNT; kind++)
        if (sim_mdl_keywords[kind] && sim_parser_sees(parser, sim_mdl_keywords[kind]))
            return kind;
    return SIM_STMT_EQUATION;
}

/* Without its name a statement cannot be checked further. */
static bool is_nameless(const sim_stmt *stmt)
{
    const char *declared = stmt->target ? sim_expr_plain_name(stmt->target) : stmt->name;
    return declared ? !*declared : stmt->target && stmt->kind != SIM_STMT_SET && stmt->kind != SIM_STMT_NEXT;
}

static void parse_statement(file_parser *file, sim_stmt_vector *statements)
{
    sim_parser *parser = &file->core;
    sim_stmt_kind kind = seen_keyword(parser);
    if (sim_parser_sees(parser, "include") && !opens_equation(parser)) {
        sim_parser_advance(parser);
        sim_loc loc = sim_parser_loc(parser);
        const char *name = parse_string(parser, "a file name in double quotes");
        if (name && sim_parser_descend(parser))
            sim_mdl_include(file->reading, name, loc, parser->depth, statements);
        parser->depth -= name != NULL;
        return;
    }
    if (kind == SIM_STMT_EQUATION || opens_equation(parser)) {
        parse_equation(parser, statements);
        return;
    }
    sim_loc keyword = sim_parser_loc(parser);
    sim_parser_advance(parser);
    do {
        sim_stmt *stmt = new_statement(parser, kind);
        if (!forms[kind].is_list && kind != SIM_STMT_TABLE && kind != SIM_STMT_FUNCTION)
            stmt->loc = keyword;
        forms[kind].parse(file, stmt);
        if (!is_nameless(stmt))
            SIM_PUSH(*statements, stmt);
    } while (forms[kind].is_list && sim_mdl_accept_comma(parser));
}

static void parse_statements(file_parser *file, sim_stmt_vector *statements)
{
    sim_parser *parser = &file->core;
    while (parser->at.token.kind != SIM_TOKEN_END_OF_FILE && !sim_parser_sees(parser, "end") &&
           !sim_parser_sees(parser, "else")) {
        if (sees_statement_end(parser)) {
            sim_parser_advance(parser);
            continue;
        }
        parse_statement(file, statements);
        end_statement(file);
    }
}

void sim_mdl_parse_file(mdl_reading *reading, const sim_source *source, int depth,
                        sim_stmt_vector *statements)
{
    file_parser file = {.core = {.grammar = &sim_mdl_grammar,
                                 .source = source,
                                 .arena = &reading->tree->arena,
                                 .diag = reading->diag,
                                 .depth = depth},
                        .reading = reading};
    sim_parser *parser = &file.core;
    sim_parser_advance(parser);
    for (;;) {
        parse_statements(&file, statements);
        if (parser->at.token.kind == SIM_TOKEN_END_OF_FILE)
            break;
        sim_parser_fail(parser, sim_parser_loc(parser), "this '%s' belongs to no block",
                        sim_mdl_token_text(parser));
        recover(&file);
    }
    reading->tree->abandoned |= parser->gave_up;
}
