#!/usr/bin/env bash
# Makes an archive that measures and tests glowgraph on any Linux machine with a GPU, with no Rust there:
#
#   scripts/make-gpu-kit.sh [OUT.tar.xz]        # target/glowgraph-gpu-kit.tar.xz by default
#
# It needs scripts/setup.sh --ci. Unpack it on that machine, and run glowgraph-gpu-kit/run.sh.
set -euo pipefail
project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
archive=$(realpath --canonicalize-missing "${1:-$project/target/glowgraph-gpu-kit.tar.xz}")
cd "$project"

readonly LIB=/usr/local/lib/glowgraph MOST_BYTES=$((30 << 20))
scratch=$(mktemp -d)
trap 'rm -rf "$scratch" "$archive.partial"' EXIT
readonly kit=$scratch/glowgraph-gpu-kit

fail() { echo "kit: $*" >&2; exit 1; }

# Takes the arguments with which cargo builds some programs, and notes where it put them.
build() { cargo "$@" --quiet --locked --message-format json-render-diagnostics >"$scratch/built.json"; }

# Takes a program's name in the last build, and its name in the kit.
add_program() {
    install -D --strip "$(grep -F "\"name\":\"$1\"" "$scratch/built.json" | grep -oP '"executable":"\K[^"]+')" "$kit/bin/$2"
}

add_programs() {
    local suite
    build build --release --bin glowgraph --example spaceship --bench bloom
    add_program glowgraph glowgraph
    add_program spaceship spaceship
    add_program bloom dual-filter
    # The tests keep their debug assertions.
    build test --no-run --test frame --test bloom --test scene
    for suite in frame bloom scene; do add_program $suite test-$suite; done
}

add_data() {
    local source
    cd shaders
    for source in $(find tests -type f ! -path 'tests/reader/*' ! -name '*.glsl' ! -path 'tests/languages/*') frame/fullscreen.vert; do
        mkdir -p "$kit/spirv/${source%/*}"
        glslc --target-env=vulkan1.2 -Werror -I. "$source" -o "$kit/spirv/$source.spv"
    done
    cd ..
    # These tests know how to compile each of their shaders, and leave the code in that folder.
    GLOWGRAPH_TEST_SPIRV=$kit/spirv "$kit/bin/test-frame" --quiet --include-ignored languages:: >&2 ||
        fail "the shaders in other languages did not compile or run; run scripts/setup.sh --ci"
    chmod -R a+r "$kit/spirv"
    cp -r --parents tests/scene/golden LICENSE-* "$kit"
    install scripts/run-gpu-kit.sh "$kit/run.sh"
    git describe --always --dirty >"$kit/commit.txt"
}

# The validation layer, and a loader for machines that have a driver but none.
add_vulkan() {
    [ -f $LIB/chromium-copyright ] || fail "the validation layer is missing; run scripts/setup.sh"
    install -D -m 644 -t "$kit/lib" $LIB/{libVkLayer_khronos_validation.so,chromium-copyright} \
        "/usr/lib/$(gcc -print-multiarch)/libvulkan.so.1"
    cp /usr/share/doc/libvulkan1/copyright "$kit/lib/libvulkan-copyright"
    sed "s|$LIB|.|" /usr/local/share/vulkan/explicit_layer.d/glowgraph_khronos_validation.json >"$kit/lib/layer.json"
}

[ -d "${archive%/*}" ] || [ $# = 0 ] || fail "there is no folder ${archive%/*}"
add_programs
add_data
add_vulkan
mkdir -p "${archive%/*}"
tar -c -C "$scratch" --owner 0 --group 0 glowgraph-gpu-kit | xz --x86 --lzma2=dict=32MiB >"$archive.partial"
bytes=$(stat -c %s "$archive.partial")
((bytes < MOST_BYTES)) || fail "the archive has $bytes bytes, and must have under $MOST_BYTES"
mv "$archive.partial" "$archive"
echo "kit: wrote $archive, $bytes bytes"
