//! How the scene's samples become pixels.

use crate::bloom::{Settings, Technique, ToneMap};
use crate::frame::FrameGraph;
use crate::gpu::{push_constants, shader};
use crate::graph::{ImageHandle, Load, Sampler};

push_constants! {
    struct Constants for ["scene/resolve.frag"], tested by resolve_matches_its_shader {
        exposure: f32,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolve {
    /// The device's plain average, which keeps the light.
    Average,
    /// The average of what a tone mapper makes of each sample.
    ToneMapped,
    /// The same, where each channel is clipped instead.
    Clipped,
}

impl Resolve {
    pub fn for_display(settings: &Settings) -> Self {
        match settings.technique {
            _ if settings.tone_map == ToneMap::None => Self::Clipped,
            Technique::Pyramid if settings.enabled => Self::Clipped,
            _ => Self::ToneMapped,
        }
    }

    /// For any resolve but the average, which the scene's own pass does. `stops` gives each frame's exposure.
    pub fn add_pass<W>(
        self,
        graph: &mut FrameGraph<W>,
        samples: ImageHandle,
        target: ImageHandle,
        stops: impl Fn(&W) -> f32 + Send + Sync + 'static,
    ) {
        let fragment = shader!("scene/resolve.frag").specialized([u32::from(self == Self::Clipped)]);
        let pass = graph.raster("resolve").sample(samples, Sampler::NEAREST).color(target, Load::Overwrite);
        pass.fullscreen(fragment, move |world| Constants { exposure: stops(world).exp2() });
    }
}
