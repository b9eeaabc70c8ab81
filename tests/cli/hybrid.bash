# What the tests of events, delays, chance and parts share.
# shellcheck disable=SC2034 # the tests use the lists

CONTROLLED=(rk45 rk853 bdf auto)
METHODS=(rk4 "${CONTROLLED[@]}")

# everywhere [OPTION...] <MODEL: as `simulate`, and both engines must give the same table.
everywhere() {
    simulate --engine vm "$@" && mv out vm.stash &&
        succeeds simrun m.mdl --engine native "$@" && same "$(table_of)" "$(table_of vm.stash)"
}

# by METHOD [OPTION...]: runs m.mdl with short steps or tight tolerances.
by() {
    echo "method $1"
    case $1 in
    euler | heun | rk4) succeeds simrun m.mdl --engine vm --method "$1" --step 0.005 "${@:2}" ;;
    *) succeeds simrun m.mdl --engine vm --method "$1" --rtol 1e-10 --atol 1e-12 "${@:2}" ;;
    esac
}

# all_give TOLERANCE NAME=VALUE...: in the last row of m.mdl, by every method.
all_give() {
    local method
    for method in "${METHODS[@]}"; do
        by "$method" --final && within=$1 expect end "${@:2}" || return
    done
}

# controlled_give TOLERANCE NAME=VALUE...: likewise, by the methods that control their error.
controlled_give() {
    local METHODS=("${CONTROLLED[@]}")
    all_give "$@"
}

# The last row of m.mdl must not depend on which other rows are written.
ignores_output_times() {
    local method last
    for method in rk45 bdf; do
        succeeds simrun m.mdl --engine vm --method "$method" --final && last=$(table_of | tail -n 1) &&
            succeeds simrun m.mdl --engine vm --method "$method" --every 0.037 &&
            same "$method $(table_of | tail -n 1)" "$method $last" || return
    done
}

# sample NAME [TIME]: its value in each run, one a line, at that time or in the last row. With `after_end`, a
# run that has ended by then gives that value.
sample() {
    awk -F '\t' -v name="$1" -v time="${2:-}" -v after_end="${after_end:-}" '
        /^#/ { next }
        !seen++ { for (i = 1; i <= NF; i++) if ($i == name) place = i; next }
        { runs = $1 }
        time == "" || $2 == time { value[$1] = $place }
        END { for (i = 1; place && i <= runs; i++) print (i in value ? value[i] : after_end) }' out
}

# has mean|sd|min|max|SHARE VALUE TOLERANCE <NUMBERS: a share names a quantile. Values are awk expressions.
has() {
    sort -g | awk -v what="$1" "BEGIN { wanted = $2; tolerance = $3 }"'
        { x[NR] = $1; sum += $1; odd += $1 !~ /^-?[0-9]/ }
        END {
            for (i = 1; i <= NR; i++)
                squares += (x[i] - sum / NR)^2
            got = what == "mean" ? sum / NR : what == "sd" ? sqrt(squares / (NR - 1)) : \
                  what == "min" ? x[1] : what == "max" ? x[NR] : x[int(what * NR + 0.5)]
            if (NR && !odd && got - wanted <= tolerance && wanted - got <= tolerance)
                exit
            printf "%s of %d values, %d not numbers: got %s, wanted %s +- %s\n", what, NR, odd, got, wanted, tolerance
            exit 1
        }' >&2
}
