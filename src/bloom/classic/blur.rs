//! A fixed, symmetric blur along one axis, clamped at the borders.

use glam::{UVec2, Vec2};

use crate::bloom::context::{Context, shader_for};
use crate::bloom::view::corner;
use crate::gpu::{push_constants, specialization};
use crate::graph::{ImageHandle, Load, Sampler};

push_constants! {
    struct Blur for ["bloom/classic/blur.frag"], tested by blur_matches_its_shader {
        step: Vec2,
        offsets: [f32; 3],
        centre_weight: f32,
        side_weight: f32,
    }
}

specialization! {
    struct BlurVariant specializes ["bloom/classic/blur.frag"], tested by blur_variant_matches {
        side_taps: i32,
    }
}

/// A centre tap, and up to three of equal weight on each side.
pub struct Taps {
    pub offsets: &'static [f32],
    pub centre_weight: f32,
    pub side_weight: f32,
}

impl Taps {
    /// 1 4 6 4 1 over 16, when the taps are bilinear and a step is one texel.
    pub const BINOMIAL: Self = Self { offsets: &[1.2], centre_weight: 6.0 / 16.0, side_weight: 5.0 / 16.0 };

    /// `step` is an offset of 1 in texture coordinates.
    pub fn add_pass<W: 'static>(
        &self,
        context: &mut Context<'_, W>,
        name: String,
        from: ImageHandle,
        to: ImageHandle,
        step: Vec2,
    ) {
        let offsets = std::array::from_fn(|tap| self.offsets.get(tap).copied().unwrap_or(0.0));
        let constants = Blur { step, offsets, centre_weight: self.centre_weight, side_weight: self.side_weight };
        let variant = BlurVariant { side_taps: self.offsets.len() as i32 };
        let fragment = shader_for!(context, "bloom/classic/blur.frag").specialized(variant);
        let (pipeline, area) = (context.covering(fragment), corner(context.size_of(to)));
        let commands = context.commands(move |pass, view| view.draw(pass, area, &constants));
        context
            .raster(name)
            .sample(from, Sampler::LINEAR)
            .color(to, Load::Overwrite)
            .pipeline(pipeline)
            .record_ours(commands);
    }
}

/// Blurs an image with [`Taps::BINOMIAL`]: horizontally into a temporary, and vertically back.
pub fn binomial<W: 'static>(context: &mut Context<'_, W>, name: &str, image: ImageHandle, size: UVec2) {
    let across = context.image(format!("bloom {name} blurred in x"), crate::bloom::context::HALF_FLOAT, size);
    Taps::BINOMIAL.add_pass(context, format!("bloom blur x {name}"), image, across, Vec2::X / size.as_vec2());
    Taps::BINOMIAL.add_pass(context, format!("bloom blur y {name}"), across, image, Vec2::Y / size.as_vec2());
}
