//! SPIR-V for the tests. build.rs leaves their shaders out, so that users do not wait for them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Where scripts/setup.sh puts the compilers that Debian lacks.
const TOOLS: &str = "/usr/local/lib/glowgraph/bin";

/// The code of a shader, by its path under `shaders/`.
pub fn of(path: &str) -> Vec<u8> {
    with(path, &[])
}

/// The code of a shader, with more options for its compiler: slangc for Slang, naga for WGSL, and otherwise glslc.
///
/// It is compiled on first use and kept beside build.rs's output, which is emptied whenever a shader changes.
/// On a machine with no sources, `GLOWGRAPH_TEST_SPIRV` names a folder that has all the code.
pub fn with(path: &str, options: &[&str]) -> Vec<u8> {
    let folder = env::var_os("GLOWGRAPH_TEST_SPIRV").or(option_env!("OUT_DIR").map(Into::into));
    let folder = PathBuf::from(folder.expect("only glowgraph's own tests have shaders"));
    let kept = folder.join(format!("{path}{}.spv", options.concat()));
    fs::read(&kept).unwrap_or_else(|_| {
        // Another test may be reading it, so it appears whole or not at all.
        let folder = kept.parent().unwrap();
        let partial =
            fs::create_dir_all(folder).and_then(|()| tempfile::Builder::new().suffix(".spv").tempfile_in(folder));
        let partial = partial.unwrap().into_temp_path();
        compile(path, options, &partial);
        let code = fs::read(&partial).unwrap();
        partial.persist(&kept).unwrap();
        code
    })
}

fn compile(path: &str, options: &[&str], target: &Path) {
    let (compiler, before, after): (_, &[_], &[_]) = match path.rsplit('.').next() {
        // Without the last option, every entry point is called `main`. Optimising takes a library that setup.sh lacks.
        Some("slang") => ("slangc", &["-target", "spirv", "-O0", "-fvk-use-entrypoint-name"], &["-o"]),
        // Without these, naga drops all names and turns the picture upside down.
        Some("wgsl") => ("naga", &["-g", "--keep-coordinate-space"], &[]),
        // For later versions, Debian 12's glslc makes invalid code of structured buffers.
        Some("hlsl") => ("glslc", &["--target-env=vulkan1.1", "-Werror", "-I."], &["-o"]),
        _ => ("glslc", &["--target-env=vulkan1.2", "-Werror", "-I."], &["-o"]),
    };
    let installed = Path::new(TOOLS).join(compiler);
    let mut command = Command::new(if installed.exists() { &installed } else { Path::new(compiler) });
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders"));
    let output = command.args(before).args(options).arg(path).args(after).arg(target).output();
    let output = output.unwrap_or_else(|error| panic!("the test needs {compiler}; see scripts/setup.sh: {error}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
