#!/usr/bin/env bash
# Uses glowgraph from outside the checkout, as a user would: from the `cargo package` archive, and
# from a git URL. Both hold what is committed. Set CARGO_TARGET_DIR to keep the built dependencies.
set -euo pipefail

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# In the checkout's own folder, Cargo would take the last commit's SPIR-V for the checkout's.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch}/check-package

say() { echo "package [${SECONDS}s]: $*"; }
fail() { say "$*" >&2; exit 1; }

# One emissive triangle.
write_model() {
    cat >"$1" <<'END'
{
  "asset": { "version": "2.0" },
  "scenes": [{ "nodes": [0] }],
  "nodes": [{ "mesh": 0 }],
  "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
  "materials": [{ "emissiveFactor": [1, 0.5, 0] }],
  "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0] }],
  "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
  "buffers": [{ "byteLength": 36, "uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA" }]
}
END
}

# Takes a name, then the arguments that tell `cargo install` where glowgraph is.
check_install() {
    local root=$scratch/$1-install
    say "$1: cargo install"
    cargo install --quiet --locked --debug --root "$root" "${@:2}"
    write_model "$root/lamp.gltf"
    "$root/bin/glowgraph" render "$root/lamp.gltf" -o "$root/bloom.png" --size 160x90 --validate
    "$root/bin/glowgraph" render "$root/lamp.gltf" -o "$root/plain.png" --size 160x90 --validate --no-bloom
    ! cmp -s "$root/bloom.png" "$root/plain.png" || fail "the installed command drew no bloom"
}

# Takes a name, and the TOML that says where glowgraph is.
check_dependent() {
    local crate=$scratch/$1-engine
    say "$1: a new crate with the embedding example"
    cargo new --quiet --vcs none "$crate"
    echo "glowgraph = { $2, default-features = false }" >>"$crate/Cargo.toml"
    cp "$unpacked/examples/embed.rs" "$crate/src/main.rs"
    # With no C or C++ compiler to be had, a build script that wants one fails.
    (cd "$crate" && CC=false CXX=false CARGO_TARGET_DIR=$scratch/engines cargo run --quiet -- embed.bmp)
    [ -s "$crate/embed.bmp" ] || fail "the embedding example wrote nothing"
    [[ $(ldd "$scratch/engines/debug/$1-engine") != *c++* ]] || fail "without default features, C++ is linked"
}

cd "$scratch"
git clone --quiet "$project" clone
(cd clone && cargo package --quiet --locked --no-verify --target-dir "$scratch/packaged")
tar -xf packaged/package/glowgraph-*.crate
unpacked=$(echo "$scratch"/glowgraph-*)

check_install archive --path "$unpacked"
check_dependent archive "path = \"$unpacked\""
check_install git --git "file://$scratch/clone" glowgraph
check_dependent git "git = \"file://$scratch/clone\""
say "all well"
