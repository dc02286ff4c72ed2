#!/usr/bin/env bash
# Holds today's library to each release: its public signatures must still exist, and its Rust examples must build and
# run unchanged. scripts/check-c.sh does the same for C.
#
#   --semver        cargo-semver-checks judges the API too.
#   --list COMMIT   Only writes the signatures of a new release to tests/releases, which is the list of releases.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

readonly project=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target} LC_ALL=C
readonly scratch=$CARGO_TARGET_DIR/check-release

say() { echo "release [${SECONDS}s]: $*"; }
fail() { say "$*" >&2; exit 1; }

# Takes a commit, and puts its files in a folder of that name.
unpack() {
    git cat-file -e "$1^{commit}" || fail "the clone lacks commit $1; run git fetch --unshallow"
    mkdir -p "$scratch/$1"
    git archive "$1" | tar -x -C "$scratch/$1"
    # Otherwise cargo would take it for a stray member of today's workspace.
    grep -q '^\[workspace\]' "$scratch/$1/Cargo.toml" || printf '\n[workspace]\n' >>"$scratch/$1/Cargo.toml"
    # In one target folder, cargo takes two packages of the same name and version for one, and mixes up their shaders.
    sed -i "/^name = \"glowgraph\"$/ { n; s/^\(version = \".*\)\"$/\1-at$1\"/ }" "$scratch/$1"/Cargo.{toml,lock}
}

# Takes a checkout. Old pages are removed first, so that an item that is gone leaves none behind.
signatures() {
    rm -rf "$CARGO_TARGET_DIR/doc/glowgraph"
    cargo doc --quiet --locked --no-deps --lib --manifest-path "$1/Cargo.toml"
    scripts/public_api.py "$CARGO_TARGET_DIR/doc/glowgraph"
}

check_signatures() {
    local release gone
    signatures "$project" >"$scratch/today.txt"
    for release in "${releases[@]}"; do
        gone=$(comm -23 "tests/releases/$release.txt" "$scratch/today.txt")
        [ -z "$gone" ] || fail "these signatures of $release have changed or are gone:"$'\n'"$gone"
        say "all $(wc -l <"tests/releases/$release.txt") signatures of $release still hold"
    done
}

# Takes a commit, and makes a package of its examples. Their names differ from today's, which share the target folder.
make_package() {
    local package=$scratch/examples/$1 path name
    mkdir -p "$package/shaders"
    cp -a "$scratch/$1"/{examples,build.rs} "$package"
    cp -a "$scratch/$1/shaders/examples" "$scratch/$1"/shaders/*.glsl "$package/shaders"
    cat >"$package/Cargo.toml" <<END
package = { name = "examples-$1", edition = "2024", autoexamples = false }
features = { default = ["shaderc"] }
build-dependencies = { shaderc = { version = "0.10", optional = true } }

[dependencies]
glowgraph = { path = "$project" }
bytemuck = "1"
clap = { version = "4", features = ["derive"] }
fastrand = "2"
glam = "0.34"
END
    for path in "$package"/examples/{*.rs,*/main.rs}; do
        name=$(basename "${path%/main.rs}" .rs)
        printf '[[example]]\nname = "%s"\npath = "%s"\n' "${name}_$1" "$path" >>"$package/Cargo.toml"
    done
}

check_examples() {
    local release picture programs=$CARGO_TARGET_DIR/debug/examples
    for release in "${releases[@]}"; do make_package "$release"; done
    cd "$scratch/examples"
    cp "$project/Cargo.lock" .
    { echo "workspace = { resolver = '3', members = ['*'] }" && sed -n '/^\[profile/,$p' "$project/Cargo.toml"; } >Cargo.toml
    cargo build --quiet --examples
    export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-$scratch}
    for release in "${releases[@]}"; do
        cd "$scratch/examples/$release"
        "$programs/embed_$release" >/dev/null
        "$programs/custom_pass_$release" --validate >/dev/null
        "$programs/spaceship_$release" --validate --size 384x216 --output spaceship.png >/dev/null
        [ ! -d examples/deferred ] ||
            "$programs/deferred_$release" --validate --size 256x144 --frames 3 --press oht --output street.png >/dev/null
        for picture in embed.bmp custom_pass.png spaceship.png; do [ -s $picture ] || fail "no example wrote $picture"; done
        say "the examples of $release build and run"
    done
    cd "$project"
}

check_semver() {
    local release
    export PATH=$PATH:$CARGO_TARGET_DIR/tools/bin
    command -v cargo-semver-checks >/dev/null ||
        CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --locked --debug --root "$CARGO_TARGET_DIR/tools" cargo-semver-checks
    for release in "${releases[@]}"; do
        cargo semver-checks --package glowgraph --baseline-root "$scratch/$release" --release-type minor
    done
}

[[ $* =~ ^(--semver|--list [0-9a-f]+)?$ ]] || fail "the options are --semver, or --list and a commit"
rm -rf "$scratch"
if [ "${1:-}" = --list ]; then
    unpack "$2"
    signatures "$scratch/$2" >"$scratch/list.txt"
    exec mv "$scratch/list.txt" "tests/releases/$2.txt"
fi
mapfile -t releases < <(basename --suffix .txt tests/releases/*.txt)
for release in "${releases[@]}"; do unpack "$release"; done
check_signatures
check_examples
[ $# = 0 ] || check_semver
