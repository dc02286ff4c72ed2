#!/usr/bin/env bash
# Makes archives of the C library, for projects that have no Rust. It needs `scripts/setup.sh --slow`.
#
#   scripts/make-archives.sh FOLDER [linux-x86_64] [linux-arm64] [windows-x86_64]        # all three by default
set -euo pipefail
usage() { sed -n '2,4s/^# \?//p' "${BASH_SOURCE[0]}" >&2; exit 2; }

readonly LIB=/usr/local/lib/glowgraph MINGW=x86_64-w64-mingw32
declare -rA TARGETS=(
    [linux-x86_64]=x86_64-unknown-linux-gnu [linux-arm64]=aarch64-unknown-linux-gnu [windows-x86_64]=x86_64-pc-windows-gnu
)
[[ ${1:--} != -* ]] || usage
out=$(realpath --canonicalize-missing "$1")
systems=("${@:2}")
[ $# != 1 ] || systems=("${!TARGETS[@]}")
for system in "${systems[@]}"; do [ -v "TARGETS[$system]" ] || usage; done

cd "$(dirname "${BASH_SOURCE[0]}")/.."
[ -d $LIB/old-glibc ] || { echo "run scripts/setup.sh --slow first" >&2; exit 1; }
source scripts/other-targets.sh
source scripts/helpers.sh
umask 022
mkdir -p "$out"
readonly partial=$out/.partial-$$
trap 'rm -rf "$scratch" "$partial"' EXIT

version=$(grep -oP '^#define GLOWGRAPH_VERSION_(MAJOR|MINOR|PATCH) \K\d+' include/glowgraph.h | paste -sd .)
cargo_folder=$(realpath --canonicalize-missing "$CARGO_TARGET_DIR/archives")
readonly crates=${CARGO_HOME:-$HOME/.cargo}/registry/src

# A panic's message names its source file. This form of RUSTFLAGS allows spaces, and the last prefix that fits is used.
printf -v CARGO_ENCODED_RUSTFLAGS -- '--remap-path-prefix=%s\x1f' "$PWD=glowgraph" "$cargo_folder=build" "$crates=crates" "$LIB/rust=rust"
export CARGO_ENCODED_RUSTFLAGS=${CARGO_ENCODED_RUSTFLAGS%?}

# rustc runs dlltool, which names symbols after the path of its output. This one is given relative paths.
mkdir "$scratch/tools"
cat >"$scratch/tools/$MINGW-dlltool" <<END
#!/bin/bash
cd ${cargo_folder@Q} && exec $(command -v $MINGW-dlltool) "\${@#"\$PWD/"}"
END
chmod +x "$scratch/tools/$MINGW-dlltool"
PATH=$scratch/tools:$PATH

# Takes a system and the folder to install in.
install_library() {
    local target=${TARGETS[$1]} toolchain
    case $1 in
        linux-*) toolchain=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER="$LIB/old-glibc/bin/${target%%-*}-conda-linux-gnu-gcc") ;;
        windows-*) toolchain=(-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=$MINGW-gcc) ;;
    esac
    [ -d "$(rustc --print target-libdir --target "$target")" ] || local -x CARGO_UNSTABLE_BUILD_STD=std
    build "$1" . "${toolchain[@]}" -DCMAKE_INSTALL_LIBDIR=lib -DGLOWGRAPH_CARGO="$(command -v cargo)" \
        -DGLOWGRAPH_CARGO_TARGET="$target" -DGLOWGRAPH_CARGO_TARGET_DIR="$cargo_folder"
    quietly cmake --install "$scratch/$1" --prefix "$2" --strip
    scripts/licences.py "$target" "$2/share/doc/glowgraph/third-party"
}

# Takes the installed folder. It gains an import library in Microsoft's format, and the licences of MinGW's runtime.
finish_for_windows() {
    { echo 'LIBRARY glowgraph.dll' && echo EXPORTS && functions_in include/glowgraph.h; } >"$scratch/glowgraph.def"
    llvm-dlltool-14 -m i386:x86-64 -d "$scratch/glowgraph.def" -l "$1/lib/glowgraph.dll.lib"
    install -D -m 644 -t "$1/share/doc/glowgraph/third-party/mingw-w64" /usr/share/doc/mingw-w64-common/copyright
    install -D -m 644 -t "$1/share/doc/glowgraph/third-party/libgcc" /usr/share/doc/gcc-mingw-w64-base/copyright \
        /usr/share/common-licenses/GPL-3
}

# Takes the installed folder. Some tools make names of paths, so any punctuation stands for any other.
refuse_our_paths() {
    local path
    for path in "$PWD"/{src,capi} "$cargo_folder" "$crates" $LIB "$scratch"; do
        ! LC_ALL=C grep -rl -- "${path//[^[:alnum:]]/[^[:alnum:]]}" "$1" || fail "the files above hold the path $path"
    done
}

for system in "${systems[@]}"; do
    name=glowgraph-$version-$system
    install_library "$system" "$scratch/$name"
    [[ $system != windows-* ]] || finish_for_windows "$scratch/$name"
    refuse_our_paths "$scratch/$name"
    case $system in
        linux-*) archive=$out/$name.tar.xz && tar -cJ -C "$scratch" --sort name --owner 0 --group 0 "$name" >"$partial" ;;
        windows-*) archive=$out/$name.zip && env -C "$scratch" zip -qrX9 - "$name" >"$partial" ;;
    esac
    mv "$partial" "$archive"
    say "wrote $archive, $(stat -c %s "$archive") bytes"
done
