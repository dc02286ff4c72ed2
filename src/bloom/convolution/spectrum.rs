//! From a kernel to its spectrum, in the frames in which the kernel, the radius or the view's size has changed.

use ash::vk;
use glam::{IVec2, UVec2, Vec2};

use super::ConvolutionNumbers;
use super::kernel::{self, Kernel, switch_when_stale};
use super::room::{Part, Room};
use super::transform::{Lines, Steps, Transform, Workgroup, planes_desc};
use crate::bloom::context::{Context, FULL_FLOAT, commands_with};
use crate::bloom::view::extent;
use crate::frame::{Body, FrameGraph, Pass, Prepared};
use crate::gpu::{push_constants, shader, specialization};
use crate::graph::{ImageDesc, ImageHandle, PassBuilder, Sampler};

/// The sizes of the images that `centre.glsl` and `summary.comp` describe.
const CENTRE: UVec2 = UVec2::new(5, 6);
const SUMMARY: UVec2 = UVec2::new(4, 1);
/// How much of the light that dust scatters far away the scratches do.
const SCRATCH_WEAR: f32 = 0.25;

push_constants! {
    struct Core for ["bloom/convolution/core.comp"], tested by core_matches_its_shader {
        cell: Vec2,
        cell_pixels: Vec2,
    }
}

push_constants! {
    struct Place for ["bloom/convolution/place.comp"], tested by place_matches_its_shader {
        cell: Vec2,
        reach: IVec2,
        points: i32,
        near_end: f32,
        blades: f32,
        rotation: f32,
        roundness: f32,
        wear: f32,
        dispersion: f32,
        is_open: u32,
    }
}

push_constants! {
    struct Summary for ["bloom/convolution/summary.comp"], tested by summary_matches_its_shader {
        near_rows: i32,
        far_rows: i32,
        has_core: u32,
        is_open: u32,
    }
}

specialization! {
    struct PlaceVariant specializes ["bloom/convolution/place.comp"], tested by place_variant_matches {
        invocations: u32,
        part: u32,
    }
}

/// These last from frame to frame.
#[derive(Clone, Copy)]
pub struct Spectra {
    pub near: ImageHandle,
    pub far: Option<ImageHandle>,
    /// As `summary.comp` writes it.
    pub summary: ImageHandle,
    /// Whether the kernel's core, if it has one, is left to the composite.
    pub has_core: bool,
}

/// What the passes that make them share.
#[derive(Clone, Copy)]
struct Maker {
    room: Room,
    kernel: Kernel,
    numbers: Prepared<ConvolutionNumbers>,
    version: Prepared<u64>,
    invocations: u32,
}

pub fn add_passes<W: 'static>(
    context: &mut Context<'_, W>,
    room: Room,
    numbers: Prepared<ConvolutionNumbers>,
) -> Spectra {
    let kernel = kernel::add_passes(context, room, numbers);
    // An aperture's kernel leaves its core out.
    let has_core =
        context.inputs.kernel.is_some() && context.built().kernel_divisor > 1 && context.inputs.may_be_sharp();
    let (graph, gpu, tuning) = (&mut *context.graph, context.gpu, context.tuning);
    let mut spectrum =
        |part: Part| graph.persistent_image(part.name("spectrum"), planes_desc(room.largest.of(part).points, 3));
    let (near, far) = (spectrum(Part::Near), room.largest.far.map(|_| spectrum(Part::Far)));
    let summary = graph.persistent_image("bloom kernel summary", ImageDesc::color(FULL_FLOAT).extent(extent(SUMMARY)));

    let made = [near, summary].into_iter().chain(far).collect();
    let (is_stale, version) = switch_when_stale(graph, "spectrum", made, move |prepare, _| {
        let layouts =
            prepare.prepared(numbers).map(|it| (it.layouts.near, it.layouts.far, it.layouts.near_end.to_bits()));
        (prepare.prepared(kernel.version).copied(), layouts, has_core)
    });
    let maker = Maker { room, kernel, numbers, version, invocations: tuning.invocations() };
    graph.when(is_stale, |graph| {
        let centre = has_core.then(|| maker.core(graph));
        let [near_sums, far_sums] = [(Part::Near, Some(near)), (Part::Far, far)].map(|(part, spectrum)| {
            let sums = maker.place(graph, part, centre, spectrum?);
            maker.transform(graph, Transform::new(gpu, tuning, room, part, numbers), part, spectrum?);
            Some(sums)
        });
        maker.summarise(graph, [near_sums, far_sums, centre], summary);
    });
    Spectra { near, far, summary, has_core }
}

impl Maker {
    fn reading_kernel<W>(self, graph: &mut FrameGraph<W>, name: String) -> PassBuilder<'_, Body<W>> {
        graph.compute(name).sample(self.kernel.image, Sampler::NEAREST).sample(self.kernel.blocks, Sampler::NEAREST)
    }

    fn set_version(self, pass: &mut Pass<'_>, image: ImageHandle) {
        pass.prepared(self.version).into_iter().for_each(|&version| pass.set_version(image, version));
    }

    fn core<W: 'static>(self, graph: &mut FrameGraph<W>) -> ImageHandle {
        let centre = graph.image("bloom kernel centre", ImageDesc::color(FULL_FLOAT).extent(extent(CENTRE)));
        let commands = commands_with(self.numbers, |pass, ConvolutionNumbers { layouts, .. }| {
            pass.push(&Core { cell: layouts.near.kernel_cell, cell_pixels: layouts.near.cell });
            pass.dispatch([1; 3]);
        });
        let pass = self.reading_kernel(graph, "bloom kernel core".into()).write(centre);
        pass.shader(shader!("bloom/convolution/core.comp")).record_ours(commands);
        centre
    }

    /// Writes the cells into the spectrum's image, and returns the light in each of their rows.
    fn place<W: 'static>(
        self,
        graph: &mut FrameGraph<W>,
        part: Part,
        centre: Option<ImageHandle>,
        spectrum: ImageHandle,
    ) -> ImageHandle {
        let size = UVec2::new(1, self.room.largest.of(part).kernel_rows());
        let sums =
            graph.image(part.name("kernel row sums"), ImageDesc::color(vk::Format::R32_SFLOAT).extent(extent(size)));
        let commands = commands_with(self.numbers, move |pass, ConvolutionNumbers { view, layouts }| {
            let (layout, settings) = (layouts.of(part), &view.settings);
            self.set_version(pass, spectrum);
            pass.push(&Place {
                cell: layout.kernel_cell,
                reach: layout.reach.as_ivec2(),
                points: layout.points.x as i32,
                near_end: layouts.near_end * layout.kernel_cell.y / layout.cell.y,
                blades: settings.aperture_blades as f32,
                rotation: settings.aperture_rotation.to_radians(),
                roundness: settings.aperture_roundness,
                wear: settings.aperture_dust + SCRATCH_WEAR * settings.aperture_scratches,
                dispersion: settings.aperture_dispersion,
                is_open: layout.is_open().into(),
            });
            pass.dispatch([layout.kernel_rows(), 1, 1]);
        });
        // In the order of the shader's constants.
        let kind = if self.room.largest.far.is_some() { 2 + part as u32 } else { centre.is_some().into() };
        let place = shader!("bloom/convolution/place.comp")
            .specialized(PlaceVariant { invocations: self.invocations, part: kind });
        let pass = self.reading_kernel(graph, part.name("kernel cells"));
        let pass = pass.sample(centre.unwrap_or(self.kernel.blocks), Sampler::NEAREST).write(spectrum).write(sums);
        pass.shader(place).record_ours(commands);
        sums
    }

    fn transform<W: 'static>(
        self,
        graph: &mut FrameGraph<W>,
        transform: Transform<'_>,
        part: Part,
        spectrum: ImageHandle,
    ) {
        let largest = self.room.largest.of(part);
        let rows = graph.image(part.name("kernel rows"), planes_desc(largest.points.with_y(largest.kernel_rows()), 3));
        transform.add_pass(graph, "kernel rows", [spectrum, rows], None, |layout| {
            Lines::whole(Steps::TWIST | Steps::FORWARD, 0, layout.points.x, layout.kernel_rows())
        });
        transform.add_pass(graph, "kernel columns", [rows, spectrum], None, |layout| Lines {
            held: layout.kernel_rows(),
            scale: 1.0 / layout.points.y as f32,
            ..Lines::whole(Steps::FORWARD, 1, layout.points.y, layout.points.x)
        });
    }

    /// `sources` are the row sums of the two parts, and the centre.
    fn summarise<W: 'static>(self, graph: &mut FrameGraph<W>, sources: [Option<ImageHandle>; 3], summary: ImageHandle) {
        let commands = commands_with(self.numbers, move |pass, ConvolutionNumbers { layouts, .. }| {
            self.set_version(pass, summary);
            pass.push(&Summary {
                near_rows: layouts.near.kernel_rows() as i32,
                far_rows: layouts.far.map_or(0, |far| far.kernel_rows() as i32),
                has_core: sources[2].is_some().into(),
                is_open: layouts.near.is_open().into(),
            });
            pass.dispatch([1; 3]);
        });
        let sampled = sources.map(|image| image.unwrap_or(self.kernel.blocks));
        let pass = graph.compute("bloom kernel summary");
        let pass = sampled.into_iter().fold(pass, |pass, image| pass.sample(image, Sampler::NEAREST)).write(summary);
        let workgroup = Workgroup { invocations: self.invocations };
        pass.shader(shader!("bloom/convolution/summary.comp").specialized(workgroup)).record_ours(commands);
    }
}
