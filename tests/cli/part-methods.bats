#!/usr/bin/env bats
# What a part's own method or step does to the rest of the model.
load helpers
load hybrid

@test "events read present values through definitions that also feed a rate" {
    everywhere --to 1 --final --step 0.1 <<'END'
part p; option method = euler; state w = 0; y = 2 * w; w' = 1; end
q = p.y
state s = 0, before = 0, after = 0, seen = 0; s' = q
when q > 0.5; seen := time; end
at 1; before := q; p.w := 100; after := q; end
END
    # The rate still reads the held value, 0.1 * (0 + 0.2 + ... + 1.8), which the event at 0.25 renews.
    within=1e-12 expect end before=2 after=200 seen=0.25 's=0.9+0.05*0.1'
}

@test "a long sum, a running index and a block function are held too" {
    everywhere --to 1 --final --step 0.5 <<'END'
function twice(v); return 2 * v; end
a(i in 1..13) = time / 13
part p
  option method = rk4
  state x = 0, y = 0, z = 0, w = 0, k = 3
  k' = 0
  b(i in 1..13) = a(i) + time
  x' = sum(a); y' = 13 * a(k); z' = twice(13 * a(1) + time); w' = sum(b)
end
END
    within=1e-12 expect end p.x=0.25 p.y=0.25 p.z=1.5 p.w=6.75
}

@test "the run's step is by default the longest of the parts'" {
    everywhere --to 1 --final <<'END'
part a; option method = euler, step = 0.5; state x = 1; x' = x; end
part b; option method = euler, step = 0.1; state x = 1; x' = x; end
END
    within=1e-12 expect end a.x=2.25 'b.x=1.1^10'
}

@test "a step that cuts a part's step draws a warning" {
    echo "part a; option method = euler, step = 0.5; state x = 1; x' = x; end" >m.mdl
    exits 0 simrun m.mdl --to 1 --final --step 0.25
    says "warning: this step of 0.5 is cut short by the run's step of 0.25"
    within=1e-12 expect end 'a.x=1.25^4'
}

@test "each instance of a component inherits the method around it" {
    simulate --to 1 --step 0.5 --final <<'END'
component c; option step = 0.5; state x = 1; x' = -x; end
part a; option method = euler; part p = c(); end
part b; option method = rk4; part p = c(); end
END
    within=1e-12 expect end a.p.x=0.25 'b.p.x=(233/384)^2'
}

@test "a part with its own method inherits the step around it" {
    simulate --to 1 --step 0.5 --final <<'END'
component c; option method = euler; state x = 1; x' = -x; end
part a; option step = 0.001; part p = c(); end
part b; option step = 0.25; part p = c(); end
part p = c()
END
    within=1e-12 expect end 'a.p.x=0.999^1000' 'b.p.x=0.75^4' p.x=0.25
}

@test "an event keeps error-controlled states accurate beside a part with fixed steps" {
    for method in "${CONTROLLED[@]}"; do
        simulate --method "$method" --to 1 --step 0.5 --rtol 1e-10 --atol 1e-12 --final <<'END'
state x = 1, seen = 0; x' = -x
when x < 0.5; seen := time; end
part p; option method = euler; state y = 0; y' = 1; end
END
        within=1e-8 expect end 'seen=log(2)' 'x=exp(-1)' p.y=1
    done
}

@test "an event is located within a part's own short steps" {
    everywhere --to 1 --step 0.5 --final <<'END'
part a; option method = rk4, step = 0.001; state x = 1, seen = 0; x' = -x; when x < 0.5; seen := time; end; end
part b; option method = euler, step = 0.25; state x = 1, seen = 0; x' = x; when x > 1.875; seen := time; end; end
END
    # Euler's line from 1.25^2 at time 0.5 is cut at log(2), and a new one starts there.
    within=1e-10 expect end 'a.seen=log(2)' 'a.x=exp(-1)' 'b.seen=log(2)+1.875/(1.25^2*(0.5+log(2)))-1'
}
