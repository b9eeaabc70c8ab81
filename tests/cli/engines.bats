#!/usr/bin/env bats
# The native engine, its compiler and its cache.
load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    export XDG_CACHE_HOME=$PWD/cache
    unset SIMPIPE_CC CC
    echo "time 0 .. 1; option method = euler; param k = 1; state x = 1; x' = -k * x" >m.mdl
}

# Runs m.mdl as native code, which must give the bytes that the VM gives.
native() {
    simrun m.mdl --engine vm "$@" >wanted && exits 0 simrun m.mdl --engine native --verbose "$@" && cmp out wanted
}

# compiler SCRIPT: makes it the C compiler.
compiler() {
    printf '#!/bin/bash\n%s\n' "$1" >compiler
    chmod +x compiler
    export SIMPIPE_CC=$PWD/compiler
}

@test "the cache is private, and serves other parameter values, spans and names" {
    umask 0
    native
    lacks err cache
    same "$(stat -c %a cache/simpipe cache/simpipe/*)" $'700\n600'
    native --set k=2,x=3 --to 7 --step 0.5
    says "from the cache"
    echo "time 2 .. 5; option method = euler; param rate = 0.25; state y = 4; y' = -rate * y" >m.mdl
    native
    says "from the cache"
}

@test "a changed equation is not served from the cache" {
    for factor in 2 2.0000000000000004; do
        echo "option method = euler, step = 1; state x = 1; x' = $factor * x - x" >m.mdl
        native
    done
}

@test "a damaged entry is built again" {
    native
    entry=$(echo cache/simpipe/*)
    truncate -s 1000 "$entry"
    native
    lacks err cache
    printf 'rot' | dd of="$entry" bs=1 seek=500 conv=notrunc status=none
    native
    lacks err cache
    native
    says "from the cache"
}

@test "a cache that others can write to is not used" {
    native
    chmod 777 cache/simpipe
    native
    lacks err cache
}

@test "the cache is bounded, and the oldest entry goes first" {
    mkdir -p cache
    mkdir -m 700 cache/simpipe
    truncate -s 1G cache/simpipe/old.so
    touch -d 2001-01-01 cache/simpipe/old.so
    native
    entries=(cache/simpipe/*)
    [[ ${#entries[@]} == 1 && ! -e cache/simpipe/old.so ]]
}

@test "with no place for a cache the code is built, used and cleared away" {
    mkdir tmp
    touch cache
    TMPDIR=$PWD/tmp native
    says "engine native"
    rmdir tmp
}

@test "runs that build the same code at once all succeed" {
    simrun m.mdl --engine vm >wanted
    seq 3 | xargs -P 3 -I N simrun m.mdl --engine native -o result-N
    cmp wanted result-1
    cmp wanted result-2
    cmp wanted result-3
    same "$(find cache/simpipe -mindepth 1 | wc -l)" 1
}

@test "without a working compiler, native says why" {
    SIMPIPE_CC=absent-cc exits 1 simrun m.mdl --engine native
    says "no C compiler 'absent-cc'" "--engine vm"
    compiler 'echo "out of order" >&2; exit 1'
    exits 1 simrun m.mdl --engine native
    says "out of order"
    [[ ! -s out ]]
    compiler 'exit 0'
    exits 1 simrun m.mdl --engine native
    rmdir cache/simpipe
}

@test "without a working compiler, auto stays on the VM" {
    compiler 'exit 1'
    for SIMPIPE_CC in "$SIMPIPE_CC" absent-cc; do
        exits 0 simrun m.mdl --verbose --step 1e-7
        within=1e-6 expect end 'x=exp(-1)'
        says "engine vm"
        lacks err error
    done
}

@test "auto moves a long run over to native code, with the same bytes" {
    echo "time 0 .. 100; option method = rk4, step = 1e-4; state x = 1, v = 0; x' = v; v' = -x" >m.mdl
    native
    exits 0 simrun m.mdl --verbose
    says "engine native"
    cmp out wanted
}

@test "no text of a model reaches the compiler" {
    # shellcheck disable=SC2016 # for the script and the model
    compiler 'echo "$@" >>seen; cat "${@: -1}" >>seen; exec cc "$@"'
    cat >zebra.mdl <<'END'
model zebra "zebra */"
param `zebra"); //` = 1 [zebra] "zebra"
table zebra_table error = (0, 0), (100, 1)
function zebra_function(zebra_argument)
  assert zebra_argument >= 0 "zebra"
  return zebra_argument
end
state zebra = 1
zebra' = `zebra"); //` * zebra_function(zebra_table(time))
END
    succeeds simrun zebra.mdl --engine native --method euler
    holds seen double
    lacks seen zebra
}

@test "both engines fail alike" {
    echo "option method = rk4; state x = 1; x' = x^2" >m.mdl
    exits 3 simrun m.mdl --engine vm
    cat out err >wanted
    exits 3 simrun m.mdl --engine native
    cat out err | cmp - wanted
}

@test "the compiler keeps a loop whose columns have different strides" {
    cat >m.mdl <<'END'
const n = 121
param w(i in 1..n) = cos(i)
state z(i in 1..n) = i / n
next z = z
function tame(v) = if isnan(v) then 0.25 else tanh(v)
a(i in 1..n) = exp(w(1 + floor((n - 1) * abs(tame(z(i))))))
output a
END
    native --to 0
    within=1e-15 expect end 'a(1)=exp(cos(1))'
}
