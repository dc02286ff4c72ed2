//! The pass that puts any image of the graph on the screen.

use ash::vk;

use crate::frame::FrameGraph;
use crate::gpu::{RasterPipeline, push_constants, shader};
use crate::graph::{Condition, ImageHandle, ImageInfo, Load, Sampler, aspects, is_integer, is_srgb};

push_constants! {
    struct Exposure for ["viewer/show.frag", "viewer/show_integer.frag", "viewer/show_multisampled.frag"], tested by exposure_matches_its_shaders {
        gain: f32,
    }
}

/// What a texel is taken to mean. The order is that of `shaders/viewer/show.glsl`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// Already encoded for the screen.
    Finished,
    Color,
    Alpha,
    /// Per-emitter radius, as the glow's alpha carries it.
    Radius,
    Depth,
}

/// One mip and layer of an image of the graph.
pub struct Choice {
    pub name: String,
    pub image: ImageHandle,
    pub info: ImageInfo,
}

impl Choice {
    /// Whether it has more to it than one channel.
    pub fn has_colors(&self) -> bool {
        !self.is_depth() && !is_integer(self.info.format)
    }

    fn is_depth(&self) -> bool {
        aspects(self.info.format).contains(vk::ImageAspectFlags::DEPTH)
    }

    /// Fills `screen` with black, and the largest part of `view` that has the image's shape with the image.
    pub fn add_pass<W: 'static>(
        &self,
        graph: &mut FrameGraph<W>,
        (screen, format): (ImageHandle, vk::Format),
        view: vk::Extent2D,
        reading: Reading,
        stops: fn(&W) -> f32,
    ) {
        let (fragment, reading) = match self.info.samples {
            _ if is_integer(self.info.format) => (shader!("viewer/show_integer.frag"), Reading::Color),
            vk::SampleCountFlags::TYPE_1 => (shader!("viewer/show.frag"), reading),
            _ => (shader!("viewer/show_multisampled.frag"), reading),
        };
        let reading = if self.is_depth() { Reading::Depth } else { reading };
        let fragment = fragment.specialized([is_srgb(format).into(), reading as u32]);
        let rect = fitted(self.info.extent, view);
        let is_written = graph.first_use_of(self.image);
        if is_written != Condition::ALWAYS {
            // An image that is switched off leaves the screen black.
            graph.raster("clear").color(screen, Load::BLACK);
            graph.keep_when_off(screen);
        }
        graph.only_if(is_written, |graph| {
            let pass = graph.raster("show").sample(self.image, Sampler::NEAREST).color(screen, Load::BLACK);
            pass.pipeline(RasterPipeline::fullscreen(fragment)).record(move |pass, world| {
                pass.set_viewport(rect);
                pass.push(&Exposure { gain: stops(world).exp2() });
                pass.draw_fullscreen();
            });
        });
    }
}

/// Every mip and layer of every image so far, but for those in `except`.
pub fn choices<W>(graph: &FrameGraph<W>, except: &[ImageHandle]) -> Vec<Choice> {
    let mut choices = Vec::new();
    for (name, whole) in graph.images().filter(|(_, image)| !except.contains(image)) {
        let (mips, layers) = graph.image_info(whole).map_or((0, 0), |info| (info.mips, info.layers));
        for (mip, layer) in (0..mips).flat_map(|mip| (0..layers).map(move |layer| (mip, layer))) {
            let part =
                |kind: &str, nth: u32, count: u32| if count == 1 { String::new() } else { format!(", {kind} {nth}") };
            let name = format!("{name}{}{}", part("mip", mip, mips), part("layer", layer, layers));
            let image = whole.mip(mip).layer(layer).view(vk::ImageViewType::TYPE_2D);
            choices.extend(graph.image_info(image).map(|info| Choice { name, image, info }));
        }
    }
    choices
}

fn fitted(image: vk::Extent2D, view: vk::Extent2D) -> vk::Rect2D {
    let scale = (view.width as f32 / image.width as f32).min(view.height as f32 / image.height as f32);
    let fit = |length: u32, room: u32| ((length as f32 * scale).round() as u32).clamp(1, room);
    let extent = vk::Extent2D { width: fit(image.width, view.width), height: fit(image.height, view.height) };
    let (x, y) = ((view.width - extent.width) / 2, (view.height - extent.height) / 2);
    vk::Rect2D { offset: vk::Offset2D { x: x as i32, y: y as i32 }, extent }
}
