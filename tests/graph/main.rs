//! Declaring, compiling, checking and explaining graphs, with no device.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/random/mod.rs"]
mod random;
#[path = "../../benches/shapes.rs"]
mod shapes;

mod barriers;
mod checker;
mod errors;
mod explain;
mod extensions;
mod groups;
mod memory;
mod passes;
mod pauses;
mod property;
mod ranges;
mod scale;
mod schedule;
mod support;
mod switched_plans;
mod switches;
mod views;
