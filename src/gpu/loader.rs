//! Finds the Vulkan loader.

use std::env;
use std::path::{Path, PathBuf};

use super::{Error, Result};

/// The system's loader, or else one in a place that the system does not search.
pub(super) fn load() -> Result<ash::Entry> {
    // SAFETY: the library is a Vulkan loader, and the entry keeps it open.
    unsafe { ash::Entry::load() }.or_else(|error| {
        let others = other_places(env::consts::OS, env::var_os("VULKAN_SDK").as_deref().map(Path::new));
        // SAFETY: as above.
        let found = others.iter().find_map(|path| unsafe { ash::Entry::load_from(path) }.ok());
        found.ok_or_else(|| Error::NoLoader { detail: error.to_string() })
    })
}

/// macOS has no loader of its own, and searches none of the folders that the SDK, Homebrew and MacPorts put one in.
fn other_places(system: &str, sdk: Option<&Path>) -> Vec<PathBuf> {
    let (name, folders): (_, &[&str]) = match system {
        // The empty folder leaves the search to the system, which finds a loader in the program's bundle.
        "macos" => ("libvulkan.1.dylib", &["", "/usr/local/lib", "/opt/homebrew/lib", "/opt/local/lib"]),
        "linux" => ("libvulkan.so.1", &[]),
        _ => return Vec::new(),
    };
    let in_sdk = sdk.filter(|sdk| sdk.is_absolute()).map(|sdk| sdk.join("lib"));
    in_sdk.into_iter().chain(folders.iter().map(PathBuf::from)).map(|folder| folder.join(name)).collect()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn on_macos_the_sdk_comes_first_and_homebrew_is_searched() {
        let places = other_places("macos", Some(Path::new("/sdk/macOS")));
        assert_eq!(places[0], Path::new("/sdk/macOS/lib/libvulkan.1.dylib"));
        for folder in ["/usr/local/lib", "/opt/homebrew/lib"] {
            assert!(places.contains(&Path::new(folder).join("libvulkan.1.dylib")), "{places:?}");
        }
        assert_eq!(other_places("macos", Some(Path::new(""))), places[1..]);
    }
}
