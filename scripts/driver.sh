#!/usr/bin/env bash
# Runs any program on one of the drivers that `scripts/setup.sh --ci` unpacks:
#
#   scripts/driver.sh DRIVER COMMAND...
#
#   lavapipe, swiftshader                    Current software drivers. Child processes use them too.
#   radv-navi21, radv-navi31, radv-vangogh   The real drivers of AMD, Qualcomm and Apple, with no GPU beneath.
#   turnip-660, turnip-750, honeykrisp       They compile, record and submit, but draw nothing. COMMAND must be
#                                            the path of the program itself, and its children get no GPU.
set -euo pipefail

readonly LIB=/usr/local/lib/glowgraph

usage() { sed -n '2,9s/^# \?//p' "${BASH_SOURCE[0]}" >&2; exit 2; }
[ $# -ge 2 ] || usage

# Takes a driver's manifest.
choose() {
    [ -f "$1" ] || { echo "$1 is missing; run scripts/setup.sh --ci" >&2; exit 1; }
    export VK_ICD_FILENAMES=$1 VK_DRIVER_FILES=$1
}

# Takes Mesa's names for a driver and for its kernel driver. They need a newer C library, so they bring their own.
launcher=()
without_gpu() {
    local libraries=$LIB/mesa/usr/lib/x86_64-linux-gnu
    choose "$LIB/mesa/usr/share/vulkan/icd.d/$1_icd.json"
    export NODEVICE_SELECT=1
    launcher=("$libraries/ld-linux-x86-64.so.2" --library-path "$libraries" --preload "$libraries/lib$2_noop_drm_shim.so")
}

case $1 in
    lavapipe) choose "$LIB/lavapipe/share/vulkan/icd.d/lvp_icd.x86_64.json" ;;
    swiftshader) choose "$LIB/vk_swiftshader_icd.json" ;;
    radv-*) without_gpu radeon amdgpu && export AMDGPU_GPU_ID=${1#radv-} ;;
    turnip-*) without_gpu freedreno freedreno && export FD_GPU_ID=${1#turnip-} ;;
    honeykrisp) without_gpu asahi asahi ;;
    *) usage ;;
esac

# Without this folder Mesa makes one itself, and fails if another thread or process does so at the same moment.
if [ -z "${XDG_RUNTIME_DIR:-}" ]; then
    export XDG_RUNTIME_DIR=${TMPDIR:-/tmp}/glowgraph-runtime-$UID
    (umask 077 && mkdir -p "$XDG_RUNTIME_DIR")
fi
exec "${launcher[@]}" "${@:2}"
