#!/usr/bin/env bats
# The files of --params and --input.

load helpers

MODEL="param k = 1; state x = 2; table f = (0, 0), (1, 1); y = k * f(x); x' = 1"

@test "--params takes lines of a name and a value in silence" {
    printf 'k 3\n' >p.txt
    succeeds simrun --params p.txt --to 0 <<<"$MODEL"
    expect end y=6
}

@test "--params refuses a header with no rows" {
    printf 'name,value\n' >p.csv
    exits 1 simrun --params p.csv <<<"$MODEL"
    says "no values"
}

@test "--params takes the list of mdlcheck" {
    mdlcheck --list --set k=5,x=3 <<<"$MODEL" >p.tsv
    succeeds simrun --params p.tsv --to 0 <<<"$MODEL"
    expect end y=15
}

@test "--params takes the last row of a run" {
    simrun --set k=5 --to 1 --final --method euler --step 1 --vars "k,x,y,x'" <<<"$MODEL" >p.stash
    succeeds simrun --params p.stash --to 0 <<<"$MODEL"
    expect end y=15
}

@test "--input refuses an empty column" {
    printf 't,r,s\n0,,1\n1,,2\n' >r.csv
    exits 1 simrun --input r.csv <<<"input r; y = r"
    says "'r'" "empty"
}

@test "gaps in an input draw a warning where they can reach a state" {
    printf 't,r\n0,1\n1,1\n2,\n3,1\n' >r.csv
    echo "input r; state x = 0; x' = if r > 0 then r else 0" >m.mdl
    exits 0 simrun m.mdl --input r.csv --to 3
    says "warning" "'r' have gaps" "time 2"
    succeeds simrun m.mdl --input r.csv --to 1
    succeeds simrun --input r.csv --to 3 <<<"input r; y = r"
}

@test "an input's range guards its data" {
    printf 't,r\n0,5\n100,50\n' >r.csv
    exits 1 simrun --input r.csv <<<"input r in 0 .. 10; y = r"
    says "r = 50 at time 100, outside its range"
}
