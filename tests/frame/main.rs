//! Frames on a device, under the validation layer.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/driver.rs"]
mod driver;
#[path = "../common/heap.rs"]
mod heap;
#[cfg(feature = "scene")]
#[path = "../common/lamp.rs"]
mod lamp;
#[path = "../common/random/mod.rs"]
mod random;

mod addresses;
mod aspects;
mod buffers;
mod canary;
mod compressed;
mod control;
mod copies;
#[cfg(feature = "scene")]
mod default_frame;
mod descriptors;
mod draws;
mod features;
mod groups;
mod guarded_writes;
mod images;
mod imports;
mod inferred;
mod kept;
mod languages;
mod lasting;
mod lines;
mod meshes;
mod mips;
mod misuse;
mod multiview;
mod names;
mod own_set;
mod pauses;
mod pipelines;
mod predicates;
mod preparations;
mod probe;
mod property;
mod ranges;
mod raw;
mod rays;
mod rebuilds;
mod reinterpreted;
mod reload;
mod replay;
mod safety;
mod samplers;
mod sets;
mod shaders;
mod shapes;
mod structures;
mod support;
mod switches;
mod tables;
mod tracer;
mod trial;
