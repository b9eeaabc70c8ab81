# What the tests of stashcat and tabfunc share.

# stash FILE [ENDING] <LINES: makes a stash of lines in which blanks stand for tabs.
stash() {
    { echo '#stash 1' && cat && echo "#end ${2:-ok}"; } | tr ' ' '\t' >"$1"
}

# prints LINE...: all of the output, with blanks for tabs.
prints() {
    same "$(tr '\t' ' ' <out)" "$(printf '%s\n' "$@")"
}

# rows_are LINE...: the header and the rows, with blanks for tabs.
rows_are() {
    same "$(table_of out | tr '\t' ' ')" "$(printf '%s\n' "$@")"
}

# column_near NAME TOLERANCE VALUE...: in all rows.
column_near() {
    local got
    got=$(NAME=$1 awk -f "$ROOT/tests/cli/column.awk" out)
    awk -v tolerance="$2" -v wanted="${*:3}" '{ near = NF == split(wanted, value)
        for (i = 1; i <= NF; i++) near = near && $i ~ /^-?[0-9]/ && ($i - value[i])^2 <= tolerance^2 }
        END { exit !near }' <<<"$got" || fail "got:    $got" "wanted: ${*:3}"
}
