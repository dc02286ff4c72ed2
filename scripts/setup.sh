#!/usr/bin/env bash
# Installs what glowgraph needs on Debian 12, then runs COMMAND, if there is one:
#
#   scripts/setup.sh [--run|--ci|--slow] [COMMAND...]
#
#   --run    What it takes to build and run: a compiler for shaders, Vulkan and a software driver.
#   (none)   Also what the tests and the C examples need. All of that is in Debian 12's packages.
#   --ci     Also the linters, shader compilers and drivers of .ci/run. Some come from conda-forge, through micromamba.
#   --slow   Also compilers and emulators for other systems, for .ci/slow and scripts/make-archives.sh.
#
# It prints each change it makes. A second run changes nothing.
set -euo pipefail

readonly PREFIX=/usr/local
readonly LIB=$PREFIX/lib/glowgraph
readonly LAYER_MANIFEST=$PREFIX/share/vulkan/explicit_layer.d/glowgraph_khronos_validation.json
readonly RUN_PACKAGES=(
    build-essential pkg-config libshaderc-dev glslang-dev spirv-tools glslc libvulkan1 mesa-vulkan-drivers
    libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0
)
readonly TEST_PACKAGES=(
    xvfb xdotool weston graphviz spirv-cross cmake libvulkan-dev libvulkan-volk-dev libimgui-dev libstb-dev
)
readonly CI_PACKAGES=(clang-14 clang-tidy python3-venv)
readonly SLOW_PACKAGES=(
    gcc-mingw-w64-x86-64-win32 g++-mingw-w64-x86-64-win32 wine wine64 xauth x11-apps xz-utils zip unzip
    libwine-dev llvm-14 lld-14 qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
)

say() { echo "setup: $*"; }
fail() { say "$*" >&2; exit 1; }
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

lists_are_fresh=false
refresh_lists() {
    $lists_are_fresh || as_root apt-get update -qq
    lists_are_fresh=true
}

# Writes standard input to a file, unless the file already holds exactly that.
write_file() {
    local path=$1 text
    text=$(cat)
    [ -f "$path" ] && [ "$(cat "$path")" = "$text" ] && return
    say "writing $path"
    as_root mkdir -p "$(dirname "$path")"
    printf '%s\n' "$text" | as_root tee "$path" >/dev/null
}

install_packages() {
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    say "installing ${missing[*]}"
    refresh_lists
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Debian 12's libshaderc.so leaves glslang's symbols undefined. A linker script of the same name,
# found first through pkg-config, links the static libraries instead.
repair_shaderc() {
    local system_library pc_file=$PREFIX/lib/pkgconfig/shaderc.pc
    system_library=/usr/lib/$(gcc -print-multiarch)/libshaderc.so
    [[ $(ldd -r "$system_library" 2>&1) == *"undefined symbol"* ]] || return 0

    # shaderc-sys does not notice that the library moved.
    if [ ! -f "$pc_file" ] && [ -d "$project/target" ]; then
        say "removing the stale build of shaderc-sys"
        (cd "$project" && cargo clean -q -p shaderc-sys && cargo clean -q --release -p shaderc-sys)
    fi
    write_file "$LIB/shaderc/libshaderc.so" <<'END'
GROUP(-lshaderc_combined -lglslang -lMachineIndependent -lGenericCodeGen -lOSDependent -lOGLCompiler -lHLSL -lSPIRV -lSPIRV-Tools-opt -lSPIRV-Tools -lstdc++)
END
    write_file "$pc_file" <<END
libdir=$LIB/shaderc
Name: shaderc
Description: shaderc, linked statically through a linker script
Version: 2023.2
Libs: -L\${libdir} -lshaderc
END
}

# Debian 12's validation layer (1.3.239) misses hazards around dynamic rendering. chromium-common
# carries a current one, and SwiftShader as a second driver. They are unpacked; Chromium is not installed.
install_layer_and_swiftshader() {
    local file files=()
    for file in libVkLayer_khronos_validation.so libvk_swiftshader.so vk_swiftshader_icd.json chromium-copyright; do
        [ -f "$LIB/$file" ] || files+=("$file")
    done
    if [ ${#files[@]} != 0 ]; then
        say "unpacking ${files[*]} from chromium-common into $LIB"
        refresh_lists
        scratch=$(mktemp -d)
        chmod 777 "$scratch" # apt downloads as its own user
        (cd "$scratch" && apt-get download -qq chromium-common && dpkg -x chromium-common_*.deb unpacked)
        cp "$scratch"/unpacked/usr/{share/doc/chromium-common/copyright,lib/chromium/chromium-copyright}
        for file in "${files[@]}"; do
            [ -f "$scratch/unpacked/usr/lib/chromium/$file" ] || fail "chromium-common has no $file; install the Vulkan SDK instead"
            as_root install -D -m 644 "$scratch/unpacked/usr/lib/chromium/$file" "$LIB/$file"
        done
        rm -rf "$scratch"
    fi
    write_file "$LAYER_MANIFEST" <<END
{
    "file_format_version": "1.2.0",
    "layer": {
        "name": "VK_LAYER_KHRONOS_validation",
        "type": "GLOBAL",
        "library_path": "$LIB/libVkLayer_khronos_validation.so",
        "api_version": "1.4.0",
        "implementation_version": "1",
        "description": "Khronos validation layer, from chromium-common",
        "instance_extensions": [
            { "name": "VK_EXT_debug_utils", "spec_version": "2" },
            { "name": "VK_EXT_layer_settings", "spec_version": "2" },
            { "name": "VK_EXT_validation_features", "spec_version": "6" }
        ]
    }
}
END
}

# Debian 12 has no ruff.
install_python_checkers() {
    [ -x "$LIB/python/bin/ruff" ] && [ -x "$LIB/python/bin/mypy" ] && return
    say "installing ruff and mypy into $LIB/python"
    as_root /usr/bin/python3 -m venv "$LIB/python"
    as_root "$LIB/python/bin/pip" install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.5.0
}

# Takes a program, its crate and its version.
install_from_crates_io() {
    local program=$1 crate=$2 version=$3
    [[ $("$LIB/bin/$program" --version 2>/dev/null) = ?("$program ")"$version" ]] && return
    say "building $program $version into $LIB/bin"
    scratch=$(mktemp -d)
    CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --locked --debug --root "$scratch" \
        --target-dir "$scratch/target" "$crate@$version"
    as_root install -D "$scratch/bin/$program" "$LIB/bin/$program"
    rm -rf "$scratch"
}

# It compiles WGSL. The tests also look on PATH, so the same version there saves building it.
install_naga() {
    local version=30.0.1
    [ ! -e "$LIB/bin/naga" ] && [ "$(naga --version 2>/dev/null)" = $version ] && return
    install_from_crates_io naga naga-cli $version
}

# Slang's makers publish their compiler in a package for Python. Only the compiler and its library are kept.
install_slangc() {
    local package=slangtorch==1.3.22 version=2026.14.1
    [ "$("$LIB/bin/slangc" -v 2>&1)" = $version ] && return
    say "unpacking slangc $version from $package into $LIB/bin"
    scratch=$(mktemp -d)
    "$LIB/python/bin/pip" install --quiet --disable-pip-version-check --no-deps --only-binary :all: \
        --target "$scratch" $package
    as_root install -D -t "$LIB/bin" "$scratch"/slangtorch/bin/{libslang-compiler.so.0.$version,slangc}
    rm -rf "$scratch"
}

# Takes a folder under $LIB, then the arguments that tell micromamba what to put there.
install_from_conda_forge() {
    local folder=$LIB/$1 micromamba
    [ "$(cat "$folder/requested" 2>/dev/null)" = "${*:2}" ] && return
    micromamba=$(command -v micromamba) || fail "micromamba is not on PATH, and it is needed to install ${*:2}"
    say "installing ${*:2} into $folder"
    as_root rm -rf "$folder"
    as_root "$micromamba" create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "${@:2}"
    write_file "$folder/requested" <<<"${*:2}"
}

# Takes a folder under $LIB, an architecture, a release of Debian, and the arguments that tell apt what to fetch from it.
# The packages are unpacked there with all that they need, down to the C library, by an apt that has its own lists.
unpack_from_debian() {
    local folder=$LIB/$1 mirror package
    [ -d "$folder" ] && return
    say "unpacking ${*:4} of Debian $3 for $2 into $folder"
    refresh_lists
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    scratch=$(mktemp -d)
    chmod 755 "$scratch"
    mkdir -p "$scratch"/{lists,archives}/partial
    touch "$scratch/status"
    printf 'deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] %s %s main\n' \
        "$mirror" "$3" "$mirror" "$3-backports" >"$scratch/sources.list"
    local apt=(apt-get -qq -o Dir::Etc::SourceList="$scratch/sources.list" -o Dir::Etc::SourceParts=-
        -o Dir::State::Lists="$scratch/lists" -o Dir::State::Status="$scratch/status" -o Dir::Cache="$scratch"
        -o APT::Architecture="$2" -o APT::Architectures="$2" -o Debug::NoLocking=true)
    "${apt[@]}" update
    "${apt[@]}" install --yes --download-only --no-install-recommends "${@:4}" >/dev/null
    as_root rm -rf "$folder.partial"
    for package in "$scratch"/archives/*.deb; do as_root dpkg -x "$package" "$folder.partial"; done
    as_root mv "$folder.partial" "$folder"
    rm -rf "$scratch"
}

# A second copy of the compiler that is on PATH, with the standard libraries of other systems.
install_other_targets() {
    local version
    version=$(rustc --version | cut -d ' ' -f 2)
    install_from_conda_forge rust --no-deps {rust,rust-src}="$version" \
        rust-std-{x86_64-unknown-linux-gnu,x86_64-pc-windows-msvc}="$version"
}

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=
trap '[ -z "$scratch" ] || rm -rf "$scratch"' EXIT

purpose=test
case ${1:-} in
    --run | --ci | --slow) purpose=${1#--} && shift ;;
    -*) sed -n '2,11s/^# \?//p' "${BASH_SOURCE[0]}" >&2 && exit 2 ;;
esac
command -v apt-get >/dev/null || fail "this script is for Debian; elsewhere install the Vulkan SDK (see README.md)"
command -v cargo >/dev/null || fail "cargo is not on PATH; install Rust from https://rustup.rs"

packages=("${RUN_PACKAGES[@]}")
[ "$purpose" = run ] || packages+=("${TEST_PACKAGES[@]}")
[[ $purpose != @(ci|slow) ]] || packages+=("${CI_PACKAGES[@]}")
[ "$purpose" != slow ] || packages+=("${SLOW_PACKAGES[@]}")
install_packages "${packages[@]}"
repair_shaderc
[ "$purpose" = run ] || install_layer_and_swiftshader
if [[ $purpose = @(ci|slow) ]]; then
    install_python_checkers
    # It writes include/glowgraph.h. Debian 12's is too old to read Rust 2024.
    install_from_crates_io cbindgen cbindgen 0.29.4
    install_naga
    install_slangc
    install_from_conda_forge lavapipe mesa-lavapipe=26.2.3
    # The drivers of AMD, Qualcomm and Apple, with Mesa's stand-ins for their kernel drivers, for scripts/driver.sh.
    unpack_from_debian mesa "$(dpkg --print-architecture)" trixie --target-release trixie-backports \
        mesa-vulkan-drivers mesa-drm-shim libvulkan1
fi
if [ "$purpose" = slow ]; then
    install_other_targets
    # What these compilers link runs on any Linux that Rust itself supports.
    install_from_conda_forge old-glibc gcc_impl_linux-{64,aarch64}=14 sysroot_linux-{64,aarch64}=2.17
    # With these files, they would write their own folder into every library as its rpath.
    as_root rm -f "$LIB"/old-glibc/lib/gcc/*/*/specs
    unpack_from_debian arm64 arm64 bookworm mesa-vulkan-drivers libvulkan1
fi
say "ready"

[ $# = 0 ] || { cd "$project" && exec "$@"; }
