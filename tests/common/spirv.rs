//! SPIR-V for the tests. build.rs leaves their shaders out, so that users do not wait for them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The code of a shader, by its path under `shaders/`.
///
/// It is compiled on first use and kept beside build.rs's output, which is emptied whenever a shader changes.
/// On a machine with no sources, `GLOWGRAPH_TEST_SPIRV` names a folder that has all the code.
pub fn of(path: &str) -> Vec<u8> {
    let folder = env::var_os("GLOWGRAPH_TEST_SPIRV").or(option_env!("OUT_DIR").map(Into::into));
    let kept = PathBuf::from(folder.expect("only glowgraph's own tests have shaders")).join(format!("{path}.spv"));
    fs::read(&kept).unwrap_or_else(|_| {
        let mut glslc = Command::new("glslc");
        glslc.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders"));
        let output = glslc.args(["--target-env=vulkan1.2", "-Werror", "-I.", "-o-", path]).output();
        let output = output.expect("the tests need glslc on PATH");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        // Another test may be reading it, so it appears whole or not at all.
        let folder = kept.parent().unwrap();
        let partial = fs::create_dir_all(folder).and_then(|()| tempfile::NamedTempFile::new_in(folder)).unwrap();
        fs::write(&partial, &output.stdout).unwrap();
        partial.persist(&kept).unwrap();
        output.stdout
    })
}
