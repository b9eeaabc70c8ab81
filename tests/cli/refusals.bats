#!/usr/bin/env bats
# Constructs that could give a wrong number in silence: each is refused, warned of, or right.
load helpers

@test "the condition of a block cannot draw for each equation or element" {
    refused "state a = 0, b = 0
if uniform(0, 1) < 0.5; next a = 1; next b = 1; else; next a = 0; next b = 0; end" 2:1 'each equation' 'hold('
    refused "state a(1..2) = 0
if hold(uniform(0, 1)) < 0.5; a' = 1; else; a' = 0; end" 2:1 'each element'
    simulate --final <<<"state a = 0; if uniform(0, 1) < 2; next a = 1; else; next a = 0; end"
    expect end a=1
}

@test "a block that tests one draw takes one side" {
    simulate --to 40 --seed 1 <<'END'
state a = 0, b = 0
u = hold(uniform(0, 1))
if u < 0.5; next a = a + 1; next b = b; else; next a = a; next b = b + 1; end
total = a + b; both = a > 0 and b > 0
END
    expect all total=t
    expect end both=1
}

@test "a mean counts the terms that its random filter kept" {
    local seed
    for seed in 1 2 3; do
        simulate --final --seed "$seed" <<'END'
param u(1..40) = 3, p = mean(u(i) for i in 1..40 if i < 3 or uniform(0, 1) < 0.5)
state x = 0
at 1; x := mean(u(i) for i in 1..40 if uniform(0, 1) < 0.5); end
y = mean(i for i in 1..200 if i <= time)
output p, x, y
END
        expect end p=3 x=3 y=50.5
    done
}

@test "the declarations of an array agree on its floor and its range" {
    refused $'state u(1) = 1 nonnegative\nstate u(2) = 1; u\' = -1' 2:7 "'nonnegative' is for all of 'u'"
    refused $'param w(1) = 1 in 0..10\nparam w(2) = 1 in 0..1; y = sum(w)' 2:7 "a range is for all of 'w'"
}

@test "a floor in a branch that the constants leave out does not count" {
    simulate --to 3 --final <<<"const c = 0; if c; state u = 1 nonnegative; else; state u = 1; end; u' = -1"
    within=1e-12 expect end u=-2
}

@test "a call is held even while its branch does not count" {
    simulate --to 1 --final --method rk4 --step 0.25 <<'END'
function f(v); return 2 * v; end
state x = 0, k = 3; k' = 0
a = f(100 + x)
x' = 0 * a + if time > 0.3 then hold(f(k)) else 0
y = if time > 0.3 then hold(f(k)) else 0
END
    # The second step has the branch in all stages but the first, whose weight is 1/6.
    within=1e-12 expect end 'x=6 * 0.25 * (5 / 6 + 2)' y=6
}

@test "a function in a history sees the earlier time" {
    simulate --to 1 --final <<<"function g(a) = time + a; state x = 0; x' = delay(x, 1, g(0))"
    within=1e-6 expect end x=-0.5
}

@test "a history cannot name what depends on the time" {
    refused $'state x = 0; g = time; h = 2 * g; x\' = delay(x, 1,\nh)' 2:1 "'h' depends on the time"
    refused $'state x = 0; input h; x\' = delay(x, 1,\nh)' 2:1 "'h' depends on the time"
    simulate --to 1 --final <<<"param k = 2; h = 3 * k; state x = 0; x' = delay(x, 1, h)"
    within=1e-6 expect end x=6
}

@test "an event keeps to named dimensions" {
    local head='dimension a = {p, q}, b = {r, s}; param m(a, b) = {{1, 2}, {3, 4}}'
    refused "$head; state y(b, a) = 0"$'\nat 1; y := m; end' 2:12 "the dimensions of 'm' do not match"
    refused "$head; state x = 0; at 1; for i in b; x := x + m("$'\ni, r); end; end' 2:1 'another dimension'
    simulate --final <<<"$head; state x = 0, y(a, b) = 0; at 1; y := m; for i in a; x := x + m(i, r); end; end"
    expect end x=4 'y(q,r)=3'
}

@test "a block function that compares the time in a rate draws a warning" {
    local pulse='function pulse(t); if t > 61 and t < 61.01; return 100; end; return 0; end; state x = 0' rate
    for rate in "x' = pulse(time)" "late = time - 1; d = pulse(late); x' = d"; do
        echo "$pulse; $rate" >m.mdl
        exits 0 mdlcheck m.mdl
        says "warning: the comparisons in 'pulse'"
    done
    simulate --final <<<"$pulse; x' = 1 + pulse(0); y = pulse(time)"
    within=1e-12 expect end x=100 y=0
}
