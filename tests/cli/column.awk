# Prints the column $NAME of a stash on one line.
BEGIN { FS = "\t" }
/^#/ { next }
!seen++ {
    for (i = 1; i <= NF; i++)
        if ($i == ENVIRON["NAME"])
            place = i
    next
}
{ printf "%s%s", (seen > 2 ? " " : ""), (place ? $place : "?") }
