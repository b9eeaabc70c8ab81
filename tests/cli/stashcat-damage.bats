#!/usr/bin/env bats
# stashcat on results that were cut, damaged or did not finish.
load helpers
load stashes

whole() {
    printf '%s\n' '#model m sha256:0' '#column x kg mass' 'run time x' '1 0 1.5' '1 1 2.5' '2 0 35' | stash a.stash
}

# A loop under bats's traps is slow, so a plain shell makes the cuts. Prints those that go unnoticed.
cut_everywhere() {
    bash -s "$1" <<'END'
size=$(wc -c <"$1")
for ((length = 0; length < size; length++)); do
    head -c "$length" "$1" >cut
    stashcat cut -o result 2>err
    [[ $? == 1 && $(<err) == *error:*cut* && ! -e result && ! -e result.part ]] || echo "$length: $(<err)"
done
echo "$length cuts"
END
}

@test "a stash that is cut at any byte is reported, and leaves no file" {
    whole
    same "$(cut_everywhere a.stash)" "$(wc -c <a.stash) cuts"
}

@test "so is a gzipped one" {
    whole
    gzip -n a.stash
    same "$(cut_everywhere a.stash.gz)" "$(wc -c <a.stash.gz) cuts"
}

@test "no mode gives an ending to a cut stash, or touches an earlier file" {
    whole
    head -n -1 a.stash >cut.stash
    echo before >result
    for options in --final '--stats mean' --info '--compare a.stash' '--format table' a.stash; do
        read -ra words <<<"$options"
        exits 1 stashcat cut.stash "${words[@]}"
        says 'was cut'
        lacks out '#end'
        exits 1 stashcat cut.stash "${words[@]}" -o result
        same "$(<result)" before
    done
}

@test "--salvage keeps the whole rows, and says what is missing" {
    whole
    head -c -10 a.stash >cut.stash
    exits 0 stashcat --salvage cut.stash -o saved
    says 'cut.stash:7:' 'kept 2 rows' 'run 1 at time 1'
    exits 3 stashcat saved
    rows_are 'run time x' '1 0 1.5' '1 1 2.5'
    ends interrupted
}

@test "--salvage leaves out damaged rows" {
    whole
    sed 's/1\.5/1\x00.5/; s/2\.5/2x5/' a.stash >damaged.stash
    exits 0 stashcat --salvage damaged.stash
    says 'damaged.stash:5:' 'damaged.stash:6:'
    rows_are 'run time x' '2 0 35'
    ends interrupted
    succeeds stashcat --salvage a.stash
    cmp out a.stash
}

@test "a failure passes down the pipe, and only --salvage publishes it" {
    printf '%s\n' 'run time x' '1 0 1' '#fail 1 0.5 broke' | stash a.stash failed
    exits 3 stashcat a.stash -o result
    [[ ! -e result ]]
    cmp result.part a.stash
    succeeds stashcat a.stash --salvage -o result
    cmp result a.stash
    exits 3 stashcat a.stash --info
    holds out 'failed at 0.5: broke'
}

@test "a stash that ended before its header passes on its ending" {
    whole
    stash empty.stash failed </dev/null
    for options in '--vars x' '--where x' '--stats mean' empty.stash a.stash; do
        read -ra words <<<"$options"
        exits 3 stashcat empty.stash "${words[@]}"
        ends failed
    done
    exits 3 stashcat empty.stash --info
    exits 1 stashcat empty.stash --compare a.stash
    says 'no columns'
}

@test "a write that fails is an error" {
    whole
    exits 1 stashcat a.stash -o /dev/full
    says 'No space left'
}
