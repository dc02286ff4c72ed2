#!/usr/bin/env bash
# Builds the library without default features, and checks that this is as light as the README says.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tree=$(cargo tree --locked --no-default-features --edges normal,build --prefix none)
# C and C++ reach a Rust build through cc, cmake or a -sys crate.
if grep -E '^(winit|gltf|image|clap|cc|cmake|[^ ]*-sys) ' <<<"$tree"; then
    echo "these must not be in the tree without default features" >&2
    exit 1
fi
cargo build --locked --no-default-features
