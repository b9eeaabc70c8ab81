#!/usr/bin/env bats
# stashcat as a filter: joining, choosing, deriving and converting.
# shellcheck disable=SC2016 # backquotes and dollars belong to the expressions
load helpers
load stashes

two_runs() {
    stash a.stash <<'END'
#set k 1
#run 1 dry
#run 2 wet rain=2
#column x kg mass
run time x y
1 0 1 10
1 1 2 20
2 0 3 30
2 1 4 NaN
END
}

@test "a stash passes unchanged, also through gzip" {
    simrun "$ROOT/examples/modelworks/sensitivity.mdl" -o a.stash
    succeeds stashcat a.stash -o a.gz
    gzip -t a.gz
    succeeds stashcat <a.gz
    cmp out a.stash
}

@test "long cells and wide rows pass unchanged" {
    { seq -f 'c%g' -s ' ' 5000 && seq -s ' ' 4999 | tr '\n' ' ' && printf 'x%.0s' {1..70000} && echo; } | stash a.stash
    succeeds stashcat a.stash
    cmp out a.stash
}

@test "joining renumbers runs and their notes, unites columns, and keeps settings true" {
    two_runs
    printf '%s\n' '#set k 5' 'run t y z' '1 0 7 8' '#fail 1 0.5 broke' | stash b.stash failed
    exits 3 stashcat a.stash b.stash
    prints '#stash 1' '#run 1 dry k=1' '#run 2 wet k=1 rain=2' '#column x kg mass' 'run time x y z' \
        '1 0 1 10 NaN' '1 1 2 20 NaN' '2 0 3 30 NaN' '2 1 4 NaN NaN' \
        '#run 3  k=5' '3 0 NaN 7 8' '#fail 3 0.5 broke' '#end failed'
}

@test "stashes joined with cat are renumbered, and runs that are free keep their numbers" {
    printf '%s\n' '#set k 1' 'run time x' '2 0 1' | stash a.stash
    printf '%s\n' 'run time x' '5 0 2' | stash b.stash
    cat a.stash b.stash a.stash >all.stash
    succeeds stashcat all.stash
    prints '#stash 1' '#set k 1' 'run time x' '2 0 1' '#run 5  k=default' '5 0 2' '6 0 1' '#end ok'
    succeeds stashcat all.stash --stats mean
    lacks out '#set'
}

@test "plain tables become runs, and more files can be joined than can be open" {
    for i in {1..40}; do printf 'day,x\n1,%d\n' "$i" >"$i.csv"; done
    ulimit -n 24
    succeeds stashcat {1..39}.csv - --runs 1,39..40 <40.csv
    prints '#stash 1' 'run day x' '#run 1 1.csv' '1 1 1' '#run 39 39.csv' '39 1 39' '#run 40 <stdin>' '40 1 40' '#end ok'
}

@test "a join refuses other units, and run numbers that would collide" {
    two_runs
    printf 'time,x [g]\n0,1\n' >b.csv
    exits 1 stashcat a.stash b.csv
    says 'b.csv:1:6: error' 'is in g here, but in kg'
    printf 'run,time,x\n2,0,1\n1,0,1\n' >b.csv
    exits 1 stashcat a.stash b.csv
    says 'b.csv:3:1: error' 'cannot be renumbered'
}

@test "runs, times and final rows are chosen, with their notes" {
    two_runs
    succeeds stashcat a.stash --runs 2 --from 0.5
    prints '#stash 1' '#set k 1' '#run 2 wet rain=2' '#column x kg mass' 'run time x y' '2 1 4 NaN' '#end ok'
    succeeds stashcat a.stash --to 1/2 --runs 1-2 --vars Y
    rows_are 'run time y' '1 0 10' '2 0 30'
    succeeds stashcat a.stash --final --where 'y > 0'
    rows_are 'run time x y' '1 1 2 20' '2 0 3 30'
    exits 0 stashcat a.stash --runs 7
    says 'has no run 7'
}

@test "a final row comes before its run's failure, and needs runs in order" {
    printf '%s\n' 'run time x' '1 0 1' '1 1 2' '#fail 1 1.5 broke' '#fail 2 0 broke' '3 0 5' | stash a.stash failed
    exits 3 stashcat a.stash --final --runs 1,3
    prints '#stash 1' 'run time x' '1 1 2' '#fail 1 1.5 broke' '3 0 5' '#end failed'
    printf 'run,time\n1,0\n2,0\n1,1\n' >mixed.csv
    exits 1 stashcat mixed.csv --final
    says 'mixed.csv:4:1: error' 'must be in order'
}

@test "--vars knows arrays, ranges and parts, and keeps what a sweep varied" {
    printf '%s\n' '#vary k 1,2' 'run time k u(1) u(2) u(3) a(1,1) a(2,1) p.x p.y U' '1 0 9 1 2 3 4 5 6 7 8' | stash a.stash
    succeeds stashcat a.stash --vars 'p,u(2..3),a(2, 1),u,time' --vars U
    rows_are 'run time k p.x p.y u(2) u(3) a(2,1) u(1) U' '1 0 9 6 7 2 3 5 1 8'
    exits 2 stashcat a.stash --vars p.z,'u(4..5)'
    says "no column 'p.z'" "no column 'u(4..5)'"
}

@test "expressions reach every kind of column" {
    printf '%s\n' "run t u(1) u(2) p.x x.ci95.low v' a-b I max" '1 2 3 5 7 11 13 17 19 23' | stash a.stash
    succeeds stashcat a.stash --derive 'a = run + time * T + U(2) * P.x' --derive "b = x.ci95.low * v' - \`a-b\`" \
        --derive 'c=sum(u) * a + sum(i for i in 1..3) + i [m/s]' --derive 'd = max(max, max(u(1..2))) + floor(pi)' \
        --derive 'e = 2^10' --vars a,b,c,d,e
    rows_are 'run t a b c d e' '1 2 40 126 345 26 1024'
    holds out $'#column\tc\tm/s'
}

@test "a derived column has the bits of the model's own" {
    echo "state x = 1; x' = -x; y = exp(x)^1.5 / 3 + sin(time) * x" | simrun --to 1 -o a.stash
    succeeds stashcat a.stash --derive 'z = exp(x)^1.5 / 3 + sin(time) * x' --where 'z == y'
    same "$(table_of out | wc -l)" 102
}

@test "a derived column can replace another, and a gap meets no condition" {
    two_runs
    succeeds stashcat a.stash --derive 'x = 1000 * x [g]' --where 'x > 1000' --where y
    rows_are 'run time x y' '1 1 2000 20' '2 0 3000 30'
    holds out $'#column\tx\tg\t\n'
    succeeds stashcat a.stash --where 'isnan(y)'
    column_is x 4
}

@test "faulty expressions are refused before any output" {
    printf '%s\n' 'run time grass u(1) u(2)' '1 0 1 2 3' | stash a.stash
    exits 2 stashcat a.stash --where 'gras > u(3)'
    says "--where:1:1: error" "did you mean 'grass'" "no column 'u(3)'"
    [[ ! -s out ]]
    exits 2 stashcat a.stash --derive 'v = u'
    says 'several values'
    exits 2 stashcat a.stash --where 'time > 2020-03-04'
    says 'date(2020, 03, 04)'
    exits 2 stashcat a.stash --where 'foo(grass)'
    says foo
    exits 2 stashcat a.stash --where 'grass(1 - grass)'
    says "a product needs '*'"
    exits 2 stashcat a.stash --derive 'grass >= 1'
    exits 2 stashcat a.stash --derive 'run = 2'
}

@test "a text where a number is needed is an error at its place" {
    printf 'time,x\n0,1\n1,2\n2,oops\n' >a.csv
    exits 1 stashcat a.csv --where 'x > 0'
    says "a.csv:4:3: error: 'oops'"
    lacks out '#end'
    exits 0 stashcat a.csv
    says 'a.csv:4:3: warning: this is no number'
    column_is x 1 2 oops
}

@test "a group title is not taken for the names, nor a line of blanks for the header" {
    printf '%s\n' 'Values,' 'light [W/m^2],uptake [kg/h]' 1,2 3,4 >a.csv
    stashcat a.csv | sed '1s/$/\n  /' | succeeds stashcat
    rows_are 'light uptake' '1 2' '3 4'
}

@test "wrong usage exits with 2" {
    two_runs
    for options in '--runs 3..1' '--from x' '--from 2 --to 1' '--format xml' '--stats mode' '--stats q101' \
        '--stats ci100' '--rtol 1' '--info --stats n' '--info --format csv' '--compare a.stash --atol -1' '- -'; do
        read -ra words <<<"$options"
        exits 2 stashcat a.stash "${words[@]}"
    done
}

@test "in CSV a formula stays text and a negative number stays a number" {
    printf '%s\n' 'k;=name' '-1,5;=1+2' '2;"@a,""b"""' '3;-x' '4;007' '5;N' '6;-2' ';+y' >a.csv
    succeeds stashcat a.csv --format csv
    prints "k,'=name" "-1.5,'=1+2" $'2,"\'@a,""b"""' "3,'-x" 4,007 5,N 6,-2 "NaN,'+y"
    succeeds stashcat a.csv --format tsv --from 3 --to 3
    prints "k '=name" "3 '-x"
}

@test "JSON keeps texts whole, and has no bare NaN" {
    printf '%s\n' 'x,"a""\b"' '1,"tab	""q"" \ é' 'line"' 'NA,#2' '-Inf,%41' >a.csv
    stashcat a.csv | stashcat -o a.jsonl
    succeeds jq -c '[.x, .["a\"\\b"]]' a.jsonl
    prints '[1,"tab\t\"q\" \\ é\nline"]' '[null,"#2"]' '["-Inf","%41"]'
}

@test "dates are day numbers in a stash, and dates again outside it" {
    printf '%s\n' date,x 31.12.1969,1 '29.02.2020 18:00,2' '01.03.2020 00:00:01.25,3' >a.csv
    succeeds stashcat a.csv --to 2020-03-01
    rows_are 'date x' '-1 1' '18321.75 2'
    stashcat a.csv | succeeds stashcat --format csv
    prints date,x 1969-12-31,1 2020-02-29T18:00:00,2 2020-03-01T00:00:01.25,3
}

@test "a table for people is aligned and rounded" {
    printf '%s\n' 'x [m],site,y' 19.99999,Zürich,3.14159265358979 1,a,1234567.890123 >a.csv
    succeeds stashcat a.csv --format table
    prints '       x  site          y' '     [m]' '19.99999  Zürich  3.14159' '       1  a       1234568'
}

@test "--info lists settings, runs, columns and units" {
    two_runs
    succeeds stashcat --info a.stash
    same "$(tr -s ' ' <out)" "$(printf '%s\n' 'setting name value' 'set k 1' '' 'run rows from to notes' \
        ' 1 2 0 1 dry' ' 2 2 0 1 wet rain=2' '' 'column unit min max gaps description' 'time 0 1 0' \
        'x kg 1 4 0 mass' 'y 10 30 1' '' '4 rows in 2 runs; the ending is ok')"
}

@test "rows pass on before the input ends" {
    mkfifo in back
    stashcat --where 'x > 1' <in >back 3>&- &
    exec 7>in 8<back
    printf '#stash\t1\ntime\tx\n0\t1\n1\t2\n' >&7
    for _ in 1 2 3; do read -r -t 20 line <&8; done
    same "$line" $'1\t2'
    printf '#end\tok\n' >&7
    exec 7>&-
    wait "$!"
}

@test "awk and gnuplot read a stash as it is" {
    printf '%s\n' 'state x = 0 [m] "a # and a \"quote\""' "x' = 2" |
        simrun --method euler --step 1 --to 4 | stashcat --derive 'y = x^2' -o a.stash
    same "$(mawk -F '\t' '!/^#/ && $1 == 1 { sum += $4 } END { print sum }' a.stash)" 120
    succeeds gnuplot -e 'set print "-"; set datafile separator tab; set datafile columnheaders' \
        -e 'stats "a.stash" using "time":"y" nooutput; print STATS_records, STATS_max_x, STATS_sum_y'
    prints '5 4.0 120.0'
}

@test "a join keeps the time of a timed change" {
    echo "time 0 .. 1; param k = 1; y = k" >timed.mdl
    simrun timed.mdl --set k=2 >early.stash
    simrun timed.mdl --set k=3@0.5 >late.stash
    succeeds stashcat early.stash late.stash
    holds out k=3@0.5
}
