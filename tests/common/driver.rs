//! Runs a test on one of the drivers of `scripts/driver.sh`.
//!
//! The loader picks its drivers once for each process, so the test runs itself again through that script.
#![allow(dead_code, reason = "each test binary uses its own part")]

use std::ffi::OsStr;
use std::process::Command;

use glowgraph::gpu::{Gpu, GpuOptions};

/// Holds the driver's name in the process that the test has started.
const CHOSEN: &str = "GLOWGRAPH_TEST_DRIVER";

/// A program on that driver, whatever this process was told to use.
pub fn command(driver: &str, program: impl AsRef<OsStr>) -> Command {
    let mut script = Command::new(crate::common::project().join("scripts/driver.sh"));
    script.arg(driver).arg(program).env_remove("GLOWGRAPH_TEST_DEVICE");
    script
}

/// Runs `test` on each driver in turn, and gives it the driver's name. It must be all that its `#[test]` does.
pub fn on_each(drivers: &[&str], test: impl FnOnce(&str)) {
    if let Ok(driver) = std::env::var(CHOSEN) {
        return test(&driver);
    }
    let thread = std::thread::current();
    let name = thread.name().expect("the harness names each test's thread after it");
    for driver in drivers {
        let mut again = command(driver, std::env::current_exe().unwrap());
        let output = again.args(["--exact", name, "--include-ignored", "--nocapture"]).env(CHOSEN, driver).output();
        let output = output.expect("this device lacks what the test needs, and scripts/driver.sh cannot be run");
        let [printed, complaints] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
        assert!(output.status.success() && printed.contains(" 1 passed"), "on {driver}:\n{printed}{complaints}");
        print!("{printed}");
    }
}

/// Runs `test` on the tests' device if that has all that `options` require, and otherwise on the current lavapipe.
/// There it gets the options that `options` gives in that process.
pub fn where_supported(options: fn() -> GpuOptions, test: impl FnOnce(&GpuOptions)) {
    match Gpu::new(&options()).map(drop) {
        Err(glowgraph::Error::Unsupported { .. }) => on_each(&["lavapipe"], |_| test(&options())),
        _ => test(&options()),
    }
}
