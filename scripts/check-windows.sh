#!/usr/bin/env bash
# Builds the examples for Windows with MinGW, and holds what they draw under Wine to Linux's pixels.
# The optimised C library, as installed, is left to check-archives.sh.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source scripts/wine.sh

readonly TARGET=x86_64-pc-windows-gnu
readonly kept=${CARGO_TARGET_DIR:-$PWD/target}/check-windows
WINEPATH+=";$(dirname "$($MINGW-g++ -print-file-name=libstdc++-6.dll)")"

build_examples() (
    source scripts/other-targets.sh
    export CARGO_UNSTABLE_BUILD_STD=std
    build c examples/c "${FOR_WINDOWS[@]}" -DCMAKE_C_COMPILER=$MINGW-gcc -DCMAKE_CXX_COMPILER=$MINGW-g++ \
        -DGLOWGRAPH_CARGO="$(command -v cargo)" -DGLOWGRAPH_CARGO_TARGET_DIR="$CARGO_TARGET_DIR" -DGLOWGRAPH_CARGO_PROFILE=dev
    quietly cargo build --locked --target $TARGET --no-default-features --features cli --example embed --example spaceship
    mkdir -p "$kept"
    cp "$CARGO_TARGET_DIR"/$TARGET/debug/examples/{embed,spaceship}.exe "$kept"
    say "the C library and the examples are built"
)

check_files() (
    cd "$scratch"
    in_wine "$kept/embed.exe" windows.bmp
    cmp expected.bmp windows.bmp
    draws_in_wine c/embed.exe shared.ppm
    for name in löök 光; do
        echo 'version = 1' >$name.toml
        draws_in_wine c/embed_volk.exe $name.ppm --settings $name.toml
    done
    # An engine without the examples' manifest gets its arguments in the system's code page.
    $MINGW-objcopy --remove-section .rsrc c/embed_volk.exe plain.exe
    draws_in_wine plain.exe plain.ppm --settings löök.toml
    say "examples/embed.rs and both C examples draw Linux's bytes"
)

# Linux's own tests of the spaceship are given a script in its place.
check_spaceship() {
    cat >"$scratch/spaceship" <<END
#!/bin/bash
for argument; do [ "\$argument" = --validate ] || arguments+=("\$argument"); done
export DISPLAY=\${DISPLAY:-$DISPLAY}
exec "$scratch/validated" "$kept/spaceship.exe" "\${arguments[@]}" >>"$scratch/spaceship.log" 2>&1
END
    chmod +x "$scratch/spaceship"
    GLOWGRAPH_TEST_EXAMPLES=$scratch quietly cargo test --locked --test scene -- its_golden_image
    is_clean "$scratch/spaceship.log"
    rm "$scratch/spaceship.log"
    # The window's test has a display of its own, and Wine keeps to the one that it started on.
    wineserver --kill || true
    wineserver --wait
    GLOWGRAPH_TEST_EXAMPLES=$scratch quietly cargo test --locked --test window -- spaceship::
    is_clean "$scratch/spaceship.log"
    say "the spaceship draws Linux's pixels, to a file and in its window"
}

draw_in_rust
build_examples
prepare_wine
check_files
check_spaceship
