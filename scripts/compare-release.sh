#!/usr/bin/env bash
# Times the released bloom and today's in alternating rounds, and prints a Markdown table. It fails unless today's is
# fast enough at 1080p. Times need a quiet machine, so CI does not run it.
set -euo pipefail
export LC_ALL=C

readonly USAGE='usage: compare-release.sh [--rounds N] [RELEASED_EXECUTABLE CURRENT_EXECUTABLE]'
readonly RELEASE=45545db
readonly SIZES=(1280x720 1920x1080 3840x2160)
readonly FRAMES=5
readonly JUDGED_SIZE=1920x1080 LEAST_RATIO=1.2

say() { echo "compare [${SECONDS}s]: $*" >&2; }
fail() { say "$*"; exit 1; }

# Sets `released` and `current`.
build_both() {
    cd "$(dirname "${BASH_SOURCE[0]}")/.."
    local target=${CARGO_TARGET_DIR:-$PWD/target}
    local scratch=$target/compare-release
    git cat-file -e "$RELEASE^{commit}" || fail "the clone lacks commit $RELEASE; run git fetch --unshallow"
    rm -rf "$scratch/released"
    mkdir -p "$scratch/released"
    git archive $RELEASE | tar -x -C "$scratch/released"
    # Otherwise cargo would take it for a stray member of today's workspace.
    printf '\n[workspace]\n' >>"$scratch/released/Cargo.toml"

    # In one target folder, cargo could take either package's files for the other's: they share a name and a version.
    local build=(cargo build --quiet --locked --release --bin glowgraph)
    say "building $RELEASE"
    "${build[@]}" --manifest-path "$scratch/released/Cargo.toml" --target-dir "$scratch/target"
    say "building the working tree"
    "${build[@]}" --target-dir "$target"
    released=$scratch/target/release/glowgraph
    current=$target/release/glowgraph
}

# Takes an executable, a size and a key, then any more options of `bench`. Prints that key of its report.
measure() {
    "$1" bench --json --size "$2" "${@:4}" |
        awk -F ': ' -v key="\"$3\"" '
            $1 == "  " key { sub(/,$/, "", $2); gsub(/"/, "", $2); print $2; found = 1 }
            END { exit !found }' || fail "$1 bench --size $2 gave no $3"
}

# Prints a line for each round at this size: the released time, then the current.
race() {
    local round old new
    for ((round = 0; round < rounds; round++)); do
        # Each goes first in every other round, so that a machine that drifts favours neither.
        if ((round % 2 == 0)); then
            old=$(measure "$released" "$1" bloom_ms --rounds $FRAMES) && new=$(measure "$current" "$1" bloom_ms --rounds $FRAMES) || exit
        else
            new=$(measure "$current" "$1" bloom_ms --rounds $FRAMES) && old=$(measure "$released" "$1" bloom_ms --rounds $FRAMES) || exit
        fi
        echo "$old $new"
    done
}

# Turns those lines into the two medians, their ratio, and the lowest, middle and highest ratio of a round.
summarise() {
    awk '
        function insert(sorted, value,    at) {
            for (at = NR; at > 1 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1]
            sorted[at] = value
        }
        function median(sorted) { return (sorted[int((NR + 1) / 2)] + sorted[int(NR / 2) + 1]) / 2 }
        { insert(old, $1 + 0); insert(new, $2 + 0); insert(ratios, $1 / $2) }
        END { print median(old), median(new), median(old) / median(new), ratios[1], median(ratios), ratios[NR] }'
}

# Many short rounds, because a shared machine changes its speed from one second to the next.
rounds=41
if [ "${1-}" = --rounds ]; then
    [[ ${2-} =~ ^[1-9][0-9]*$ ]] || fail "$USAGE"
    rounds=$2
    shift 2
fi
case $# in
    0) build_both ;;
    2) released=$1 current=$2 ;;
    *) fail "$USAGE" ;;
esac

device=$(measure "$released" 64x64 device --rounds 1)
current_device=$(measure "$current" 64x64 device --rounds 1)
[ "$device" = "$current_device" ] || fail "the two choose different devices: $device and $current_device"

echo "$device; medians of $rounds rounds, in milliseconds"
echo
echo '| Size | Released | Current | Times as fast | Lowest, middle and highest round |'
echo '|---|---|---|---|---|'
for size in "${SIZES[@]}"; do
    times=$(race "$size")
    read -r old new ratio lowest middle highest < <(summarise <<<"$times")
    printf '| %s | %.2f | %.2f | %.2f | %.2f, %.2f, %.2f |\n' "$size" "$old" "$new" "$ratio" "$lowest" "$middle" "$highest"
    [ "$size" != $JUDGED_SIZE ] || judged=$ratio
done
awk -v ratio="$judged" -v least=$LEAST_RATIO 'BEGIN { exit !(ratio >= least) }' ||
    fail "the ratio at $JUDGED_SIZE is $judged, and must be at least $LEAST_RATIO"
