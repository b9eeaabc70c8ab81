#!/usr/bin/env bats
# Places are checked as a reader would: against the tick labels of the picture itself.

bats_require_minimum_version 1.5.0

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    export LC_ALL=C.UTF-8 TERM=xterm
    unset NO_COLOR COLORTERM
}

# A stash of the lines on standard input, in which a blank stands for a tab.
stash() {
    printf '#stash\t1\n'
    tr ' ' '\t'
    printf '#end\t%s\n' "${1:-ok}"
}

stash_of() {
    printf '%s\n' "$@" | stash
}

svg() {
    simplot --format svg "$@" >p.svg
}

xpath() {
    sed 's/ xmlns="[^"]*"//' p.svg | xmllint --xpath "$1" -
}

says() {
    [[ $(xpath "count(//text[. = '$1'])") -ge 1 ]]
}

lacks() {
    [[ $(xpath "count(//text[. = '$1'])") -eq 0 ]]
}

# Where the first tick with that label lies.
x_of() {
    xpath "string(//text[@text-anchor = 'middle' and (. = '$1' or number(.) = number('$1'))]/@x)"
}

y_of() {
    xpath "string(//text[@text-anchor = 'end' and (. = '$1' or number(.) = number('$1'))]/@y)"
}

at() {
    echo "$(x_of "$1"),$(y_of "$2")"
}

curves() {
    xpath "//polyline[@stroke-width = '2']/@points" | cut -d '"' -f 2
}

# The colour of the uppermost tile at a place.
colour_at() {
    xpath "string((//rect[@x <= $1 and @x + @width >= $1 and @y <= $2 and @y + @height >= $2])[last()]/@fill)"
}

panel_count() {
    xpath "count(//text[@text-anchor = 'middle' and . = '$1'])"
}

in_terminal() {
    script -qec "stty cols ${2:-80} rows 24; $1" /dev/null </dev/null
}

@test "known points land on their ticks" {
    stash_of 'run time x' '1 0 20' '1 4 100' '1 10 0' | svg
    [[ $(curves) == "$(at 0 20) $(at 4 100) $(at 10 0)" ]]
}

@test "in the terminal too" {
    printf 'x,y\n0,0\n5,4\n10,2\n' | LC_ALL=C simplot --kind points --size 24x9 >got
    diff - got <<'EOF'
y
4 +          o
  |
2 +                    o
  |
0 +o
  ++---------+---------+
   0         5        10
             x
EOF
}

@test "a logarithmic axis spaces decades evenly, and says what it cannot hold" {
    stash_of 'run time x' '1 1 0.1' '1 100 1000' '1 1000 0' '1 10000 10' >s
    run -0 svg --log --log-x s
    [[ $output == *"1 value of s left out"* ]]
    [[ $(curves) == "$(at 1 0.1) $(at 100 1000)" ]]
    awk -v a="$(y_of 0.1)" -v b="$(y_of 10)" -v c="$(y_of 1000)" 'BEGIN { exit !(a > b && (a - 2 * b + c) ^ 2 < 0.01) }'
}

@test "a phase plot follows the rows" {
    stash_of 'run time a b' '1 0 0 0' '1 1 4 2' '1 2 2 6' | svg -x a -y B
    [[ $(curves) == "$(at 0 0) $(at 4 2) $(at 2 6)" ]]
}

@test "NaN leaves a gap, and a value between gaps is a dot" {
    stash_of 'run time x' '1 0 0' '1 1 1' '1 2 NaN' '1 3 4' '1 4 NaN' '1 5 2' '1 6 3' | svg
    [[ $(curves) == "$(at 0 0) $(at 1 1)"$'\n'"$(at 5 2) $(at 6 3)" ]]
    [[ $(xpath 'concat(//circle/@cx, ",", //circle/@cy)') == "$(at 3 4)" ]]
}

@test "a curve is cut off where it leaves the range" {
    stash_of 'run time x' '1 0 0' '1 8 16' | svg --y-range 0:8
    [[ $(curves) == "$(at 0 0) $(at 4 8)" ]]
}

@test "labels stay text in SVG, and no control character gets through" {
    stash_of '#column a<b&c m%22/s' 'run time a<b&c' '1 0 1' '1 1 2' >s
    svg --title $'"it\'s" <b>&amp; ]]>\e[2J\xff' s
    xmllint --noout p.svg
    [[ $(xpath 'string(//text[@font-size])') == "\"it's\" <b>&amp; ]]>?[2J?" ]]
    says 'a<b&c (m"/s)'
    stash_of 'run time a%1B[2J%07' '1 0 1' '1 1 2' | simplot >got
    [[ $(head -n 1 got) == 'a?[2J?' ]]
}

@test "variables share a panel unless their units or scales differ widely" {
    stash_of 'run time a b' '1 0 0 5' '1 10 8 1' >alike
    svg alike
    [[ $(panel_count 10) == 1 ]]
    svg alike --panels
    [[ $(panel_count 10) == 2 ]]
    stash_of '#column a kg' '#column b m' 'run time a b' '1 0 0 5' '1 10 8 1' | svg
    [[ $(panel_count 10) == 2 ]]
    says 'a (kg)'
    stash_of 'run time a b' '1 0 0 5' '1 10 8000 1' >apart
    svg apart
    [[ $(panel_count 10) == 2 ]]
    svg apart --overlay
    [[ $(panel_count 10) == 1 ]]
}

@test "the legend lies above all data" {
    stash_of 'run time first second' '1 0 10 10' '1 10 10 0' | svg
    awk -v key="$(xpath "string(//text[. = 'second']/@y)")" -v top="$(y_of 10)" 'BEGIN { exit !(key > 0 && key + 10 < top) }'
}

@test "runs are named by their varied parameter, their notes or their file" {
    stash_of 'run time r x' '1 0 0.5 1' '1 1 0.5 2' '2 0 0.7 1' '2 1 0.7 3' | svg
    says 'r = 0.5'
    says 'r = 0.7'
    [[ $(curves | wc -l) == 2 && $(xpath "//polyline[@stroke-width = '2']/@stroke" | sort -u | wc -l) == 2 ]]
    stash_of '#run 1 dry r=1' '#run 2  r=2' 'run time x' '1 0 1' '1 1 2' '2 0 1' '2 1 3' | svg
    says dry
    says r=2
    stash_of 'run time x' '1 0 1' '1 1 2' | tee one >two
    svg one two
    says two
    cat one two | svg
    says 'run 2'
}

@test "runs keep their names through a join, which moves the notes among the rows" {
    echo "param r = 1; state x = 1; x' = -r * x" >m.mdl
    simrun m.mdl --to 1 --set r=0.5 -o a.stash
    simrun m.mdl --to 1 --set r=0.7 -o b.stash
    stashcat a.stash b.stash | svg
    says r=0.5
    says r=0.7
    stash_of 'run time x' '#run 1 dry' '1 0 1' '1 1 2' '#run 2 lost' '#run' '3 0 1' '3 1 3' | svg
    says dry
    says 'run 3'
    lacks lost
}

@test "a variable that is constant in one run only is drawn" {
    stash_of 'run time c x' '1 0 5 1' '1 10 5 2' '2 0 6 1' '2 10 7 3' | svg
    [[ $(curves | wc -l) == 4 ]]
}

@test "statistics make a band around a line" {
    stash_of 'time x.n x.mean x.sd' '0 9 2 1' '4 9 4 2' | svg
    [[ $(curves) == "$(at 0 2) $(at 4 4)" ]]
    grep -F "<polygon points=\"$(at 0 3) $(at 4 6) $(at 4 2) $(at 0 1)\"" p.svg
    says '± sd'
    lacks x.n
    stash_of 'time x.q5 x.q50 x.q95 x.max' '0 1 2 3 4' '4 2 4 5 6' | svg
    grep -F "<polygon points=\"$(at 0 3) $(at 4 5) $(at 4 2) $(at 0 1)\"" p.svg
    says x.max
}

@test "the statistics of real runs make bands too" {
    echo "param r = uniform(0, 1); state x = 1; x' = -r * x; for i in 1..20; run; end; end" | simrun --to 2 >s
    local statistics
    for statistics in q5,q50,q95 mean,ci95; do
        stashcat --stats "$statistics" s | svg 2>message
        [[ ! -s message && $(curves | wc -l) == 1 && $(xpath 'count(//polygon)') -ge 1 ]]
    done
}

@test "in the results of a run, tank.min is a variable" {
    stash_of 'run time tank.min tank.max' '1 0 1 2' '1 1 2 3' | svg
    says tank.min
    [[ $(curves | wc -l) == 2 ]]
}

@test "measurements are points with error bars" {
    stash_of 'run time x' '1 0 0' '1 10 10' >s
    printf 'Time;X;X.se;other\n4,0;6;2;1\n' >seen.csv
    run -0 svg s --observed seen.csv
    [[ $output == *"'other' is left out"* ]]
    [[ $(xpath 'concat(//circle[last()]/@cx, ",", //circle[last()]/@cy)') == "$(at 4 6)" ]]
    grep -F "points=\"$(at 4 4) $(at 4 8)\"" p.svg
}

@test "measurements that do not go with the results are refused or warned of" {
    stash_of '#column x kg' 'run time x' '1 0 0' '1 10 10' >s
    run -1 simplot s --observed <(printf 'time,y\n1,2\n')
    [[ $output == *"has the name of one that is drawn"* ]]
    run -1 simplot s --observed <(printf 'time,x\n2020-01-01,2\n')
    [[ $output == *"holds dates"* ]]
    run -0 simplot s --observed <(printf 'day,x [g]\n1,2\n')
    [[ $output == *"'day' stands for it"* && $output == *"is in g"* ]]
}

@test "a measurement without a time is counted" {
    stash_of 'run time x' '1 0 0' '1 10 10' >s
    run -0 simplot s --observed <(printf 'time,x\n1,2\nNA,3\n')
    [[ $output == *"1 row of "*" left out"* ]]
}

@test "many runs are coloured along a scale, from the lowest parameter to the highest" {
    awk 'BEGIN { print "#vary r -\nrun time r x"; for (k = 1; k <= 20; k++) print k, 0, 21 - k, 0 "\n" k, 1, 21 - k, 21 - k }' | stash | svg
    lacks 'r = 1'
    says r
    # The green in a colour grows along the scale.
    xpath "//polyline[@stroke-width = '2']" | sed -E 's/.*,([0-9.]+)" fill.*stroke="#..(..).*/\1 \2/' | sort -rn | cut -d ' ' -f 2 >greens
    [[ $(sort -u greens | wc -l) == 20 ]]
    sort -c greens
}

@test "dates lie on a date axis" {
    printf 'date,x\n2020-02-01,0\n2020-03-01,4\n2020-07-20,2\n' | svg --x-range 2020-01-10:
    [[ $(curves) == "$(at 2020-02 0) $(at 2020-03 4) "* ]]
}

@test "an array is a heat map, with its peak in its place" {
    awk 'BEGIN { for (t = -1; t <= 10; t++) {
        printf t < 0 ? "run time" : "1 " t
        for (i = 1; i <= 12; i++) printf " %s", t < 0 ? "u(" i ")" : t == 6 && i == 4
        print "" } }' | stash | svg
    [[ $(colour_at "$(x_of 6)" "$(y_of 4)") == '#fae62e' ]]
    [[ $(colour_at "$(x_of 4)" "$(y_of 6)") == '#2e0a58' ]]
}

@test "the final values of a sweep lie over its parameters" {
    stash_of '#vary a -' '#vary b -' 'run time a b z' '1 0 1 10 7' '1 9 1 10 0' '2 0 1 20 7' '2 9 1 20 0' \
        '3 0 2 10 7' '3 9 2 10 4' '4 0 2 20 7' '4 9 2 20 0' | svg --kind heat
    says 'at time = 9'
    [[ $(colour_at "$(x_of 2.0)" "$(y_of 10)") == '#fae62e' && $(colour_at "$(x_of 1.0)" "$(y_of 20)") == '#2e0a58' ]]
    stash_of '#vary k -' 'run time k z' '1 9 0 0' '2 9 2 4' '3 9 6 2' | svg
    [[ $(curves) == "$(at 0 0) $(at 2 4) $(at 6 2)" ]]
}

@test "the last row of a failed run is no final value" {
    printf '%s\n' '#vary k -' 'run time k z' '1 9 0 0' '2 9 1 1' '3 5 2 999' '#fail 3 5 x' '4 9 3 4' '5 9 6 2' | stash failed >s
    run -3 svg s
    says '1 run failed; at time = 9'
    [[ $(curves) == "$(at 0 0) $(at 1 1)"$'\n'"$(at 3 4) $(at 6 2)" ]]
}

@test "sensitivity indices are bars with their limits" {
    stash_of 'variable parameter first first.low first.high' 'I beta 0.6 0.5 0.7' 'I gamma 0.2 0.1 0.3' | svg
    says 'variable = I'
    says '0.6 (0.5 to 0.7)'
    grep -E "<polygon points=\"$(x_of 0.0),[0-9.]+ $(x_of 0.6)," p.svg
    grep -F "points=\"$(x_of 0.1),$(y_of gamma | awk '{ print $1 + 0.01 }') $(x_of 0.3)," p.svg
}

@test "a million rows keep their peak in a small picture" {
    seq 0 1000000 | sed -e '654322s/$/,10/; t' -e 's/$/,0/' | svg
    (($(wc -c <p.svg) < 400000))
    grep -F ",$(y_of 10) " p.svg >/dev/null
}

@test "of thousands of runs the highest is among those drawn" {
    awk 'BEGIN { print "run time x"; for (r = 1; r <= 5000; r++) print r, 0, 0 "\n" r, 4, r == 3210 ? 10 : r / 5000 }' | stash | svg
    says '300 of 5000 runs, with the highest and the lowest'
    grep -F "points=\"$(at 0 0) $(at 4 10)\"" p.svg
}

@test "PNG and PDF have their size and their text, and repeat exactly" {
    stash_of 'run time x' '1 0 1' '1 1 2' >s
    simplot s --size 640x480 -o p.png
    [[ $(od -An -tx1 -j 1 -N 3 p.png) == ' 50 4e 47' && $(od -An -tu4 --endian=big -j 16 -N 8 p.png | xargs) == '640 480' ]]
    simplot s --title 'Größe & co' -o p.pdf
    pdftotext p.pdf - | grep -F 'Größe & co'
    simplot s --title 'Größe & co' --format pdf | cmp - p.pdf
}

@test "the terminal picture fits its window, and has colour only there" {
    stash_of 'run time a b' '1 0 0 5' '1 10 8 1' >s
    in_terminal 'simplot s' 50 >got
    grep -q $'\e\\[0;38;5;' got
    [[ $(sed $'s/\e\\[[0-9;]*m//g; s/\r//' got | wc -L) == 50 ]]
    (($(wc -l <got) < 24))
    { in_terminal 'NO_COLOR=1 simplot s' && simplot s; } >got
    [[ $(tr -dc '\033' <got) == '' ]]
    grep -F '─b─ b' got
    LC_ALL=C simplot s --title 'größe' >got
    [[ $(tr -d '\n -~' <got) == '' ]]
}

@test "--follow draws the rows so far while the input waits" {
    mkfifo rows
    : >got
    in_terminal 'simplot --follow rows' >>got &
    {
        printf '#stash\t1\nrun\ttime\tearly\n1\t0\t0\n1\t1\t1\n'
        timeout 20 bash -c 'until grep -q early got; do sleep 0.05; done'
        printf '1\t2\t800\n#end\tok\n'
    } >rows
    wait $!
    grep -q $'\e\\[[0-9]*A' got
    grep -q 800 got
}

@test "a stash cut anywhere, plain or gzipped, is a fault and leaves no file" {
    stash_of 'run time x' '1 0 1' '1 1 2' | tee s | gzip >s.gz
    local file size whole status
    for file in s s.gz; do
        whole=$(wc -c <"$file")
        for ((size = 0; size < whole; size++)); do
            head -c "$size" "$file" | simplot -o p.svg 2>message && status=0 || status=$?
            [[ $status == 1 && -s message && ! -e p.svg && ! -e p.svg.part ]]
        done
    done
    svg s.gz
}

@test "a failed or interrupted stash is drawn, and passes on status 3" {
    printf 'run time x\n1 0 1\n1 1 2\n' | stash interrupted >s
    run -3 simplot s -o p.svg
    [[ ! -e p.svg ]]
    mv p.svg.part p.svg
    says interrupted
    printf 'run time x\n' | stash failed >s
    run -3 simplot s
}

@test "faults name their cause" {
    stash_of 'run time grass' '1 0 1' '1 1 two' >s
    run -1 simplot s
    [[ $output == "s:4:5: error: 'two' in column 'grass' is not a number"* ]]
    run -2 simplot s -y gras
    [[ $output == *"did you mean 'grass'"* ]]
    stash_of 'run time x' '1 0 NaN' >s
    run -1 simplot s
    [[ $output == *"nothing to draw"* ]]
    stash_of 'run time x' '1 0 1' '1 1 2' >s
    run -1 simplot s --kind heat
    run -1 simplot s --format svg -o /dev/full
}

@test "wrong usage is status 2" {
    local words
    for words in '-o p.gif' '--size 5x5' '--size big' '--x-range 3:1' '--y-range 1' '--log --y-range 0:1' \
        '--kind pie' '--follow -o p.svg' '--panels --overlay' '--observed -'; do
        # shellcheck disable=SC2086 # the words are split on purpose
        run -2 simplot $words
    done
}
