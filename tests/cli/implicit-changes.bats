#!/usr/bin/env bats
# Implicit equations across kinks, switches and events.
load helpers

TIGHT=(--rtol 1e-9 --atol 1e-11)

# A circuit that has a ground, `g`.
circuit() {
    simulate "${TIGHT[@]}" "$@" < <(echo 'include "electrical.mdl"; part g = ground()' && cat)
}

@test "a coil's current goes on through a diode when its switch opens" {
    circuit --to 3 --every 0.75 <<'END'
part s = voltage_source(v = 2); part k = switch(closed = time < 1, R_on = 1e-9)
part l = inductor(i0 = 2); part r = resistor(); part d = diode(knee = 0, R_on = 1)
connect s.p, k.p; connect k.n, l.p, d.n; connect l.n, r.p; connect r.n, d.p, s.n, g.p
END
    within=1e-6 expect all l.i='(t < 1 ? 2 : 2 * exp(2 - 2 * t))'
}

@test "a rate that switches on an unknown, while no state moves" {
    simulate --final "${TIGHT[@]}" <<<"state x = 0; var z; x' = if z > 1 then 1 else 0; z^3 + z = 10 * exp(-(time - 50)^2)"
    within=1e-6 expect end x='2 * sqrt(log(5))'
}
