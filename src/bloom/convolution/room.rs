//! The memory that a convolution gets, which is decided before any pass is added.

use glam::UVec2;

use super::layout::Layout;
use crate::bloom::inputs::Inputs;
use crate::bloom::view::{Framing, Live, size, size_text};
use crate::frame::FrameGraph;
use crate::gpu::{Gpu, Result};
use crate::graph::DeviceInfo;

/// The bytes of a complex number in full floats, for each of three channels.
const POINT_BYTES: u64 = 24;
/// A cell of the glow and one of the halo, in full floats.
const CELL_BYTES: u64 = 32;

/// What stays the same in every frame.
#[derive(Clone, Copy)]
pub struct Room {
    /// The layout that the images are made for.
    pub largest: Layout,
    /// The kernel's size in texels.
    pub kernel: UVec2,
    inputs: Inputs,
}

impl Room {
    /// Room for any radius if the settings are live and the device has that much, and else for the radius
    /// that they have now. It is an error if the device cannot hold that either.
    pub fn on<W>(gpu: &Gpu, graph: &FrameGraph<W>, live: &Live<W>, inputs: &Inputs) -> Result<Self> {
        let (settings, height) = (&live.built, inputs.height_of(live.size) as f32);
        let side = gpu.properties().limits.max_image_dimension2_d;
        if live.size.max_element() > side {
            return Err(gpu.lacks(format!("images of {}: it allows {side} a side", size_text(live.size))));
        }
        let given = inputs.kernel.and_then(|kernel| graph.image_info(kernel)).map(|info| size(info.extent));
        let kernel = given.unwrap_or(UVec2::splat(starburst_side(live.size.y / settings.kernel_divisor)));
        let needed =
            Layout::new(live.size, settings.kernel_divisor, settings.borders(), kernel, settings.radius * height);
        let widest = Some(needed.reaching(UVec2::MAX)).filter(|_| live.settings.is_some());
        let largest = widest.filter(|widest| shortfall(gpu, widest, live.layers).is_none()).unwrap_or(needed);
        let Some(missing) = shortfall(gpu, &largest, live.layers) else {
            return Ok(Self { largest, kernel, inputs: *inputs });
        };
        let (size, divisor) = (size_text(live.size), settings.kernel_divisor);
        let remedy = "a larger kernel_divisor, a smaller radius or an open border needs less";
        Err(gpu.lacks(format!("room to convolve {size} at kernel_divisor {divisor}: {missing}; {remedy}")))
    }

    pub fn layout_of(&self, view: &Framing) -> Layout {
        let (settings, height) = (&view.settings, self.inputs.height_of(view.size) as f32);
        let wanted =
            Layout::new(view.size, settings.kernel_divisor, settings.borders(), self.kernel, settings.radius * height);
        wanted.reaching(wanted.reach.min(self.largest.reach))
    }
}

/// The side of the aperture's kernel, for a view that is this many cells high. A small view cannot show the larger
/// one's finer rays. It is one less than the length of three equal stages, so that one texel is its centre.
fn starburst_side(cells: u32) -> u32 {
    if cells > 108 { 8u32.pow(3) - 1 } else { 6u32.pow(3) - 1 }
}

/// The points of the array in shared memory for lines this long, if the device has room for it. They are rounded
/// up, so that few sizes need pipelines of their own.
pub fn shared_capacity(gpu: &Gpu, points: u32) -> Option<u32> {
    // The line's peak takes a little of it too.
    let most = gpu.properties().limits.max_compute_shared_memory_size / size_of::<[f32; 2]>() as u32 - 2;
    (points <= most).then(|| points.next_power_of_two().max(1024).min(most))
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
    let bytes = spectrum + workspace + layers * (planes + CELL_BYTES * area(layout.held()));
    let limits =
        [(bytes, gpu.largest_heap(), "has"), (spectrum.max(workspace), gpu.max_allocation(), "allows at once")];
    let (bytes, most, verb) = limits.into_iter().find(|(bytes, most, _)| bytes > most)?;
    Some(format!("that takes {} MiB, and it {verb} {}", bytes.div_ceil(1 << 20), most >> 20))
}
