#!/usr/bin/env bats
# Runs that fail, and runs that must not.
load helpers

@test "a failure names the time, the variable, its line and the cause, and keeps the rows" {
    fails_with $'option method = euler, step = 1, every = 1\nstate x = 0\nroot = sqrt(2.5 - time)\nx\' = root' \
        "m.mdl:4:1: error: the run failed at time 3: x' is NaN" "root is NaN at m.mdl:3"
    holds out $'\n1\t2\t' $'#fail\t1\t3\tx\' is NaN' "(m.mdl:4)"
}

@test "every method stops where the solution ends" {
    for method in auto rk45 rk853 bdf; do
        fails_with "option method = $method, every = 0.25; state calm = 1, x = 1; calm' = -calm; x' = x^2" "x changes fastest"
        within=1e-3 expect 0.75 x=4
        awk '$1 == "#fail" { near = $3 > 0.999 && $3 < 1.001 } END { exit !near }' out
    done
    for method in euler heun rk4; do
        fails_with "option method = $method; state x = 1; x' = x^2" "x' is Inf"
    done
}

@test "an initial or a next value that is not finite fails the run" {
    fails_with "param k = 0; state x = 1 / k; x' = 1" "at time 0: x is Inf"
    fails_with "state x = 2; next x = 1 / (x - 1)" "x is Inf"
    fails_with "state x = 0; x' = missing" "x' is missing"
    fails_with "state u(1..20) = 1; u(i in 1..20)' = 1 / (i - 17)" "u(17)' is Inf"
}

@test "an assertion fails the run with its message, between rows too" {
    fails_with $'option method = euler, step = 1, final\nstate x = 2.5; x\' = -1\nassert x >= 0 "ran dry"' \
        "m.mdl:3:1: error: the run failed at time 3: ran dry"
    fails_with "option final; state x = 0; x' = cos(time); assert x > -0.5" "x > -0.5"
}

@test "an assertion on parameters is checked before the first step" {
    fails_with 'param k = -1; y = k; assert k > 0 "k must be positive"' "at time 0: k must be positive"
    column_is y
}

@test "an assertion in a function fails the run only where the function is called" {
    root=$'function root(x)\n assert x >= 0 "negative"\n return sqrt(x)\nend\n'
    fails_with "${root}y = root(2 - time)" "m.mdl:2:2:" "at time 3: negative"
    simulate <<<"${root}y = if time <= 2 then root(2 - time) else 0"
}

@test "a trial step that gives NaN is tried again, smaller" {
    # The level falls towards 1e-6, and any long step overshoots to below 0.
    for method in auto rk45 rk853 bdf; do
        exits 0 simrun -v --method $method --to 10 --atol 1e-12 <<<"state h = 1; h' = 0.001 - sqrt(h)"
        within=1e-4 expect end h=1e-6
        lacks err " 0 rejected"
    done
}

@test "no rate is asked for past the end" {
    for method in auto heun rk4 rk853 bdf; do
        succeeds simrun --method $method --to 0.3 <<<"state x = 0; x' = 1 + 0 * sqrt(0.3 - time)"
        within=1e-12 expect end x=0.3
    done
}

@test "an assertion on a final value is checked at the end" {
    fails_with 'y = time; final last = y; assert last < 50 "too much"' "at time 100: too much"
}
