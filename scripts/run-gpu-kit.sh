#!/usr/bin/env bash
# Measures and tests glowgraph on this machine's GPU, and writes the results to a new folder. Nothing is sent anywhere.
#
#   run.sh [--device NAME] [FOLDER]
#
# NAME is part of a device's name; by default a discrete GPU is preferred. FOLDER is glowgraph-results by default.
# It needs a Vulkan 1.2 driver and glibc 2.36 or later, and ends within 8 minutes.
set -euo pipefail

readonly MOST_SECONDS=470
kit=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

fail() { echo "error: $*" >&2; exit 2; }
usage() { sed -n '2,7s/^# \?//p' "${BASH_SOURCE[0]}" >&2; exit 2; }

device=
if [ "${1:-}" = --device ]; then
    [ $# -ge 2 ] || usage
    device=$2
    shift 2
fi
[[ $# -le 1 && ${1:-} != -* ]] || usage
[ -x "$kit/bin/glowgraph" ] || fail "this script belongs in the archive that scripts/make-gpu-kit.sh makes"
results=${1:-glowgraph-results}
[ ! -e "$results" ] || [ -z "$(ls -A "$results")" ] || fail "$results is not empty; name another folder"

# The kit's loader is used only if the system has none.
export VULKAN_SDK=$kit VK_LAYER_PATH=$kit/lib GLOWGRAPH_TEST_DEVICE=$device GLOWGRAPH_TEST_REUSE_DEVICES=1
export GLOWGRAPH_TEST_SPIRV=$kit/spirv GLOWGRAPH_TEST_EXAMPLES=$kit/bin CARGO_MANIFEST_DIR=$kit
"$kit/bin/glowgraph" explain --device="$device" >/dev/null || fail "no device can be used"
mkdir -p "$results"
cd "$results"
export CARGO_TARGET_TMPDIR=$PWD XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-$PWD}
cp "$kit/commit.txt" .

# Takes a name, the most seconds for it, and a program of the kit with its arguments. One that hangs costs only those.
step() {
    local start=$SECONDS limit=$((MOST_SECONDS - SECONDS < $2 ? MOST_SECONDS - SECONDS : $2)) status=124 verdict
    if ((limit > 0)); then
        timeout --kill-after 2 $limit "$kit/bin/$3" "${@:4}" >"$1.txt" 2>&1 && status=0 || status=$?
    fi
    case $status in 0) verdict=passed ;; 124) verdict='RAN OUT OF TIME' ;; *) verdict="FAILED with status $status" ;; esac
    echo "$1: $verdict after $((SECONDS - start)) s" | tee -a summary.txt
    return $status
}

# These run a frame with a barrier missing, which a GPU may not survive, or need a shader compiler.
readonly LEFT_OUT=(--skip without_its_barrier --skip includes::)
status=0
step doctor 90 glowgraph doctor --device="$device" --validate --report report.json || status=1
step bench 150 glowgraph bench --device="$device" --all --json || status=1
step dual-filter 90 dual-filter || status=1
for suite in frame bloom scene; do step "test-$suite" 150 "test-$suite" "${LEFT_OUT[@]}" || status=1; done
step optional-features 30 test-frame --ignored "${LEFT_OUT[@]}" ||
    echo "That last step needs mesh shaders, ray tracing and bindless textures. Without them it is meant to fail." | tee -a summary.txt
echo "The results are in $PWD"
exit $status
