# Usage: awk -f docs-match.awk SHOWN PRINTED
# Exits 0 if the output that a page shows stands for the one that was printed.

# Digests are shortened like numbers, so hexadecimal digits count too.
function same_line(shown, printed,    head) {
    while (shown != printed && match(shown, /[0-9a-f:]\.\.\./)) {
        head = substr(shown, 1, RSTART)
        if (substr(printed, 1, length(head)) != head)
            return 0
        shown = substr(shown, length(head) + 4)
        printed = substr(printed, length(head) + 1)
        sub(head ~ /sha256:[0-9a-f]*$/ ? "^[0-9a-f]*" : "^[0-9]*", "", printed)
    }
    return shown == printed
}

{ gsub(/[ \t]+/, " "); sub(/^ /, ""); sub(/ $/, "") }
FILENAME == ARGV[1] { want[++wanted] = $0 ""; next }
{ got[++gotten] = $0 "" }

# As in matching a glob: after a mismatch, the last "..." takes one more line.
END {
    for (w = g = 1; g <= gotten;)
        if (w <= wanted && want[w] == "...") {
            gap = w++
            resume = g
        } else if (w <= wanted && same_line(want[w], got[g])) {
            w++
            g++
        } else if (gap) {
            w = gap + 1
            g = ++resume
        } else {
            exit 1
        }
    while (w <= wanted && want[w] == "...")
        w++
    exit w <= wanted
}
