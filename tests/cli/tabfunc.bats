#!/usr/bin/env bats
# tabfunc: where tables come from, what it works out, and its edits.
load helpers
load stashes

hill() {
    printf '%s\n' 't [s],v [m/s]' 0,0 2,4 4,4 4,10 6,0 >hill.csv
}

@test "it evaluates at points, on a grid and for standard input" {
    hill
    succeeds tabfunc hill.csv --at 1,4,-1,NaN
    prints '#stash 1' '#column t s ' '#column v m/s ' 't v' '1 2' '4 10' '-1 -2' 'NaN NaN' '#end ok'
    succeeds tabfunc hill.csv --grid 0:0.4:5
    rows_are 't v' '0 0' '0.1 0.2' '0.2 0.4' '0.3 0.6' '0.4 0.8'
    printf '1\n5\n' | succeeds tabfunc hill.csv
    column_is v 2 5
    echo 1 3 5 | succeeds tabfunc hill.csv --scale 2 --at -
    column_is v 4 8 10
    printf 'a,T\n9,1\n' | succeeds tabfunc hill.csv
    column_is v 2
    succeeds tabfunc <hill.csv
    column_is v 0 4 4 10 0
}

@test "each method and each outside gives the bits of a run, also once it is emitted" {
    printf '%s\n' x,f 0,0.1 0.7,2 1.9,-1 3,0.1 >f.csv
    for manner in 'linear extend' 'step hold' 'spline periodic' 'steffen extend'; do
        read -r method outside <<<"$manner"
        tabfunc f.csv --method "$method" --outside "$outside" --emit -o f.mdl
        printf 'include "f.mdl"\ny = f(time)\n' | simrun --from -1 --to 4 --every 0.1 -o run.stash
        succeeds tabfunc f.csv --method "$method" --outside "$outside" --grid -1:4:51
        same "$(table_of out | tail -n +2)" "$(table_of run.stash | tail -n +2 | cut -f 2,3)"
        mv out direct
        succeeds tabfunc --grid -1:4:51 <f.mdl
        cmp out direct
    done
}

@test "a table comes from a model, with its constants, or from a stash" {
    printf '%s\n' 'const top = 4' 'table a step = (0, 1), (2, top) [kg] "load"' 'table b = (0, 0), (1, 1)' >model.txt
    succeeds tabfunc model.txt --name A --at 1,2
    rows_are 'x a' '1 1' '2 4'
    succeeds tabfunc model.txt --name a --set top=9 --method linear --emit
    prints 'table a = (0, 1), (2, 9) [kg] "load"'
    exits 2 tabfunc model.txt
    says 'a, b'
    printf '%s\n' 'run time p q' '1 0 1 10' '1 2 3 30' | stash a.stash
    succeeds tabfunc a.stash --name q --at 1
    rows_are 'time q' '1 20'
    succeeds tabfunc a.stash --name q,p --at 15
    rows_are 'q p' '15 1.5'
}

@test "faults in a table are errors with their line" {
    printf '%s\n' x,y 0,1 2,1 1,5 >a.csv
    exits 1 tabfunc a.csv --at 1 -o result
    says 'a.csv:4:1: error: x values must rise, but 1 follows 2'
    [[ ! -e result && ! -e result.part ]]
    printf '%s\n' x,y 0,1 NA,1 >a.csv
    exits 1 tabfunc --at 1 <a.csv
    says '<stdin>:3:1: error'
    printf '#stash\t1\nx\ty\n0\t1\n' >cut.stash
    exits 1 tabfunc cut.stash --at 1
    says 'was cut'
    seq 3 >a.csv
    exits 1 tabfunc a.csv --at 1
    says 'two columns'
}

@test "a point outside is an error if the table says so, and a failed run passes on" {
    hill
    printf '1\n7\n' | exits 1 tabfunc hill.csv --outside error
    says '<stdin>:2:1: error: 7 is outside the table'
    lacks out '#end'
    printf '%s\n' 'run time' '1 1' | stash a.stash failed
    exits 3 tabfunc hill.csv <a.stash
    column_is v 2
    ends failed
}

@test "slopes and integrals are exact, across jumps and outside" {
    hill
    succeeds tabfunc hill.csv --derivative --at 1,2,6
    column_is v.slope 2 0 -5
    holds out $'v.slope\tm/s/s'
    succeeds tabfunc hill.csv --integral --at -1,1,4,6,7
    column_is v.integral 1 1 12 22 19.5
    succeeds tabfunc hill.csv --integral --method step --at 3,7
    column_is v.integral 4 28
    succeeds tabfunc hill.csv --integral --outside periodic --at 13,-5,12
    column_is v.integral 45 -21 44
}

# The natural spline through (0, 0), (1, 1), (2, 0) is 3x/2 - x^3/2 up to 1.
@test "a spline has the slope and the integral of its cubic" {
    printf '%s\n' x,y 0,0 1,1 2,0 >a.csv
    succeeds tabfunc a.csv --method spline --derivative --at 0,0.5
    column_near y.slope 1e-14 1.5 1.125
    succeeds tabfunc a.csv --method spline --integral --at 0.5,2,-1
    column_near y.integral 1e-14 0.1796875 1.25 0.75
}

@test "the inverse gives the first x that reaches a value" {
    printf '%s\n' x,y 0,10 1,8 3,8 3,4 4,0 >a.csv
    succeeds tabfunc a.csv --inverse --at 12,10,9,8,6,2,-4
    rows_are 'y x' '12 -1' '10 0' '9 0.5' '8 1' '6 3' '2 3.5' '-4 5'
    succeeds tabfunc a.csv --inverse --method step --at 9
    column_is x 1
    exits 1 tabfunc a.csv --inverse --outside hold --at 11
    says 'from 10 to 0'
    # Up to 1, the natural spline through these is 3x/4 + x^3/4.
    printf '%s\n' x,y 0,0 1,1 2,3 >a.csv
    succeeds tabfunc a.csv --inverse --method spline --at 0.40625
    column_near x 1e-15 0.5
}

@test "a table that turns has no inverse, even if only its spline does" {
    hill
    exits 1 tabfunc hill.csv --inverse --at 1
    says 'turns at 4'
    printf '%s\n' x,y 0,0 1,10 2,10.1 3,20 >a.csv
    exits 1 tabfunc a.csv --inverse --method spline --at 1
    says 'turns between 1 and 2'
    succeeds tabfunc a.csv --inverse --method steffen --at 10
    column_is x 1
}

@test "edits apply in order, and must fit the table" {
    hill
    succeeds tabfunc hill.csv --insert 1,-1=7,8=1 --set 2=5,4=9 --delete 6 --scale 10,-1 --delete -20:0
    prints '#stash 1' 't v' '10 -2' '20 -5' '40 -4' '40 -9' '80 -1' '#end ok'
    for edit in --set=1=1 --insert=2=1 --delete=1 --delete=0:6 --scale=1e308; do
        exits 1 tabfunc hill.csv "$edit"
    done
}

@test "thinning keeps corners, jumps and gaps" {
    printf '%s\n' x,y 0,0 1,1.05 2,2 3,2 4,2 4,7 5,7 6,7 7,NA 8,NA 9,NA 10,1 >a.csv
    succeeds tabfunc a.csv --thin 0.1
    column_is x 0 2 4 4 6 7 9 10
    succeeds tabfunc a.csv --thin 0.01
    column_is x 0 1 2 4 4 6 7 9 10
}

@test "a thinned table stays within its tolerance, with every method" {
    awk 'BEGIN { print "x,y"; for (i = 0; i <= 2000; i++) printf "%g,%.17g\n", i / 200, sin(i / 200) }' >a.csv
    for method in linear step spline steffen; do
        tabfunc a.csv --method "$method" --thin 0.05 -o thin.stash
        (($(wc -l <thin.stash) < 250))
        succeeds tabfunc thin.stash --method "$method" --grid 0:10:2001
        table_of out | awk 'NR > 1 && ($2 - sin($1))^2 <= 0.0500001^2 { near++ } END { exit near != 2001 }'
    done
}

@test "a table in two dimensions has values and slopes" {
    printf '%s\n' a,b,c 1,1,10 0,0,0 0,1,2 1,0,4 >a.csv
    succeeds tabfunc a.csv --name a,b,c --grid 0:1:2 --grid 0:1:3
    column_is c 0 1 2 4 7 10
    echo 0.5 0.25 | succeeds tabfunc a.csv --name a,b,c --derivative
    rows_are 'a b c.slope.a c.slope.b' '0.5 0.25 5 4'
    succeeds tabfunc a.csv --name a,b,c --scale 2 --emit
    prints 'table c = (0, 0, 0), (0, 1, 4), (1, 0, 8), (1, 1, 20)'
    exits 2 tabfunc a.csv --name a,b,c --at 1
    exits 1 tabfunc a.csv --name a,b,c --thin 1
    exits 1 tabfunc a.csv --name a,b,c --integral --at 1,1
}

@test "any name is emitted as a model can read it, and no faulty table is" {
    printf '%s\n' 'x,"leaf ""area"" # 2"' 0,NA 1,2 >a.csv
    tabfunc a.csv --emit -o a.mdl
    succeeds tabfunc a.mdl --at 1
    rows_are 'x leaf %22area%22 %23 2' '1 2'
    printf '%s\n' time,v 0,0 1,2 | succeeds tabfunc --inverse --at 0,1 --emit
    prints 'table v_inverse = (0, 0), (1, 0.5)'
    exits 1 tabfunc a.csv --emit --at 2,1
    says 'must rise'
}

@test "wrong usage exits with 2" {
    hill
    for options in '--grid 0:1' '--grid 0:1:1.5' '--grid 0:inf:3' '--at 1 --grid 0:1:2' '--method cubic' '--name w' \
        '--inverse --integral' '--set k=1' '--set 1' '--scale -1,1' '--thin -1' '--integral --emit' hill.csv; do
        read -ra words <<<"$options"
        exits 2 tabfunc hill.csv "${words[@]}"
    done
    exits 2 tabfunc --at - <hill.csv
}
