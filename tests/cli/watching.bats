#!/usr/bin/env bats
# Conditions that are hard to follow: jumps, corners, waves and narrow pulses, against closed forms.
load helpers
load hybrid

# quietly_give TOLERANCE NAME=VALUE...: as all_give, and with no warning.
quietly_give() {
    local method
    for method in "${METHODS[@]}"; do
        by "$method" --final && same "$(cat err)" "" && within=$1 expect end "${@:2}" || return
    done
}

@test "the jump of a sawtooth is not taken for wavering" {
    echo "time 0 .. 10; state x = 0, n = 0; x' = 1; when mod(x, 1) > 0.95; n := n + 1; end" >m.mdl
    quietly_give 0 n=10
    echo "time 0 .. 100; state f = 0; f' = if mod(time, 7) < 0.01 then 100 else 0" >m.mdl
    controlled_give 1e-8 f=15
}

@test "a value may come to rest on its threshold" {
    cat >m.mdl <<'END'
time 0 .. 4
state v = 1, closed = 1
v' = (5 - v) * (if closed then 2 else 1e-12)
when v > 4; closed := 0; end
END
    quietly_give 1e-9 v=4 closed=0
}

@test "a count of many narrow bands is followed" {
    cat >m.mdl <<'END'
time 0 .. 150
const n = 300
state x(i in 1..n) = i, s = 0
x' = 1
when sum(x(i) > 400.5 and x(i) < 400.501 for i in 1..n) > 0; s := s + 1; end
output s
END
    METHODS=(rk45 bdf)
    quietly_give 0 s=50
}

@test "a narrow band may be written with abs, min or max" {
    local band
    for band in 'abs(x - 57.1) < 1e-4' 'max(x - 57.1, 57.1 - x) < 1e-4' 'min(x - 57.0999, 57.1001 - x) > 0'; do
        echo "time 0 .. 100; state x = 0, near = 0; x' = 1; when $band; near := time; end" >m.mdl
        all_give 1e-9 near=57.0999
    done
}

@test "a spike of a table is found from either side" {
    cat >m.mdl <<'END'
time 0 .. 100
table spike = (0, 0), (61, 0), (61.01, 1), (61.02, 0), (100, 0)
state x = 0, up = 0, down = 0
x' = 1
when spike(x) > 0.5; up := time; end
when spike(100 - x) > 0.5; down := time; end
END
    all_give 1e-9 up=61.005 down=38.985
}

@test "pulses are kept when their period divides the span" {
    local span
    for span in 100 365 1000; do
        echo "time 0 .. $span; state c = 0; c' = sin(2 * pi * time) > cos(0.01 * pi)" >m.mdl
        controlled_give 1e-7 "c=$span/100"
    done
}

@test "every crest of a fast wave fires" {
    echo "time 0 .. 100; state n = 0; when sin(300 * time) > 0.999; n := n + 1; end" >m.mdl
    quietly_give 0 n=4775
}

@test "an equality fires each time that its sides cross" {
    echo "time 0 .. 12.56; state x = 0, n = 0; x' = cos(time); when x^2 == 0.3; n := n + 1; end" >m.mdl
    quietly_give 0 n=8
}

@test "a time kept in a state whose rate is 0 is foreseen" {
    cat >m.mdl <<'END'
time 0 .. 100
state T = 0, x = 0
T' = 0
at 1; T := 50.2; end
x' = if time > T and time < T + 0.01 and T > 0 then 100 else 0
END
    controlled_give 1e-8 x=1
}

@test "error control sees a pulse in time beside a part with fixed steps" {
    simulate --to 10 --final --step 1 <<'END'
part p; option method = euler; state x = 0; x' = 1; end
state y = 0
y' = if time > 5.7 and time < 5.71 then 100 else 0
END
    within=1e-8 expect end y=1 p.x=10
}

@test "a part with error control sees a pulse in time inside a run with fixed steps" {
    local method
    for method in rk45 bdf; do
        simulate --to 10 --final --method euler --step 0.5 <<END
part p; option method = $method; state x = 0; x' = if time > 5.7 and time < 5.71 then 100 else 0; end
END
        within=1e-6 expect end p.x=1
    done
}
