#!/usr/bin/env bash
# Makes the archives of the C library, and uses each as a project with no Rust would. The C example must draw what the
# Rust example does: on this machine, under qemu for arm64, and under Wine.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source scripts/wine.sh

readonly LIB=/usr/local/lib/glowgraph OLDEST_GLIBC=2.17

# From here on, PATH has all the system's programs but the compilers of Rust and of shaders.
hide_compilers() {
    mkdir "$scratch/path"
    cp --symbolic-link /usr/bin/* "$scratch/path" 2>/dev/null || true # Folders are left out.
    rm -f "$scratch"/path/{cargo,rustc,glsl}*
    PATH=$scratch/path
    ! command -v cargo rustc glslc || fail "the programs above are still on PATH"
}

# Takes a system, and sets `prefix` to where its archive is unpacked.
unpack() {
    local folder="$scratch/a studio/$1" file
    mkdir -p "$folder"
    case $1 in
        linux-*) tar -xf "$scratch"/archives/glowgraph-*-"$1".tar.xz -C "$folder" ;;
        windows-*) unzip -q "$scratch"/archives/glowgraph-*-"$1".zip -d "$folder" ;;
    esac
    prefix=$(echo "$folder"/glowgraph-*)
    diff -r include "$prefix/include"
    # Ours, one of a dependency, Rust's, and one of a dependency of Rust's standard library.
    for file in "$prefix"/share/doc/glowgraph/{LICENSE-MIT,third-party/{ash-*/LICENSE-MIT,rust-std/MIT.txt,hashbrown-*/LICENSE-MIT}}; do
        grep -q 'Permission is hereby granted' "$file" || fail "$file is no licence"
    done
}

# Takes a processor, then the emulator for it, if any. A program that needs no device runs on the oldest glibc itself.
check_glibc() {
    local compiler=$LIB/old-glibc/bin/$1-conda-linux-gnu-gcc library root
    root=$($compiler -print-sysroot)
    [ -f "$root/lib64/libc-$OLDEST_GLIBC.so" ] || fail "$root does not have glibc $OLDEST_GLIBC"
    for library in libglowgraph.{so,a}; do
        quietly "$compiler" -std=c99 -Wall -Werror -I"$prefix/include" -I"$scratch/include" capi/tests/caller.c \
            "$prefix/lib/$library" -pthread -ldl -lm -o "$scratch/caller"
        quietly "${@:2}" "$root"/lib64/ld-linux-*.so.? --inhibit-cache \
            --library-path "$root/lib64:$prefix/lib:$(dirname "$($compiler -print-file-name=libgcc_s.so.1)")" "$scratch/caller"
    done
}

check_x86_64() {
    unpack linux-x86_64
    build x86_64 "$scratch/installed-source" -DCMAKE_PREFIX_PATH="$prefix"
    draws "$scratch/x86_64/with_glowgraph"
    draws "$scratch/x86_64/with_static"
    check_glibc x86_64
    say "linux-x86_64: both libraries draw, and run on glibc $OLDEST_GLIBC"
}

# This runs without the layer, since Debian's is too old.
check_arm64() {
    local root=$LIB/arm64 library
    unpack linux-arm64
    build arm64 "$scratch/installed-source" -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_SYSTEM_NAME=Linux \
        -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DVulkan_INCLUDE_DIR="$scratch/include" \
        -DVulkan_LIBRARY=$root/usr/lib/aarch64-linux-gnu/libvulkan.so.1
    for library in glowgraph static; do
        VK_ICD_FILENAMES=$root/usr/share/vulkan/icd.d/lvp_icd.aarch64.json \
            quietly qemu-aarch64 -L $root "$scratch/arm64/with_$library" "$scratch/arm64/$library.ppm"
        is_as_in_rust "$scratch/arm64/$library.ppm" || fail "on arm64, glowgraph::$library draws other pixels"
    done
    check_glibc aarch64 qemu-aarch64
    say "linux-arm64: both libraries draw under qemu, and run on glibc $OLDEST_GLIBC"
}

# MinGW's own DLLs are not on Wine's path, so nothing that needs one can start.
check_mingw() {
    build mingw "$scratch/installed-source" -DCMAKE_PREFIX_PATH="$prefix" "${FOR_WINDOWS[@]}" -DCMAKE_C_COMPILER=$MINGW-gcc
    draws_in_wine "$scratch/mingw/with_glowgraph.exe" "$scratch/shared.ppm"
    draws_in_wine "$scratch/mingw/with_static.exe" "$scratch/static.ppm"
    say "windows-x86_64: both libraries draw under Wine, with MinGW"
}

# LLVM's tools stand in for Microsoft's, and Wine's C library for theirs.
check_clang_cl() {
    local options=(-DCMAKE_PREFIX_PATH="$prefix" "${FOR_WINDOWS[@]}" -DCMAKE_BUILD_TYPE=Release
        -DCMAKE_C_COMPILER=clang-cl-14 -DCMAKE_LINKER=lld-link-14 -DCMAKE_RC_COMPILER=llvm-rc-14
        -DCMAKE_C_FLAGS="/GS- $(echo /imsvc/usr/include/wine/wine/{msvcrt,windows})"
        -DCMAKE_EXE_LINKER_FLAGS="/nodefaultlib /manifest:no"
        -DCMAKE_TRY_COMPILE_PLATFORM_VARIABLES=CMAKE_C_STANDARD_LIBRARIES
        -DCMAKE_C_STANDARD_LIBRARIES="$(echo $WINE_LIBRARIES/lib{ucrtbase,winecrt0,kernel32,ntdll}.a)")
    build clang-cl "$scratch/installed-source" "${options[@]}" -DLIBRARIES=glowgraph
    # lld-link would also take MinGW's import library.
    grep -rqF lib/glowgraph.dll.lib "$scratch/clang-cl/CMakeFiles/with_glowgraph.dir" || fail "glowgraph.dll.lib is not linked"
    diff <(llvm-nm-14 "$prefix/lib/glowgraph.dll.lib" | grep -oP '__imp_\K\w+' | sort) \
        <(llvm-readobj-14 --coff-exports "$prefix/bin/glowgraph.dll" | grep -oP 'Name: \K\w+' | sort) ||
        fail "glowgraph.dll.lib does not import what the DLL exports"
    draws_in_wine "$scratch/clang-cl/with_glowgraph.exe" "$scratch/clang-cl.ppm"
    fails_with 'only works with MinGW' cmake "$scratch/clang-cl" -DLIBRARIES=static
    say "windows-x86_64: the DLL draws under Wine, with clang-cl and lld-link, and the static library is refused"
}

scripts/make-archives.sh "$scratch/archives"
draw_in_rust
hide_compilers
copy_project installed
check_x86_64
check_arm64
prepare_wine
unpack windows-x86_64
check_mingw
check_clang_cl
