# To be sourced first of all, in place of helpers.sh. It adds a Wine of the script's own, with a display.

# Wine's Vulkan needs a display even where there is no window.
[ -n "${DISPLAY:-}" ] || exec xvfb-run --auto-servernum "scripts/${0##*/}" "$@"
source scripts/helpers.sh
trap 'wineserver --kill || true; wineserver --wait; rm -rf "$scratch"' EXIT
export WINEPREFIX=$scratch/wine WINEPATH=$scratch WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LC_ALL=C.UTF-8

# Only the Vulkan headers are taken from this system's, and the loader is Wine's own.
mkdir "$scratch/include"
cp -r /usr/include/{vulkan,vk_video,volk.h,volk.c} "$scratch/include"
readonly MINGW=x86_64-w64-mingw32 WINE_LIBRARIES=/usr/lib/x86_64-linux-gnu/wine/x86_64-windows
readonly FOR_WINDOWS=(
    -DCMAKE_SYSTEM_NAME=Windows -DVulkan_INCLUDE_DIR="$scratch/include" -DVulkan_LIBRARY=$WINE_LIBRARIES/libvulkan-1.a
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
in_wine() {
    quietly "$scratch/validated" "$@"
    is_clean "$scratch/log"
}

# Takes a program, the PPM file that it is to write, and further arguments.
draws_in_wine() {
    in_wine "$@"
    is_as_in_rust "$2" || fail "$2 is not what Linux draws"
}
