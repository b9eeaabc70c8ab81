#!/usr/bin/env bats
# The line protocol of --commands, and signals.

load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    echo "param k = 1 in 0..10; const c = 1; state x = 0; speed = 2 * k; x' = k; z = 3 * x; output x
          option method = euler, step = 0.5, to = 4, every = 1" >m.mdl
}

# steer STATUS LINE...
steer() {
    exits "$1" simrun m.mdl --commands <(printf '%s\n' "${@:2}")
}

answers_are() {
    same "$(grep -E '^#(ok|error)' out | tr '\t' ' ')" "$(printf '%s\n' "$@")"
}

# ask LINE ANSWER: of the coprocess.
ask() {
    local line
    echo "$1" >&"${COPROC[1]}"
    while read -r -t 20 line <&"${COPROC[0]}" && [[ $line != '#ok'* && $line != '#error'* ]]; do :; done
    same "${line//$'\t'/ }" "$2"
}

@test "a coprocess gets each answer at once" {
    coproc simrun m.mdl --commands - 3>&-
    pid=$COPROC_PID
    ask "set x=5" "#ok"
    ask "get time,x,speed" "#ok 0 5 2"
    ask "run until 1" "#ok 1"
    ask "set k 3" "#ok"
    ask "run for 1" "#ok 2"
    ask "get x,speed,x'" "#ok 9 6 3"
    ask "run" "#ok 4"
    ask "get z" "#ok 45"
    echo quit >&"${COPROC[1]}"
    wait "$pid"
}

@test "a new run keeps what was set, and reset drops it" {
    steer 0 "set k=2" "run until 1" "new run" "run for 1" reset "run until 1.5"
    answers_are "#ok" "#ok 1" "#ok 2" "#ok 1" "#ok 3" "#ok 1.5"
    column_is run 1 1 2 2 3 3 3
    column_is x 0 2 0 2 0 1 1.5
    ends ok
}

@test "a bad line is answered, changes nothing, and shows in the exit status" {
    steer 1 "set k=11" "set k=11" "set c=2" "gte x" "get y" "run until 1" "set x=7,k=-1" "run until 0" run run
    same "$(grep -c '^#error' out)" 8
    holds out $'#error\tk = 11 is outside its range' "did you mean 'get'?" "cannot go back" "is over"
    expect end x=4
    ends ok
}

@test "a run that fails is answered with the cause, and the next goes ahead" {
    echo "assert x < 6" >>m.mdl
    steer 3 "set k=2" run reset run
    holds out $'#fail\t1\t3' $'#error\tthe run failed at time 3'
    in_run=2 expect end x=4
    ends failed
}

@test "with -o the answers stand alone, and the stash can be continued" {
    succeeds simrun m.mdl --commands - -o result <<<$'run until 1\nset k=2\nrun for 1\nquit'
    same "$(<out)" $'#ok\t1\n#ok\n#ok\t2\n#ok'
    succeeds simrun m.mdl --continue result
    expect end x=7
}

@test "a signal while waiting writes the last row" {
    coproc { exec simrun m.mdl --commands - -o result 2>err 3>&-; }
    pid=$COPROC_PID
    ask "run until 1.5" "#ok 1.5"
    kill -TERM "$pid"
    wait "$pid" || status=$?
    same "$status" 3
    ends interrupted result.part
    succeeds simrun m.mdl --continue result.part
    column_is x 2 3 4
    holds result.part $'\n1\t1.5\t1.5\n'
}

@test "Ctrl-C finishes the step and writes its row" {
    coproc { exec env --default-signal=INT simrun m.mdl --to 1e13 --at 0 --engine vm 2>err 3>&-; }
    pid=$COPROC_PID
    exec {rows}<&"${COPROC[0]}"
    while read -r -t 20 line <&"$rows" && echo "$line" && [[ $line != 1* ]]; do :; done >out
    kill -INT "$pid"
    cat <&"$rows" >>out
    wait "$pid" || status=$?
    same "$status" 3
    ends interrupted
    expect end x=t
}

@test "a closed pipe ends it quietly, also where SIGPIPE is ignored" {
    for manner in --default-signal --ignore-signal; do
        env "$manner=PIPE" simrun m.mdl --to 1e13 2>err | head -n 1 >out
        same "$(<out)$(<err)" $'#stash\t1'
        yes "get x" 2>/dev/null | env "$manner=PIPE" simrun m.mdl --commands - 2>err | head -n 1 >out
        same "$(<out)$(<err)" $'#stash\t1'
    done
}
