//! Streaks and lens ghosts, made from a technique's shrunk glow and added to its halo.
//!
//! Two passes make all the streaks, three make the ghosts, and one adds both to the halo. So the composite still
//! reads one image, and dirt, mask and the composite modes treat them as they treat the halo.

mod bokeh;
mod ghosts;
mod streaks;
mod taps;

use glam::{UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::composite::tinted_intensity;
use super::context::{Context, commands_with, shader_for};
use super::source::largest_in;
use super::view::{Framing, across, corner};
use crate::frame::{Prepare, Prepared};
use crate::gpu::{RasterPipeline, push_constants, specialization};
use crate::graph::{ImageHandle, Load, Sampler};
use streaks::{MOST_STREAKS, Strip};

push_constants! {
    struct Add for ["bloom/flare/add.vert"], tested by add_matches_its_shader {
        ghost_rect: Vec4,
        view: Vec4,
        gain: Vec3,
        strip_width: f32,
        strips: [Vec2; MOST_STREAKS],
        drawn: Vec2,
        streaks_texel: Vec2,
    }
}

specialization! {
    struct AddVariant specializes ["bloom/flare/add.frag"], tested by add_variant_matches {
        streaks: i32,
        largest: f32,
        has_ghosts: bool,
        filters_streaks_by_hand: bool,
        filters_ghosts_by_hand: bool,
    }
}

/// Where the view lies in the glow and the halo, whose texels are of one size. Both have light for at least one
/// texel beyond the view.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    /// The view's size, in texels.
    pub view: Vec2,
    /// The view's corner in each image.
    pub in_glow: Vec2,
    pub in_halo: Vec2,
    /// The texels of the halo that were written.
    pub halo_texels: UVec2,
}

/// One frame's numbers, prepared before its passes.
struct FlareNumbers {
    view: Framing,
    placement: Placement,
    /// The height that lengths are shares of, in the glow's texels.
    height: f32,
    /// From the view's middle, in the same.
    lens_center: Vec2,
    /// What the technique has multiplied its halo by.
    gain: Vec3,
}

/// Returns the halo with the streaks and the ghosts in it. If there are none, it adds nothing to the graph.
pub(super) fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    glow: ImageHandle,
    halo: ImageHandle,
    placement: impl Fn(&mut Prepare<'_>) -> Placement + Send + 'static,
) -> ImageHandle {
    let ((streak_count, ghost_count), view, inputs) = (context.built().flare_counts(), context.view, context.inputs);
    if streak_count + ghost_count == 0 {
        return halo;
    }
    let numbers = context.graph.prepare("bloom flare", move |prepare, _| {
        let view = *prepare.prepared(view).expect("the view is prepared first, by the same graph");
        let (placement, gain) =
            (placement(prepare), tinted_intensity(&view.settings, view.settings.composite, inputs.halo_only));
        let height = placement.view.y * inputs.height_of(view.size) as f32 / view.size.y as f32;
        let eye = Vec2::new(if inputs.is_second_eye { -1.0 } else { 1.0 }, 1.0);
        let frame_middle = (inputs.display_window.xy() + inputs.display_window.zw() / 2.0 - 0.5) * placement.view;
        let lens_center = frame_middle + Vec2::from(view.settings.lens_center) * eye * height;
        FlareNumbers { view, placement, height, lens_center, gain }
    });
    let streaks = (streak_count > 0).then(|| streaks::add_passes(context, glow, numbers, streak_count));
    let ghosts = (ghost_count > 0).then(|| ghosts::add_passes(context, glow, numbers, ghost_count));
    add(context, numbers, halo, [streaks, ghosts])
}

fn add<W: 'static>(
    context: &mut Context<'_, W>,
    numbers: Prepared<FlareNumbers>,
    halo: ImageHandle,
    flares: [Option<ImageHandle>; 2],
) -> ImageHandle {
    let (format, (count, _)) = (context.info(halo).format, context.built().flare_counts());
    let sum = context.image("bloom halo and flare", format, context.size_of(halo));
    // A binding that the shader has specialized away is given an image that it reads anyway.
    let [streaks, ghosts] = flares.map(|image| image.unwrap_or(halo));
    let [of_streaks, of_ghosts] = [streaks, ghosts].map(|image| context.fine_filtering(image));
    let [streaks_size, ghosts_size] = [streaks, ghosts].map(|image| context.size_of(image));
    let commands = commands_with(numbers, move |pass, numbers| {
        let (Placement { view, in_halo, halo_texels, .. }, settings) = (numbers.placement, &numbers.view.settings);
        let constants = Add {
            ghost_rect: across(ghosts_size, ghosts::Grid::of(numbers).view_in_ghosts()),
            view: (in_halo, view).into(),
            gain: numbers.gain,
            strip_width: (streaks_size.x / count.max(1)) as f32,
            strips: std::array::from_fn(|nth| Strip::of(numbers, nth as u32, settings.streaks.max(1)).packed()),
            drawn: halo_texels.as_vec2(),
            streaks_texel: streaks_size.as_vec2().recip(),
        };
        numbers.view.draw(pass, corner(halo_texels), &constants);
    });
    let fragment = shader_for!(context, "bloom/flare/add.frag").specialized(AddVariant {
        streaks: count as i32,
        largest: largest_in(format),
        has_ghosts: flares[1].is_some(),
        filters_streaks_by_hand: of_streaks.by_hand,
        filters_ghosts_by_hand: of_ghosts.by_hand,
    });
    let pipeline = RasterPipeline::new(shader_for!(context, "bloom/flare/add.vert"), fragment);
    let pass = context.raster("bloom add flare").sample(halo, Sampler::NEAREST);
    let pass = pass.sample(streaks, of_streaks.sampler).sample(ghosts, of_ghosts.sampler);
    pass.color(sum, Load::Overwrite).pipeline(pipeline).record_ours(commands);
    sum
}
