#!/usr/bin/env bats
# Every kind of fault in a model, with its position.
# shellcheck disable=SC2016 # backquotes are those of the model language
load helpers

@test "a fault shows its line, and a caret that counts characters and keeps tabs" {
    printf 'param rate = 1; y = rate\n\tαβ = 2 * rat\n' >m.mdl
    exits 1 mdlcheck m.mdl
    holds err $'\n\tαβ = 2 * rat\n\t         ^' "error: unknown name 'rat'; did you mean 'rate'?"
    [[ $(<err) == m.mdl:2:* && ! -s out ]]
    lacks err $'\e'
}

@test "all faults come in one pass, in the order of the text" {
    cat >m.mdl <<'END'
param k = 1, k = 2
a = (1 +* 2)
b = unknown
c = d; d = c
param w(1..2) = {1, 2, 3}
e = w(5)
option methd = rk4
f = sin(1, 2)
END
    exits 1 mdlcheck m.mdl
    same "$(awk -F : '/: error: / { printf "%s", $2 }' err)" 12345678
}

@test "a fault in a loop or a component shows once" {
    refused "u(i in 1..100) = nothing" 1:18
    refused $'component c\n y = nothing\nend\npart p(1..3) = c' 2:6
}

@test "did you mean a variable, a function, a member, an option, a method, a statement" {
    refused "param Growth = 1; y = growth" 1:23 "did you mean 'Growth'?"
    refused "y = sqr(2)" 1:5 "did you mean 'sqrt'?"
    refused $'part p\n level = 1\nend\ny = p.levl' 4:7 "did you mean 'level'?"
    refused $'component c\n param area = 1\nend\npart p = c(arae = 2)' 4:12 "did you mean 'area'?"
    refused "option evry = 1" 1:8 "did you mean 'every'?"
    refused "option method = eular" 1:17 "did you mean 'euler'?"
    refused "stat x = 1" 1:1 "did you mean 'state'?"
    refused "y = completely_different" 1:5
    lacks err "did you mean"
}

@test "faults of syntax" {
    refused "y = 1 < 2 < 3" 1:11
    refused "y = 2 x" 1:7 "expected an operator"
    refused $'y = 1\n  + 2' 2:3 "operator at the end of the line before"
    refused "y = if 1 then 2" 1:16 else
    refused "param then = 1" 1:7 "reserved word"
    refused $'for i in 1..2\n u(i) = 1' 1:1 "no 'end'"
    refused $'y = 1\nend' 2:1 "belongs to no block"
    refused 'model m "open' 1:9
    refused 'y = `open' 1:5
}

@test "a bracket left open does not hide the faults after it" {
    exits 1 mdlcheck <<<$'a = (1 + 2\nb = 3\nc = b + nothing'
    says "expected ')'" ":3:9: error: unknown name 'nothing'"
}

@test "names defined twice" {
    refused $'y = 1\ny = 2' 2:1 "'y' is defined twice" "line 1"
    refused "param k = 1; state k = 2" 1:20 "defined twice"
    refused "state x = 1; x' = 1; x' = 2" 1:22 "defined twice"
    refused "u(i in 1..3) = i; u(2) = 0" 1:19 "'u(2)' is defined twice"
    refused $'for i in 1..2\n y = i\nend' 2:2 "defined twice"
    refused "state x = 1; x' = 1; next x = 2" 1:27 "cannot have a next value"
    refused "option every = 1, every = 2" 1:19 "given twice"
    refused "function f(a, a) = a" 1:15 "two arguments"
}

@test "a cycle is listed" {
    refused $'a = b + 1\nb = c\nc = 2 * a' 1:1 cycle "a -> b -> c -> a"
    refused "param a = b, b = a" 1:7 cycle
    refused "u(i in 1..2) = u(3 - i)" 1:1 "u(1) -> u(2) -> u(1)"
    refused "function f(x) = f(x); y = f(1)" 1:17 "calls itself"
    refused $'component c\n part p = c\nend\npart q = c' 2:7 "contain itself"
}

@test "bad indices and shapes" {
    w=$'param w(1..3) = 1\n'
    refused "${w}y = w(4)" 2:7 "index 4 is outside" 1..3
    refused "${w}y(i in 1..3) = w(i - 1)" 2:18 "index 0 is outside"
    refused "${w}y = w(3 / 2)" 2:7 "1.5" whole
    refused "${w}y = w(1, 1)" 2:5 "takes 1 index, not 2"
    refused "${w}y(1..2) = w" 2:11 shape
    refused "param w(1..3) = {1, 2}" 1:17 "2 values, but 3"
    refused "u(1) = 1; u(3) = 3; y = u(2)" 1:21 "u(2)" "no equation defines"
    refused "param n = 2; u(i in 1..n) = i" 1:24 "must be constant"
    refused "dimension a = {p, q}, b = {r, s}; param w(a) = 1; y = w(r)" 1:57 "another dimension"
}

@test "names used as what they are not" {
    refused "param k = 1; y = k(2)" 1:18 "a product needs '*'"
    refused "table f = (0, 1); y = f" 1:23 "call it"
    refused "y = sin(1, 2)" 1:5 "takes 1 argument, not 2"
    refused "param k = 1; k' = 1" 1:14 "only a state"
    refused "state x = 1; x' = 1; param k = x" 1:28 "known before the run"
    refused "final a = 1; y = a" 1:14 final
    refused $'part p\n x = 1\nend\ny = p' 4:5 "is a part"
    refused "y = 1; output 2 * y" 1:15 "needs a name"
    refused $'const n = 1\nrun\n set n = 2\nend' 3:6 "a run can set parameters"
    refused $'function f(x)\n y = x\nend\nz = f(1)' 1:10 return
}

@test "values out of range" {
    refused "param k = 11 in 0 .. 10; y = k" 1:7 "k = 11 is outside its range, 0 .. 10"
    refused "state x = -1 in 0 .. 10; x' = 1" 1:7 "x = -1 is outside"
    refused $'param k = 1 in 0 .. 10; y = k\nrun\nend\nrun\n set k = -1\nend' 5:6 "k = -1 is outside"
    refused "option step = 0; y = 1" 1:8 "greater than 0"
    refused "time 1 .. 0; y = 1" 1:1 "time must rise"
    refused "y = date(2015, 2, 29)" 1:5 "no such date"
    refused "y = 1e999" 1:5
}

@test "faults in tables" {
    refused "table f = (0, 1), (2, 1), (1, 1)" 1:28 "1 follows 2"
    refused "table f = (1, 1), (1, 2), (1, 3)" 1:28 "three times"
    refused "table f = (0, 0, 1), (1, 1, 1)" 1:23 "do not fill the grid"
    refused "table f = (0, 0), (1, 1, 1)" 1:19 "3 numbers"
    refused "table f cubic = (0, 0)" 1:9 spline
    refused 'table f = "absent.csv"' 1:11 absent.csv
}

@test "faults in and of included files" {
    refused 'include "absent.mdl"' 1:9 absent.mdl
    refused 'include "m.mdl"' 1:9 "includes itself"
    mkfifo pipe
    refused 'include "pipe"' 1:9 "not a regular file"
    printf '\ny = nothing\n' >lib.mdl
    exits 1 mdlcheck <<<'include "lib.mdl"'
    says "lib.mdl:2:5: error:"
}

@test "no option in a model names a file" {
    for option in output input params; do
        refused "option $option = 1; y = 1" 1:8 "unknown option"
    done
}

@test "what is no model is refused" {
    exits 1 mdlcheck </dev/null
    says "holds no model"
    exits 1 mdlcheck absent.mdl
    says absent.mdl
    exits 1 mdlcheck .
    exits 1 mdlcheck "$(command -v simrun)"
}

@test "whole arrays over different dimensions do not mix" {
    exits 1 mdlcheck <<<"dimension a = {p, q}, b = {r, s}; param m(a, b) = {{1, 2}, {3, 4}}; y(b, a) = m"
    says dimension
}

@test "a function that reduces its argument never gets one element of it in silence" {
    if simrun --final >out 2>err <<<"param w(1..3) = {1, 2, 3}; function g(v) = sum(v); z(1..3) = g(2 * w)"; then
        expect end 'z(1)=12' 'z(3)=12'
    else
        says error: array
    fi
}

@test "a function cannot read a local before it is set, nor set a loop's index" {
    exits 1 mdlcheck <<<$'param k = 3\nfunction f(x)\n k = k + x\n return k\nend\nz = f(1)'
    says :3: "'k'"
    exits 1 mdlcheck <<<$'function f(x)\n for i in 1..3\n  i = i + 1\n end\n return x\nend\nz = f(1)'
    says :3: "'i'"
}
