//! The glow convolved with any kernel, by Fourier transforms in compute shaders.
//!
//! The glow is shrunk to cells. One pass transforms its rows. The next transforms its columns, multiplies them by
//! the kernel's spectrum and transforms them back, and a third transforms the rows back. The spectrum is kept from
//! frame to frame, and the passes that make it stand behind a switch. An aperture's kernel has no end, so its far
//! part is convolved in the same way, in larger cells.

mod aperture;
mod kernel;
mod layout;
mod room;
mod spectrum;
mod transform;

use ash::vk;
use glam::{IVec2, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::composite::{Composite, Filter, HaloPlace, Smoothing, tinted_intensity};
use super::context::{Context, FULL_FLOAT, commands_with, shader_for};
use super::sharp::Sharp;
use super::source::SourceVariant;
use super::view::{Framing, across, corner, floats};
use super::{Tuning, flare};
use crate::frame::Prepared;
use crate::gpu::{push_constants, shader, specialization};
use crate::graph::{ImageHandle, Load, Sampler};
use layout::{Layout, softness};
pub(super) use room::Room;
use room::{Layouts, Part};
use transform::{Lines, Steps, Transform, planes_desc};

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
        far_cells: IVec2,
        points: i32,
    }
}

specialization! {
    struct ShrinkVariant specializes ["bloom/convolution/shrink.frag"], tested by shrink_variant_matches {
        source: SourceVariant,
        border_x: u32,
        border_y: u32,
        rows: i32,
    }
}

specialization! {
    struct GatherVariant specializes ["bloom/convolution/gather.comp"], tested by gather_variant_matches {
        invocations: u32,
        is_far: bool,
        adds_far: bool,
    }
}

/// One frame's numbers, prepared before its passes.
struct ConvolutionNumbers {
    view: Framing,
    layouts: Layouts,
}

struct Convolution<'a, 'g, W> {
    context: &'a mut Context<'g, W>,
    room: Room,
    numbers: Prepared<ConvolutionNumbers>,
}

pub(super) fn add_passes<W: 'static>(context: &mut Context<'_, W>, room: Room) -> Composite {
    let view = context.view;
    let numbers = context.graph.prepare("bloom cells", move |prepare, _| {
        let view = *prepare.prepared(view).expect("the view is prepared first, by the same graph");
        ConvolutionNumbers { view, layouts: room.layouts_of(&view.settings, view.size) }
    });
    let spectra = spectrum::add_passes(context, room, numbers);
    let mut convolution = Convolution { context, room, numbers };
    let glow = convolution.shrink(None);
    let far = spectra.far.map(|spectrum| {
        let glow = convolution.shrink(Some(glow));
        let planes = convolution.convolve(Part::Far, glow, spectrum);
        convolution.gather(Part::Far, planes, None, spectra.summary)
    });
    let planes = convolution.convolve(Part::Near, glow, spectra.near);
    let halo = convolution.gather(Part::Near, planes, far, spectra.summary);
    let halo = flare::add_passes(convolution.context, glow, halo, move |prepare| {
        let layout = prepare.prepared(numbers).expect("the cells are prepared first, by the same graph").layouts.near;
        let view = layout.cells.as_vec2();
        flare::Placement { view, in_glow: Vec2::ONE, in_halo: Vec2::ONE, halo_texels: layout.held() }
    });
    convolution.composite(halo, spectra.has_core.then_some(spectra.summary))
}

impl<W: 'static> Convolution<'_, '_, W> {
    /// From the sources to the near part's cells, or from those to the far part's.
    fn shrink(&mut self, near_cells: Option<ImageHandle>) -> ImageHandle {
        let (context, part) = (&mut *self.context, near_cells.map_or(Part::Near, |_| Part::Far));
        let (format, glow_scale) = (context.format_for_source(), context.glow_mapping().scale());
        let glow = context.image(part.name("glow cells"), format, self.room.largest.of(part).held());
        let commands = commands_with(self.numbers, move |pass, ConvolutionNumbers { view, layouts }| {
            let (source, glow_scale) = match part {
                Part::Near => (floats(view.rect()), glow_scale),
                Part::Far => ((Vec2::ONE, layouts.near.cells.as_vec2()).into(), Vec2::ONE),
            };
            let (limits, cell) = (view.limits(0.0), source.zw() / layouts.of(part).cells.as_vec2());
            let constants =
                Shrink { limits, view: source, cell, softness: softness(cell), glow_scale, _padding: Vec2::ZERO };
            view.draw(pass, corner(layouts.of(part).held()), &constants);
        });
        let [border_x, border_y] = context.built().borders().map(|border| border as u32);
        let (source, rows) = match part {
            Part::Near => (context.source_variant(format), context.built().kernel_divisor.min(4) as i32),
            Part::Far => (SourceVariant::as_it_is(format), 4),
        };
        let variant = ShrinkVariant { source, border_x, border_y, rows };
        let pipeline = context.covering(shader_for!(context, "bloom/convolution/shrink.frag").specialized(variant));
        let pass = match near_cells {
            Some(cells) => context.pass_from(part.name("shrink"), cells),
            None => context.source_pass(part.name("shrink")),
        };
        pass.color(glow, Load::Overwrite).pipeline(pipeline).record_ours(commands);
        glow
    }

    /// Returns the halo as planes, whose rows are packed as `transform.glsl` says.
    fn convolve(&mut self, part: Part, glow: ImageHandle, spectrum: ImageHandle) -> ImageHandle {
        let (context, largest) = (&mut *self.context, self.room.largest.of(part));
        // One more column holds each row's peak.
        let desc = planes_desc(UVec2::new(largest.points.x + 1, largest.held().y), 3 * context.layers());
        let (graph, transform) =
            (&mut *context.graph, Transform::new(context.gpu, context.tuning, self.room, part, self.numbers));
        let [forward, multiplied, planes] =
            ["rows", "columns", "planes"].map(|name| graph.image(part.name(name), desc));
        let rows = |layout: &Layout, steps| Lines::whole(steps, 0, layout.points.x, layout.held().y);

        transform.add_pass(graph, "rows", [glow, forward], None, move |layout| Lines {
            // The two transforms of a row multiply it by its length. The kernel's spectrum makes up for the columns'.
            scale: 1.0 / layout.points.x as f32,
            ..rows(layout, Steps::READ_GLOW | Steps::FORWARD).extended(layout)
        });
        transform.add_pass(graph, "columns", [forward, multiplied], Some(spectrum), |layout| {
            let columns =
                Lines::whole(Steps::FORWARD | Steps::MULTIPLY | Steps::BACK, 1, layout.points.y, layout.points.x);
            Lines {
                kept: layout.first_of_halo().y..layout.first_of_halo().y + layout.held().y,
                ..columns.extended(layout)
            }
        });
        transform.add_pass(graph, "rows back", [multiplied, planes], None, move |layout| {
            rows(layout, Steps::BACK | Steps::FINISH)
        });
        planes
    }

    fn gather(
        &mut self,
        part: Part,
        planes: ImageHandle,
        far: Option<ImageHandle>,
        summary: ImageHandle,
    ) -> ImageHandle {
        let context = &mut *self.context;
        // Full floats, because the tail of a dim lamp's halo is below what half floats hold.
        let halo = context.image(part.name("halo"), FULL_FLOAT, self.room.largest.of(part).held());
        let (layers, halo_only) = (context.layers(), context.inputs.halo_only);
        let commands = commands_with(self.numbers, move |pass, ConvolutionNumbers { view, layouts }| {
            let layout = layouts.of(part);
            pass.push(&Gather {
                gain: tinted_intensity(&view.settings, view.settings.composite, halo_only),
                first_cell: layout.first_of_halo().x as i32,
                cells: layout.held().as_ivec2(),
                far_cells: layouts.of(Part::Far).held().as_ivec2(),
                points: layout.points.x as i32,
            });
            pass.dispatch([layout.held().y, layers, 1]);
        });
        let variant = GatherVariant {
            invocations: context.tuning.invocations(),
            is_far: part == Part::Far,
            adds_far: far.is_some(),
        };
        let as_array = |image: ImageHandle| image.view(vk::ImageViewType::TYPE_2D_ARRAY);
        let sampled = [planes, far.map_or(planes, as_array), summary];
        let pass = context.graph.compute(part.name("gather"));
        let pass = sampled.into_iter().fold(pass, |pass, image| pass.sample(image, Sampler::NEAREST));
        pass.write(as_array(halo))
            .shader(shader!("bloom/convolution/gather.comp").specialized(variant))
            .record_ours(commands);
        halo
    }

    fn composite(self, halo: ImageHandle, core: Option<ImageHandle>) -> Composite {
        let Self { context, room, numbers } = self;
        let (settings, is_scaled, inputs) = (context.built(), context.live.scales(), context.inputs);
        let smooths = inputs.kernel.is_none() && settings.kernel_divisor >= 4;
        let is_aligned = !context.live.has_viewport()
            && !is_scaled
            && room.largest.near.cell == Vec2::splat(settings.kernel_divisor as f32);
        let filter = match context.tuning {
            _ if settings.kernel_divisor == 1 && !is_scaled => Filter::Nearest,
            Tuning::Software if is_aligned && settings.kernel_divisor == 4 && !smooths => Filter::ByQuads,
            _ if context.filtering(halo).by_hand || smooths && context.fine_filtering(halo).by_hand => Filter::ByHand,
            _ => Filter::Sampler,
        };
        let (mode, sharp) = (settings.composite, core.map(|core| Sharp::new(context, Some(core))));
        let place = context.graph.prepare("bloom halo place", move |prepare, _| {
            let numbers = prepare.prepared(numbers).expect("the cells are prepared first, by the same graph");
            let rect = across(room.largest.near.held(), (Vec2::ONE, numbers.layouts.near.cells.as_vec2()).into());
            let sharp_gain = tinted_intensity(&numbers.view.settings, mode, inputs.halo_only);
            HaloPlace { rect, size: None, sharp_gain, has_thin_rays: smooths }
        });
        let (dirt, smoothing) = (inputs.dirt, Smoothing::new(smooths, is_aligned));
        Composite { place: Some(place), dirt, mode, gain: None, filter, smoothing, sharp, ..Composite::of(&[halo]) }
    }
}
