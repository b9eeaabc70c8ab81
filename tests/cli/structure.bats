#!/usr/bin/env bats
# Components, parts, includes and runs.
load helpers

DECAY='component decay
  param k = 1
  input feed
  state x = 0
  flow = k * x
  x'"'"' = feed - flow
end'

@test "parts of one component have their own values, and feed each other" {
    simulate --to 2 --rtol 1e-10 --atol 1e-13 <<END
part second = decay(k = 2, feed = first.flow)
part first = decay(feed = 0, x = 1)
$DECAY
END
    columns_are second.x second.flow first.x first.flow
    within=1e-8 expect all 'first.x=exp(-t)' 'second.x=exp(-t)-exp(-2*t)'
}

@test "replicas form a chain with Poisson's distribution" {
    simulate --to 3 --rtol 1e-10 --atol 1e-13 <<END
$DECAY
part cell(i in 0..15) = decay(x = i == 0, feed = if i == 0 then 0 else cell(i - 1).flow)
total = sum(cell(i).x for i in 0..2)
END
    within=1e-8 expect end 'cell(4).x=exp(-3)*81/24' 'total=exp(-3)*(1+3+4.5)'
}

@test "parts nest, and --set and --vars reach into them" {
    simulate --final --set farm.north.size=5 --vars farm.north,farm.crop <<'END'
component field
  const n = 1
  param size = 1
  plot(i in 1..n) = i * size
end
part farm
  part north = field(n = 2, size = 3), south = field
  crop = sum(north.plot) + sum(south.plot)
end
END
    columns_are 'farm.north.plot(1) farm.north.plot(2) farm.crop'
    expect end farm.crop=16
}

@test "a bound parameter follows the one that it is bound to, and is read outside the part" {
    simulate --final --set k=4 <<<$'param k = 1\ncomponent c\n param k = 0\n y = k\nend\npart p = c(k = 2 * k)'
    expect end p.y=8
}

@test "an include is relative to the including file, and two may share a third" {
    mkdir lib
    echo 'param g = 10' >lib/base.mdl
    echo 'include "base.mdl"; a = g + 1' >lib/a.mdl
    echo 'include "../lib/base.mdl"; b = g + 2' >lib/b.mdl
    simulate --final <<<'include "lib/a.mdl"; include "lib/b.mdl"'
    expect end a=11 b=12
    rm -r lib
    succeeds simrun --final emitted.mdl
}

@test "each run starts from the model's defaults" {
    simulate <<'END'
time 0 .. 2
option method = euler, step = 1, final
param r = 1, twice = 2 * r
state x = 1
x' = twice * x
run "faster"
  set r = 2
end
run "later"
  set x = 10
  time 0 .. 1
end
run
  option method = heun
end
run
end
END
    column_is run 1 2 3 4
    column_is x 25 30 25 9
    holds out $'#run\t1\tfaster\tr=2\n'
    succeeds simrun m.mdl --run 2
    column_is run 2
    column_is x 30
    succeeds simrun m.mdl --set r=0
    column_is x 1 10 1 1
}

@test "for makes a run of each combination" {
    simulate --final <<<$'param a = 0, b = 0; y = a + b\nfor i in 1..2, j in 1..3\n run\n set a = 10 * i, b = j\n end\nend'
    column_is y 11 12 13 21 22 23
}

@test "a run may replace a table, for itself alone" {
    simulate --final <<'END'
table f = (0, 0), (1, 1)
param p = f(2)
y = f(time) + p
run
  table f hold = (0, 0), (1, 7)
end
run
end
END
    column_is y 14 102
}

@test "a failed run does not stop the later ones" {
    fails_with $'option final; param k = 1; y = k; assert k > 0\nrun\n set k = 0\nend\nrun\nend' "run 1 failed"
    column_is run 2
    holds out $'#fail\t1\t0\t'
}
