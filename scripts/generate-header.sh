#!/usr/bin/env bash
# Writes include/glowgraph.h from capi/src. With --check, it only fails if the header is stale.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

readonly HEADER=include/glowgraph.h
[[ $* =~ ^(--check)?$ ]] || { echo "the only option is --check" >&2; exit 2; }

# Without --quiet, cbindgen warns of each Vulkan type that it copies by name.
text=$(PATH=/usr/local/lib/glowgraph/bin:$PATH cbindgen --quiet --config capi/cbindgen.toml capi/src/lib.rs)
if [ $# = 0 ]; then
    printf '%s\n' "$text" >$HEADER
elif ! diff -u $HEADER - <<<"$text"; then
    echo "$HEADER is stale; run scripts/generate-header.sh" >&2
    exit 1
fi
