//! Small graphs and made-up devices.

use glowgraph::graph::{
    Barrier, DeviceInfo, Graph, ImageDesc, ImageHandle, ImageInfo, Import, Load, MemoryNeeds, NominalDevice, Options,
    Placement, Plan, PlannedPass, Refusal, Resource, Sampler, State,
};
use glowgraph::vk;

use crate::common::extent;

pub const RGBA8: ImageDesc = ImageDesc::color(vk::Format::R8G8B8A8_UNORM);
pub const X4: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_4;

pub fn graph() -> Graph {
    Graph::new(extent(64, 64))
}

/// An import whose contents are needed after the frame.
pub fn output(graph: &mut Graph) -> ImageHandle {
    graph.import_image("output", RGBA8, Import::new(State::UNDEFINED, State::SAMPLED))
}

/// A pass that samples one image into another.
pub fn filter(graph: &mut Graph, name: &str, source: ImageHandle, target: ImageHandle) {
    graph.raster(name).sample(source, Sampler::NEAREST).color(target, Load::Overwrite);
}

/// Draws `a`, and filters it through `b` and `c` to the output. `a` and `c` can share memory.
pub fn chain(descs: [ImageDesc; 3]) -> Graph {
    let mut graph = graph();
    let [a, b, c] = [0, 1, 2].map(|nth| graph.image(["a", "b", "c"][nth], descs[nth]));
    let output = output(&mut graph);
    graph.raster("draw").color(a, Load::BLACK);
    filter(&mut graph, "a to b", a, b);
    filter(&mut graph, "b to c", b, c);
    filter(&mut graph, "c to output", c, output);
    graph
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// The plan, which the checker has passed.
pub fn plan(graph: Graph) -> Plan {
    plan_with(graph, &NominalDevice::default(), Options::default())
}

pub fn plan_with(graph: Graph, device: &dyn DeviceInfo, options: Options) -> Plan {
    let plan = graph.compile_with(device, options).unwrap().plan().clone();
    assert_eq!(plan.check(), [], "{}", plan.to_text());
    plan
}

pub fn names(plan: &Plan) -> Vec<&str> {
    plan.passes.iter().map(|pass| pass.name.as_str()).collect()
}

pub fn pass<'p>(plan: &'p Plan, name: &str) -> &'p PlannedPass {
    plan.passes.iter().find(|pass| pass.name == name).unwrap()
}

pub fn resource<'p>(plan: &'p Plan, name: &str) -> &'p Resource {
    plan.resources.iter().find(|resource| resource.name == name).unwrap()
}

pub fn place(plan: &Plan, name: &str) -> Placement {
    resource(plan, name).placement.unwrap()
}

/// A pass's barriers for one resource.
pub fn barriers(plan: &Plan, pass_name: &str, resource: &str) -> Vec<Barrier> {
    let is_for_it = |barrier: &Barrier| barrier.resource.is_some_and(|index| plan.resources[index].name == resource);
    pass(plan, pass_name).barriers.iter().copied().filter(is_for_it).collect()
}

/// A pass's only barrier for a resource.
pub fn barrier(plan: &Plan, pass: &str, resource: &str) -> Barrier {
    let found = barriers(plan, pass, resource);
    assert_eq!(found.len(), 1, "{}", plan.to_text());
    found[0]
}

/// The nominal device, with its answers changed.
pub struct Device {
    pub granularity: u64,
    pub max_allocation: u64,
    pub lacks: vk::FormatFeatureFlags,
    /// Given an image's format, or `UNDEFINED` for a buffer.
    pub adjust: fn(vk::Format, MemoryNeeds) -> Result<MemoryNeeds, Refusal>,
}

impl Device {
    pub const PLAIN: Self = Self {
        granularity: 1,
        max_allocation: 1 << 32,
        lacks: vk::FormatFeatureFlags::empty(),
        adjust: |_, needs| Ok(needs),
    };
}

impl DeviceInfo for Device {
    fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags {
        NominalDevice::default().format_features(format) & !self.lacks
    }

    fn image_memory(&self, info: &ImageInfo, usage: vk::ImageUsageFlags) -> Result<MemoryNeeds, Refusal> {
        (self.adjust)(info.format, NominalDevice::default().image_memory(info, usage)?)
    }

    fn buffer_memory(&self, size: u64, usage: vk::BufferUsageFlags) -> Result<MemoryNeeds, Refusal> {
        (self.adjust)(vk::Format::UNDEFINED, NominalDevice::default().buffer_memory(size, usage)?)
    }

    fn granularity(&self) -> u64 {
        self.granularity
    }

    fn max_allocation(&self) -> u64 {
        self.max_allocation
    }
}
