#!/usr/bin/env bash
# Runs any program through the strict driver, which validation.md describes:
#
#   scripts/strict.sh plain|discrete|tile|least clean|nan|garbage COMMAND...
#
# It works on top of lavapipe, unless STRICT_DRIVER names another software driver's library.
set -euo pipefail

usage() { sed -n '2,6s/^# \?//p' "${BASH_SOURCE[0]}" >&2; exit 2; }
[ $# -ge 3 ] && [[ $1 =~ ^(plain|discrete|tile|least)$ && $2 =~ ^(clean|nan|garbage)$ ]] || usage

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
library=$(cargo build --quiet --manifest-path "$project/Cargo.toml" --package strict-driver --example strict_icd \
    --message-format json-render-diagnostics | grep -o '[^"]*/libstrict_icd\.so')
manifest=${library%.so}.json
if [ ! -f "$manifest" ]; then
    echo '{ "file_format_version": "1.0.0", "ICD": { "library_path": "./libstrict_icd.so", "api_version": "1.3.0" } }' >"$manifest.$$"
    mv "$manifest.$$" "$manifest"
fi

export STRICT_PROFILE=$1 STRICT_POISON=$2 STRICT_DRIVER=${STRICT_DRIVER:-libvulkan_lvp.so}
export VK_ICD_FILENAMES=$manifest VK_DRIVER_FILES=$manifest
exec "${@:3}"
