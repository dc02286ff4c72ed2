//! Finds an example's program. Cargo tells tests where binaries are, but not examples.

use std::path::PathBuf;
use std::process::Command;

/// Built first if it is out of date, as it is after `cargo test --test NAME`. `GLOWGRAPH_TEST_EXAMPLES` names
/// a folder of programs to take instead, such as those for Windows.
pub fn program(name: &str) -> PathBuf {
    if let Some(folder) = std::env::var_os("GLOWGRAPH_TEST_EXAMPLES") {
        return PathBuf::from(folder).join(name);
    }
    built(name).find_map(|message| message["executable"].as_str().map(PathBuf::from)).unwrap()
}

/// What Cargo says of each thing that it builds for an example.
pub fn built(name: &str) -> impl Iterator<Item = serde_json::Value> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--example", name, "--message-format=json-render-diagnostics"]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::Deserializer::from_reader(std::io::Cursor::new(output.stdout)).into_iter().map(Result::unwrap)
}
