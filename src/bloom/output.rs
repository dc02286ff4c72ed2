//! The end of every composite, as `shaders/bloom/output.glsl` does it: exposure, tone mapping,
//! encoding and dither.

use ash::vk::Format;
use glam::Vec3;

use super::context::Context;
use super::source::largest_in;
use super::{HdrLook, Settings};
use crate::frame::Body;
use crate::gpu::{Error, Result, specialization};
use crate::graph::{Load, PassBuilder, is_srgb};

specialization! {
    /// The constants of `output.glsl`.
    pub struct OutputVariant {
        encoding: u32,
        tone_map: u32,
        steps: u32,
        dither: bool,
        target_encodes_srgb: bool,
        premultiplied: bool,
        largest: f32,
        straight_alpha: bool,
        hdr_matches: bool,
    }
}

/// What the target's values mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Scene light, with no exposure, tone mapping or dither: for a tone mapper of your own.
    Linear,
    /// For an ordinary display. `*_SRGB` and `*_UNORM` targets get the same bytes, and float targets
    /// the encoded values.
    Srgb,
    /// Linear Rec. 709 with 1 at 80 nits, in a float target.
    ScRgb,
    /// Rec. 2020 with the PQ curve.
    Hdr10,
}

impl Encoding {
    /// `Linear` for float formats, and `Srgb` for the others.
    pub fn usual_for(format: Format) -> Self {
        if is_float(format) { Self::Linear } else { Self::Srgb }
    }

    pub(super) fn require_fit(self, format: Format) -> Result<()> {
        let fits = match self {
            Self::Linear | Self::Srgb => true,
            Self::ScRgb => is_float(format),
            Self::Hdr10 => !is_srgb(format),
        };
        fits.then_some(()).ok_or_else(|| Error::bad_argument(format!("{format:?} cannot hold the {self:?} encoding")))
    }
}

fn is_float(format: Format) -> bool {
    matches!(
        format,
        Format::R16G16B16A16_SFLOAT
            | Format::R32G32B32A32_SFLOAT
            | Format::B10G11R11_UFLOAT_PACK32
            | Format::E5B9G9R9_UFLOAT_PACK32
    )
}

/// The largest code of a format that needs dither, or 0.
fn steps(format: Format) -> u32 {
    match format {
        Format::A2B10G10R10_UNORM_PACK32 | Format::A2R10G10B10_UNORM_PACK32 => 1023,
        Format::R8G8B8A8_UNORM | Format::B8G8R8A8_UNORM | Format::A8B8G8R8_UNORM_PACK32 => 255,
        _ if is_srgb(format) => 255,
        _ => 0,
    }
}

/// The `display` push constant.
pub(super) fn display(settings: &Settings) -> Vec3 {
    let headroom = (settings.peak_brightness / settings.paper_white).max(1.0);
    Vec3::new(settings.exposure.exp2(), settings.paper_white, headroom)
}

impl<W: 'static> Context<'_, W> {
    pub fn output_variant(&self) -> OutputVariant {
        let (settings, format) = (self.built(), self.info(self.inputs.target).format);
        let (encoding, premultiplied) = (self.inputs.encoding_for(format), self.inputs.premultiplied);
        OutputVariant {
            encoding: encoding as u32,
            tone_map: settings.tone_map as u32,
            steps: steps(format),
            dither: settings.dither,
            target_encodes_srgb: is_srgb(format),
            premultiplied,
            largest: largest_in(format),
            straight_alpha: self.inputs.straight_alpha && premultiplied && encoding == Encoding::Srgb,
            hdr_matches: settings.hdr_look == HdrLook::Matched,
        }
    }

    /// Starts the pass that writes the target, and leaves alone what lies outside a viewport.
    pub fn output_pass(&mut self, name: &str) -> PassBuilder<'_, Body<W>> {
        let (live, target) = (self.live.clone(), self.inputs.target);
        let load = if self.inputs.is_in_place { Load::Keep } else { Load::Overwrite };
        let pass = self.raster(name).color(target, load);
        if live.has_viewport() { pass.region(move |world| live.rect_in_target(world)) } else { pass }
    }
}
