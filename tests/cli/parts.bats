#!/usr/bin/env bats
# Parts with their own method or period, and parts that are switched off.
load helpers
load hybrid

@test "each part is integrated by its own method and step" {
    everywhere --to 2 --every 1 --rtol 1e-10 <<'END'
part a; option method = euler, step = 0.5; state x = 1; x' = x; end
part b; option method = heun, step = 0.5; state x = 1; x' = x; end
part c; option method = rk4, step = 0.5; state x = 1; x' = x; end
state x = 1; x' = x
END
    within=1e-14 expect all 'a.x=1.5^(2*t)' 'b.x=1.625^(2*t)' 'c.x=(1.625+1/48+1/384)^(2*t)'
    within=1e-8 expect all 'x=exp(t)'
}

@test "what a part with its own method reads from outside is held during a step" {
    everywhere --method rk4 --step 0.5 --to 2 --final <<'END'
part a; option method = rk4; state x = 1; x' = b.y; end
part b; option method = rk4; state y = 0; y' = -a.x; end
END
    # Euler's method on a circle: (1 - i / 2)^4.
    within=1e-14 expect end a.x=-0.4375 b.y=-1.5
}

@test "parts without a method of their own are one system" {
    cat >m.mdl <<'END'
time 0 .. 2
part a; state x = 1; x' = b.y; end
part b; state y = 0; y' = -a.x; end
END
    all_give 1e-7 'a.x=cos(2)' 'b.y=-sin(2)'
}

@test "a stiff part beside a part with fixed steps" {
    for method in "${CONTROLLED[@]}"; do
        simulate --method euler --step 0.5 --to 2 --final --rtol 1e-9 <<END
state u = 0; u' = 1
part fast; option method = $method; state x = 0; x' = 1000 * (u - x); end
END
        within=1e-7 expect end u=2 fast.x=1.5
    done
}

@test "an event is located in a part with its own method" {
    simulate --to 1 --final --step 0.1 <<'END'
part a; option method = rk4; state x = 0, seen = 0; x' = 2 * time; when x > 0.3; seen := time; x := -1; end; end
part b; option method = euler; state x = 0; x' = 1; end
END
    within=1e-9 expect end 'a.seen=sqrt(0.3)' a.x=-0.3 b.x=1
}

@test "a part's method does not cost the rest its accuracy at an event" {
    simulate --to 1 --step 0.5 --rtol 1e-10 --final <<'END'
state x = 1, seen = 0; x' = -x
when x < 0.5; seen := time; end
part p; option method = euler; state y = 0; y' = 1; end
END
    within=1e-8 expect end 'seen=log(2)' 'x=exp(-1)'
}

@test "each part has its own period, and samples at the start of it" {
    everywhere --to 6 --every 1 <<'END'
component counter; param p = 1; option period = p; state n = 0; next n = n + 1; end
part two = counter(p = 2)
part third = counter(p = 1 / 3)
part slow; option period = 3; state seen = -1; next seen = third.n; end
state n = 0; next n = n + 1
END
    expect all n=t 'two.n=int(t/2)' 'third.n=3*t'
    column_is slow.seen -1 -1 -1 0 0 0 9
}

@test "a sampled controller drives a continuous plant" {
    cat >m.mdl <<'END'
time 0 .. 2
state x = 1; x' = control.u
part control; option period = 0.5; state u = 0; next u = -x; end
END
    all_give 1e-9 x=-0.25
    ignores_output_times
}

@test "a part that is off keeps its states, and its events rest" {
    everywhere <<'END'
time 0 .. 5
part p
  state x = 0, n = 0, ticks = 0
  x' = 1
  next n = n + 1
  every 1; ticks := ticks + 1; end
  part inner; state x = 0; x' = 1; end
end
at 1.5; p.active := 0; end
at 3.5; p.active := 1; end
END
    all_give 1e-9 p.x=3 p.inner.x=3 p.ticks=4
    succeeds simrun m.mdl --set p.active=0
    within=1e-9 expect end p.x=1.5 p.inner.x=1.5 p.ticks=2 p.n=1
}

@test "a part can be off from the start without the model saying so" {
    echo "part p; state x = 1; x' = 1; stop when x > 0; end; part q; state x = 0; x' = p.x; end" >m.mdl
    succeeds simrun m.mdl --set p.active=0 --to 2
    within=1e-12 expect end time=2 p.x=1 q.x=2
}

@test "replicas are switched one by one, and have their own events and queues" {
    everywhere --to 4 --final <<'END'
component cell
  param wait = 1
  queue q
  state x = 0
  x' = 1
  held = length(q)
  at 0; schedule add after wait; end
  event add; put 1 in q; schedule add after wait; end
end
part c(i in 1..3) = cell(wait = i)
at 2.5; c(1).active := 0; end
END
    within=1e-9 expect end 'c(1).x=2.5' 'c(1).held=2' 'c(2).x=4' 'c(2).held=2' 'c(3).held=1'
}

@test "a part can switch itself off" {
    simulate --to 4 <<<"part p; state x = 0; x' = 1; when x > 2.5; active := 0; end; end"
    within=1e-9 expect end p.x=2.5
}

@test "a part takes only a method, a step and a period" {
    refused "part p; option rtol = 1e-3; y = 1; end" 1:16 "'method', 'step' and 'period'"
    exits 1 mdlcheck <<<"part p; option method = rk5; y = 1; end"
    says rk5
}

@test "a hybrid model of the first release still gives its numbers" {
    everywhere <"$ROOT/tests/data/version1-events.mdl"
    expect end time=3.5 doses=2 ticks=3 woken=1 polls=7 rung=12 looks=1123 waiting=0 clock.n=1 drawn=4
    within=1e-8 expect end 'x=exp(-3.5)' noticed=2 'late=exp(-2.5)' floored=0 stairs=5.25 coarse.y=1
    in_run=2 within=1e-8 expect end 'x=exp(-4.5)'
}
