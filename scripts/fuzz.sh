#!/usr/bin/env bash
# Runs a coverage-guided fuzzer over the readers of models, images and settings. It is no part of CI.
# Usage: scripts/fuzz.sh SECONDS [gltf|image|settings]...
# It needs nightly Rust. Files in fuzz/corpus/TARGET are its seeds, and each find is saved in fuzz/artifacts.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

readonly SECONDS_EACH=${1:?give the seconds for each target}
shift
[ $# != 0 ] || set -- gltf image settings

export PATH=$PWD/target/tools/bin:$PATH
command -v cargo-fuzz >/dev/null || cargo install --quiet --locked --debug --root target/tools cargo-fuzz

for target in "$@"; do
    # The readers are safe Rust but for meshoptimizer, so overflow checks find more than a sanitizer would.
    cargo +nightly fuzz run --sanitizer none --debug-assertions "$target" -- \
        -max_total_time="$SECONDS_EACH" -max_len=16384 -timeout=20 -rss_limit_mb=6144
done
