#!/usr/bin/env bats
load helpers

# The tools are built already, and must not be built again with other flags.
make_in_root() {
    succeeds env -u MAKEFLAGS -u MAKELEVEL make -s -C "$ROOT" --assume-old=all BUILD="$SIM_BUILD" "$@"
}

@test "install puts the tools and every page under DESTDIR and PREFIX" {
    make_in_root install DESTDIR="$PWD/a stage" PREFIX=/opt/sim
    same "$(ls "a stage/opt/sim/bin")" "$(ls "$SIM_BUILD/bin")"
    for page in "$ROOT"/man/*.[1-8]; do
        cmp "$page" "a stage/opt/sim/share/man/man${page##*.}/${page##*/}"
    done
    succeeds "a stage/opt/sim/bin/simrun" --final <<<"y = 2 * time"
    expect end y=200
}

@test "an installed copy finds its own libraries, after a move and through a link" {
    make_in_root install PREFIX="$PWD/first"
    diff -r "$ROOT/examples/lib" first/share/simpipe
    mv first "a prefix"
    ln -s "a prefix/bin/simrun" link
    echo "param installed = 7" >>"a prefix/share/simpipe/tanks.mdl"
    succeeds ./link --final <<<'include "tanks.mdl"; part t = tank(level0 = installed)'
    expect end t.level=7
}

@test "uninstall takes away what install put there, and nothing else" {
    mkdir -p prefix/bin
    touch prefix/bin/other
    make_in_root install PREFIX="$PWD/prefix"
    [[ -x prefix/bin/mdlcheck ]]
    make_in_root uninstall PREFIX="$PWD/prefix"
    same "$(find prefix -type f)" prefix/bin/other
}
