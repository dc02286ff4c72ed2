//! Random graphs that are valid, and whose every pass really computes its outputs from its inputs.
//!
//! No result depends on undefined contents, so any two sound plans of one graph give the same bytes.
#![allow(dead_code, reason = "each test binary uses its own part")]

mod pool;
mod shading;
mod transfers;

use fastrand::Rng;
use glowgraph::frame::FrameGraph;
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, Import, Options, Order, State};
use glowgraph::vk::{self, ImageLayout as L};
pub use pool::{Buffer, Image, Kind, RGBA8};

use crate::common::extent;

/// An indexed draw, a dispatch and three indices, as `buffer.comp` lays them out.
pub const COMMANDS: [u32; 12] = [3, 1, 8, 0, 0, 1, 1, 1, 0, 1, 2, 0];

/// Passes are given the frame's number.
pub struct RandomGraph {
    pub graph: FrameGraph<u32>,
    pub images: Vec<Image>,
    pub buffers: Vec<Buffer>,
    pub fillers: Fillers,
    rng: Rng,
    passes: u32,
    plain_resolves: bool,
    /// The images that the pass being declared has taken, by index, with their mips and layers.
    taken: Vec<pool::Part>,
}

/// All passes have the same bindings, which keeps pipelines few. Those that a pass has no use for
/// get these read-only imports, which never need a barrier.
#[derive(Clone, Copy)]
pub struct Fillers {
    /// Of 4x3 texels and two layers.
    pub sampled: ImageHandle,
    /// Of 4x3 texels.
    pub stored: ImageHandle,
    /// Holding [`COMMANDS`].
    pub buffer: BufferHandle,
}

impl Fillers {
    pub const SAMPLED: State = State::settled(L::SHADER_READ_ONLY_OPTIMAL);
    pub const STORED: State = State::settled(L::GENERAL);
}

impl RandomGraph {
    pub fn new(seed: u64) -> Self {
        Self::generate(seed, false)
    }

    /// Resolves only between the first layers of two images, and depth only to a first mip: lavapipe 22.3
    /// gets the others wrong, and SwiftShader has not implemented resolves of several layers.
    pub fn for_device(seed: u64) -> Self {
        Self::generate(seed, true)
    }

    fn generate(seed: u64, plain_resolves: bool) -> Self {
        let mut graph = FrameGraph::new(extent(4, 3));
        let desc = ImageDesc::color(RGBA8);
        let fillers = Fillers {
            sampled: graph.import_image("sampled filler", desc.layers(2), Import::kept_in(Fillers::SAMPLED)),
            stored: graph.import_image("stored filler", desc, Import::kept_in(Fillers::STORED)),
            buffer: graph.import_buffer("buffer filler", 48, Import::kept_in(State::UNDEFINED)),
        };
        let (images, buffers, taken) = Default::default();
        let mut random =
            Self { graph, images, buffers, fillers, rng: Rng::with_seed(seed), passes: 0, taken, plain_resolves };
        random.add_sources();
        for _ in 0..random.rng.u32(1..=16) {
            random.taken.clear();
            match random.rng.u32(0..20) {
                0..=6 => random.draw(),
                7 => random.accumulate(),
                8..=12 => random.dispatch(),
                13..=14 => random.blit(),
                15..=18 => random.copy(),
                _ => random.clear(),
            }
        }
        random.finish();
        random
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(0..choices.len())]
    }

    fn pass_name(&mut self, what: &str) -> String {
        self.passes += 1;
        format!("{what} {}", self.passes)
    }
}

/// Any options but those for hunting bugs, which `with_debugging` mixes in too.
pub fn options(seed: u64, with_debugging: bool) -> Options {
    let mut rng = Rng::with_seed(!seed);
    let mut options = Options::default();
    options.order = [Order::Declared, Order::Interleaved, Order::Shuffled(seed)][rng.usize(0..3)];
    options.frames_in_flight = rng.usize(1..=3);
    if with_debugging {
        options.aliasing = rng.u32(0..8) != 0;
        options.full_barriers = rng.u32(0..8) == 0;
    }
    options
}

/// The states in which imports enter and leave: reads and writes, narrow and broad.
fn outside_states(of_image: bool) -> [State; 8] {
    use vk::{AccessFlags2 as A, PipelineStageFlags2 as S};
    let general = |stages, access| State::new(L::GENERAL, stages, access);
    let [first, second] = match of_image {
        true => [State::COLOR_ATTACHMENT, State::SAMPLED],
        false => [general(S::VERTEX_INPUT, A::VERTEX_ATTRIBUTE_READ), general(S::FRAGMENT_SHADER, A::UNIFORM_READ)],
    };
    [
        first,
        second,
        State::TRANSFER_SOURCE,
        State::TRANSFER_TARGET,
        State::any_access(L::GENERAL),
        State::settled(L::SHADER_READ_ONLY_OPTIMAL),
        general(S::COMPUTE_SHADER, A::SHADER_WRITE),
        general(S::COMPUTE_SHADER | S::VERTEX_SHADER, A::SHADER_READ),
    ]
}
