#!/bin/sh
# Fits PHAST's models of order 0 to genome/neutral.fa with phyloFit, and writes them to genome/phast/.
set -eu
cd "$(dirname "$0")/../genome"
mkdir -p phast
tree=$(sed -n 's/^TREE: //p' neutral.mod)

# For the models that have gaps as a fifth state: each AAC becomes three gaps.
sed '/^>/!s/AAC/---/g' neutral.fa > phast/gaps.fa

fit() {
    name=$1
    shift
    phyloFit --quiet --seed 1 --tree "$tree" --out-root "phast/$name" "$@"
}

for model in JC69 K80 F81 HKY85 REV SSREV UNREST; do
    fit "$model" --subst-mod "$model" neutral.fa
done
fit F81-gamma --subst-mod F81 --nrates 3 neutral.fa
fit REV-gamma --subst-mod REV --nrates 4 neutral.fa
fit HKY85-selection --subst-mod HKY85 --selection 0.5 neutral.fa
fit F81-selection --subst-mod F81 --selection 0.5 neutral.fa
for model in JC69 F81 HKY85+Gap; do
    fit "$model-gaps" --subst-mod "$model" --gaps-as-bases phast/gaps.fa
done
fit refused-rates --subst-mod HKY85 --rate-constants 0.2,1,3 neutral.fa
fit refused-lineage --subst-mod HKY85 --alt-model t1:REV neutral.fa
