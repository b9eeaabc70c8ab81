#!/usr/bin/env bats
load helpers

@test "an array takes a list, one value for all, or a formula" {
    simulate --final <<<"param a(1..3) = {2, 5, 3}, b(0..1) = 7, c(i in -1..1) = 10 * i; output a, b, c"
    columns_are 'a(1) a(2) a(3) b(0) b(1) c(-1) c(0) c(1)'
    expect end 'a(2)=5' 'b(0)=7' 'b(1)=7' 'c(-1)=-10' 'c(1)=10'
}

@test "the last index runs fastest" {
    simulate --final <<'END'
param m(1..2, 1..3) = {{1, 2, 3}, {4, 5, 6}}, v(1..3) = {1, 10, 100}
mv(i in 1..2) = sum(m(i, j) * v(j) for j in 1..3)
cube(i in 1..2, j in 1..2, k in 1..2) = 100 * i + 10 * j + k
row = sum(m(2, 1..3)); corner = cube(2, 1, 2)
output m, mv, row, corner
END
    columns_are 'm(1,1) m(1,2) m(1,3) m(2,1) m(2,2) m(2,3) mv(1) mv(2) row corner'
    expect end 'm(2,1)=4' 'mv(1)=321' 'mv(2)=654' row=15 corner=212
}

@test "a dimension names its elements" {
    simulate --final --set 'share(south)=5' <<'END'
dimension region = {north, south}, age = 0..1
param share(region) = {1, 2}
people(r in region, a in age) = share(r) * (a + 1)
southern = sum(people(south, a) for a in age)
END
    columns_are 'people(north,0) people(north,1) people(south,0) people(south,1) southern'
    expect end 'people(north,1)=2' southern=15
}

@test "reductions take arrays, slices and generators" {
    simulate --final <<'END'
param u(1..4) = {3, -1, 4, 2}
a = sum(u); b = product(u); c = mean(u); d = min(u); e = max(u); f = size(u); g = sum(u(2..3))
h = sum(u(i)^2 for i in 1..4); k = sum(i * j for i in 1..3, j in 1..i)
l = sum(i for i in 1..0); m = product(i for i in 1..0)
END
    expect end a=8 b=-24 c=2 d=-1 e=4 f=4 g=3 h=30 k=25 l=0 m=1
}

@test "a generator's condition may be constant or change in the run" {
    simulate --to 3 --every 1 <<'END'
odd = sum(i for i in 1..9 if mod(i, 2) == 1)
passed = sum(i for i in 1..3 if i <= time)
middle = mean(i for i in 0..3 if i <= time)
least = min(i for i in 0..3 if i >= time)
all = product(i for i in 1..3 if i <= time)
END
    expect all odd=25
    column_is passed 0 1 3 6
    column_is middle 0 0.5 1 1.5
    column_is least 0 1 2 3
    column_is all 1 1 2 6
}

@test "a sum adds from the left, however long it is" {
    simulate --final <<<"u(i in 1..1000) = (if i == 1 then 1e16 else 1) + 0 * time; s = sum(u); output s"
    expect end s=1e16
}

@test "an equation may hold for whole arrays" {
    simulate --to 1 --rtol 1e-10 --atol 1e-12 <<'END'
param k(1..3) = {1, 2, 3}
state u(1..3) = 2 * k
u' = -k * u
share(1..3) = k / sum(k)
END
    within=1e-8 expect all 'u(1)=2*exp(-t)' 'u(3)=6*exp(-3*t)' 'share(3)=0.5'
}

@test "for declares and does not order, so a recurrence may run either way" {
    simulate --to 1 --final <<'END'
const n = 500
for i in 2..n
  up(i) = up(i - 1) + i * time
  down(i - 1) = down(i) + i * time
end
up(1) = time
down(n) = time
output up(n), down(1)
END
    expect end 'up(500)=125250' 'down(1)=125250'
}

@test "a branch that is never taken is not bounds-checked" {
    simulate --final <<<"param u(i in 1..3) = i; left(i in 1..3) = if i == 1 then 0 else u(i - 1)"
    expect end 'left(1)=0' 'left(3)=2'
}

@test "an index may be worked out in the run" {
    simulate --to 2 --every 1 <<'END'
param w(0..2) = {5, 6, 7}, pick = 2, m(i in 0..2, j in 0..2) = 10 * i + j
v(i in 0..2) = i * time
a = w(time); b = v(pick); c = m(time, 2 - time); d = sum(m(time, 0..2))
END
    column_is a 5 6 7
    column_is b 0 2 4
    column_is c 2 11 20
    column_is d 3 33 63
}

@test "a bad index in the run fails it" {
    fails_with "option every = 1; param w(0..2) = 1; a = w(time)" "at time 3" "index 3" "'w'"
    fails_with "option every = 0.5; param w(0..2) = 1; a = w(time)" "at time 0.5" "index 0.5"
    fails_with "option every = 1; param m(0..2, 0..1) = 1; a = m(0, time)" "at time 2" "index 2"
}

@test "--set resizes arrays through a constant, and sets elements" {
    model="const n = 2; param w(i in 1..n) = i; s = sum(w)"
    simulate --final --set n=100 <<<"$model"
    expect end s=5050
    simulate --final --set 'N=3,w={10,20,30},w(2)=0' <<<"$model"
    expect end s=40
    simulate --final --set w=4 <<<"$model"
    expect end s=8
}

@test "heat flows as the lowest mode of the discrete rod says" {
    for n in 5 200; do
        succeeds simrun "$ROOT/examples/heat.mdl" --set n=$n --rtol 1e-9 --atol 1e-13 --vars 'u(3)'
        within=1e-6 expect all "u(3)=sin(3*pi/($n+1)) * exp(-t * (2*($n+1)*sin(pi/2/($n+1)))^2)"
    done
}

@test "slices, functions and tables apply element by element, and reductions to the whole" {
    simulate --final <<'END'
param w(1..3) = {1, 4, 9}, m(i in 1..2, j in 1..2) = 10 * i + j
table tenfold = (0, 0), (1, 10)
gap(1..2) = w(2..3) - w(1..2); first(1..2) = m(1..2, 1)
mix(1..3) = tenfold(sqrt(w)) + max(w, 2) + sum(w * w)
END
    expect end 'gap(1)=3' 'gap(2)=5' 'first(2)=21' 'mix(1)=110' 'mix(3)=137'
}
