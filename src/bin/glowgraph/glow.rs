//! Makes the glow image that a renderer's shaders would have written with `shaders/glowgraph.glsl`.

use glowgraph::bloom::{Settings, Source, Technique};
use glowgraph::picture::{Encoding, Picture};
use glowgraph::vk;

/// What glows by `settings.source`, with each pixel's radius in its alpha.
pub fn with_radii(image: &Picture, glow: Option<Picture>, radii: Option<&Picture>, settings: &Settings) -> Picture {
    let mut glow = source(image, glow, settings);
    let extent = glow.extent();
    for (index, pixel) in glow.pixels_mut().iter_mut().enumerate() {
        // A radius is a number and no colour, so a PNG's is taken as stored.
        let radius = radii.map_or(1.0, |radii| mean(nearest(radii, extent, index)));
        let radius = if radius.is_nan() { 1.0 } else { radius };
        pixel[3] = match settings.technique {
            Technique::Atomic if pixel[0] > 0.0 || pixel[1] > 0.0 || pixel[2] > 0.0 => pixel[3] * radius.max(0.0),
            Technique::Atomic => 0.0,
            _ => mean(*pixel) * 0.5 * radius.clamp(0.25, 4.0).log2(),
        };
    }
    glow
}

/// The bloom's own threshold knows no radii, so it is taken here.
fn source(image: &Picture, glow: Option<Picture>, settings: &Settings) -> Picture {
    let glow = glow.map(|glow| glow.into_encoding(Encoding::Linear));
    let scene = || image.clone().into_encoding(Encoding::Linear);
    if settings.source == Source::Glow {
        return glow.unwrap_or_else(scene);
    }
    let mut source = scene();
    let (extent, knee) = (source.extent(), settings.threshold * settings.knee);
    for (index, pixel) in source.pixels_mut().iter_mut().enumerate() {
        let light = pixel.map(|value| if value.is_finite() { value.max(0.0) } else { 0.0 });
        let peak = light[0].max(light[1]).max(light[2]);
        let ramp = (peak - settings.threshold + knee).clamp(0.0, 2.0 * knee);
        let share = (ramp * ramp / (4.0 * knee).max(1e-20)).max(peak - settings.threshold) / peak.max(1e-20);
        let given = glow.as_ref().map_or([0.0; 4], |glow| nearest(glow, extent, index));
        let [red, green, blue] = [0, 1, 2].map(|channel| (light[channel] * share).max(given[channel]));
        *pixel = [red, green, blue, 1.0];
    }
    source
}

/// The pixel of `picture` under the centre of pixel `index` of an image of another size.
fn nearest(picture: &Picture, other: vk::Extent2D, index: usize) -> [f32; 4] {
    let (own, index) = (picture.extent(), index as u32);
    let x = (2 * (index % other.width) + 1) * own.width / (2 * other.width);
    let y = (2 * (index / other.width) + 1) * own.height / (2 * other.height);
    picture.pixels()[(y * own.width + x) as usize]
}

fn mean([red, green, blue, _]: [f32; 4]) -> f32 {
    (red + green + blue) / 3.0
}
