#!/usr/bin/env bash
# Makes an archive that measures and tests glowgraph on any Linux machine with a GPU, with no Rust there:
#
#   scripts/make-gpu-kit.sh [OUT.tar.xz]        # target/glowgraph-gpu-kit.tar.xz by default
#
# Unpack it on that machine, and run glowgraph-gpu-kit/run.sh.
set -euo pipefail
project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
archive=$(realpath --canonicalize-missing "${1:-$project/target/glowgraph-gpu-kit.tar.xz}")
cd "$project"

readonly LIB=/usr/local/lib/glowgraph MOST_BYTES=$((30 << 20))
scratch=$(mktemp -d)
trap 'rm -rf "$scratch" "$archive.partial"' EXIT
readonly kit=$scratch/glowgraph-gpu-kit

fail() { echo "kit: $*" >&2; exit 1; }

# Takes a name in the kit, then the arguments with which cargo builds one program.
add_program() {
    local built
    built=$(cargo "${@:2}" --quiet --locked --message-format json-render-diagnostics |
        grep -E "\"name\":\"${*: -1}\"" | grep -oP '"executable":"\K[^"]+')
    install -D --strip "$built" "$kit/bin/$1"
}

add_programs() {
    local suite
    add_program glowgraph build --release --bin glowgraph
    add_program dual-filter bench --no-run --bench bloom
    # The tests keep their debug assertions.
    add_program spaceship build --example spaceship
    for suite in frame bloom scene; do add_program "test-$suite" test --no-run --test $suite; done
}

add_data() {
    local source
    cd shaders
    for source in $(find tests -type f ! -name '*.glsl') frame/fullscreen.vert; do
        mkdir -p "$kit/spirv/${source%/*}"
        glslc --target-env=vulkan1.2 -Werror -I. "$source" -o "$kit/spirv/$source.spv"
    done
    cd ..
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
tar -c -C "$scratch" --owner 0 --group 0 glowgraph-gpu-kit | xz >"$archive.partial"
bytes=$(stat -c %s "$archive.partial")
((bytes < MOST_BYTES)) || fail "the archive has $bytes bytes, and must have under $MOST_BYTES"
mv "$archive.partial" "$archive"
echo "kit: wrote $archive, $bytes bytes"
