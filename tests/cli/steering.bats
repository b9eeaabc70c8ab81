#!/usr/bin/env bats
# Changes during a run, runs in pieces, and stashes that hold their model.

load helpers

RAMP="param k = 1 in 0..10; const n = 2; param twice = 2 * k; state x = 0, u(1..n) = 0; x' = k; u' = twice"
EULER=(--method euler --step 0.5)

# The rows of stashes, of which each starts with the row that ended the one before.
rows_of() {
    cat "$@" | grep '^[0-9]' | uniq
}

@test "a parameter changes at its time, and what derives from it follows" {
    simulate --set k=5@3,k=2@1,k=3@1 "${EULER[@]}" --to 4 --every 1 <<<"$RAMP"
    column_is x 0 1 4 7 12
    expect end "u(2)=24"
    same "$(grep '^#set' out)" $'#set\tk\t2\t1\n#set\tk\t3\t1\n#set\tk\t5\t3'
}

@test "states, elements and arrays change at their time" {
    simulate --set 'x=10@1/2,u={5,6}@1,u(2)=0@1.5' --to 2 --final <<<"$RAMP"
    within=1e-12 expect end x=11.5 "u(1)=7" "u(2)=1"
}

@test "a change that cannot be made is refused, and one outside the run draws a warning" {
    exits 2 simrun --set n=3@1 <<<"$RAMP" && says "constant"
    exits 2 simrun --set k=11@1 <<<"$RAMP" && says "outside its range"
    exits 2 simrun --set k=1@ <<<"$RAMP" && says "time"
    exits 0 simrun --set k=2@5 "${EULER[@]}" --to 4 <<<"$RAMP" && says "warning" "not made"
    expect end x=4
}

@test "--run first carries out the runs that it continues" {
    printf '%s\n' "state x = 0; x' = 1" run end run "continue states" end run "continue states" end >m.mdl
    succeeds simrun m.mdl --run 3 "${EULER[@]}" --to 2 --every 2
    column_is x 4 6
    column_is run 3 3
}

@test "three pieces give the rows of one run" {
    printf '%s\n' "param k = 1; state x = 1, n = 1; x' = sin(time) - k * x; next n = n + x" \
        "every 0.7" "x := x + 1" end >m.mdl
    options=(--method rk4 --step 0.03 --every 0.1 --period 0.2 --from 0.1 --set "k=2@1,k=3@2")
    simrun m.mdl "${options[@]}" --to 4 >whole
    simrun m.mdl "${options[@]}" --to 1.5 >first
    succeeds simrun m.mdl --continue first --to 2.9 -o second.gz
    succeeds simrun m.mdl --continue second.gz --to 4
    same "$(rows_of first <(zcat second.gz) out)" "$(rows_of whole)"
    holds out $'#origin\t0.1'
}

@test "--continue keeps constants and parameters, and the command line wins" {
    echo "$RAMP" >m.mdl
    simrun m.mdl --set n=3,k=2 "${EULER[@]}" --to 1 >first
    succeeds simrun m.mdl --continue first --to 2
    expect end x=4 "u(3)=8"
    succeeds simrun m.mdl --continue - --to 2 --set k=1,x=0 --method auto <first
    within=1e-12 expect end x=1 "u(3)=6"
}

@test "--continue takes the run that is asked for, with its own options" {
    printf '%s\n' "param k = 1; state x = 1; x' = k * x; option method = euler, step = 1" \
        run end run "set k = 2" "option step = 0.5" end >m.mdl
    simrun m.mdl --to 1 >first
    succeeds simrun m.mdl --continue first --to 2
    in_run=2 expect end x=16
    succeeds simrun m.mdl --continue first --to 2 --run 1
    expect end x=4
}

@test "--continue puts back the unknowns of implicit equations" {
    echo "var x, y; x' + y = 0; y = x; initial x = 1" >m.mdl
    simrun m.mdl --to 1 >first
    succeeds simrun m.mdl --continue first --to 2 -o second
    succeeds simrun m.mdl --continue second --to 3
    within=1e-5 expect all "x=exp(-t)" "y=exp(-t)"
}

@test "--continue refuses what it cannot go on from" {
    echo "$RAMP" >m.mdl
    simrun m.mdl --vars u >partial
    exits 1 simrun m.mdl --continue partial --to 200 && says "state 'x'"
    simrun m.mdl >whole
    exits 2 simrun m.mdl --continue whole && says "--to"
    exits 1 simrun m.mdl --continue <(sed '$d' whole) --to 200 && says "cut"
    exits 1 simrun m.mdl --continue <(table_of whole) --to 200 && says "not a stash"
}

@test "--continue names all that a stash does not hold" {
    printf '%s\n' "param p = 1, d = uniform(0, 1); state x = 0; x' = p + d + delay(x, 1); queue line" \
        "event ring" "p := 2" "put 1 in line" end "at 0" "schedule ring after 0.5" end >m.mdl
    simrun m.mdl --to 1 --vars x >first
    exits 0 simrun m.mdl --continue first --to 2
    says "'p'" "'d'" "ring" "'line'" "delay" "random stream"
    simrun m.mdl --to 1 --vars x,p,d >first
    exits 0 simrun m.mdl --continue first --to 2 --vars p
    expect all p=2
    lacks err "'d'"
}

@test "a document repeats its result with no other file" {
    printf 't,rain\n0,1\n2,3\n9,\n' >rain.csv
    echo "param k = 1; const n = 1" >part.mdl
    printf '%s\n' 'include "part.mdl"' "input rain; state x(1..n) = 0; x' = k * rain" run end run end >m.mdl
    simrun m.mdl --document --input rain.csv --set n=2,k=2@1 --vars 'x(2),rain' --run 2 --to 2 --at 1 >doc
    rm rain.csv part.mdl m.mdl
    succeeds simrun doc && cmp out doc
    succeeds simrun < <(gzip <doc) && cmp out doc
    succeeds simrun doc --set k=3 --to 1 --final --vars 'x(1)'
    in_run=2 within=1e-9 expect end "x(1)=4.5"
    succeeds mdlcheck --emit doc && holds out "param k = 1"
}

@test "a continued run can be documented, and a document continued" {
    simrun --document "${EULER[@]}" --set k=2 --to 1 <<<"$RAMP" >first
    succeeds simrun first --continue first --to 2 && mv out second
    succeeds simrun second && cmp out second
    expect end x=4
}

@test "a stash without a whole model is refused" {
    simrun <<<"$RAMP" >plain
    exits 1 simrun plain && says "holds no model"
    exits 1 mdlcheck plain && says "holds no model"
    simrun --document <<<"$RAMP" >doc
    exits 1 simrun <(grep -v "^#source.*x'" doc) && says "has been changed"
    exits 1 simrun <(sed '$d' doc) && says "cut"
}

@test "a document of the first release is repeated" {
    succeeds simrun "$ROOT/tests/data/version1-document.stash"
    cmp out "$ROOT/tests/data/version1-document.stash"
    in_run=2 expect end "store(2)=1+0.5*(1+2)+2*(3+4)"
}
