# To be sourced, in the project's folder. What the scripts that build and run the C library share.

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-$scratch} CMAKE_BUILD_PARALLEL_LEVEL=2

say() { echo "$(basename "$0" .sh) [${SECONDS}s]: $*"; }
fail() { say "$*" >&2; exit 1; }
quietly() { timeout 1800 "$@" >"$scratch/log" 2>&1 || fail "$* failed:"$'\n'"$(cat "$scratch/log")"; }

# Takes part of a message, then a command that must fail with it.
fails_with() {
    ! timeout 900 "${@:2}" >"$scratch/log" 2>&1 || fail "${*:2} should have failed"
    grep -qF "$1" "$scratch/log" || fail "${*:2} did not say \"$1\":"$'\n'"$(cat "$scratch/log")"
}

# Takes a name and a source folder, then options for CMake.
build() {
    quietly cmake -S "$2" -B "$scratch/$1" "${@:3}"
    quietly cmake --build "$scratch/$1"
}

# Takes the name of a project in capi/tests. It goes beside the C example, outside any checkout.
copy_project() {
    mkdir "$scratch/$1-source"
    cp "capi/tests/$1/CMakeLists.txt" examples/c/{embed.c,engine*} "$scratch/$1-source"
}

# A BMP file has a header of 54 bytes, and then blue, green, red and alpha.
draw_in_rust() {
    quietly cargo run --locked --example embed -- "$scratch/expected.bmp"
    od -An -v -tu1 -w4 -j54 "$scratch/expected.bmp" |
        awk '{ printf "%4d%4d%4d\n", $3, $2, $1 }' >"$scratch/expected.txt"
}

# Takes a PPM file, and says whether it has the pixels that draw_in_rust drew.
is_as_in_rust() { cmp -s <(tail -n +4 "$1" | od -An -v -tu1 -w3) "$scratch/expected.txt"; }

# Takes a command, and checks that it validates and gives the bytes of examples/embed.rs.
draws() {
    rm -f "$scratch/found.ppm"
    quietly "$@" "$scratch/found.ppm" --validate
    is_as_in_rust "$scratch/found.ppm" || fail "$* does not draw what the Rust example draws"
}

functions_in() { grep -oP '^[a-z].*[ *]\Kglowgraph_\w+(?=\()' "$1" | sort; }
exported_by() { nm --dynamic --defined-only --just-symbols "$1" | sort; }
