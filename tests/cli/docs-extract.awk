# Writes each command of a page to CASES/LINE.sh, and the output shown for it to CASES/LINE.want.
# docs-examples describes the convention.

BEGIN {
    glyph["e"] = glyph["(rs"] = "\\"; glyph["&"] = ""; glyph["-"] = "-"
    glyph["(aq"] = "'"; glyph["(dq"] = "\""; glyph["(ga"] = "`"; glyph["(ha"] = "^"; glyph["(ti"] = "~"
}

function complain(number, message) {
    print FILENAME ":" number ": " message
    failed = 1
}

function unescape(text,    plain, at, name) {
    while ((at = index(text, "\\"))) {
        name = substr(text, at + 1, substr(text, at + 1, 1) == "(" ? 3 : 1)
        if (!(name in glyph))
            complain(FNR, "this escape is not known here; a backslash is written \\e")
        plain = plain substr(text, 1, at - 1) (name in glyph ? glyph[name] : "")
        text = substr(text, at + 1 + length(name))
    }
    return plain text
}

function append(file, text) {
    print text >>file
    close(file)
}

function stem_of(i) {
    return sprintf("%s/%06d", cases, start + i)
}

# Copies the command that starts at line i of the block, and gives the line after it.
function take_command(i, file,    text, delimiter) {
    for (text = substr(block[i], 3); i <= count; text = block[++i]) {
        append(file, text)
        if (match(text, /(^|[^<])<<-? *['"\\]?[A-Za-z_]+/)) {
            delimiter = substr(text, RSTART, RLENGTH)
            sub(/.*[^A-Za-z_]/, "", delimiter)
            while (i < count && block[i] != delimiter)
                append(file, block[++i])
        }
        if (text !~ /[|\\]$/)
            break
    }
    return i + 1
}

function take_session(    i, stem) {
    if (block[1] !~ /^\$ /)
        return complain(start + 1, "a block with commands must open with one")
    for (i = 1; i <= count;)
        if (block[i] ~ /^\$ /) {
            stem = stem_of(i)
            i = take_command(i, stem ".sh")
        } else {
            append(stem ".want", block[i++])
        }
}

function take_model(    i, file) {
    file = stem_of(1) ".sh"
    append(file, "mdlcheck --strict <<'END OF MODEL'")
    for (i = 1; i <= count; i++)
        append(file, block[i])
    append(file, "END OF MODEL")
}

function lines_like(pattern,    i, found) {
    for (i = 1; i <= count; i++)
        found += block[i] ~ pattern
    return found
}

function take_block() {
    if (lines_like("^\\$ "))
        take_session()
    else if (FILENAME ~ /(^|\/)mdl(-[a-z]+)?\.5$/ || opener == "```mdl" || lines_like("^(model|param|state) "))
        take_model()
    else if (markdown && lines_like("^(sudo )?make( |$)") < count)
        complain(start + 1, "this block has no commands, no model and more than make")
}

FNR == 1 { markdown = FILENAME ~ /\.md$/ }
!start && (markdown ? /^```/ : /^\.Bd .*-literal/) { start = FNR; opener = $0; count = 0; next }
start && (markdown ? /^```/ : /^\.Ed/) { take_block(); start = 0 }
start && !markdown && /^[.']/ { complain(FNR, "this line would not be shown; put \\& before it") }
start { block[++count] = markdown ? $0 : unescape($0) }

END {
    if (start)
        complain(start, "this block is not closed")
    exit failed
}
