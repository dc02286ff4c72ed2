//! Graphs that grow in the ways that are hardest to compile. The benchmark times them, and the tests check them.

use glowgraph::graph::{Graph, ImageDesc, ImageHandle, Import, Load, Sampler, State, Switch, Use};
use glowgraph::vk::{self, AccessFlags2 as A, PipelineStageFlags2 as S};

const HDR: ImageDesc = ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT);

fn graph() -> Graph {
    Graph::new(vk::Extent2D { width: 1920, height: 1080 })
}

fn switches(graph: &mut Graph, name: &str, count: usize) -> Vec<Switch> {
    (0..count).map(|nth| graph.switch(format!("{name} {nth}"))).collect()
}

pub fn lights(count: usize) -> Graph {
    let mut graph = graph();
    let switches = switches(&mut graph, "switch", 2 * count);
    add_lights(&mut graph, &switches);
    graph
}

/// Each visible light is culled. Then each that is dirty too draws its shadow into one atlas.
/// The first half of the switches say which are visible, and the second which are dirty.
pub fn add_lights<B: Default>(graph: &mut Graph<B>, switches: &[Switch]) {
    let (visible, dirty) = switches.split_at(switches.len() / 2);
    let atlas = graph.persistent_image("atlas", ImageDesc::depth());
    let casters: Vec<_> = (0..visible.len()).map(|nth| graph.buffer(format!("casters {nth}"), 4096)).collect();
    for (nth, &casters) in casters.iter().enumerate() {
        graph.compute(format!("cull {nth}")).when(visible[nth]).write(casters);
    }
    for (nth, &casters) in casters.iter().enumerate() {
        let pass = graph.raster(format!("shadow {nth}")).when(visible[nth]).when(dirty[nth]);
        pass.indirect(casters).depth(atlas, Load::Keep);
    }
    graph.compute("shade").sample(atlas, Sampler::NEAREST).pin();
}

/// A chain of post effects, each behind its own switch.
pub fn effects(count: usize) -> Graph {
    let mut graph = graph();
    let mut picture = graph.image("scene", HDR);
    graph.raster("scene").color(picture, Load::BLACK);
    for (nth, switch) in switches(&mut graph, "effect", count).into_iter().enumerate() {
        let output = graph.image(format!("effect {nth}"), HDR);
        let pass = graph.raster(format!("effect {nth}")).when(switch);
        pass.sample(picture, Sampler::NEAREST).color(output, Load::Overwrite);
        picture = graph.either(switch, output, picture);
    }
    let screen = graph.import_image("screen", HDR, Import::new(State::UNDEFINED, State::SAMPLED));
    graph.raster("show").sample(picture, Sampler::NEAREST).color(screen, Load::Overwrite);
    graph
}

/// One buffer with switched readers, which take turns through 24 pairs of a stage and an access.
pub fn stages(count: usize) -> Graph {
    let shaders = [
        S::VERTEX_SHADER,
        S::TESSELLATION_CONTROL_SHADER,
        S::TESSELLATION_EVALUATION_SHADER,
        S::GEOMETRY_SHADER,
        S::FRAGMENT_SHADER,
        S::COMPUTE_SHADER,
        S::TASK_SHADER_EXT,
        S::MESH_SHADER_EXT,
    ];
    let reads = [A::SHADER_STORAGE_READ, A::UNIFORM_READ, A::SHADER_SAMPLED_READ];
    let mut graph = graph();
    let buffer = graph.buffer("buffer", 4096);
    graph.compute("fill").write(buffer);
    for (nth, switch) in switches(&mut graph, "reader", count).into_iter().enumerate() {
        let state = State::memory(shaders[nth % shaders.len()], reads[nth % reads.len()]);
        graph.raw(format!("reader {nth}")).when(switch).access(buffer, Use::Other(state)).pin();
    }
    graph
}

/// Switched writers of the ranges of one buffer, a reader of all of it, and a reader of each range in one array.
pub fn ranges(count: usize) -> Graph {
    let mut graph = graph();
    let buffer = graph.persistent_buffer("buffer", 256 * count as u64);
    let range = |nth: usize| buffer.range(256 * nth as u64..256 * (nth as u64 + 1));
    for (nth, switch) in switches(&mut graph, "range", count).into_iter().enumerate() {
        graph.compute(format!("update {nth}")).when(switch).write(range(nth));
    }
    graph.raster("draw").vertices(buffer).area(vk::Extent2D { width: 1, height: 1 }).pin();
    graph.compute("step").array((0..count).map(range), Use::StorageReadWrite);
    graph
}

/// A long frame that keeps returning to a few images. Half of its passes are behind one switch or two.
pub fn long_frame(passes: usize, switch_count: usize, rng: &mut fastrand::Rng) -> Graph {
    let mut graph = graph();
    let switches = switches(&mut graph, "switch", switch_count);
    let mut images: Vec<ImageHandle> = Vec::new();
    for nth in 0..passes {
        let is_new = images.len() < 4 || rng.u32(0..4) == 0;
        if is_new {
            images.push(graph.image(format!("image {nth}"), HDR.divided(rng.u32(1..=8))));
            graph.keep_when_off(images[images.len() - 1]);
        }
        let recent = &images[images.len().saturating_sub(8)..];
        let target = if is_new { recent.len() - 1 } else { rng.usize(0..recent.len()) };
        let (name, load) = (format!("pass {nth}"), if is_new { Load::BLACK } else { Load::Keep });
        let mut pass = match is_new || rng.bool() {
            true => graph.raster(name).color(recent[target], load).pin(),
            false => graph.compute(name).read_write(recent[target]).pin(),
        };
        if recent.len() > 1 {
            pass = pass.sample(recent[(target + rng.usize(1..recent.len())) % recent.len()], Sampler::LINEAR);
        }
        for _ in 0..if is_new { 0 } else { rng.usize(0..3) } {
            pass = pass.when(switches[rng.usize(0..switch_count)]);
        }
    }
    graph
}

/// Transients of mixed sizes, each written by a pass of its own and last read by any of the next twenty.
pub fn mixed_lives(count: usize, rng: &mut fastrand::Rng) -> Graph {
    const FORMATS: [vk::Format; 3] =
        [vk::Format::R8_UNORM, vk::Format::R8G8B8A8_UNORM, vk::Format::R16G16B16A16_SFLOAT];
    let mut graph = graph();
    let mut images: Vec<(ImageHandle, usize)> = Vec::new();
    for nth in 0..count {
        let desc = ImageDesc::color(FORMATS[rng.usize(0..3)]).divided(rng.u32(1..=4));
        let image = graph.image(format!("image {nth}"), desc);
        let ending = images.iter().filter(|&&(_, last)| last == nth);
        ending.fold(graph.compute(format!("pass {nth}")).write(image).pin(), |pass, &(image, _)| pass.read(image));
        images.push((image, nth + rng.usize(1..=20)));
    }
    graph
}

/// A plan's transient memory, over the most bytes that live at once.
pub fn over_peak(plan: &glowgraph::graph::Plan) -> f64 {
    let live_in = |pass| {
        let live = plan.resources.iter().filter(|it| it.lifetime.as_ref().is_some_and(|life| life.contains(&pass)));
        live.filter_map(|resource| resource.placement).map(|placement| placement.size).sum::<u64>()
    };
    plan.memory.bytes as f64 / (0..plan.passes.len()).map(live_in).max().unwrap_or(1) as f64
}
