//! The memory that a convolution gets, which is decided before any pass is added.

use glam::UVec2;

use super::layout::Layout;
use crate::bloom::Settings;
use crate::bloom::inputs::Inputs;
use crate::bloom::view::{Live, size, size_text};
use crate::frame::FrameGraph;
use crate::gpu::{Gpu, Result};
use crate::graph::DeviceInfo;

/// The bytes of a complex number in full floats, for each of three channels.
const POINT_BYTES: u64 = 24;
/// A cell of the glow, in full floats.
const CELL_BYTES: u64 = 16;
/// The near part's cells across one of the far part's.
const FAR_CELL: u32 = 4;
/// The fewest of its own cells that the near part reaches. The far part's cells must be able to take over from it.
const LEAST_NEAR_REACH: u32 = 8 * FAR_CELL;
/// The points that the shaders which keep a line in shared memory have room for. The line's peak takes a little too.
pub const CAPACITIES: [u32; 3] = [1024, 2046, 4094];

/// What stays the same in every frame.
#[derive(Clone, Copy)]
pub struct Room {
    /// The layouts that the images are made for.
    pub largest: Layouts,
    /// The kernel's size in texels.
    pub kernel: UVec2,
    inputs: Inputs,
}

/// A kernel image is convolved whole. An aperture's kernel has no end, so it is cut into a near part and a far one,
/// and the far one is convolved in larger cells.
#[derive(Clone, Copy)]
pub struct Layouts {
    pub near: Layout,
    pub far: Option<Layout>,
    /// Where the near part ends, in pixels.
    pub near_end: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Near,
    Far,
}

impl Part {
    /// For a pass or an image.
    pub fn name(self, name: &str) -> String {
        format!("bloom {}{name}", if self == Self::Far { "far " } else { "" })
    }
}

impl Room {
    /// Room for any radius if the settings are live and the device has that much, and else for the radius
    /// that they have now. It is an error if the device cannot hold that either.
    pub fn on<W>(gpu: &Gpu, graph: &FrameGraph<W>, live: &Live<W>, inputs: &Inputs) -> Result<Self> {
        let settings = &live.built;
        let side = gpu.properties().limits.max_image_dimension2_d;
        if live.size.max_element() > side {
            return Err(gpu.lacks(format!("images of {}: it allows {side} a side", size_text(live.size))));
        }
        let given = inputs.kernel.and_then(|kernel| graph.image_info(kernel)).map(|info| size(info.extent));
        let kernel = given.unwrap_or(UVec2::splat(starburst_side(live.size.y / settings.kernel_divisor)));
        let needed = Layouts::new(inputs, kernel, settings, live.size, f32::MAX);
        let mut widest = Layouts::new(inputs, kernel, &Settings { radius: 16.0, ..*settings }, live.size, f32::MAX);
        if given.is_some() {
            widest.near = widest.near.reaching(UVec2::MAX);
        }
        let has_room = live.settings.is_some() && shortfall(gpu, &widest.near, live.layers).is_none();
        let largest = if has_room { widest } else { needed };
        let Some(missing) = shortfall(gpu, &largest.near, live.layers) else {
            return Ok(Self { largest, kernel, inputs: *inputs });
        };
        let (size, divisor) = (size_text(live.size), settings.kernel_divisor);
        let remedy = "a larger kernel_divisor, a smaller radius or an open border needs less";
        Err(gpu.lacks(format!("room to convolve {size} at kernel_divisor {divisor}: {missing}; {remedy}")))
    }

    pub fn layouts_of(&self, settings: &Settings, view: UVec2) -> Layouts {
        let wanted = Layouts::new(&self.inputs, self.kernel, settings, view, self.largest.near_end);
        Layouts { near: wanted.near.reaching(wanted.near.reach.min(self.largest.near.reach)), ..wanted }
    }
}

impl Layouts {
    pub fn of(&self, part: Part) -> &Layout {
        self.far.as_ref().filter(|_| part == Part::Far).unwrap_or(&self.near)
    }

    fn new(inputs: &Inputs, kernel: UVec2, settings: &Settings, view: UVec2, furthest_near_end: f32) -> Layouts {
        let (divisor, height) = (settings.kernel_divisor, inputs.height_of(view) as f32);
        let layout = |divisor| Layout::new(view, divisor, settings.borders(), kernel, settings.radius * height);
        let near = layout(divisor);
        if inputs.kernel.is_some() {
            return Self { near, far: None, near_end: 0.0 };
        }
        let in_image = (settings.radius / 2.0).min(1.0) * height;
        let near_end = in_image.max((LEAST_NEAR_REACH * divisor) as f32).min(furthest_near_end);
        let near = near.reaching((near_end / near.cell).as_uvec2());
        Self { near, far: Some(layout(FAR_CELL * divisor).reaching(UVec2::MAX)), near_end }
    }
}

/// The side of the aperture's kernel, for a view that is this many cells high. A small view cannot show the larger
/// one's finer rays. It is one less than the length of three equal stages, so that one texel is its centre.
fn starburst_side(cells: u32) -> u32 {
    if cells > 108 { 8u32.pow(3) - 1 } else { 6u32.pow(3) - 1 }
}

/// Which of the [`CAPACITIES`] holds lines this long, if the device has that much shared memory.
pub fn shared_capacity(gpu: &Gpu, points: u32) -> Option<usize> {
    let most = gpu.properties().limits.max_compute_shared_memory_size / size_of::<[f32; 2]>() as u32 - 2;
    CAPACITIES.iter().position(|&capacity| (points..=most).contains(&capacity))
}

/// What the device lacks for a layout, if anything.
fn shortfall(gpu: &Gpu, layout: &Layout, layers: u32) -> Option<String> {
    let limits = &gpu.properties().limits;
    let drawable = UVec2::new(limits.max_framebuffer_width, limits.max_framebuffer_height);
    for (size, most) in [(layout.points + UVec2::X, UVec2::MAX), (layout.held(), drawable)] {
        let most = most.min(UVec2::splat(limits.max_image_dimension2_d));
        if size.cmpgt(most).any() {
            return Some(format!("that takes an image of {}, and it allows {}", size_text(size), size_text(most)));
        }
    }

    let area = |size: UVec2| size.as_u64vec2().element_product();
    let (layers, spectrum) = (u64::from(layers), POINT_BYTES * area(layout.points));
    let workspace = if shared_capacity(gpu, layout.points.max_element()).is_some() { 0 } else { layers * spectrum };
    let planes = POINT_BYTES * area(layout.points.with_y(layout.held().y));
    // Each transform reads one image and writes another.
    let kernel_rows = POINT_BYTES * area(layout.points.with_y(layout.kernel_rows()));
    let bytes = spectrum + workspace + kernel_rows.max(layers * (2 * planes + CELL_BYTES * area(layout.held())));
    let limits =
        [(bytes, gpu.largest_heap(), "has"), (spectrum.max(workspace), gpu.max_allocation(), "allows at once")];
    let (bytes, most, verb) = limits.into_iter().find(|(bytes, most, _)| bytes > most)?;
    Some(format!("that takes {} MiB, and it {verb} {}", bytes.div_ceil(1 << 20), most >> 20))
}
