# What the tests of the tools share. Each test starts in an empty folder, and the last command that it ran
# through these functions has left its output in the files `out` and `err`.

ROOT=$(realpath "$BATS_TEST_DIRNAME/../..")
export ROOT

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

fail() {
    printf '%s\n' "$@" >&2
    return 1
}

# exits STATUS COMMAND...
exits() {
    local wanted=$1 got=0
    shift
    "$@" >out 2>err || got=$?
    ((got == wanted)) || fail "status $got, not $wanted, from: $*" "$(head -c 2000 err)"
}

# succeeds COMMAND...: with no message.
succeeds() {
    exits 0 "$@" && { [[ ! -s err ]] || fail "a message from: $*" "$(head -c 2000 err)"; }
}

# holds FILE TEXT...
holds() {
    local content text
    content=$(<"$1")
    for text in "${@:2}"; do
        [[ $content == *"$text"* ]] || fail "$1 lacks: $text" "${content:0:2000}" || return
    done
}

# lacks FILE TEXT
lacks() {
    [[ -f $1 && $(<"$1") != *"$2"* ]] || fail "$1 should not hold: $2"
}

says() {
    holds err "$@"
}

# same GOT WANTED
same() {
    [[ $1 == "$2" ]] || fail "got:    $1" "wanted: $2"
}

# The header and the rows of a stash.
table_of() {
    grep -v '^#' "${1:-out}"
}

# columns_are NAME...: after the run and the time.
columns_are() {
    same "$(awk -F '\t' '!/^#/ { $1 = $2 = ""; print substr($0, 3); exit }' out)" "$*"
}

# column_is NAME TEXT...: in all rows, letter for letter.
column_is() {
    same "$(NAME=$1 awk -f "$ROOT/tests/cli/column.awk" out)" "${*:2}"
}

# ends ok|failed|interrupted [FILE]
ends() {
    same "$(tail -n 1 "${2:-out}")" $'#end\t'"$1"
}

# [within=RELATIVE] [in_run=N] expect TIME|end|all NAME=VALUE...
# A value is an awk expression, in which t is the time of the row. Without `within` it must be met exactly.
expect() {
    local when=$1 pair checks=
    for pair in "${@:2}"; do
        checks+="check(\"${pair%%=*}\", ${pair#*=});"
    done
    awk -v when="$when" -v within="${within:-0}" -v in_run="${in_run:-1}" -f "$ROOT/tests/cli/expect.awk" \
        -f <(echo "function check_row() { $checks }") out >&2
}

# simulate [OPTION...] <MODEL: it must run with no message, and give the same table once it has been emitted.
simulate() {
    cat >m.mdl
    succeeds mdlcheck --emit m.mdl && mv out emitted.mdl &&
        succeeds simrun emitted.mdl "$@" && mv out emitted.stash &&
        succeeds simrun m.mdl "$@" && ends ok && same "$(table_of emitted.stash)" "$(table_of)"
}

# refused MODEL LINE:COLUMN TEXT...: mdlcheck must find that fault, and no other.
refused() {
    printf '%s\n' "$1" >m.mdl
    exits 1 mdlcheck m.mdl && says "m.mdl:$2: error: " "${@:3}" &&
        { [[ $(<err) != *error:*error:* ]] || fail "more than one fault:" "$(<err)"; }
}

# fails_with MODEL TEXT...: its run must fail.
fails_with() {
    printf '%s\n' "$1" >m.mdl
    exits 3 simrun m.mdl && ends failed && says "${@:2}"
}
