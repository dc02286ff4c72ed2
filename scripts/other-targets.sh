# To be sourced. It switches to the copy of Rust from `scripts/setup.sh --slow`, which can build for other systems.
# It has the standard library for MSVC. For any other system, set CARGO_UNSTABLE_BUILD_STD=std.

[ -x /usr/local/lib/glowgraph/rust/bin/cargo ] || { echo "run scripts/setup.sh --slow first" >&2; exit 1; }
export PATH=/usr/local/lib/glowgraph/rust/bin:$PATH RUSTC_BOOTSTRAP=1
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}/other-targets
