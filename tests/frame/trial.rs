//! Runs random graphs on a device, with all that their imports need before and after.

use glowgraph::frame::{Frame, FrameGraph, Runner};
use glowgraph::gpu::{Buffer, Gpu, Image};
use glowgraph::graph::{BufferHandle, ClearValue, ImageHandle, ImageInfo, Import, Options, State};
use glowgraph::vk::{self, BufferUsageFlags as B, ImageUsageFlags as U};

use crate::common::extent;
use crate::random::{self, COMMANDS, Fillers, Kind, RandomGraph, Switching};
use crate::support::{FORMAT, RGBA8, read_back};

const FRAMES: usize = 4;

/// A random graph, built, with new imports for each of its frames.
pub struct Trial {
    pub frame: Frame<u32>,
    images: Vec<(random::Image, Import, Vec<Image>)>,
    buffers: Vec<(random::Buffer, Import, Vec<Buffer>)>,
    readbacks: Vec<BufferHandle>,
}

/// A graph that stands for the caller's own work before or after the frames.
struct Outside<'a> {
    graph: FrameGraph,
    images: Vec<(ImageHandle, &'a Image)>,
    buffers: Vec<(BufferHandle, &'a Buffer)>,
}

impl<'a> Outside<'a> {
    fn new() -> Self {
        Self { graph: FrameGraph::new(extent(1, 1)), images: Vec::new(), buffers: Vec::new() }
    }

    fn image(&mut self, image: &'a Image, import: Import) -> ImageHandle {
        self.images.push((self.graph.import_image("outside", image.info().into(), import), image));
        self.images.last().unwrap().0
    }

    fn buffer(&mut self, buffer: &'a Buffer, import: Import) -> BufferHandle {
        self.buffers.push((self.graph.import_buffer("outside", buffer.size(), import), buffer));
        self.buffers.last().unwrap().0
    }

    fn submit(self, gpu: &Gpu, runner: &mut Runner) -> Frame {
        let mut frame = self.graph.compile(gpu).unwrap().build(gpu).unwrap();
        self.images.into_iter().for_each(|(handle, image)| frame.import_image(handle, image).unwrap());
        self.buffers.into_iter().for_each(|(handle, buffer)| frame.import_buffer(handle, buffer).unwrap());
        runner.submit(&mut frame, &()).unwrap();
        frame
    }
}

fn any_image(gpu: &Gpu, info: ImageInfo) -> Image {
    Image::new(gpu, "import", info, U::SAMPLED | U::STORAGE | U::COLOR_ATTACHMENT | U::TRANSFER_SRC | U::TRANSFER_DST)
        .unwrap()
}

fn buffer_usage() -> B {
    let draws = B::VERTEX_BUFFER | B::INDEX_BUFFER | B::INDIRECT_BUFFER;
    let texels = B::UNIFORM_TEXEL_BUFFER | B::STORAGE_TEXEL_BUFFER;
    draws | texels | B::UNIFORM_BUFFER | B::STORAGE_BUFFER | B::TRANSFER_SRC | B::TRANSFER_DST
}

/// lavapipe 22.3 skips a barrier that is the first or the last command of a command buffer. A frame's first pass can then
/// overlap the last draw of the frame before, which matters where the two share memory.
fn skips_outer_barriers(gpu: &Gpu) -> bool {
    let vk::PhysicalDeviceProperties { vendor_id, api_version, .. } = *gpu.properties();
    vendor_id == vk::VendorId::MESA.as_raw() as u32 && api_version < vk::make_api_version(0, 1, 4, 0)
}

/// What every graph on a device is given for its [`Fillers`].
pub struct Bench {
    gpu: Gpu,
    pub runner: Runner,
    sampled: Image,
    stored: Image,
    commands: Buffer,
}

impl Bench {
    pub fn new(gpu: &Gpu) -> Self {
        let (size, mut runner) = (extent(4, 3), Runner::new(gpu).unwrap());
        let [sampled, stored] =
            [RGBA8.layers(2).resolve(size), ImageInfo::new(FORMAT, size)].map(|info| any_image(gpu, info));
        let mut outside = Outside::new();
        for (image, state) in [(&sampled, Fillers::SAMPLED), (&stored, Fillers::STORED)] {
            let handle = outside.image(image, Import::new(State::UNDEFINED, state));
            outside.graph.transfer("fill").clear(handle, ClearValue::Float([0.2; 4]));
        }
        outside.submit(gpu, &mut runner);
        runner.wait().unwrap();
        let commands = Buffer::with_bytes(gpu, "commands", bytemuck::bytes_of(&COMMANDS), buffer_usage()).unwrap();
        Self { gpu: gpu.clone(), runner, sampled, stored, commands }
    }

    /// Builds a graph, and submits what brings its imports to their entry states.
    pub fn prepare(&mut self, seed: u64, options: Options) -> Trial {
        self.prepare_with(seed, options, Switching::Changing)
    }

    pub fn prepare_with(&mut self, seed: u64, options: Options, switching: Switching) -> Trial {
        self.prepare_graph(seed, RandomGraph::generate(seed, true, switching), options)
    }

    pub fn prepare_graph(&mut self, seed: u64, random: RandomGraph, options: Options) -> Trial {
        let RandomGraph { graph, images, buffers, fillers, .. } = random;
        let gpu = &self.gpu;
        let mut frame = graph.compile_with(gpu, options).unwrap().build(gpu).unwrap();
        assert_eq!(frame.plan().check(), [], "seed {seed}");
        if skips_outer_barriers(gpu) {
            // The queries come before the frame's first barrier, and order nothing themselves.
            frame.enable_timing().unwrap();
        }
        frame.import_image(fillers.sampled, &self.sampled).unwrap();
        frame.import_image(fillers.stored, &self.stored).unwrap();
        frame.import_buffer(fillers.buffer, &self.commands).unwrap();

        let import_of = |kind| if let Kind::Imported(import) = kind { Some(import) } else { None };
        let readbacks = buffers.iter().filter(|buffer| buffer.kind == Kind::Readback && buffer.written);
        let readbacks = readbacks.map(|buffer| buffer.handle).collect();
        let images = images.into_iter().filter_map(|image| {
            let (import, info) = (import_of(image.kind)?, image.info);
            Some((image, import, (0..FRAMES).map(|_| any_image(gpu, info)).collect()))
        });
        let buffers = buffers.into_iter().filter_map(|buffer| {
            let make = |_| Buffer::new(gpu, "import", buffer.size, buffer_usage()).unwrap();
            Some((buffer, import_of(buffer.kind)?, (0..FRAMES).map(make).collect()))
        });
        let trial = Trial { frame, images: images.collect(), buffers: buffers.collect(), readbacks };

        let mut outside = Outside::new();
        for nth in 0..FRAMES {
            for (_, import, each) in
                trial.images.iter().filter(|(_, import, _)| import.entry.layout != vk::ImageLayout::UNDEFINED)
            {
                let handle = outside.image(&each[nth], Import::new(State::UNDEFINED, import.entry));
                outside.graph.transfer("fill").clear(handle, ClearValue::Float([0.2 * nth as f32; 4]));
            }
            for (_, import, each) in &trial.buffers {
                let handle = outside.buffer(&each[nth], Import::new(State::UNDEFINED, import.entry));
                outside.graph.transfer("fill").clear(handle, ClearValue::Uint([7 + nth as u32; 4]));
            }
        }
        outside.submit(gpu, &mut self.runner);
        self.wait_if_promised(trial.imports().map(|import| import.entry));
        trial
    }

    /// Runs the frames, and returns all that they leave behind.
    pub fn outputs(&mut self, mut trial: Trial) -> Vec<Vec<u8>> {
        (0..FRAMES).for_each(|nth| trial.submit(&mut self.runner, nth));
        self.wait_if_promised(trial.imports().filter_map(|import| import.exit));

        let (mut outside, mut copies) = (Outside::new(), Vec::new());
        for nth in 0..FRAMES {
            for (image, exit, each) in
                trial.images.iter().filter_map(|(image, import, each)| Some((image, import.exit?, each)))
            {
                let handle = outside.image(&each[nth], Import::consumed(exit));
                copies.extend(
                    image
                        .written
                        .iter()
                        .map(|&(mip, layer)| read_back(&mut outside.graph, handle.mip(mip).layer(layer))),
                );
            }
            for (exit, each) in trial.buffers.iter().filter_map(|(_, import, each)| Some((import.exit?, each))) {
                let handle = outside.buffer(&each[nth], Import::consumed(exit));
                let copy = outside.graph.readback_buffer("copy", each[nth].size());
                outside.graph.transfer("copy").copy_buffer(handle, copy);
                copies.push(copy);
            }
        }
        let after = outside.submit(&self.gpu, &mut self.runner);
        let mut outputs: Vec<_> =
            copies.into_iter().map(|copy| self.runner.read(&after, copy).unwrap().to_vec()).collect();
        outputs.extend(trial.readbacks.iter().map(|&buffer| self.runner.read(&trial.frame, buffer).unwrap().to_vec()));
        outputs
    }

    /// A state with no accesses leaves the waiting to a fence. Otherwise the barriers alone must do.
    fn wait_if_promised(&mut self, mut states: impl Iterator<Item = State>) {
        if states.any(|state| state.access.is_empty()) {
            self.runner.wait().unwrap();
        }
    }
}

impl Trial {
    pub fn submit(&mut self, runner: &mut Runner, nth: usize) {
        self.images.iter().for_each(|(image, _, each)| self.frame.import_image(image.handle, &each[nth]).unwrap());
        self.buffers.iter().for_each(|(buffer, _, each)| self.frame.import_buffer(buffer.handle, &each[nth]).unwrap());
        runner.submit(&mut self.frame, &(nth as u32)).unwrap();
    }

    fn imports(&self) -> impl Iterator<Item = Import> {
        self.images.iter().map(|(_, import, _)| *import).chain(self.buffers.iter().map(|(_, import, _)| *import))
    }
}
