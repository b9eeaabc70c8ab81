#include "formats/mdl/syntax.h"

#include <string.h>

bool sim_mdl_sees_name(const sim_parser *parser)
{
    const sim_token *token = &parser->at.token;
    return sim_parser_sees_kind(parser, SIM_TOKEN_QUOTED_NAME) ||
           (sim_parser_sees_kind(parser, SIM_TOKEN_WORD) &&
            !sim_mdl_is_reserved(parser->source->text + token->start, token->end - token->start));
}

const char *sim_mdl_parse_name(sim_parser *parser)
{
    if (sim_mdl_sees_name(parser)) {
        const char *name = sim_mdl_token_text(parser);
        sim_parser_advance(parser);
        return name;
    }
    if (sim_parser_sees_kind(parser, SIM_TOKEN_WORD))
        sim_parser_fail(parser, sim_parser_loc(parser), "expected a name, but '%s' is a reserved word",
                        sim_mdl_token_text(parser));
    sim_parser_fail_expecting(parser, "a name");
    return "";
}

bool sim_mdl_accept_comma(sim_parser *parser)
{
    bool seen = sim_parser_accept(parser, ",");
    if (seen)
        sim_parser_skip_line_ends(parser);
    return seen;
}

sim_expr *sim_mdl_gather(sim_parser *parser, sim_expr_kind kind, sim_loc loc, sim_expr_vector *items)
{
    sim_expr *expr = sim_expr_new(parser->arena, kind, loc, items->items, items->count);
    free(items->items);
    *items = (sim_expr_vector){0};
    return expr;
}

const sim_expr *sim_mdl_parse_value(sim_parser *parser)
{
    return sim_parse_expression(parser, MDL_LOOSEST);
}

/* range = value [".." value] */
const sim_expr *sim_mdl_parse_range(sim_parser *parser)
{
    const sim_expr *ends[2] = {sim_mdl_parse_value(parser)};
    if (!sim_parser_accept(parser, ".."))
        return ends[0];
    sim_parser_skip_line_ends(parser);
    ends[1] = sim_mdl_parse_value(parser);
    return sim_expr_new(parser->arena, SIM_EXPR_RANGE, ends[0]->loc, ends, 2);
}

static bool sees_binder(sim_parser *parser)
{
    if (!sim_mdl_sees_name(parser))
        return false;
    sim_cursor start = parser->at;
    sim_parser_advance(parser);
    bool seen = sim_parser_sees(parser, "in");
    parser->at = start;
    return seen;
}

/* binder = name "in" range */
static const sim_expr *parse_binder(sim_parser *parser)
{
    sim_loc loc = sim_parser_loc(parser);
    const char *name = sim_mdl_parse_name(parser);
    sim_parser_expect(parser, "in");
    const sim_expr *range = sim_mdl_parse_range(parser);
    sim_expr *binder = sim_expr_new(parser->arena, SIM_EXPR_BINDER, loc, &range, 1);
    binder->name = name;
    return binder;
}

/* binders = binder {("," | "for") binder}; each is a level of nesting, until the caller restores the depth */
void sim_mdl_parse_binders(sim_parser *parser, sim_expr_vector *binders)
{
    do {
        const sim_expr *binder = parse_binder(parser);
        SIM_PUSH(*binders, binder);
    } while ((sim_mdl_accept_comma(parser) || sim_parser_accept(parser, "for")) &&
             sim_parser_descend(parser));
}

/* argument = binder | range | value "for" binders ["if" value] */
static const sim_expr *parse_argument(sim_parser *parser)
{
    if (sees_binder(parser))
        return parse_binder(parser);
    const sim_expr *value = sim_mdl_parse_range(parser);
    if (!sim_parser_accept(parser, "for"))
        return value;
    sim_expr_vector items = {0};
    SIM_PUSH(items, value);
    sim_mdl_parse_binders(parser, &items);
    if (sim_parser_accept(parser, "if")) {
        const sim_expr *filter = sim_mdl_parse_value(parser);
        SIM_PUSH(items, filter);
    }
    return sim_mdl_gather(parser, SIM_EXPR_GENERATOR, value->loc, &items);
}

static void parse_items(sim_parser *parser, const char *closer, const sim_expr *(*parse_item)(sim_parser *),
                        sim_expr_vector *items)
{
    for (bool more = true; more && !sim_parser_sees(parser, closer); more = sim_parser_accept(parser, ",")) {
        const sim_expr *item = parse_item(parser);
        SIM_PUSH(*items, item);
    }
    sim_parser_expect(parser, closer);
}

/* suffix = "(" [argument {"," argument}] ")" | "." name | "'"; NULL if there is none */
static const sim_expr *parse_suffix(sim_parser *parser, const sim_expr *base)
{
    if (sim_parser_accept(parser, "(")) {
        sim_expr_vector items = {0};
        SIM_PUSH(items, base);
        parse_items(parser, ")", parse_argument, &items);
        return sim_mdl_gather(parser, SIM_EXPR_CALL, base->loc, &items);
    }
    if (sim_parser_accept(parser, "'"))
        return sim_expr_new(parser->arena, SIM_EXPR_RATE, base->loc, &base, 1);
    if (!sim_parser_accept(parser, "."))
        return NULL;
    sim_expr *member = sim_expr_new(parser->arena, SIM_EXPR_MEMBER, sim_parser_loc(parser), &base, 1);
    member->name = sim_mdl_parse_name(parser);
    return member;
}

/* reference = name {suffix} */
const sim_expr *sim_mdl_parse_reference(sim_parser *parser)
{
    sim_loc loc = sim_parser_loc(parser);
    const sim_expr *expr = sim_expr_name(parser->arena, loc, sim_mdl_parse_name(parser));
    int depth = parser->depth;
    for (const sim_expr *longer; (longer = parse_suffix(parser, expr)); sim_parser_descend(parser))
        expr = longer;
    parser->depth = depth;
    return expr;
}

static void expect_across_lines(sim_parser *parser, const char *word)
{
    sim_cursor line_end = parser->at;
    sim_parser_skip_line_ends(parser);
    if (!sim_parser_sees(parser, word))
        parser->at = line_end;
    sim_parser_expect(parser, word);
    sim_parser_skip_line_ends(parser);
}

/* conditional = "if" value "then" value "else" value */
static const sim_expr *parse_conditional(sim_parser *parser, sim_loc loc)
{
    const sim_expr *items[3];
    sim_parser_skip_line_ends(parser);
    items[0] = sim_mdl_parse_value(parser);
    expect_across_lines(parser, "then");
    items[1] = sim_mdl_parse_value(parser);
    expect_across_lines(parser, "else");
    items[2] = sim_mdl_parse_value(parser);
    return sim_expr_new(parser->arena, SIM_EXPR_IF, loc, items, 3);
}

/* operand = number | "time" | reference | conditional | "(" value ")" | "{" value {"," value} "}" */
static const sim_expr *parse_operand(sim_parser *parser)
{
    sim_loc loc = sim_parser_loc(parser);
    if (sim_parser_sees_kind(parser, SIM_TOKEN_NUMBER)) {
        const sim_expr *number = sim_expr_number(parser->arena, loc, parser->at.token.number);
        sim_parser_advance(parser);
        return number;
    }
    if (sim_mdl_sees_name(parser))
        return sim_mdl_parse_reference(parser);
    if (sim_parser_accept(parser, "time"))
        return sim_expr_name(parser->arena, loc, "time");
    if (sim_parser_accept(parser, "if"))
        return parse_conditional(parser, loc);
    if (sim_parser_accept(parser, "(")) {
        const sim_expr *inner = sim_mdl_parse_value(parser);
        sim_parser_expect(parser, ")");
        return inner;
    }
    if (sim_parser_accept(parser, "{")) {
        sim_expr_vector items = {0};
        parse_items(parser, "}", sim_mdl_parse_value, &items);
        return sim_mdl_gather(parser, SIM_EXPR_LIST, loc, &items);
    }
    sim_parser_fail_expecting(parser, "a value");
    return sim_parser_faulty(parser);
}

static const sim_operator operators[] = {
    {"+", SIM_OP_ADD, MDL_SUM, SIM_GROUP_LEFT},        {"-", SIM_OP_SUB, MDL_SUM, SIM_GROUP_LEFT},
    {"*", SIM_OP_MUL, MDL_PRODUCT, SIM_GROUP_LEFT},    {"/", SIM_OP_DIV, MDL_PRODUCT, SIM_GROUP_LEFT},
    {"^", SIM_OP_POW, MDL_POWER, SIM_GROUP_RIGHT},     {"-", SIM_OP_NEG, MDL_SIGN, SIM_GROUP_PREFIX},
    {"+", SIM_OP_MOVE, MDL_SIGN, SIM_GROUP_PREFIX},    {"==", SIM_OP_EQ, MDL_COMPARISON, SIM_GROUP_NONE},
    {"!=", SIM_OP_NE, MDL_COMPARISON, SIM_GROUP_NONE}, {"<", SIM_OP_LT, MDL_COMPARISON, SIM_GROUP_NONE},
    {"<=", SIM_OP_LE, MDL_COMPARISON, SIM_GROUP_NONE}, {">", SIM_OP_GT, MDL_COMPARISON, SIM_GROUP_NONE},
    {">=", SIM_OP_GE, MDL_COMPARISON, SIM_GROUP_NONE}, {"not", SIM_OP_NOT, MDL_NOT, SIM_GROUP_PREFIX},
    {"and", SIM_OP_AND, MDL_AND, SIM_GROUP_LEFT},      {"or", SIM_OP_OR, MDL_OR, SIM_GROUP_LEFT},
};

const sim_grammar sim_mdl_grammar = {sim_mdl_scan, parse_operand, operators, SIM_LENGTH(operators)};

const sim_expr *sim_mdl_read_expression(const char *text, const char *origin, sim_arena *arena,
                                        sim_diag *diag)
{
    sim_source *source = SIM_ARENA_NEW(arena, sim_source, 1);
    size_t length = strlen(text);
    *source = (sim_source){
        .name = origin, .text = sim_arena_string(arena, text, length), .length = length, .first_line = 1};
    sim_parser parser = {.grammar = &sim_mdl_grammar, .source = source, .arena = arena, .diag = diag};
    sim_parser_advance(&parser);
    const sim_expr *expr = sim_mdl_parse_value(&parser);
    if (!sim_parser_sees_kind(&parser, SIM_TOKEN_END_OF_FILE))
        sim_parser_fail_expecting(&parser, "an operator");
    return parser.failed ? NULL : expr;
}
