#!/usr/bin/env bash
# Holds today's library to the last release: its examples must build and run unchanged, and each of its
# public items must still exist. With --semver, cargo-semver-checks judges the API too.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

readonly RELEASE=45545db
readonly project=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target}
readonly scratch=$CARGO_TARGET_DIR/check-release

say() { echo "release [${SECONDS}s]: $*"; }
fail() { say "$*" >&2; exit 1; }

# Each page of a crate's rustdoc, and each method, field, variant, constant and trait implementation on it.
public_items() {
    local pages=$CARGO_TARGET_DIR/doc/glowgraph
    rm -rf "$pages"
    cargo doc --quiet --locked --no-deps --lib --manifest-path "$1/Cargo.toml"
    (
        cd "$pages"
        # What is inside `vk` is ash's, and the pages that redirect are those of private modules.
        ls -d vk
        grep -rL 'http-equiv="refresh"' --include='*.html' --exclude-dir=vk . | while read -r page; do
            echo "$page"
            # Blanket implementations come and go with the dependencies.
            sed -n '/id="blanket-implementations"/ { s/id="blanket-implementations".*//p; q }; p' "$page" |
                grep -oE 'id="((method|tymethod|structfield|variant|associatedconstant|associatedtype)\.|impl-[^"]*-for-)[^"]*"' |
                grep -vE 'Freeze|UnsafeUnpin' | sed "s|^|$page |" || true
        done
    ) | sort -u
}

check_items() {
    public_items "$scratch/released" >"$scratch/released.txt"
    public_items "$project" >"$scratch/current.txt"
    grep -q 'struct.Gpu.html id="method.queue"' "$scratch/released.txt" || fail "rustdoc's pages are not as this script expects"
    comm -23 "$scratch/released.txt" "$scratch/current.txt" >"$scratch/gone.txt"
    [ ! -s "$scratch/gone.txt" ] || fail "these are gone:"$'\n'"$(cat "$scratch/gone.txt")"
    say "all $(wc -l <"$scratch/released.txt") items and trait implementations still exist"
}

# The examples become a crate of their own. Their names differ from today's, which share the target folder.
check_examples() {
    local crate=$scratch/examples
    mkdir "$crate"
    cp -a "$scratch"/released/{examples,shaders,build.rs} "$project/Cargo.lock" "$crate"
    cat >"$crate/Cargo.toml" <<END
example = [
    { name = "released_embed", path = "examples/embed.rs" },
    { name = "released_custom_pass", path = "examples/custom_pass.rs" },
    { name = "released_spaceship", path = "examples/spaceship/main.rs" },
]
package = { name = "released-examples", edition = "2024", autoexamples = false }
workspace = {}
features = { default = ["shaderc"] }
build-dependencies = { shaderc = { version = "0.10", optional = true } }

[dependencies]
glowgraph = { path = "$project" }
bytemuck = "1"
clap = { version = "4", features = ["derive"] }
fastrand = "2"
glam = "0.34"

$(sed -n '/^\[profile/,$p' "$project/Cargo.toml")
END
    cd "$crate"
    cargo build --quiet --examples
    local programs=$CARGO_TARGET_DIR/debug/examples
    export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-$scratch}
    "$programs/released_embed" >/dev/null
    "$programs/released_custom_pass" --validate >/dev/null
    "$programs/released_spaceship" --validate --size 384x216 --output spaceship.png >/dev/null
    for picture in embed.bmp custom_pass.png spaceship.png; do [ -s $picture ] || fail "no example wrote $picture"; done
    cd "$project"
    say "the examples build and run"
}

# Building this tool would take CI past its 30 minutes, so it is run by hand before a release.
check_semver() {
    export PATH=$PATH:$CARGO_TARGET_DIR/tools/bin
    command -v cargo-semver-checks >/dev/null ||
        cargo install --quiet --locked --debug --root "$CARGO_TARGET_DIR/tools" cargo-semver-checks
    cargo semver-checks --package glowgraph --baseline-root "$scratch/released" --release-type minor
}

[[ $* =~ ^(--semver)?$ ]] || fail "the only option is --semver"
git cat-file -e "$RELEASE^{commit}" || fail "the clone lacks commit $RELEASE; run git fetch --unshallow"
rm -rf "$scratch"
mkdir -p "$scratch/released"
git archive $RELEASE | tar -x -C "$scratch/released"
# Otherwise cargo would take it for a stray member of today's workspace.
printf '\n[workspace]\n' >>"$scratch/released/Cargo.toml"
# In one target folder, cargo takes two packages of the same name and version for one, and mixes up their shaders.
sed -i '/^name = "glowgraph"$/ { n; s/^\(version = ".*\)"$/\1-released"/ }' "$scratch"/released/Cargo.{toml,lock}

check_items
check_examples
[ $# = 0 ] || check_semver
