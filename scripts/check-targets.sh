#!/usr/bin/env bash
# Checks the code for systems that nothing here can link for or run: that it compiles with no warning, and that CMake
# asks Cargo for the right thing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

source scripts/other-targets.sh
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

say() { echo "targets [${SECONDS}s]: $*"; }
fail() { say "$*" >&2; exit 1; }

# Takes a target, then what to check. shaderc is left out, since its build script wants that system's libraries.
check() {
    cargo check --quiet --locked --no-default-features --target "$@" 2>"$scratch/log" && [ ! -s "$scratch/log" ] ||
        fail "$*:"$'\n'"$(cat "$scratch/log")"
    say "$1 compiles with no warning"
}

# Takes options for CMake. With these, it asks no more of a toolchain than a compiler.
configure() {
    rm -rf "$scratch/build"
    cmake -S . -B "$scratch/build" -DCMAKE_C_COMPILER=clang-14 -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY "$@" \
        >"$scratch/log" 2>&1
}

# Takes a pattern for each thing that the generated files must say.
generates() {
    local pattern
    for pattern; do
        grep -rqE -- "$pattern" "$scratch/build"/{CMakeFiles/glowgraph_cargo.dir/build.make,package} ||
            fail "CMake's files lack $pattern:"$'\n'"$(cat "$scratch/log")"
    done
}

check_cmake() {
    configure -DCMAKE_SYSTEM_NAME=Android -DCMAKE_SYSTEM_VERSION=1 -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
        -DCMAKE_C_COMPILER_TARGET=aarch64-linux-android24 -DCMAKE_SYSROOT="$scratch" || fail "$(cat "$scratch/log")"
    generates '--target aarch64-linux-android ' '-Clink-arg=--target=aarch64-linux-android24' "--sysroot=$scratch" \
        '-soname,libglowgraph.so ' 'shared_name "libglowgraph.so"' 'Libs.private: -ldl -lm -llog$'

    local macos=(-DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_SYSTEM_VERSION=21 -DCMAKE_C_COMPILER_TARGET=arm64-apple-macos12
        -DCMAKE_INSTALL_NAME_TOOL=true -DCMAKE_OSX_SYSROOT="$scratch" -DCMAKE_OSX_DEPLOYMENT_TARGET=12.0)
    configure "${macos[@]}" -DCMAKE_OSX_ARCHITECTURES=arm64 || fail "$(cat "$scratch/log")"
    generates '--target aarch64-apple-darwin ' MACOSX_DEPLOYMENT_TARGET=12.0
    configure "${macos[@]}" -DCMAKE_OSX_ARCHITECTURES=x86_64 || fail "$(cat "$scratch/log")"
    generates '--target x86_64-apple-darwin '
    ! configure "${macos[@]}" -DCMAKE_C_COMPILER_WORKS=ON '-DCMAKE_OSX_ARCHITECTURES=arm64;x86_64' &&
        grep -q 'CMAKE_OSX_ARCHITECTURES is' "$scratch/log" || fail "two architectures are not refused by name"
    say "CMake follows the toolchains of Android and macOS"
}

check_cmake
# Only the C and C++ of some dependencies is compiled, and never linked, so MinGW can stand in for Microsoft's compiler.
# Under this name, LLVM's archiver takes Microsoft's options.
ln -s "$(rustc --print target-libdir)/../bin/llvm-ar" "$scratch/llvm-lib"
CC_x86_64_pc_windows_msvc=x86_64-w64-mingw32-gcc CXX_x86_64_pc_windows_msvc=x86_64-w64-mingw32-g++ \
    AR_x86_64_pc_windows_msvc=llvm-lib PATH=$scratch:$PATH \
    check x86_64-pc-windows-msvc --package glowgraph --package glowgraph-capi --features glowgraph/cli --lib --bins --examples
export CARGO_UNSTABLE_BUILD_STD=std
check aarch64-apple-darwin --package glowgraph --package glowgraph-capi --features glowgraph/window
for android in aarch64-linux-android armv7-linux-androideabi; do check $android --package glowgraph --package glowgraph-capi; done
