# Usage: awk -f docs-picture.awk KEPT MADE
# Exits 0 if two SVG files are alike but for up to 0.05 in their numbers, which is too little to see.

function same_line(a, b,    number, head, gap) {
    number = "[0-9]+(\\.[0-9]+)?"
    while (a != b && match(a, number)) {
        head = substr(a, 1, RSTART - 1)
        gap = substr(a, RSTART, RLENGTH)
        a = substr(a, RSTART + RLENGTH)
        if (!match(b, number) || substr(b, 1, RSTART - 1) != head)
            return 0
        gap -= substr(b, RSTART, RLENGTH)
        b = substr(b, RSTART + RLENGTH)
        if (gap > 0.05 || gap < -0.05)
            return 0
    }
    return a == b
}

FILENAME == ARGV[1] { kept[++count] = $0; next }
!same_line(kept[++seen], $0) { print "line " seen " differs"; failed = 1 }

END { exit failed || seen != count }
