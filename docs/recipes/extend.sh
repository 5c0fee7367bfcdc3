#!/bin/bash
#SBATCH --cpus-per-task=2
#SBATCH --time=48:00:00
# sbatch extend.sh primates  runs MrBayes on primates.nex (data and model, no mcmc) until the check passes.
set -euo pipefail
name=$1
generations=${FIRST:-100000}
most=${MOST:-50000000}
append=no

while true; do
    printf '#NEXUS\nbegin mrbayes;\nset autoclose=yes nowarn=yes;\nexecute %s.nex;\n%s\nend;\n' "$name" \
        "mcmc ngen=$generations samplefreq=200 checkfreq=1000 filename=$name append=$append;" > "$name.job"
    mb "$name.job" >> "$name.screen"

    status=0
    phylomc check "$name" --table verdict -o "$name.verdict.tsv" || status=$?
    [ "$status" -eq 1 ] || exit "$status"  # 0: it passes; 2 or more: an error, which more samples will not mend

    needed=$(awk -F'\t' 'NR == 2 { print $4 }' "$name.verdict.tsv")
    if [ "$needed" = NA ] || [ "$generations" -ge "$most" ]; then exit 1; fi
    # Early estimates are rough, so grow by no more than four times at once.
    needed=$((needed < 4 * generations ? needed : 4 * generations))
    generations=$((needed < most ? (needed / 1000 + 1) * 1000 : most))
    append=yes
done
