//! The library's version. CMake reads it from the header, and a test holds it to the two Cargo packages.

use crate::arguments::require;
use crate::boundary::boundary;
use crate::result::glowgraph_result;

/// The version of this header.
pub const GLOWGRAPH_VERSION_MAJOR: u32 = 0;
pub const GLOWGRAPH_VERSION_MINOR: u32 = 1;
pub const GLOWGRAPH_VERSION_PATCH: u32 = 0;
/// All three in one number, which is higher in each later version.
pub const GLOWGRAPH_VERSION: u32 =
    GLOWGRAPH_VERSION_MAJOR * 1000000 + GLOWGRAPH_VERSION_MINOR * 1000 + GLOWGRAPH_VERSION_PATCH;

/// Gives the `GLOWGRAPH_VERSION` of the library that is running. If it is at least your header's, all is well.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_get_version(version: *mut u32) -> glowgraph_result {
    boundary("glowgraph_get_version", || {
        // SAFETY: a pointer that is not null is valid, as the header requires.
        unsafe { require(version, "version")?.write(GLOWGRAPH_VERSION) };
        Ok(())
    })
}
