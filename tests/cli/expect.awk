# Calls check_row() for the rows of run `in_run` at the time `when`, which may be "end" or "all".
function check(name, wanted,    got, excess) {
    got = (name in place) ? $(place[name]) : "no such column"
    excess = (got - wanted) * (got < wanted ? -1 : 1) - within * wanted * (wanted < 0 ? -1 : 1)
    # Some awks hold NaN equal to every number, so the test is on the text.
    if (got ~ /^-?[0-9]/ && (wanted "") ~ /^-?[0-9]/ && excess <= 0)
        return
    printf "run %d, time %s, %s: got %s, wanted %.17g within %s\n", in_run, $2, name, got, wanted, within
    faults++
}

BEGIN { FS = "\t"; pi = atan2(0, -1) }
/^#/ { next }
!seen++ {
    for (i = 1; i <= NF; i++)
        place[$i] = i
    next
}
$1 == in_run { last = $0 }
$1 == in_run && (when == "all" || when == $2) { t = $2; check_row(); rows++ }
END {
    if (when == "end" && last != "") {
        $0 = last; t = $2; check_row(); rows++
    }
    if (!rows)
        print "run " in_run " has no row at " when
    exit faults || !rows
}
