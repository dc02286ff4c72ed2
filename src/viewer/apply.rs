//! Bloom on a picture. No more than two copies of it are alive at a time, on the host and the device together.

use std::borrow::Cow;

use ash::vk;
use glam::{Mat3, UVec2, Vec2, Vec4};

use super::look::narrowest_radius;
use super::readback::Texels;
use super::resample::stretched;
use super::textures::{Imports, Textures, light_info, upload_light};
use super::{Error, Look};
use crate::bloom::{Bloom, ToneMap};
use crate::frame::{FrameGraph, Runner, download_strips};
use crate::gpu::{Gpu, Image};
use crate::graph::{ClearValue, ImageInfo, Import, State};
use crate::picture::{Encoding, Picture, Precision, affordable_extent};

/// Pixels that are this near to square count as square.
const NEARLY_SQUARE: f32 = 0.005;
/// The most that a picture is enlarged to make its pixels square. Past that, its other side shrinks.
const MOST_STRETCH: f32 = 4.0;

/// The pictures of one bloom. Those that are owned are freed as soon as the device has them.
pub(super) struct Lights<'a> {
    pub scene: Cow<'a, Picture>,
    pub glow: Option<Cow<'a, Picture>>,
    /// The scene's pixels outside the frame, beside any padding: left and above, then right and below.
    pub overscan: [UVec2; 2],
}

impl Look {
    /// Blooms a picture. `glow` is as for [`Bloom::glow`]; without it, all of `scene` glows.
    ///
    /// Halos are round when the scene's pixels are shown in the shape that its file gave them. An
    /// [`Encoding::Srgb`] result of such a scene has its colour profile.
    pub fn apply(
        &self,
        gpu: &Gpu,
        scene: &Picture,
        glow: Option<&Picture>,
        encoding: Encoding,
        precision: Precision,
    ) -> Result<Picture, Error> {
        let lights = Lights { scene: Cow::Borrowed(scene), glow: glow.map(Cow::Borrowed), overscan: [UVec2::ZERO; 2] };
        self.apply_to(gpu, lights, Texels { encoding, precision })
    }

    pub(super) fn apply_to(&self, gpu: &Gpu, lights: Lights, wanted: Texels) -> Result<Picture, Error> {
        let like = lights.scene.stand_in();
        // A tone mapper makes an ordinary picture of an HDR one.
        let is_mapped_down = like.is_hdr_signal() && self.settings.tone_map != ToneMap::None;
        if [like.encoding(), wanted.encoding] != [Encoding::Srgb; 2] || is_mapped_down {
            return Ok(self.run(gpu, lights, Mat3::IDENTITY, wanted)?.shaped_like(&like));
        }
        // The bloom writes only sRGB's curve. Any other is put on afterwards, and so must the rounding be.
        let texels = match like.has_srgb_curve() {
            true => wanted,
            false => Texels {
                encoding: if like.is_hdr_signal() { Encoding::Linear } else { Encoding::Srgb },
                precision: Precision::High,
            },
        };
        let mut result = self.run(gpu, lights, like.primaries(), texels)?;
        if like.is_hdr_signal() {
            expose(result.pixels_mut(), self.settings.exposure.exp2());
        }
        let result = result.encoded_like(&like).shaped_like(&like);
        Ok(if texels.precision == wanted.precision { result } else { result.rounded_to_bytes(self.settings.dither) })
    }

    /// The bloom works in the primaries whose matrix to Rec. 709 is `primaries`.
    fn run(&self, gpu: &Gpu, lights: Lights, primaries: Mat3, texels: Texels) -> Result<Picture, Error> {
        use vk::ImageUsageFlags as Usage;
        let (extent, square) = (lights.scene.extent(), self.square_extent(&lights));
        let (views, square_views, textures) =
            (self.views.rects(extent)?, self.views.rects(square)?, Textures::of(self, gpu)?);
        let scaled = |length: u32, new: u32, old: u32| {
            ((u64::from(length) * u64::from(new) + u64::from(old / 2)) / u64::from(old)) as u32
        };
        let squared = |own: vk::Extent2D| vk::Extent2D {
            width: scaled(own.width, square.width, extent.width).max(1),
            height: scaled(own.height, square.height, extent.height).max(1),
        };

        let (mut graph, mut imports) = (FrameGraph::new(square), Imports::default());
        let shown = Imports::declare(&mut graph, "scene", light_info(extent));
        let scene = if square == extent {
            shown
        } else {
            Imports::declare(&mut graph, "scene in square pixels", light_info(square))
        };
        let glow =
            lights.glow.as_ref().map(|glow| Imports::declare(&mut graph, "glow", light_info(squared(glow.extent()))));
        let info = ImageInfo::new(texels.format(), extent);
        let target = graph.import_image("output", info.into(), Import::new(State::UNDEFINED, State::TRANSFER_SOURCE));
        if views.len() > 1 || square != extent {
            // A view keeps what lies outside it, so the first needs something to keep.
            graph.transfer("clear").clear(target, ClearValue::ZERO);
        }
        let ([before, after], size) = (lights.overscan, UVec2::new(extent.width, extent.height).as_vec2());
        let spare_rows = scaled(2 * self.views.padding + before.y + after.y, square.height, extent.height);
        let window = Vec4::from((before.as_vec2() / size, Vec2::ONE - (before + after).as_vec2() / size));
        for (nth, (&view, &square_view)) in views.iter().zip(&square_views).enumerate() {
            let bloom = self.bloom(&mut graph, scene, target, &textures, &mut imports).shown(shown);
            let bloom = glow.into_iter().fold(bloom, Bloom::glow).spare_rows(spare_rows);
            let bloom = bloom.display_window(window).second_eye(views.len() == 2 && nth == 1);
            let narrowest = textures.narrowest_radius.and_then(|emitter| narrowest_radius(&self.settings, emitter));
            let bloom = narrowest.into_iter().fold(bloom, Bloom::narrowest_radius);
            let bloom = if views.len() > 1 { bloom.viewport(square_view.extent, move |_| square_view) } else { bloom };
            let bloom = if square != extent { bloom.target_viewport(move |_| view) } else { bloom };
            texels.suit(bloom).add_passes(&mut graph, gpu)?;
        }

        // Only now, so that a bloom that the device cannot hold is refused before the pictures take its memory.
        let upload_squared = |name, picture: &Picture| match square == extent {
            true => upload_light(gpu, name, picture, primaries),
            false => upload_light(gpu, name, &stretched(picture, squared(picture.extent())), primaries),
        };
        if let Some((handle, picture)) = glow.zip(lights.glow) {
            imports.supply(handle, upload_squared("glow", &picture)?);
        }
        if square != extent {
            imports.supply(scene, upload_squared("scene in square pixels", &lights.scene)?);
        }
        imports.supply(shown, upload_light(gpu, "scene", &lights.scene, primaries)?);
        drop(lights.scene);
        let output =
            Image::new(gpu, "output", info, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)?;
        imports.supply(target, output.clone());
        let (mut frame, mut runner) = (imports.build(graph, gpu, 1)?, Runner::new(gpu)?);
        runner.submit(&mut frame, &())?;
        runner.wait()?;
        drop((frame, runner, textures));

        let mut pixels = Vec::with_capacity(extent.width as usize * extent.height as usize);
        download_strips(&output, |bytes| texels.append(bytes, &mut pixels))?;
        Ok(texels.picture(extent, pixels))
    }

    /// The size of the scene in square pixels, on which the halo is made.
    fn square_extent(&self, lights: &Lights) -> vk::Extent2D {
        let (extent, aspect) = (lights.scene.extent(), lights.scene.pixel_aspect());
        if (aspect - 1.0).abs() < NEARLY_SQUARE || !self.settings.enabled {
            return extent;
        }
        let sized = |across: f32, down: f32| {
            let side = |length: u32, factor: f32, views: u32| ((length as f32 * factor).round() as u32).max(views);
            vk::Extent2D {
                width: side(extent.width, across, self.views.columns),
                height: side(extent.height, down, self.views.rows),
            }
        };
        let enlarged = sized(aspect.max(1.0), aspect.recip().max(1.0));
        let fits = affordable_extent(enlarged.width.into(), enlarged.height.into()).is_ok();
        if fits && aspect.max(aspect.recip()) <= MOST_STRETCH {
            enlarged
        } else {
            sized(aspect.min(1.0), aspect.recip().min(1.0))
        }
    }
}

/// What the bloom's last pass does for a display, and leaves undone for linear light.
fn expose(pixels: &mut [[f32; 4]], gain: f32) {
    for pixel in pixels {
        let light = [pixel[0] * gain, pixel[1] * gain, pixel[2] * gain];
        // Straight alpha can only hold a halo that covers something.
        let alpha = pixel[3].max(light[0].max(light[1]).max(light[2]).min(1.0) * f32::from(pixel[3] == 0.0));
        *pixel = [light[0], light[1], light[2], alpha];
    }
}
