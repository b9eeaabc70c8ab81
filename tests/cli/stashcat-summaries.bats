#!/usr/bin/env bats
# stashcat --stats and --compare.
load helpers
load stashes

@test "statistics agree with the textbook" {
    { echo '#column x kg mass' && echo run time x && printf '%s\n' 2 4 4 4 5 5 7 9 | awk '{ print NR, 0, $1 }'; } | stash a.stash
    succeeds stashcat a.stash --stats n,mean,min,max,q0,q25,median,q50,q87.5,q100
    rows_are 'time x.n x.mean x.min x.max x.q0 x.q25 x.q50 x.q87.5 x.q100' '0 8 5 2 9 2 4 4.5 7.25 9'
    holds out $'#column\tx.mean\tkg'
    lacks out $'#column\tx.n'
    # sd = sqrt(32 / 7); tables give t = 2.364624 and 3.499483 for 7 degrees of freedom.
    succeeds stashcat a.stash --stats sd,ci95,ci99
    column_near x.sd 1e-9 2.138089935
    column_near x.ci95.low 1e-6 3.212512
    column_near x.ci95.high 1e-6 6.787488
    column_near x.ci99.high 1e-6 7.645361
}

@test "a large offset costs no accuracy, and equal or infinite values stay what they are" {
    printf '%s\n' time,x,c,i 0,1000000000004,0.1,1 0,1000000000007,0.1,Inf 0,1000000000010,0.1,2 >a.csv
    succeeds stashcat a.csv --stats mean,sd,q50,q90
    column_is x.mean 1000000000007 && column_is x.sd 3
    column_is c.mean 0.1 && column_is c.sd 0 && column_is c.q90 0.1
    column_is i.mean Inf && column_is i.sd NaN && column_is i.q50 2 && column_is i.q90 Inf
}

@test "runs that stopped or failed are counted, and never taken as zero" {
    stash a.stash failed <<'END'
#vary k 1,2,3,4
run time k x
1 0 1 1
1 1 1 NaN
1 2 1 5
2 0 2 3
2 0.5 2 7
3 0 3 5
#fail 3 0.2 broke
#fail 4 0 broke
END
    exits 3 stashcat a.stash --stats n,mean,sd
    prints '#stash 1' '#runs 4 3 2' 'time x.n x.mean x.sd' '0 3 3 2' '0.5 1 7 NaN' '1 0 NaN NaN' '2 1 5 NaN' '#end failed'
    says '3 of 4 runs end before'
}

@test "the two sides of a jump stay apart, and texts are left out" {
    printf '%s\n' run,time,x,site 1,1,0,a 1,1,10,a 2,1,2,b 2,1,20,b >a.csv
    succeeds stashcat a.csv --stats mean
    rows_are 'time x.mean' '1 1' '1 15'
}

@test "memory does not grow with the runs or the rows" {
    local peaks=() runs
    for runs in 1000 200000; do
        awk -v n="$runs" 'BEGIN { print "#stash\t1\nrun\ttime\tx"
            for (i = 1; i <= n; i++) print i "\t0\t" i "\n" i "\t1\t" 2 * i; print "#end\tok" }' >a.stash
        succeeds env time -f %M -o peak stashcat a.stash --where 'x > 0' --stats mean,sd
        peaks+=("$(<peak)")
    done
    column_is x.mean 100000.5 200001
    ((peaks[1] < peaks[0] + 1500))
}

line() {
    printf '%s\n' 'run time x y' '1 0 0 1' '1 2 4 1' '1 4 8 1' | stash a.stash
}

@test "a comparison interpolates, skips gaps, and takes measurements in any order" {
    line
    printf '%s\n' 'X;Time' '4,5;3' '3;1' 'NA;2' '2;1' '8;4' >seen.csv
    succeeds stashcat a.stash --compare seen.csv
    rows_are 'run variable n sum sumsq largest at missing' '1 x 4 0.5 3.25 1.5 3 0'
    succeeds stashcat a.stash --compare seen.csv --deviations --from 1.5
    rows_are 'run time x' '1 2 NaN' '1 3 1.5' '1 4 0'
    succeeds stashcat a.stash --compare seen.csv --deviations --final
    rows_are 'run time x' '1 4 0'
}

@test "tolerances add up, and decide the exit status" {
    line
    printf '%s\n' time,x 1,2 3,8 >b.csv
    succeeds stashcat a.stash --compare b.csv --atol 2
    succeeds stashcat a.stash --compare b.csv --rtol 0.25
    succeeds stashcat a.stash --compare b.csv --rtol 0.125 --atol 1
    exits 1 stashcat a.stash --compare b.csv --rtol 0.125 --atol 0.99
    says "'x' is beyond the tolerance at 1 of 2 points" 'at time 3'
    column_is beyond 1
    ends failed
    exits 1 stashcat a.stash --compare b.csv --atol 0 -o result
    [[ ! -e result ]]
}

@test "a test fails for whatever is missing: times, values, columns and runs" {
    line
    printf '%s\n' time,x -1,0 1,2 5,10 >times.csv
    printf '%s\n' time,x,z 1,2,0 >columns.csv
    printf '%s\n' run,time,x 1,1,2 2,1,2 >runs.csv
    for reference in times columns runs; do
        exits 0 stashcat a.stash --compare "$reference.csv"
        says warning
        exits 1 stashcat a.stash --compare "$reference.csv" --rtol 1
    done
    succeeds stashcat a.stash --compare columns.csv --rtol 0 --vars x
    succeeds stashcat a.stash --compare runs.csv --rtol 0 --runs 1
    exits 1 stashcat a.stash --compare a.stash --derive 'x = sqrt(x - 1)' --atol 100
    says 'no value at 1 of the 3'
    printf '%s\n' time,x 1,Inf >infinite.csv
    exits 1 stashcat a.stash --compare infinite.csv --rtol 1
}

@test "runs pair up by number, or all meet the one reference; jumps pair up in order" {
    printf '%s\n' 'run time x' '1 0 0' '1 1 1' '1 1 5' '2 0 10' '2 1 20' '2 2 Inf' | stash a.stash
    succeeds stashcat a.stash --compare a.stash --rtol 0
    column_is n 3 3
    printf '%s\n' time,x 0.5,1 1,1 >b.csv
    succeeds stashcat a.stash --compare b.csv --deviations
    column_is x -0.5 4 14 19
}

@test "nothing to compare is an error" {
    line
    printf '%s\n' time,z 1,2 >b.csv
    exits 1 stashcat a.stash --compare b.csv
    says 'no variable of the same name'
    printf '%s\n' time,x 9,2 >b.csv
    exits 1 stashcat a.stash --compare b.csv
    says 'nothing was compared'
    exits 1 stashcat a.stash --compare b.csv --vars x,y
    says "b.csv has no column 'y'"
    printf '%s\n' time,x 9,2 8,2 >back.csv
    exits 1 stashcat back.csv --compare b.csv
    says 'back.csv:3:1: error' 'must rise'
}
