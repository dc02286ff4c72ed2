//! The library on drivers that forgive nothing, and proof that the strict driver is one.
//!
//! These tests choose their own disguise and poison. `.ci/run` also runs the other GPU tests through
//! `scripts/strict.sh`.

#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "cli")]
#[path = "../common/example.rs"]
mod example;
#[cfg(feature = "cli")]
#[path = "../common/lamp.rs"]
mod lamp;
#[path = "../common/random/mod.rs"]
mod random;
#[path = "../common/spy.rs"]
mod spy;
#[path = "../common/stages.rs"]
mod stages;

#[allow(dead_code, reason = "the tests of faults use the rest")]
#[path = "../faults/engine.rs"]
mod engine;
#[allow(dead_code, reason = "the bloom's tests use the rest")]
#[path = "../bloom/light.rs"]
mod light;
#[allow(dead_code, unused_imports, reason = "the bloom's tests use the rest")]
#[path = "../../src/bin/glowgraph/doctor/reference/mod.rs"]
mod reference;
#[allow(dead_code, reason = "the bloom's tests use the rest")]
#[path = "../bloom/rig.rs"]
mod rig;
#[allow(dead_code, reason = "the frame's tests use the rest")]
#[path = "../frame/support.rs"]
mod support;
#[path = "../frame/trial.rs"]
mod trial;

mod binds;
mod bloom;
mod bloom_commands;
mod by_hand;
mod canaries;
mod features;
mod graphs;
mod memory;
mod metal;
mod profiles;
#[cfg(feature = "cli")]
mod scenes;
mod shapes;
mod spirv;
