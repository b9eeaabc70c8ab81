#!/usr/bin/env bats
# Implicit equations, against closed forms and against what they must conserve.
load helpers

TIGHT=(--rtol 1e-9 --atol 1e-11)

PENDULUM="param g = 9.81
state x = 1, y = 0, u = 0, v = 0
var pull
x' = u; y' = v
u' = -pull * x
v' = -pull * y - g
x^2 + y^2 = 1
radius = hypot(x, y)
energy = (u^2 + v^2) / 2 + g * (y + 1)"

@test "a nonlinear equation is solved with no state in the model" {
    simulate --to 3 --every 1 <<<"var z, w; z = cos(z); w^3 + w = (time + 1)^3 + time + 1"
    within=1e-8 expect all z=0.7390851332151607 w='t + 1'
}

@test "the guess chooses the root" {
    simulate --to 5 --every 1 <<<"var a guess 1, b guess -1; a^2 = 2 + time; b^2 = 2 + time"
    within=1e-8 expect all a='sqrt(2 + t)' b='-sqrt(2 + t)'
}

@test "a root is followed between rows that are far apart" {
    simulate --to 20 --every 10 <<<"var a guess 0; sin(a - time) = 0"
    within=1e-8 expect 20 a=20
}

@test "a root is found where the default guess is flat or undefined" {
    simulate --final <<<"var a, b; log(a) = 2; b^3 = 8"
    within=1e-8 expect end a='exp(2)' b=2
}

@test "roots of very different sizes are all accurate" {
    simulate --final <<<"var small guess 1e-6, large guess 1; small^2 = 1e-18; large^2 + large = 1e18 + 1e9"
    within=1e-4 expect end small=1e-9 large=1e9
}

@test "an equation that is linear in its unknown is solved exactly" {
    simulate --to 4 --every 1 <<<"var z, w; 4 * z - time = 2 * z + 1; 1 = w / 8 + z"
    expect all z='(t + 1) / 2' w='4 - 4 * t'
}

@test "simultaneous linear equations, and a cycle of definitions through a var" {
    simulate --to 4 --every 1 <<<"var a, b, p; a + b = 3 * time + 3; a - b = time + 1; q = p / 2 + time; p = q + 1"
    within=1e-10 expect all a='2 * t + 2' b='t + 1' p='2 * t + 2' q='2 * t + 1'
}

@test "an unknown follows --set, and each run's parameters" {
    simulate --final --set b=3 <<'END'
param a = 4, b = 1
var z guess 1
z^2 = a * b
run
end
run
  set a = 27
end
END
    within=1e-8 expect end z='sqrt(12)'
    within=1e-8 in_run=2 expect end z=9
}

@test "a rate that depends on an unknown, with the first row consistent" {
    simulate --to 2 --every 0.5 "${TIGHT[@]}" <<<"state x = 2; var z; x' = -z; z^3 + z = x^3 + x"
    within=1e-7 expect all x='2 * exp(-t)' z='2 * exp(-t)'
}

@test "rates that are coupled, or given only implicitly" {
    simulate --to 2 --every 0.5 "${TIGHT[@]}" <<'END'
state a = 1, b = 1, c = 1
a' + b' = -a - 2 * b
a' - b' = -a + 2 * b
c'^3 + c' = -c^3 - c
END
    within=1e-6 expect all a='exp(-t)' b='exp(-2 * t)' c='exp(-t)'
}

@test "Robertson's kinetics with the mass balance as an equation" {
    simulate --to 40 --final --rtol 1e-8 --atol 1e-14 <<'END'
state a = 1, b = 0
var c
a' = -0.04 * a + 1e4 * b * c
b' = 0.04 * a - 1e4 * b * c - 3e7 * b^2
(a + b + c)^3 = 1
END
    within=1e-6 expect end a=0.7158270687 b=9.185534765e-6 c=0.2841637457
}

@test "every method gives the answer of an implicit model, or refuses it" {
    echo "state x = 2; var z; x' = -z; z^3 + z = x^3 + x" >m.mdl
    for method in euler heun rk4 rk45 rk853 bdf; do
        if simrun m.mdl --to 1 --final --method $method --step 1e-3 >out 2>err; then
            within=1e-3 expect end x='2 * exp(-1)' z='2 * exp(-1)'
        else
            says error: $method
        fi
    done
}

@test "index 2: a state that is prescribed gives the force that drives it" {
    simulate --to 1.5 --every 0.5 "${TIGHT[@]}" <<<"var x, f; x' = f - x; x = 2 + sin(time)"
    within=1e-7 expect all x='2 + sin(t)' f='2 + sin(t) + cos(t)'
}

@test "index 4: a chain of rates is differentiated as often as it takes" {
    simulate --to 1 --every 0.5 "${TIGHT[@]}" <<<"var a, b, c, d; a' = b; b' = c; c' = d; a = exp(2 * time)"
    within=1e-6 expect all b='2 * exp(2 * t)' c='4 * exp(2 * t)' d='8 * exp(2 * t)'
}

@test "a constraint is differentiated through definitions, functions and tables" {
    simulate --to 1.5 --every 0.5 "${TIGHT[@]}" <<'END'
table ramp = (0, 1), (10, 31)
function cube(x) = x^3
var x guess 1, speed
volume = cube(x)
x' = speed
volume - ramp(time) = 0
END
    within=1e-6 expect all speed='(1 + 3 * t)^(-2 / 3)'
}

@test "index 3: the pendulum has the period of the elliptic integral, and its tension" {
    # A quarter period from the horizontal is K(1/2) / sqrt(g).
    simulate --to "$(awk 'BEGIN { printf "%.17g", 1.8540746773013719 / sqrt(9.81) }')" --final "${TIGHT[@]}" <<<"$PENDULUM"
    within=1e-6 expect end y=-1 u='-sqrt(2 * 9.81)' pull='3 * 9.81'
}

@test "index 3: the pendulum stays on its circle for hundreds of swings" {
    simulate --to 500 --every 5 --rtol 1e-8 --atol 1e-10 <<<"$PENDULUM"
    within=1e-9 expect all radius=1
    within=1e-3 expect all energy=9.81
}

@test "index 3: a fixed-step method stays on the constraint too" {
    simulate --to 20 --every 1 --method rk4 --step 0.01 <<<"$PENDULUM"
    within=1e-8 expect all radius=1
    within=1e-4 expect all energy=9.81
}

@test "a state with a guess gives way at the start, and the others stay" {
    simulate --to 1 --every 1 <<<"${PENDULUM/x = 1, y = 0/x = 0.6, y guess -1}"
    within=1e-9 expect 0 x=0.6 y=-0.8 pull='0.8 * 9.81'
}

@test "a start that breaks a constraint is mended with a warning" {
    echo "${PENDULUM/x = 1,/x = 2,}" >m.mdl
    exits 0 simrun m.mdl --to 1 --every 1
    says warning: "move 'x' from 2 to 1"
    within=1e-8 expect all radius=1
}

@test "initial asks for equilibrium, or fixes a state through an unknown" {
    simulate --to 1 --every 0.5 "${TIGHT[@]}" <<'END'
state level guess 1, x
var z
level' = 3 - sqrt(level)
initial level' = 0
x' = -x
z = 2 * x + 1
initial z = 7
END
    within=1e-7 expect all level=9 x='3 * exp(-t)' z='6 * exp(-t) + 1'
}

@test "initial follows parameters, and may repeat what is known" {
    simulate --to 1 --every 1 --set k=5 <<<"param k = 1; state x; x' = k - x; initial x' = 0; initial 2 * x = 2 * k"
    within=1e-8 expect all x=5
}

@test "initial equations that contradict each other fail the run" {
    fails_with $'state x\nx\' = -x\ninitial x = 1\ninitial x = 2' m.mdl: "no values were found"
}

@test "an equation with no root fails the run, at the start or when it loses it" {
    fails_with $'var z\nz^2 + 1 = 0' m.mdl:2: "no values were found"
    fails_with $'var z guess 1\nz^2 = 10.5 - time' "time 10.5"
}

@test "equations that say the same thing twice fail, rather than give one of many answers" {
    fails_with "var a, b; a + b = time; 2 * a + 2 * b = 2 * time" "no values were found"
}

@test "a conditional equation changes with the state" {
    simulate --to 3 --every 0.75 "${TIGHT[@]}" <<'END'
state x = 2
var z guess 1
x' = -z
0 = if x > 1 then z^3 - 1 else z^3 - x^3
END
    within=1e-6 expect all x='(t < 1 ? 2 - t : exp(1 - t))' z='(t < 1 ? 1 : exp(1 - t))'
}

@test "a short pulse in an implicit equation is not stepped over" {
    simulate --final "${TIGHT[@]}" <<<"state x = 0; var z; x' = z; z^3 + z = if time > 50 and time < 50.01 then 10 else 0"
    within=1e-6 expect end x=0.02
}

@test "unknowns are solved again after an event, and events watch them" {
    simulate --to 2 --every 0.5 "${TIGHT[@]}" <<'END'
state x = 2, seen = 0
var z
x' = -z
z^3 + z = x^3 + x
when z < 1
  seen := time
end
at 1.5
  x := 5
end
END
    within=1e-6 expect 1.5 x=5 z=5 seen='log(2)'
    within=1e-6 expect 2 z='5 * exp(-0.5)'
}

@test "an event that sets a parameter moves an unknown that depends on nothing else" {
    simulate --to 2 --every 1 <<<$'param a = 4; var z guess 1, w; z^2 = a; 2 * w = a\nat 1\na := 9\nend'
    within=1e-8 expect all z='(t < 1 ? 2 : 3)' w='(t < 1 ? 2 : 4.5)'
}

@test "stop when finds the time at which an unknown crosses" {
    simulate --final "${TIGHT[@]}" <<<"var z; z^3 + z = time; stop when z > 2"
    within=1e-7 expect end time=10 z=2
}

@test "a pendulum bounces off a wall and keeps its energy" {
    simulate --to 10 --every 0.5 "${TIGHT[@]}" <<<"$PENDULUM"$'\nside = x > -1e-6\nwhen x < 0\nu := -u\nend'
    within=1e-5 expect all radius=1 energy=9.81 side=1
}

@test "next reads an unknown, and the unknown follows" {
    simulate --to 4 <<<"state n = 256; var z guess 1; z^2 = n; next n = z"
    within=1e-8 expect all n='256^(0.5^t)' z='16^(0.5^t)'
}

@test "an unknown is delayed, and reads a delay" {
    # x' = -x(t - 1) by the method of steps.
    simulate --to 3 --every 1 "${TIGHT[@]}" <<<"state x = 1; var z; z^3 + z = x^3 + x; x' = -delay(z, 1, 1)"
    within=1e-6 expect 3 x='-1 / 6'
    simulate --to 3 --every 1 "${TIGHT[@]}" <<<"state x = 1; var z; d = delay(x, 1); z^3 + z = d^3 + d; x' = -z"
    within=1e-6 expect 3 x='-1 / 6' z=-0.5
}

@test "hold samples an unknown" {
    simulate --to 2 --final --method euler --step 0.5 <<<"state x = 1; var z; z^3 + z = x^3 + x; x' = -hold(z)"
    within=1e-8 expect end x=0.0625
}

@test "final values and assertions see unknowns" {
    simulate --to 8 --final <<<"var z guess 1; z^3 = time + 19; final twice = 2 * z"
    within=1e-8 expect end twice=6
    fails_with 'var z; z^3 + z = time; assert z < 2 "too far"' "too far"
}

@test "an array of unknowns: Poisson's equation on a line" {
    simulate --final <<'END'
const n = 50
var u(0..n)
u(0) = 0
u(n) = 0
for i in 1..n - 1
  (u(i - 1) - 2 * u(i) + u(i + 1)) * n^2 = -2
end
END
    within=1e-9 expect end 'u(10)=0.16' 'u(25)=0.25'
}

@test "whole arrays of unknowns, and a sum over them" {
    simulate --final <<<"param w(1..3) = {1, 2, 5}; var share(1..3), scale; share = scale * w; sum(share) = 4"
    within=1e-9 expect end scale=0.5 'share(3)=2.5'
}

@test "--steady with unknowns, and with a constraint" {
    simulate --steady <<<"state x = 1; var z; x' = 2 - z; z^3 + z = x"
    within=1e-6 expect end x=10 z=2
    simulate --steady <<<"${PENDULUM/pull \* x/pull * x - u}"
    within=1e-6 expect end y=-1 pull=9.81
}

@test "both engines give the same bytes" {
    for model in "$PENDULUM" $'state x = 2; var z; x\' = -z; z^3 + z = x\nwhen z < 0.5\nx := 2\nend'; do
        simulate --to 10 --engine vm <<<"$model"
        mv out vm.stash
        succeeds simrun m.mdl --to 10 --engine native
        same "$(table_of)" "$(table_of vm.stash)"
    done
}

@test "too few equations: the variables are named" {
    printf '%s\n' 'var a, b, fine' 'fine^3 = time' 'a * b = 1' >m.mdl
    exits 1 mdlcheck m.mdl
    says "too few" m.mdl:3
    [[ $(head -n 1 err) =~ for\ (a,\ b|b,\ a),\ which ]]
}

@test "too many equations: the lines are named" {
    printf '%s\n' 'var a, fine' 'fine^3 = time' 'a^3 = time' '2 * a = 1' >m.mdl
    exits 1 mdlcheck m.mdl
    says "too many" m.mdl:3 m.mdl:4
    lacks err m.mdl:2
}

@test "--map says how each variable is found" {
    cat >m.mdl <<'END'
param k = 2
state x = 1, y guess 0
var a, b, z, c, f
x' = -z
z^3 + z = x
a = -x
k * b = x + 1
2 * c = k
h = hold(x)
y' = f
y = sin(time)
option method = bdf
END
    succeeds mdlcheck --map m.mdl
    for row in "kind|name|where|from" "state|x|m.mdl:2|" "numerical|z|m.mdl:5|z, x" "alias|a|m.mdl:6|-x" \
        "explicit|b|m.mdl:7|x, k" "fixed|c|m.mdl:8|k" "held|h|m.mdl:9|x" "constraint|1|m.mdl:11|y, time"; do
        tr '\t' '|' <out | grep -qxF "$row" || fail "no row $row"
    done
    same "$(awk -F '\t' 'NF != 4' out)" ""
}
