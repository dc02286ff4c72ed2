//! Stage and access masks, spelled out into the single stages and accesses that they stand for.

use ash::vk::{AccessFlags2 as A, PipelineStageFlags2 as S};

/// A set of single stages, as the bits of `VkPipelineStageFlags2`.
pub type Stages = u64;
/// A set of single accesses, as the bits of `VkAccessFlags2`.
pub type Accesses = u64;

macro_rules! bits {
    ($kind:ident: $($name:ident)|+) => { 0 $(| $kind::$name.as_raw())+ };
}
pub(super) use bits;

pub const HOST: Stages = bits!(S: HOST);
/// Every stage of a queue. The `ALL_COMMANDS` bit stays in it, and stands for work in no named
/// stage, such as a layout transition.
pub const QUEUE: Stages = !(HOST | SHORTHANDS);
pub const SHADERS: Stages = PRE_RASTERIZATION | bits!(S: FRAGMENT_SHADER | COMPUTE_SHADER | RAY_TRACING_SHADER_KHR);

const SHORTHANDS: Stages =
    bits!(S: TOP_OF_PIPE | BOTTOM_OF_PIPE | ALL_GRAPHICS | ALL_TRANSFER | VERTEX_INPUT | PRE_RASTERIZATION_SHADERS);
const PRE_RASTERIZATION: Stages = bits!(S: VERTEX_SHADER | TESSELLATION_CONTROL_SHADER | TESSELLATION_EVALUATION_SHADER | GEOMETRY_SHADER)
    | bits!(S: TASK_SHADER_EXT | MESH_SHADER_EXT);
const FRAGMENTS: Stages =
    bits!(S: EARLY_FRAGMENT_TESTS | FRAGMENT_SHADER | LATE_FRAGMENT_TESTS | COLOR_ATTACHMENT_OUTPUT);
const INPUT: Stages = bits!(S: INDEX_INPUT | VERTEX_ATTRIBUTE_INPUT);

/// The logical order of stages. Each transfer stage is a pipeline of its own.
const PIPELINES: [&[Stages]; 4] = [
    &[
        bits!(S: DRAW_INDIRECT),
        bits!(S: INDEX_INPUT),
        bits!(S: VERTEX_ATTRIBUTE_INPUT),
        bits!(S: VERTEX_SHADER),
        bits!(S: TESSELLATION_CONTROL_SHADER),
        bits!(S: TESSELLATION_EVALUATION_SHADER),
        bits!(S: GEOMETRY_SHADER),
        bits!(S: EARLY_FRAGMENT_TESTS),
        bits!(S: FRAGMENT_SHADER),
        bits!(S: LATE_FRAGMENT_TESTS),
        bits!(S: COLOR_ATTACHMENT_OUTPUT),
    ],
    &[
        bits!(S: DRAW_INDIRECT),
        bits!(S: TASK_SHADER_EXT),
        bits!(S: MESH_SHADER_EXT),
        bits!(S: EARLY_FRAGMENT_TESTS),
        bits!(S: FRAGMENT_SHADER),
        bits!(S: LATE_FRAGMENT_TESTS),
        bits!(S: COLOR_ATTACHMENT_OUTPUT),
    ],
    &[bits!(S: DRAW_INDIRECT), bits!(S: COMPUTE_SHADER)],
    &[bits!(S: DRAW_INDIRECT), bits!(S: RAY_TRACING_SHADER_KHR)],
];

pub const WRITES: Accesses = bits!(A: SHADER_STORAGE_WRITE | COLOR_ATTACHMENT_WRITE | DEPTH_STENCIL_ATTACHMENT_WRITE)
    | bits!(A: TRANSFER_WRITE | HOST_WRITE | ACCELERATION_STRUCTURE_WRITE_KHR | MICROMAP_WRITE_EXT)
    | bits!(A: TRANSFORM_FEEDBACK_WRITE_EXT | TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT | COMMAND_PREPROCESS_WRITE_NV)
    | bits!(A: VIDEO_DECODE_WRITE_KHR | VIDEO_ENCODE_WRITE_KHR | OPTICAL_FLOW_WRITE_NV);
pub const READS: Accesses = !(WRITES | ACCESS_SHORTHANDS);

const ACCESS_SHORTHANDS: Accesses = bits!(A: MEMORY_READ | MEMORY_WRITE | SHADER_READ | SHADER_WRITE);

/// The stages that a mask names. Access scopes reach no further than these.
pub fn named(mask: S) -> Stages {
    const MEANINGS: [(u64, Stages); 5] = [
        (bits!(S: ALL_COMMANDS), QUEUE),
        (bits!(S: ALL_GRAPHICS), bits!(S: DRAW_INDIRECT) | INPUT | PRE_RASTERIZATION | FRAGMENTS),
        (bits!(S: ALL_TRANSFER), bits!(S: COPY | BLIT | RESOLVE | CLEAR)),
        (bits!(S: VERTEX_INPUT), INPUT),
        (bits!(S: PRE_RASTERIZATION_SHADERS), PRE_RASTERIZATION),
    ];
    spell_out(mask.as_raw(), &MEANINGS) & !SHORTHANDS
}

/// The accesses that a mask names.
pub fn accesses(mask: A) -> Accesses {
    const MEANINGS: [(u64, Accesses); 4] = [
        (bits!(A: MEMORY_READ), READS),
        (bits!(A: MEMORY_WRITE), WRITES),
        (bits!(A: SHADER_READ), bits!(A: SHADER_SAMPLED_READ | SHADER_STORAGE_READ)),
        (bits!(A: SHADER_WRITE), bits!(A: SHADER_STORAGE_WRITE)),
    ];
    spell_out(mask.as_raw(), &MEANINGS) & !ACCESS_SHORTHANDS
}

fn spell_out(mask: u64, meanings: &[(u64, u64)]) -> u64 {
    let mut all = mask;
    for &(shorthand, meaning) in meanings {
        if mask & shorthand != 0 {
            all |= meaning;
        }
    }
    all
}

/// A first synchronization scope: the stages named, and all that are logically earlier.
pub fn first_scope(mask: S) -> Stages {
    let named = named(mask);
    let everything = if mask.contains(S::BOTTOM_OF_PIPE) { QUEUE } else { 0 };
    PIPELINES.iter().fold(named | everything, |scope, order| scope | onwards(named, order.iter().rev()))
}

/// A second synchronization scope: the stages named, and all that are logically later.
pub fn second_scope(mask: S) -> Stages {
    let named = named(mask);
    let everything = if mask.contains(S::TOP_OF_PIPE) { QUEUE } else { 0 };
    PIPELINES.iter().fold(named | everything, |scope, order| scope | onwards(named, order.iter()))
}

/// The stages of `order` from the first one that is in `named`.
fn onwards<'a>(named: Stages, order: impl Iterator<Item = &'a Stages>) -> Stages {
    let mut reached = 0;
    for stage in order {
        if reached != 0 || named & stage != 0 {
            reached |= stage;
        }
    }
    reached
}

pub const fn within(part: u64, whole: u64) -> bool {
    part & !whole == 0
}
