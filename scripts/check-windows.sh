#!/usr/bin/env bash
# Builds the C library and the examples for Windows with MinGW, and holds what they draw under Wine to Linux's pixels.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# Wine's Vulkan needs a display even where there is no window.
[ -n "${DISPLAY:-}" ] || exec xvfb-run --auto-servernum scripts/check-windows.sh

readonly TARGET=x86_64-pc-windows-gnu MINGW=x86_64-w64-mingw32
readonly linux=${CARGO_TARGET_DIR:-$PWD/target}/debug/examples
readonly kept=${CARGO_TARGET_DIR:-$PWD/target}/check-windows
scratch=$(mktemp -d)
trap 'wineserver --kill || true; wineserver --wait; rm -rf "$scratch"' EXIT
export WINEPREFIX=$scratch/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LC_ALL=C.UTF-8
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-$scratch} CMAKE_BUILD_PARALLEL_LEVEL=2
WINEPATH="$scratch;$(dirname "$($MINGW-g++ -print-file-name=libstdc++-6.dll)")"
export WINEPATH

say() { echo "windows [${SECONDS}s]: $*"; }
fail() { say "$*" >&2; exit 1; }
quietly() { timeout 1800 "$@" >"$scratch/log" 2>&1 || fail "$* failed:"$'\n'"$(cat "$scratch/log")"; }

build() (
    source scripts/other-targets.sh
    export CARGO_UNSTABLE_BUILD_STD=std
    # Only the Vulkan headers are taken from this system's, and the loader is Wine's own.
    mkdir -p "$scratch/include" "$kept"
    cp -r /usr/include/{vulkan,vk_video,volk.h,volk.c} "$scratch/include"
    quietly cmake -S examples/c -B "$scratch/c" -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=$MINGW-gcc \
        -DCMAKE_CXX_COMPILER=$MINGW-g++ -DVulkan_INCLUDE_DIR="$scratch/include" \
        -DVulkan_LIBRARY=/usr/lib/x86_64-linux-gnu/wine/x86_64-windows/vulkan-1.dll \
        -DGLOWGRAPH_CARGO="$(command -v cargo)" -DGLOWGRAPH_CARGO_TARGET_DIR="$CARGO_TARGET_DIR"
    quietly cmake --build "$scratch/c"
    quietly cmake --install "$scratch/c" --prefix "$scratch/prefix"
    ls "$scratch"/prefix/{bin/glowgraph.dll,lib/libglowgraph{,.dll}.a} >/dev/null
    quietly cargo build --locked --target $TARGET --no-default-features --features cli --example embed --example spaceship
    cp "$CARGO_TARGET_DIR"/$TARGET/debug/examples/{embed,spaceship}.exe "$kept"
    say "the C library and the examples are built"
)

prepare_wine() {
    # Wine 8 lacks this library, from which Rust's programs take their random numbers.
    $MINGW-gcc -shared -Wall -Werror -xc - -ladvapi32 -o "$scratch/bcryptprimitives.dll" <<'END'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, (ULONG)size); }
END
    quietly wineboot --init
    # Wine hides layers from its programs, so the loader beneath it adds this one. It reports on standard output.
    cat >"$scratch/validated" <<END
#!/bin/sh
export VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation VK_KHRONOS_VALIDATION_VALIDATE_SYNC=true
export VK_KHRONOS_VALIDATION_REPORT_FLAGS=error,warn VK_LOADER_DEBUG=layer
exec wine "\$@"
END
    chmod +x "$scratch/validated"
}

# Takes a log, which must show that the layer was loaded and had nothing to say.
is_clean() {
    grep -q 'Insert instance layer "VK_LAYER_KHRONOS_validation"' "$1" && ! grep -qE 'Validation (Error|Warning)' "$1" ||
        fail "the layer was not loaded, or not silent:"$'\n'"$(cat "$1")"
}

# Takes a program for Windows and its arguments.
run() {
    quietly "$scratch/validated" "$@"
    is_clean "$scratch/log"
}

# Takes a PPM file, which must have the pixels of examples/embed.rs. A BMP file has blue, green, red and alpha.
is_as_on_linux() {
    cmp -s <(tail -n +4 "$1" | od -An -v -tu1 -w3) \
        <(od -An -v -tu1 -w4 -j54 linux.bmp | awk '{ printf "%4d%4d%4d\n", $3, $2, $1 }') ||
        fail "$1 is not what Linux draws"
}

check_files() (
    cd "$scratch"
    quietly "$linux/embed" linux.bmp
    run "$kept/embed.exe" windows.bmp
    cmp linux.bmp windows.bmp
    run c/embed.exe shared.ppm
    is_as_on_linux shared.ppm
    for name in löök 光; do
        echo 'version = 1' >$name.toml
        run c/embed_volk.exe $name.ppm --settings $name.toml
        is_as_on_linux $name.ppm
    done
    # An engine without the examples' manifest gets its arguments in the system's code page.
    $MINGW-objcopy --remove-section .rsrc c/embed_volk.exe plain.exe
    run plain.exe plain.ppm --settings löök.toml
    is_as_on_linux plain.ppm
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

quietly cargo build --locked --example embed
build
prepare_wine
check_files
check_spaceship
