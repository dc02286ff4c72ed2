#!/usr/bin/env bash
# Uses the C library as C and C++ projects would, and holds it to the C examples of each release. Each program must draw
# what the Rust example does.
#
# With --slow it builds the optimised library from a git copy of the working tree, and adds FetchContent, the
# sanitizers, find_package and pkg-config.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source scripts/helpers.sh

readonly project=$PWD
readonly cargo_folder=${CARGO_TARGET_DIR:-$project/target}/check-c
# The layer then sees hazards in what shaders read and write, as it does in the Rust tests.
export VK_KHRONOS_VALIDATION_SYNCVAL_SHADER_ACCESSES_HEURISTIC=1
readonly WARNINGS=(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror)
readonly SANITIZERS=(-g -fsanitize=address,undefined -fno-sanitize-recover=all)
[[ $* =~ ^(--slow)?$ ]] || { echo "the only option is --slow" >&2; exit 2; }
if [ $# = 0 ]; then
    readonly examples=$project/examples/c profile=dev
else
    # The examples are built from the clone that FetchContent makes, so that Cargo compiles the library only once.
    readonly examples=$scratch/fetched/_deps/glowgraph-src/examples/c profile=capi
fi

check_header() {
    scripts/generate-header.sh --check
    local compiler lines
    for compiler in 'gcc -xc -std=c99' 'g++ -xc++ -std=c++17' 'clang-14 -xc -std=c99' 'clang-14 -xc++ -std=c++17'; do
        $compiler "${WARNINGS[@]}" -Iinclude -fsyntax-only - <<<'#include <glowgraph.h>'
    done
    lines=$(sed -n '/\/\/ glowgraph: /,/\/\/ glowgraph: end/p' examples/c/embed.c | grep -vc '// glowgraph: ')
    ((lines < 25)) || fail "our part of embed.c has $lines lines, and the docs promise under 25"
    say "the header is current and clean; our part of embed.c has $lines lines"
}

check_fetched() {
    mkdir "$scratch/repository"
    git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - |
        tar -x -C "$scratch/repository"
    git -C "$scratch/repository" init --quiet --initial-branch main
    git -C "$scratch/repository" add --all
    git -C "$scratch/repository" -c user.name=check -c user.email= commit --quiet --message 'The working tree'
    copy_project fetched
    build fetched "$scratch/fetched-source" -DGLOWGRAPH_URL="file://$scratch/repository" \
        -DGLOWGRAPH_CARGO_TARGET_DIR="$cargo_folder"
    draws "$scratch/fetched/embed"
    say "FetchContent works"
}

check_examples() {
    build examples "$examples" -DGLOWGRAPH_CARGO_TARGET_DIR="$cargo_folder" -DGLOWGRAPH_CARGO_PROFILE=$profile \
        -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
    echo 'version = 1' >"$scratch/default.toml"
    draws "$scratch/examples/embed"
    draws "$scratch/examples/embed_volk" --settings "$scratch/default.toml"
    quietly scripts/strict.sh discrete nan "$scratch/examples/embed_volk" "$scratch/lamps.ppm" --validate
    fails_with 'absent.toml: cannot read it' "$scratch/examples/embed_volk" "$scratch/none.ppm" --settings absent.toml
    quietly clang-tidy -p "$scratch/examples" "$examples"/*.{c,cpp}
    quietly clang-tidy capi/tests/caller.c -- -std=c99 -Iinclude
    say "the examples validate, and pass clang-tidy"
}

# Debian's Dear ImGui is not our code, so its headers count as the system's.
check_panel() {
    local flags=(-Iinclude -isystem "$(pkg-config --variable=includedir imgui)") libraries=$scratch/examples/glowgraph/lib
    g++ -xc++ -std=c++11 "${WARNINGS[@]}" "${flags[@]}" -fsyntax-only - <<<'#include <glowgraph_imgui.h>'
    g++ -std=c++17 -O1 "${WARNINGS[@]}" "${flags[@]}" capi/tests/panel.cpp "$libraries/libglowgraph.a" \
        $(pkg-config --libs imgui) -o "$scratch/panel"
    quietly "$scratch/panel" "$scratch/panel.ppm"
    quietly clang-tidy capi/tests/panel.cpp -- -std=c++17 "${flags[@]}"
    say "the mouse can change each setting in the Dear ImGui panel"
}

# Each release's examples are compiled with its own header, and run with today's shared library.
check_releases() {
    local list release old libraries=$scratch/examples/glowgraph/lib
    for list in tests/releases/*.txt; do
        release=$(basename "$list" .txt) old=$scratch/$(basename "$list" .txt)
        git cat-file -e "$release^{commit}" || fail "the clone lacks commit $release; run git fetch --unshallow"
        # The first release had no C interface.
        git cat-file -e "$release:include" 2>/dev/null || continue
        git archive --prefix "$release/" "$release" include examples/c | tar -x -C "$scratch"
        local linked=(-I"$old/include" "$libraries/libglowgraph.so.0" -Wl,-rpath,"$libraries")
        (
            cd "$old/examples/c"
            gcc -std=c99 "${WARNINGS[@]}" embed.c engine_*.c "${linked[@]}" -lvulkan -o embed
            gcc -DENGINE_USES_VOLK -DLOOK_FILE="\"$PWD/look.toml\"" embed_volk.cpp engine_*.c /usr/include/volk.c \
                "${linked[@]}" -lstdc++ -lm -o embed_volk
        )
        draws "$old/examples/c/embed"
        draws "$old/examples/c/embed_volk" --settings "$scratch/default.toml"
        quietly "$old/examples/c/embed_volk" "$scratch/lamps.ppm" --validate --plan
        grep -q 'bloom streak' "$scratch/log" || fail "the plan lacks the streaks of $release's look.toml"
        [ -z "$(comm -23 <(functions_in "$old/include/glowgraph.h") <(exported_by "$libraries/libglowgraph.so.0"))" ] ||
            fail "the shared library lacks a function of $release"
        say "the examples of $release run with today's shared library"
    done
}

# Takes a command for sed, which breaks the C example, and builds the result as the canary.
plant() {
    sed "$1" examples/c/embed.c >"$scratch/canary.c"
    gcc "${SANITIZERS[@]}" -Iinclude -Iexamples/c "$scratch/canary.c" examples/c/engine_*.c \
        "$scratch/examples/glowgraph/lib/libglowgraph.a" -lvulkan -lm -o "$scratch/canary"
}

check_sanitized() {
    local technique
    build sanitized "$examples" -DGLOWGRAPH_CARGO_TARGET_DIR="$cargo_folder" -DCMAKE_{C,CXX}_FLAGS="${SANITIZERS[*]}"
    # lavapipe leaks its own globals when it is unloaded, so it stays loaded. No leak is suppressed.
    local checked=(env ASAN_OPTIONS=detect_leaks=1 LD_PRELOAD="$(gcc -print-file-name=libasan.so) libvulkan_lvp.so"
        VK_ICD_FILENAMES="/usr/share/vulkan/icd.d/lvp_icd.$(uname -m).json")
    quietly "${checked[@]}" "$scratch/sanitized/embed" "$scratch/lamps.ppm" --validate
    quietly "${checked[@]}" "$scratch/sanitized/embed_volk" "$scratch/lamps.ppm" --validate --plan
    grep -q 'bloom streak' "$scratch/log" || fail "the plan lacks the streaks of look.toml"
    for technique in convolution atomic; do
        echo "technique = '$technique'" >"$scratch/look.toml"
        quietly "${checked[@]}" "$scratch/sanitized/embed_volk" "$scratch/lamps.ppm" --validate \
            --settings "$scratch/look.toml"
    done

    plant '/glowgraph_recorder_destroy/d'
    fails_with 'in glowgraph_recorder_create' "${checked[@]}" "$scratch/canary" "$scratch/lamps.ppm"
    plant 's/.layout_before = (before)/.stages_before = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT, &/'
    fails_with 'WRITE_AFTER_WRITE hazard' "${checked[@]}" "$scratch/canary" "$scratch/lamps.ppm" --validate
    say "the examples are clean under the sanitizers, and a planted leak and hazard are found"
}

check_symbols() {
    local shared=$1/libglowgraph.so static=$1/libglowgraph.a declared
    declared=$(functions_in include/glowgraph.h)
    diff <(exported_by "$shared") - <<<"$declared" ||
        fail "the shared library's symbols are not the header's functions"
    diff <(nm --extern-only --defined-only --just-symbols "$static" | sort) - <<<"$declared" ||
        fail "the static library's symbols are not the header's functions"
    [[ $(ldd "$shared") != *@(vulkan|c++)* ]] || fail "the shared library links the Vulkan loader or C++"
    say "stripped, the shared library has $(stat -Lc %s "$shared") bytes and the static one $(stat -c %s "$static")"
}

check_installed() {
    quietly cmake --install "$scratch/examples" --prefix "$scratch/elsewhere" --strip
    # Nothing may point back to the build, or to where it was installed.
    rm -rf "$scratch"/{fetched,examples,sanitized}
    mv "$scratch/elsewhere" "$scratch/prefix"
    check_symbols "$scratch/prefix/lib"

    copy_project installed
    build installed "$scratch/installed-source" -DCMAKE_PREFIX_PATH="$scratch/prefix"
    draws "$scratch/installed/with_glowgraph"
    draws "$scratch/installed/with_static"

    export PKG_CONFIG_PATH=$scratch/prefix/lib/pkgconfig
    local flags static_flags
    read -ra flags <<<"$(pkg-config --cflags --libs glowgraph vulkan)"
    read -ra static_flags <<<"$(pkg-config --cflags --static --libs glowgraph | sed 's/-lglowgraph/-l:libglowgraph.a/')"
    (cd "$scratch/installed-source" && gcc -std=c99 "${WARNINGS[@]}" ./*.c "${flags[@]}" -o embed)
    draws env LD_LIBRARY_PATH="$scratch/prefix/lib" "$scratch/installed-source/embed"
    cmp shaders/glowgraph.hlsl "$(pkg-config --variable=shaderdir glowgraph)/glowgraph.hlsl"

    # An engine may hold other Rust code, with a standard library of its own. No Vulkan loader is linked here.
    rustc --edition 2024 --crate-type staticlib -o "$scratch/libother.a" - <<<'
        #[unsafe(no_mangle)] extern "C" fn other() -> bool { std::panic::catch_unwind(|| println!()).is_ok() }'
    gcc -std=c99 "${WARNINGS[@]}" capi/tests/caller.c -Wl,--undefined=other "$scratch/libother.a" "${static_flags[@]}" \
        -o "$scratch/caller"
    "$scratch/caller"
    say "find_package and pkg-config work, with both libraries"
}

check_header
draw_in_rust
[ $# = 0 ] || check_fetched
check_examples
check_panel
check_releases
[ $# = 0 ] || { check_sanitized; check_installed; }
