//! Finds an example's program. Cargo tells tests where binaries are, but not examples.

use std::path::PathBuf;
use std::process::Command;

/// Built first if it is out of date, as it is after `cargo test --test NAME`. `GLOWGRAPH_TEST_EXAMPLES` names
/// a folder of programs to take instead, such as those for Windows.
pub fn program(name: &str) -> PathBuf {
    if let Some(folder) = std::env::var_os("GLOWGRAPH_TEST_EXAMPLES") {
        return PathBuf::from(folder).join(name);
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--example", name, "--message-format=json-render-diagnostics"]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    messages.find_map(|message| message.unwrap()["executable"].as_str().map(PathBuf::from)).unwrap()
}
