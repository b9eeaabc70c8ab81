#!/usr/bin/env bats
# delay(), against closed forms and the method of steps.
load helpers
load hybrid

@test "a constant lag, with the initial value as the history" {
    everywhere <<<"time 0 .. 4; state x = 1; x' = -delay(x, 1)"
    all_give 1e-7 'x=1-4+9/2-8/6+1/24'
    ignores_output_times
}

@test "a history in time continues a sine" {
    everywhere <<<"time 0 .. 10; state x = 0; x' = -delay(x, pi / 2, sin(time))"
    all_give 1e-6 'x=sin(10)'
}

@test "a history that differs from the initial value is a jump" {
    echo "time 0 .. 3.5; state x = 1; x' = delay(x, 1, 0)" >m.mdl
    controlled_give 1e-8 'x=1+2.5+1.5^2/2+0.5^3/6'
}

@test "an event's jump comes back after the lag" {
    everywhere --every 0.5 <<'END'
time 0 .. 4
state u = 0, x = 0
at 1; u := 2; end
at 1.5; u := 0; end
late = delay(u, 1.5)
x' = late
END
    column_is late 0 0 0 0 0 2 0 0 0
    controlled_give 1e-8 x=1
}

@test "a short pulse is not lost on its way through two delays" {
    cat >m.mdl <<'END'
pulse = if time >= 10 and time < 10.01 then 100 else 0
state x = 0
x' = delay(delay(pulse, 20), 30.3)
END
    controlled_give 1e-7 x=1
}

@test "a condition can watch a delayed value" {
    cat >m.mdl <<'END'
time 0 .. 5
state x = 1, seen = 0
x' = -x
when delay(x, 2) < 0.5; seen := time; end
END
    all_give 1e-7 'seen=2+log(2)'
}

@test "what is delayed may change faster than the states" {
    simulate --every 0.7 --to 20 --rtol 1e-9 <<<"state x = 0; x' = 1; y = 2 + delay(sin(5 * time), 3, sin(5 * time))"
    within=1e-6 expect all 'y=2+sin(5*(t-3))'
}

@test "a lag that grows with time: the pantograph equation" {
    everywhere <<<"time 0 .. 2; state x = 1; x' = delay(x, time / 2)"
    controlled_give 1e-6 "x=$(awk 'BEGIN { for (a = 1; n < 30; n++) { s += a; a *= 2 / 2^n / (n + 1) }; printf "%.17g", s }')"
}

@test "a lag that depends on the state" {
    # x is the time until log(x) reaches the start, at e.
    everywhere <<<"time 1 .. 5; state x = 1; x' = x * delay(x, time - log(x), 1) / time"
    controlled_give 1e-7 'x=exp(5/exp(1))'
}

@test "a lag of 0, and one far shorter than a step" {
    echo "time 0 .. 2; state x = 1; x' = -delay(x, 0)" >m.mdl
    controlled_give 1e-6 'x=exp(-2)'
    echo "time 0 .. 2; param lag = 1e-3; state x = 1; x' = -exp(-lag) * delay(x, lag, exp(-time))" >m.mdl
    controlled_give 1e-6 'x=exp(-2)'
}

@test "a lag that is a tiny share of the span" {
    echo "time 0 .. 20; state x = 1; x' = -1000 * delay(x, 0.001)" >m.mdl
    for method in "${CONTROLLED[@]}"; do
        by "$method" --at 0.004
        within=1e-6 expect 0.004 x=5/24
    done
}

@test "a delay of itself, and of a rate" {
    simulate --to 3 --every 1 <<<"y = delay(y, 1, 0) + 1; state x = 1; x' = 2 * delay(x', 1, 1)"
    column_is y 1 2 3 4
    within=1e-6 expect end x=1+2+4+8
}

@test "each element of an array has its own lag" {
    everywhere --to 5 --every 1 <<<"y(i in 1..3) = delay(time^2, i, -1)"
    within=1e-12 expect all 'y(1)=(t<1?-1:(t-1)^2)' 'y(3)=(t<3?-1:(t-3)^2)'
}

@test "a delay in discrete time" {
    everywhere --to 8 --every 1 <<<"state n = 1; next n = n + delay(n, 1, 0)"
    column_is n 1 1 2 3 5 8 13 21 34
    simulate --to 0.8 --every 0.1 --period 0.1 <<<"state n = 1; next n = n + delay(n, 0.1, 0)"
    column_is n 1 1 2 3 5 8 13 21 34
}

@test "Euler's method with a lag of whole steps reads its own past" {
    simulate --method euler --step 0.1 --every 0.1 --to 0.8 <<<"state x = 1; x' = 10 * delay(x, 0.1, 0)"
    within=1e-12 expect end x=34
}

@test "each run has its own past" {
    simulate --to 2 --final <<<"state x = 1; x' = -delay(x, 1); run; end; run; set x = 2; end"
    within=1e-6 expect end x=-0.5
    in_run=2 within=1e-6 expect end x=-1
}

@test "memory is bounded by the lag" {
    echo "state x = 0; x' = -delay(x, pi / 2, sin(time))" >m.mdl
    for span in 100 5000; do
        succeeds env ASAN_OPTIONS=quarantine_size_mb=0 time -f %M -o "peak$span" \
            simrun m.mdl --engine vm --method rk4 --step 0.01 --final --to "$span"
    done
    within=1e-4 expect end 'x=sin(5000)'
    (($(<peak5000) < $(<peak100) + 4000))
}

@test "a lag that leaps past what was kept fails, unless the longest is given" {
    local model="state x = 0; x' = 1; y = delay(x, if time < 90 then 0.01 else 80"
    exits 3 simrun --method euler --step 0.001 --final <<<"$model)"
    says "further back than was kept" "fourth argument"
    simulate --method euler --step 0.001 --final <<<"$model, 0, 80)"
    within=1e-9 expect end y=20
}

@test "misuse is named" {
    fails_with "state x = 1; x' = -delay(x, 1 - time)" "the lag of a delay is -" "0 or more"
    refused "state x = 0; at 1; x := delay(x, 1); end" 1:25 "only in an equation"
    refused "y = delay(time)" 1:5 "argument"
}

@test "a lag that is tiny beside the span is still followed" {
    succeeds simrun --to 100 --at 0.004 --rtol 1e-9 <<<"state x = 1; x' = -1000 * delay(x, 0.001)"
    within=1e-6 expect 0.004 'x=1-4+9/2-8/6+1/24'
}

@test "a run that continues another has its carried state as history" {
    simulate --final <<<"time 0 .. 1; state x = 1; x' = -x; d = delay(x, 5); run; end; run; continue states; end"
    sample d | tail -n 1 | has mean 'exp(-1)' 1e-5
}

@test "fixed steps that are longer than the lag converge at second order" {
    local step
    for step in 0.02 0.01; do
        simulate --to 2 --final --method rk4 --step $step <<<"state x = 1; x' = -delay(x, 0)"
        sample x
    done >ends
    awk '{ error[NR] = $1 - exp(-2) } END { print log(error[1] / error[2]) / log(2) }' ends | has mean 2 0.1
}
