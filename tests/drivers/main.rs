//! The library on other drivers than the system's: those of `scripts/driver.sh`.
//!
//! RADV, Turnip and Honeykrisp run with no GPU beneath them. They compile, record and submit under the layer,
//! with their own limits, formats and memory types, but they draw nothing.
#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/driver.rs"]
mod driver;
#[path = "../common/example.rs"]
mod example;
#[path = "../common/lamp.rs"]
mod lamp;
#[path = "../common/random/mod.rs"]
mod random;
#[path = "../common/spy.rs"]
mod spy;
#[path = "../common/stages.rs"]
mod stages;
#[allow(dead_code, reason = "the frame's tests use the rest")]
#[path = "../frame/support.rs"]
mod support;
#[path = "../frame/trial.rs"]
mod trial;

mod advice;
mod bindings;
mod compilers;
mod examples;
mod frames;
mod submits;
mod work;

use common::spirv;

/// One chip for each of the three drivers.
const GPUS: [&str; 3] = ["radv-navi31", "turnip-750", "honeykrisp"];
/// Those, and older or smaller chips.
const ALL_GPUS: [&str; 6] = ["radv-navi31", "radv-navi21", "radv-vangogh", "turnip-750", "turnip-660", "honeykrisp"];
