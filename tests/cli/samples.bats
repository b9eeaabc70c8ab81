#!/usr/bin/env bats
# The samples in examples/modelworks that use events or chance. Statistics are of 1000 runs from the default seed.
# Their expected values are model-labelled, from a separate calculation with 20,000 runs or more; the tolerances
# are about four standard errors.
# shellcheck disable=SC2016 # the fields are awk's
load helpers
load hybrid

# replicate SAMPLE [OPTION...]
replicate() {
    succeeds simrun "$ROOT/examples/modelworks/$1.mdl" --set runs=1000 "${@:2}"
    same "$(table_of | tail -n 1 | cut -f 1)" 1000
}

# no_row CONDITION
no_row() {
    same "$(table_of | awk -F '\t' "NR > 1 && ($1)" | head -n 3)" ""
}

@test "combined: growth and decay take turns" {
    everywhere <"$ROOT/examples/modelworks/combined.mdl"
    within=1e-13 expect 1 'cont.x=1.05^20' cont.u=-1 disc.s=-1
    within=1e-13 expect end 'cont.x=(1.05*0.95)^100'
}

@test "forestyield: the first cuts" {
    simulate --every 0.5 --to 200 <"$ROOT/examples/modelworks/forestyield.mdl"
    expect end obs.tstart=96.5 harvest.cut=0
    same "$(table_of | awk 'NR > 1 && $5 > 0 && !seen[$1]++ { printf "%s ", $2 }')" "172.5 125 140 107 134 94.5 "
    in_run=2 within=1e-6 expect 189 forest.q=71.63946514 wood.p=166.6663222 harvest.cut=164.2726024
}

@test "greenhouse: a biosphere that is switched off stands still" {
    simulate <"$ROOT/examples/modelworks/greenhouse.mdl"
    within=1e-13 expect 2000 atmos.ffb=5.0125
    in_run=2 expect all bios.cbio=700 bios.csom=1320
    in_run=2 within=1e-12 expect 2000 'atmos.catmo=700+0.45*2*100'
}

@test "carpollution: means, and every vehicle is accounted for" {
    replicate carpollution --at 9.75,29.75,30
    sample traffic.arrived | has mean 61 1
    sample traffic.passed | has mean 10.20 0.75
    sample traffic.served | has mean 45.76 1.2
    sample traffic.lost | has mean 1.54 0.4
    sample traffic.qlen 9.75 | has mean 2.67 0.36
    sample traffic.qlen 29.75 | has mean 3.05 0.39
    sample poll.conc 9.75 | has mean 0.949 0.11
    sample poll.conc | has mean 1.497 0.14
    columns_are traffic.qlen poll.conc traffic.arrived traffic.passed traffic.served traffic.lost
    no_row '$3 < 0 || $3 > 10 || $4 < 0 || $4 > 5 || $5 != $3 + $6 + $7 + $8'
}

@test "carpollution: without chance" {
    everywhere --set traffic.regular=1 --set traffic.arrate=3.187759005419190 <"$ROOT/examples/modelworks/carpollution.mdl"
    within=1e-6 expect 5.25 traffic.qlen=8 poll.conc=1.4654687
    within=1e-6 expect 15.25 traffic.qlen=9 poll.conc=4.4216653
    within=1e-6 expect 29.75 traffic.qlen=10 poll.conc=4.8662913
    expect 30 traffic.arrived=96 traffic.passed=1 traffic.served=45 traffic.lost=40
}

@test "diversity: the time to recovery" {
    replicate diversity --final
    sample tstar | has mean 35.63 1.3
    sample tstar | has sd 9.44 0.8
    sample tstar | awk '{ print $1 == 50 }' | has mean 0.121 0.042
    columns_are total shannon tstar
    no_row '$5 < 50 && $3 < 15'
    replicate diversity --final --to 1000
    sample tstar | has mean 36.52 1.5
    sample total | has mean 36.52 1.2
    replicate diversity --final --to 1000 --set lambda=2
    sample tstar | has mean 18.26 0.75
}

@test "markov: shares, the time of the last death, and the estimated chances" {
    replicate markov --set 'initp={1,0,0}' --at 1,5,10,20,50,100
    while read -r time healthy ill dead tolerance; do
        after_end=0 sample 'frac(1)' "$time" | has mean "$healthy" "$tolerance"
        after_end=0 sample 'frac(2)' "$time" | has mean "$ill" "$tolerance"
        after_end=1 sample 'frac(3)' "$time" | has mean "$dead" "$tolerance"
    done <<'END'
1 0.75 0.2 0.05 0.006
5 0.56103 0.17585 0.26312 0.007
10 0.40753 0.12774 0.46473 0.007
20 0.21503 0.06740 0.71757 0.006
50 0.03159 0.00990 0.95851 0.003
END
    sample tdead | has mean 79.24 1.9
    sample 'frac(3)' | awk '{ print ($1 < 1) }' | has mean 0.156 0.046
    for fact in 1,1=0.7495 1,2=0.2001 1,3=0.0504; do
        sample "f(${fact%=*})" | has mean "${fact#*=}" 0.002
    done
    for fact in 2,1=0.5999 2,2=0.2991 2,3=0.1010; do
        sample "f(${fact%=*})" | has mean "${fact#*=}" 0.004
    done
    sample 'f(3,3)' | has min 1 0
}

@test "markov: the counts that Wichmann and Hill's generator gives" {
    everywhere --generator wichmann_hill --seed 1 <"$ROOT/examples/modelworks/markov.mdl"
    expect 0 'frac(1)=0.28' 'frac(2)=0.26' 'frac(3)=0.46'
    expect 1 'frac(1)=0.41' 'frac(2)=0.11' 'frac(3)=0.48'
    expect 10 'frac(1)=0.2' 'frac(2)=0.13' 'frac(3)=0.67'
    expect end tdead=42
}

@test "markov: chances that do not sum to 1 are refused" {
    exits 3 simrun "$ROOT/examples/modelworks/markov.mdl" --set 'p(2,1)=0.7'
    says "each row of p must sum to 1"
}

@test "stochloggrow: quartiles" {
    replicate stochloggrow --at 2,5,10,15,30
    while read -r time lower median upper tolerance; do
        sample grass "$time" >values
        has 0.25 "$lower" "$tolerance" <values
        has 0.5 "$median" "$tolerance" <values
        has 0.75 "$upper" "$tolerance" <values
    done <<'END'
2 3.52 3.90 4.32 0.12
5 24.8 29.0 33.9 1.5
10 335.5 374.2 412.5 12
15 570.8 607.2 637.8 14
30 575.8 616.5 649.0 14
END
    sample grass 2 | has mean 3.94 0.09
    no_row '$3 < 1'
}

@test "stochloggrow: without noise it is Euler's logistic curve" {
    simulate --set runs=1 --set r_sd=0 --set k_sd=0 <"$ROOT/examples/modelworks/stochloggrow.mdl"
    within=1e-12 expect 10 "grass=$(awk 'BEGIN { for (g = 1; i++ < 200;) g += 0.05 * (0.7 * g - 0.001 * g^2); printf "%.17g", g }')"
}
