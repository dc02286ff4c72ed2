//! Random graphs that are valid, and whose every pass really computes its outputs from its inputs.
//!
//! No result depends on undefined contents, so any two sound plans of one graph give the same bytes.
#![allow(dead_code, reason = "each test binary uses its own part")]

mod copies;
mod effects;
pub mod kinds;
mod named;
mod optional;
mod pauses;
mod pool;
mod shading;
mod shapes;
mod stated;
mod switches;
mod transfers;

use fastrand::Rng;
use glowgraph::frame::FrameGraph;
use glowgraph::gpu::Gpu;
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, Import, Options, Order, State};
use glowgraph::vk::{self, ImageLayout as L};
pub use pool::{Buffer, Image, Kind, RGBA8};
pub use switches::Switching;

use shading::Builder;

use crate::common::extent;

/// An indexed draw, a dispatch and three indices, as `buffer.comp` lays them out.
pub const COMMANDS: [u32; 12] = [3, 1, 8, 0, 0, 1, 1, 1, 0, 1, 2, 0];

/// Seeds from this one on give graphs with up to 32 switches and many passes, most of them behind a switch or a pair.
pub const CROWDED: u64 = 1 << 32;

/// Passes are given the frame's number.
pub struct RandomGraph {
    pub graph: FrameGraph<u32>,
    pub images: Vec<Image>,
    pub buffers: Vec<Buffer>,
    pub fillers: Fillers,
    rng: Rng,
    passes: u32,
    steps: u32,
    /// Whether it keeps to what both software drivers can run.
    is_for_device: bool,
    switches: switches::Switches,
    optional: Option<optional::Optional>,
    /// The cube and the 3D image that persist, once a step has wanted them.
    lasting_shapes: Option<[ImageHandle; 2]>,
    /// The buffers that are used in ranges, each with the first of its ranges among `buffers`.
    wholes: Vec<(BufferHandle, usize)>,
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
        Self::generate(seed, false, Switching::Changing)
    }

    /// Resolves only between the first layers of two images, and depth only to a first mip: lavapipe 22.3
    /// gets the others wrong, and SwiftShader has not implemented resolves of several layers. It also has
    /// no stages or addresses that need a feature.
    pub fn for_device(seed: u64) -> Self {
        Self::generate(seed, true, Switching::Changing)
    }

    /// The same seed gives the same passes, whatever is done with the switches.
    pub fn generate(seed: u64, is_for_device: bool, switching: Switching) -> Self {
        Self::with_steps(seed, is_for_device, switching, None)
    }

    /// Like [`for_device`](Self::for_device), with the steps that need texture tables and ray queries as well.
    pub fn with_features(seed: u64, gpu: &Gpu) -> Self {
        Self::with_steps(seed, true, Switching::Changing, Some(gpu))
    }

    fn with_steps(seed: u64, is_for_device: bool, switching: Switching, featured: Option<&Gpu>) -> Self {
        let mut graph = FrameGraph::new(extent(4, 3));
        let desc = ImageDesc::color(RGBA8);
        let fillers = Fillers {
            sampled: graph.import_image("sampled filler", desc.layers(2), Import::kept_in(Fillers::SAMPLED)),
            stored: graph.import_image("stored filler", desc, Import::kept_in(Fillers::STORED)),
            buffer: graph.import_buffer("buffer filler", 48, Import::kept_in(State::UNDEFINED)),
        };
        let (mut rng, (images, buffers, wholes, taken)) = (Rng::with_seed(seed), Default::default());
        let switches = switches::Switches::new(&mut graph, &mut rng, switching, seed >= CROWDED);
        let mut random = Self {
            graph,
            images,
            buffers,
            fillers,
            rng,
            passes: 0,
            steps: 0,
            is_for_device,
            switches,
            optional: None,
            lasting_shapes: None,
            wholes,
            taken,
        };
        random.add_sources();
        random.add_histories();
        featured.inspect(|gpu| random.add_optional(gpu));
        for _ in 0..random.rng.u32(if seed >= CROWDED { 20..=80 } else { 1..=16 }) {
            if seed >= CROWDED && random.chance(6) {
                random.pick(&[Self::chain_of_effects as fn(&mut Self), Self::many_readers])(&mut random);
            }
            random.taken.clear();
            random.steps += 1;
            let step = match random.rng.u32(0..if featured.is_some() { 50 } else { 30 }) {
                0..=6 => Self::draw,
                7 => Self::accumulate,
                8..=12 => Self::dispatch,
                13..=14 => Self::blit,
                15..=18 => Self::copy,
                19 => Self::clear,
                20 => Self::gather_shapes,
                21..=22 => Self::raw_pass,
                23..=25 => Self::look_up,
                26..=27 => Self::copy_rectangle,
                28 => Self::copy_as_integers,
                29 => Self::generate_mips,
                30..=35 => Self::index_table,
                36..=41 => Self::move_mesh,
                _ => Self::query,
            };
            random.maybe_grouped(|random| random.maybe_switched(step));
        }
        random.pause_unwritten();
        random.finish();
        random
    }

    /// Runs some steps in a group, and some of those in two.
    fn maybe_grouped(&mut self, step: impl FnOnce(&mut Self) + Copy) {
        if !self.chance(20) {
            return step(self);
        }
        // A step needs all of `self`, so the graph is moved back in for as long as the group lasts.
        let mut graph = std::mem::replace(&mut self.graph, FrameGraph::new(extent(1, 1)));
        graph.group(format!("group {}", self.passes), |graph| {
            std::mem::swap(graph, &mut self.graph);
            self.maybe_grouped(step);
            std::mem::swap(graph, &mut self.graph);
        });
        self.graph = graph;
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(0..choices.len())]
    }

    /// Adds a pass, which runs when the step under way does.
    fn pass(&mut self, add: fn(&mut FrameGraph<u32>, String) -> Builder<'_>, what: &str) -> Builder<'_> {
        self.passes += 1;
        self.switches.apply(add(&mut self.graph, format!("{what} {}", self.passes)))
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
