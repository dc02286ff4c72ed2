#!/usr/bin/env bash
# Checks that the library without default features, and the C library, are as light as the README says.
# scripts/check-c.sh builds them.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tree=$(cargo tree --locked --package glowgraph --package glowgraph-capi --no-default-features --edges normal,build --prefix none)
# C and C++ reach a Rust build through cc, cmake or a -sys crate.
if grep -E '^(winit|gltf|image|clap|cc|cmake|[^ ]*-sys) ' <<<"$tree"; then
    echo "these must not be in the tree without default features" >&2
    exit 1
fi
