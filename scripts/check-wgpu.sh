#!/usr/bin/env bash
# Builds examples/wgpu, and runs it under the validation layer on both lavapipes. It must draw the bytes of
# examples/embed.rs, and mistakes that are planted in it must be found.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source scripts/helpers.sh

readonly project=$PWD example=$PWD/examples/wgpu
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}/wgpu")
export CARGO_TARGET_DIR
readonly program=$CARGO_TARGET_DIR/debug/glowgraph-wgpu-example variant=$CARGO_TARGET_DIR/debug/variant

# wgpu drops some of the layer's messages, so the layer writes a file of its own. With `info`, it starts by listing
# its checks.
readonly VALIDATED=(env VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation
    VK_KHRONOS_VALIDATION_{VALIDATE_SYNC=1,SYNCVAL_SHADER_ACCESSES_HEURISTIC=1,REPORT_FLAGS=error\,warn\,perf\,info}
    VK_KHRONOS_VALIDATION_{DEBUG_ACTION=VK_DBG_LAYER_ACTION_LOG_MSG,LOG_FILENAME="$scratch/layer"})

# Takes a package's folder, then the arguments of Cargo.
cargo_in() { quietly env -C "$1" cargo "${@:2}"; }

# Takes part of a message, then one of the functions here, which must fail with it.
function_fails_with() {
    ! ("${@:2}") >"$scratch/failure" 2>&1 || fail "${*:2} should have failed"
    grep -qF "$1" "$scratch/failure" || fail "${*:2} did not say \"$1\":"$'\n'"$(cat "$scratch/failure")"
}

# Takes a command, and checks that it validates and gives the bytes of examples/embed.rs.
draws() {
    rm -f "$scratch"/{found.bmp,layer}
    quietly "${VALIDATED[@]}" "$@" "$scratch/found.bmp"
    grep -qx '  - Synchronization' "$scratch/layer" || fail "$* ran without synchronization validation"
    [ -z "$(grep '^Validation ' "$scratch/layer" | grep -v CURRENT-VALIDATION-ENABLED)" ] ||
        fail "$* does not validate:"$'\n'"$(cat "$scratch/layer")"
    cmp -s "$scratch"/{found,expected}.bmp || fail "$* does not draw what examples/embed.rs draws"
}

# Takes a command for sed, which changes the example, and builds the result as the variant.
vary() {
    mkdir -p "$scratch/variant"
    cp -r "$example"/{Cargo.lock,src} "$scratch/variant"
    sed "s|\"\.\./\.\.\"|\"$project\"|; \$a [[bin]]\nname = 'variant'\npath = 'src/main.rs'" "$example/Cargo.toml" \
        >"$scratch/variant/Cargo.toml"
    sed -i "$1" "$scratch/variant/src/main.rs"
    ! cmp -s {"$example","$scratch/variant"}/src/main.rs || fail "$1 changes nothing"
    cargo_in "$scratch/variant" build --locked
}

check_source() {
    local lines quoted stale
    cargo_in "$example" fmt --check
    cargo_in "$example" clippy --locked -- -D warnings
    lines=$(sed -n '/\/\/ glowgraph: /,/\/\/ glowgraph: end/p' "$example/src/main.rs" | grep -vc '// glowgraph: ')
    ((lines < 40)) || fail "our part of main.rs has $lines lines, and the docs promise under 40"
    quoted=$(sed -n '/^```rust/,/^```$/{/^```/d; s/^ *//p}' docs/wgpu.md)
    ! stale=$(grep -vxFf <(sed 's/^ *//' "$example/src/main.rs") <<<"$quoted") ||
        fail "docs/wgpu.md has lines that the example lacks:"$'\n'"$stale"
    say "the source is clean, and the docs quote it; our part has $lines lines"
}

# Takes a command that runs another on some driver.
check_driver() {
    quietly "$@" cargo run --locked --no-default-features --example embed -- "$scratch/expected.bmp"
    draws "$@" "$program"
    say "it validates and draws the bytes of embed.rs on $(sed -n 's/^Drawing on //p' "$scratch/log")"
}

check_errors() {
    function_fails_with 'error: wgpu found no Vulkan adapter' env VK_{ICD_FILENAMES,DRIVER_FILES}="$scratch/absent.json" \
        "$program" "$scratch/none.bmp"
    function_fails_with "error: $scratch/absent/none.bmp: " "$program" "$scratch/absent/none.bmp"
}

# Takes the command that the last `check_driver` took.
check_variants() {
    # With other inputs the recorder rewrites descriptor sets, which is when it matters that old frames have finished.
    vary 's/let images =/let (scene, glow) = if frame % 3 == 0 { (glow, scene) } else { (scene, glow) }; &/'
    draws "$@" "$variant"
    # wgpu clears a texture only before its first use, which a later frame would hide.
    local one_frame='s/\(const FRAMES: usize =\).*/\1 1;/'
    vary "$one_frame"
    draws "$@" "$variant"
    say "inputs may change, and the first frame is right too"

    vary "$one_frame; /mark_externally_initialized/d"
    function_fails_with 'does not draw what' draws "$@" "$variant"
    vary 's/\[\(derive_image_layout(state, format)\); 2\]/[\1, vk::ImageLayout::GENERAL]/'
    function_fails_with 'current layout is VK_IMAGE_LAYOUT_GENERAL' draws "$@" "$variant"
    # The bloom does not wait for the scene, which is drawn in another command buffer.
    vary 's/RESOURCE)/COLOR_TARGET).states(Import::kept_in(State::settled(vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL)))/
        $a use glowgraph::graph::{Import, State};'
    function_fails_with 'WRITE_AFTER_WRITE hazard' draws "$@" "$variant"
    say "a planted clear, wrong layout and hazard are found"
}

check_source
cargo_in "$example" build --locked
check_errors
check_driver env VK_{ICD_FILENAMES,DRIVER_FILES}="/usr/share/vulkan/icd.d/lvp_icd.$(uname -m).json"
check_driver scripts/driver.sh lavapipe
check_variants scripts/driver.sh lavapipe
