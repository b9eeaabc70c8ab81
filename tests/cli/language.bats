#!/usr/bin/env bats
# The text of a model, its expressions, declarations and equations.
# shellcheck disable=SC2016 # backquotes are those of the model language
load helpers

@test "the smallest model runs from 0 to 100" {
    simulate <<<"state x = 1; x' = -x"
    columns_are x
    expect 0 x=1
    within=1e-5 expect 1 'x=exp(-1)'
    expect end time=100
    same "$(table_of | wc -l)" 102
}

@test "a statement goes on in brackets, after an operator, and until an if has its else" {
    simulate --final <<'END'
a = (1    # a comment
     + 2)
b = 1 +

    2 *
    3
param p = 1,
      q =
      2
c = if p > q
    then 10
    else 20
d = if p < q then
      30 else
      40
e = 1; f = 2;; g = p < q and
  q < p
END
    expect end a=3 b=7 c=20 d=30 e=1 f=2 g=0
}

@test "operators bind as in mathematics" {
    simulate --final <<'END'
param one = 1, two = 2, three = 3
a = -two^2; b = two^-1; c = two^three^2; d = (two^three)^2; e = (-two)^2
f = 12 / two / three; g = 12 / (two / 4); h = 10 - two - three; i = 10 - (two - three)
j = one + two * three; k = one + 1 == two; l = not one == two; m = one or one and 0
n = not 0 and 0; o = if one then 5 else 6 + 10; p = (if one then 5 else 6) + 10
q = two * -three; r = - -two; s = -two^-two * 4; u = (one < two) + (one <= one) + (one != one) + (two >= three)
END
    expect end a=-4 b=0.5 c=512 d=64 e=4 f=2 g=24 h=5 i=11 j=7 k=1 l=1 m=1 n=0 o=5 p=15 q=-6 r=2 s=-1 u=2
}

@test "arithmetic is done in the order written, with constants, parameters and states" {
    for kind in const param; do
        simulate --final <<<"$kind big = 1e16, one = 1; a = big + one - big; b = big - big + one; c = big + (one - big)"
        expect end a=0 b=1 c=0
    done
    simulate --final <<<"state x = 1; x' = 0; a = 1e16 + x - 1e16; b = x * 0.1 * 3; c = x / 49 * 49"
    expect end a=0 b=0.30000000000000004 c=0.9999999999999999
}

@test "numbers are written in the usual ways" {
    simulate --final <<<"a = .5; b = 5.; c = 1.5E+3; d = 25e-2; e = sum(i for i in 1..3); f = 007"
    expect end a=0.5 b=5 c=1500 d=0.25 e=6 f=7
}

@test "names are case-sensitive, and may hold any letter, or anything in backquotes" {
    simulate --final <<<'k = 1; K = 2; α_1 = 3; Größe = 4; `Birth rate` = k + K; `if` = `Birth rate` * α_1 * `Größe`'
    columns_are k K α_1 Größe Birth rate if
    expect end k=1 K=2 'Birth rate=3' if=36
}

@test "a declared name hides a built-in, and a keyword can be a name" {
    simulate --to 1 <<'END'
param gamma = 2, pi = 3
state step = 1
step' = 0
y1 = gamma * pi
table = 4; output = 5; next(i in 1..2) = i; model = table + output + next(2)
END
    expect end y1=6 step=1 model=11
}

@test "built-in functions give known values" {
    simulate --final <<'END'
a = exp(1); b = log(10); c = log10(1000); d = sqrt(2); e = sin(pi / 6); f = cos(pi / 3); g = tan(pi / 4)
h = atan2(1, -1); i = gamma(5); j = erf(1); k = hypot(3, 4); l = tanh(log(2)); m = j0(1); n = cbrt(-8)
o = lgamma(11); p = asin(1); q = log2(8); r = expm1(1e-20)
END
    # erf(1) and J0(1) are the sums of their power series.
    within=1e-15 expect end a=2.718281828459045 b=2.302585092994046 c=3 d=1.4142135623730951 e=0.5 f=0.5 g=1 \
        'h=3*pi/4' i=24 j=0.8427007929497149 k=5 l=0.6 m=0.7651976865579666 n=-2 'o=log(3628800)' p=pi/2 q=3 r=1e-20
}

@test "rounding, remainders and extremes" {
    simulate --final <<'END'
a = floor(-1.5); b = ceil(-1.5); c = round(2.5); d = rint(2.5); e = trunc(-1.5); f = abs(-3); g = sign(-3)
h = mod(-1, 3); i = mod(1, -3); j = fmod(-1, 3); k = min(3, 1, 2); l = max(1, 3, 2)
END
    expect end a=-2 b=-1 c=3 d=2 e=-1 f=3 g=-1 h=2 i=-2 j=-1 k=1 l=3
}

@test "dates are day numbers" {
    simulate --final <<'END'
time date(2000, 2, 27) .. date(2000, 3, 1)
epoch = date(1970, 1, 1); y = year(time); m = month(time); d = day(time); n = doy(time); w = weekday(time)
END
    expect end time=11017 epoch=0 y=2000 m=3 d=1 n=61 w=3
}

@test "only the chosen branch counts" {
    simulate --to 2 --every 1 <<'END'
table f error = (1, 10), (2, 20)
param w(1..2) = {5, 6}
state x = 0
x' = if time < 0 then sqrt(-1) else 0
a = if time > 0 then 1 / time else 0
b = if time >= 1 then f(time) else 0
c = if time >= 1 then w(time) else 0
END
    column_is a 0 1 0.5
    column_is b 0 10 20
    column_is c 0 5 6
}

@test "an output that is not finite draws one warning, unless it stems from missing" {
    exits 0 simrun --to 2 --every 1 <<<"y = 1 / (time * (time - 1))"
    column_is y -Inf Inf 0.5
    says "warning: y is -Inf at time 0"
    same "$(grep -c warning err)" 1
    simulate --to 2 --every 1 <<<"y = if time == 1 then missing else time; z = 2 * y + 1"
    column_is z 1 NaN 5
}

@test "units and descriptions reach the stash" {
    simulate <<'END'
model growth "of grass"
time 0 .. 1 [d]
state grass = 1 [g/m^2] in 0 .. 10 "standing grass"
grass' = 0
twice = 2 * grass [g/m^2] "twice that"
END
    holds out $'#model\tgrowth\tsha256:' $'#column\ttime\td' $'#column\tgrass\tg/m^2\tstanding grass' \
        $'#column\ttwice\tg/m^2\ttwice that'
}

@test "a range never clamps a trajectory" {
    simulate --to 8 --method euler --step 1 <<<"state x = 0 in 0 .. 1; x' = 1"
    expect end x=8
}

@test "the span may start anywhere, follow parameters, and name the independent variable" {
    simulate --set L=3 <<<"time x = -1 .. L; param L = 1; state area = 0; area' = x^2; same = time"
    within=1e-12 expect end x=3 same=3 area=28/3
}

@test "the command line wins over options" {
    model="time 0 .. 1; option method = euler, step = 0.5, at = {0.5}; state x = 1; x' = x"
    simulate <<<"$model"
    column_is x 1.5 2.25
    simulate --step 1 --to 3 --every 1 <<<"$model"
    column_is x 1 2 4 8
    simulate <<<"option final, from = 2, to = 3; y = time"
    column_is y 3
}

@test "derived values follow what they derive from, unless they are set" {
    model="param b = 2 * a, a = 1, c = b + 1; state x = 10 * c; x' = 0"
    simulate --final --set a=2 <<<"$model"
    expect end x=50
    simulate --final --set a=2,b=7 <<<"$model"
    expect end x=80
    simulate --final --set a=2 --set x=3 <<<"$model"
    expect end x=3
}

@test "an initial value may read other states, definitions and the starting time" {
    simulate <<<"time 5 .. 6; state y = d + time, x = 2; d = 3 * x; x' = 1; y' = 0"
    expect end y=11
}

@test "definitions stand in any order, and may read rates" {
    simulate --to 1 <<<"c = b + x'; x' = a; b = 2 * a; a = 3; state x = 0"
    columns_are x c b a
    expect all c=9
}

@test "next values take effect together" {
    simulate --to 7 <<<"state a = 0, b = 1; next a = b; next b = a + b"
    column_is a 0 1 1 2 3 5 8 13
}

@test "a next value reads the time and the states at the start of its period" {
    simulate --to 1.5 --every 0.25 <<'END'
option period = 0.5, method = euler, step = 0.25
state n = 0, seen = -1, x = 0, sampled = -1
next n = n + 1, seen = time, sampled = x
x' = n
END
    column_is n 0 0 1 1 2 2 3
    column_is seen -1 -1 0 0 0.5 0.5 1
    column_is x 0 0 0 0.25 0.5 1 1.5
    column_is sampled -1 -1 0 0 0 0 0.5
}

@test "every method integrates a held value exactly" {
    for method in auto euler heun rk4 rk45 rk853; do
        simulate --to 10 --final --method "$method" <<<"state n = 1, x = 0; next n = 2 * n; x' = n"
        within=1e-12 expect end n=1024 x=1023
    done
}

@test "a final value is for the last row" {
    simulate --to 2 --every 1 <<<"y = time; final a = b + 1, b = 10 * y"
    column_is a NaN NaN 21
}

@test "output chooses, orders and names the columns" {
    simulate --to 1 <<'END'
const n = 50
state x = 1
x' = 2
u(i in 1..n) = i^2
growth = 7
output u(n / 2), growth as "dx", x', x - x + 4 as four
output u(1..2)
END
    columns_are 'u(25)' dx "x'" four 'u(1)' 'u(2)'
    expect end 'u(25)=625' dx=7 "x'=2" four=4 'u(2)=4'
}

@test "no column name comes twice" {
    simulate --final <<<"run = 5"
    expect end run=1 run.1=5
}

@test "an if block with a constant condition chooses equations" {
    model=$'const kind = 1\nif kind == 1\n y = 10\nelse if kind == 2\n y = 20\nelse\n y = 30\nend'
    for kind in 1 2 3; do
        simulate --final --set kind=$kind <<<"$model"
        expect end y=${kind}0
    done
}

@test "a function takes values, arrays, tables and functions, and its arguments hide other names" {
    simulate --final <<'END'
param k = 100, w(1..3) = {1, 2, 6}
table line = (0, 0), (1, 3)
function hill(x, k) = x^2 / (k^2 + x^2)
function spread(v) = max(v) - min(v)
function twice(f, x) = f(f(x))
function plus(x) = x + k
a = hill(3, 4); b = spread(w); c = twice(line, 2); d = twice(plus, 1); e = plus(plus(1))
END
    expect end a=0.36 b=5 c=18 d=201 e=201
}

@test "a function with a block has locals, conditions and loops" {
    simulate --from 1 --to 7 --every 1 <<'END'
function factorial(n)
  result = 1
  for i in 2..n
    result = result * i
  end
  return result
end
function collatz(n)
  steps = 0
  while n != 1
    if mod(n, 2) == 0
      n = n / 2
    else
      n = 3 * n + 1
    end
    steps = steps + 1
  end
  return steps
end
function choose(n, k)
  if k > n
    return 0
  end
  return factorial(n) / (factorial(k) * factorial(n - k))
end
f = factorial(time); c = collatz(time); pairs = choose(time, 2)
END
    column_is f 1 2 6 24 120 720 5040
    column_is c 0 1 7 2 5 8 16
    column_is pairs 0 1 3 6 10 15 21
}

@test "a model is read as editors save it" {
    printf '\xef\xbb\xbfparam a = 1,\r\n\tb = 2\r\ny = a + b # no line end' >m.mdl
    succeeds simrun --final m.mdl
    expect end y=3
    gzip <m.mdl >zipped
    succeeds simrun --final <zipped
    expect end y=3
}

@test "and and or guard their right sides" {
    simulate --to 3 --every 1 <<'END'
param w(1..2) = {1, 2}
big = time >= 1 and time <= 2 and w(time) > 1
rises(i in 1..2) = i == 1 or w(i) > w(i - 1)
END
    column_is big 0 0 1 0
    expect all 'rises(1)=1' 'rises(2)=1'
}

@test "an if block may switch between equations in the run" {
    simulate --method euler --step 1 --to 4 <<<$'state x = 0\nif x < 2\n x\' = 1; y = 5\nelse\n x\' = 10; y = 6\nend'
    column_is x 0 1 2 12 22
    column_is y 5 5 6 6 6
}
