//! The glow convolved with any kernel, by Fourier transforms in compute shaders.
//!
//! The glow is shrunk to cells. One pass transforms its rows. The next transforms its columns, multiplies them by
//! the kernel's spectrum and transforms them back, and a third transforms the rows back. The spectrum is kept from
//! frame to frame, and the passes that make it stand behind a switch.

mod aperture;
mod kernel;
mod layout;
mod room;
mod transform;

use ash::vk;
use glam::{IVec2, UVec2, Vec2, Vec3, Vec4};

use super::composite::{Composite, Filter, tinted_intensity};
use super::context::{Context, FULL_FLOAT, commands_with, shader_for};
use super::view::{Framing, across, corner, floats};
use super::{Tuning, flare};
use crate::frame::Prepared;
use crate::gpu::{push_constants, shader, specialization};
use crate::graph::{ImageHandle, Load, Sampler};
use layout::{Layout, softness};
pub(super) use room::Room;
use transform::{Lines, Steps, Transform, invocations_for, planes_desc};

push_constants! {
    struct Shrink for ["bloom/convolution/shrink.frag"], tested by shrink_matches_its_shader {
        limits: Vec4,
        view: Vec4,
        cell: Vec2,
        softness: Vec2,
        glow_scale: Vec2,
        _padding: Vec2,
    }
}

push_constants! {
    struct Gather for ["bloom/convolution/gather.comp"], tested by gather_matches_its_shader {
        gain: Vec3,
        first_cell: i32,
        cells: IVec2,
        points: i32,
    }
}

specialization! {
    struct ShrinkVariant specializes ["bloom/convolution/shrink.frag"], tested by shrink_variant_matches {
        source: crate::bloom::source::SourceVariant,
        border_x: u32,
        border_y: u32,
        rows: i32,
    }
}

/// One frame's numbers, prepared before its passes.
struct ConvolutionNumbers {
    view: Framing,
    layout: Layout,
}

pub(super) fn add_passes<W: 'static>(context: &mut Context<'_, W>, room: Room) {
    let view = context.view;
    let numbers = context.graph.prepare("bloom cells", move |prepare, _| {
        let view = *prepare.prepared(view).expect("the view is prepared first, by the same graph");
        ConvolutionNumbers { view, layout: room.layout_of(&view) }
    });
    let spectrum = kernel::add_passes(context, room, numbers);
    let glow = shrink(context, room, numbers);
    let planes = convolve(context, room, numbers, glow, spectrum);
    let halo = gather(context, room, numbers, planes);
    let halo = flare::add_passes(context, glow, halo, move |prepare| {
        let layout = prepare.prepared(numbers).expect("the cells are prepared first, by the same graph").layout;
        let view = layout.cells.as_vec2();
        flare::Placement { view, in_glow: Vec2::ONE, in_halo: Vec2::ONE, halo_texels: layout.held() }
    });
    composite(context, room, numbers, halo);
}

fn shrink<W: 'static>(context: &mut Context<'_, W>, room: Room, numbers: Prepared<ConvolutionNumbers>) -> ImageHandle {
    let (format, glow_scale) = (context.format_for_source(), context.glow_mapping().scale());
    let glow = context.image("bloom glow cells", format, room.largest.held());
    let [border_x, border_y] = context.built().borders().map(|border| border as u32);
    let rows = context.built().kernel_divisor.min(4) as i32;
    let variant = ShrinkVariant { source: context.source_variant(format), border_x, border_y, rows };
    let pipeline = context.covering(shader_for!(context, "bloom/convolution/shrink.frag").specialized(variant));
    let commands = commands_with(numbers, move |pass, ConvolutionNumbers { view, layout }| {
        let constants = Shrink {
            limits: view.limits(0.0),
            view: floats(view.rect()),
            cell: layout.cell,
            softness: softness(layout.cell),
            glow_scale,
            _padding: Vec2::ZERO,
        };
        view.draw(pass, corner(layout.held()), &constants);
    });
    context.source_pass("bloom shrink").color(glow, Load::Overwrite).pipeline(pipeline).record_ours(commands);
    glow
}

/// Returns the halo as planes, whose rows are packed as `transform.glsl` says.
fn convolve<W: 'static>(
    context: &mut Context<'_, W>,
    room: Room,
    numbers: Prepared<ConvolutionNumbers>,
    glow: ImageHandle,
    spectrum: ImageHandle,
) -> ImageHandle {
    // One more column holds each row's peak.
    let size = UVec2::new(room.largest.points.x + 1, room.largest.held().y);
    let planes = context.graph.image("bloom planes", planes_desc(size, 3 * context.layers()));
    let (graph, transform) = (&mut *context.graph, Transform::new(context.gpu, context.tuning, room, numbers));
    let rows = |layout: &Layout, steps| Lines::whole(steps, 0, layout.points.x, layout.held().y);

    transform.add_pass(graph, "bloom rows", planes, [glow, spectrum], move |layout| Lines {
        // The two transforms of a row multiply it by its length. The kernel's spectrum makes up for the columns'.
        scale: 1.0 / layout.points.x as f32,
        ..rows(layout, Steps::READ_GLOW | Steps::FORWARD).extended(layout)
    });
    transform.add_pass(graph, "bloom columns", planes, [spectrum; 2], |layout| {
        let columns = Lines::whole(Steps::FORWARD | Steps::MULTIPLY | Steps::BACK, 1, layout.points.y, layout.points.x);
        Lines { kept: layout.first_of_halo().y..layout.first_of_halo().y + layout.held().y, ..columns.extended(layout) }
    });
    transform.add_pass(graph, "bloom rows back", planes, [spectrum; 2], move |layout| {
        rows(layout, Steps::BACK | Steps::FINISH)
    });
    planes
}

fn gather<W: 'static>(
    context: &mut Context<'_, W>,
    room: Room,
    numbers: Prepared<ConvolutionNumbers>,
    planes: ImageHandle,
) -> ImageHandle {
    // Full floats, because the tail of a dim lamp's halo is below what half floats hold.
    let (halo, halo_only) = (context.image("bloom halo", FULL_FLOAT, room.largest.held()), context.inputs.halo_only);
    let layers = context.layers();
    let commands = commands_with(numbers, move |pass, ConvolutionNumbers { view, layout }| {
        pass.push(&Gather {
            gain: tinted_intensity(&view.settings, view.settings.composite, halo_only),
            first_cell: layout.first_of_halo().x as i32,
            cells: layout.held().as_ivec2(),
            points: layout.points.x as i32,
        });
        pass.dispatch([layout.held().y, layers, 1]);
    });
    let workgroup = transform::Workgroup { invocations: invocations_for(context.tuning) };
    let gather = shader!("bloom/convolution/gather.comp").specialized(workgroup);
    let pass = context.graph.compute("bloom gather").sample(planes, Sampler::NEAREST);
    pass.write(halo.view(vk::ImageViewType::TYPE_2D_ARRAY)).shader(gather).record_ours(commands);
    halo
}

fn composite<W: 'static>(
    context: &mut Context<'_, W>,
    room: Room,
    numbers: Prepared<ConvolutionNumbers>,
    halo: ImageHandle,
) {
    let (settings, is_scaled) = (context.built(), context.live.scales());
    let is_aligned = !context.live.has_viewport() && !is_scaled && room.largest.cell == Vec2::splat(4.0);
    let filter = match context.tuning {
        _ if settings.kernel_divisor == 1 && !is_scaled => Filter::Nearest,
        Tuning::Software if is_aligned => Filter::ByQuads,
        _ if context.filtering(halo).by_hand => Filter::ByHand,
        _ => Filter::Sampler,
    };
    let (halos, dirt) = ([halo], context.inputs.dirt);
    let composite = Composite { dirt, mode: settings.composite, gain: None, filter, ..Composite::of(&halos) };
    composite.add_pass_with(context, "bloom composite", move |pass, _| {
        let cells = pass.prepared(numbers).map_or(Vec2::ZERO, |numbers| numbers.layout.cells.as_vec2());
        across(room.largest.held(), (Vec2::ONE, cells).into())
    });
}
