//! Random raster and compute passes.

use glowgraph::frame::Body;
use glowgraph::gpu::{RasterPipeline, Shader, Stencil, VertexLayout};
use glowgraph::graph::{
    BufferHandle, ClearValue, Handle, ImageHandle, Load, PassBuilder, Sampler, State, Subresources, Use,
};
use glowgraph::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, PipelineStageFlags2 as S};

use super::pool::{DEPTH, Part, RGBA8, RGBA16, STENCIL, Shape};
use super::{Buffer, COMMANDS, Kind, RandomGraph};
use crate::common::{extent, shader};

pub type Builder<'g> = PassBuilder<'g, Body<u32>>;

/// The bindings and push constants of `inputs.glsl`, and the buffers behind the draw or dispatch.
struct Inputs {
    plain: ImageHandle,
    layered: ImageHandle,
    stored: ImageHandle,
    /// Storage, uniform, indirect, vertex and index.
    buffers: [BufferHandle; 5],
    /// The part of the indirect buffer that holds a dispatch.
    dispatch: BufferHandle,
    upload: Option<Buffer>,
    seed: u32,
    mips: u32,
    /// `leaves_gaps`, `reads_target` and `writes_commands`.
    flags: [bool; 3],
    /// Otherwise the graph takes them from the shaders.
    states_stages: bool,
    pinned: bool,
    own_barrier: bool,
}

/// One attachment, with the overrides of its ops.
struct Attached {
    part: Part,
    usage: Use,
    load: Load,
    load_op: Option<LoadOp>,
    store_op: Option<StoreOp>,
    resolve: Option<Part>,
}

impl RandomGraph {
    /// `tested` is a read-only depth attachment, which the pass may sample as well.
    fn inputs(&mut self, written_buffer: Option<usize>, tested: Option<Part>, flags: [bool; 3]) -> Inputs {
        let fillers = self.fillers;
        let is_plain = |shape: Shape| shape.layers == 1 && !shape.multisampled;
        let mut plain = match tested.filter(|part| is_plain(part.shape) && self.chance(50)) {
            None if self.chance(85) => self.source(is_plain),
            tested => tested,
        };
        while let Some(Part { image, range, .. }) = plain {
            let next = self.part(image, Subresources { first_mip: range.first_mip + range.mips, mips: 1, ..range });
            if !self.is_written(&next) || !self.is_free(&next) || self.chance(30) {
                break;
            }
            self.taken.push(next);
            plain = Some(self.part(image, Subresources { mips: range.mips + 1, ..range }));
        }
        let mut sometimes = |percent, suits: fn(Shape) -> bool| self.chance(percent).then(|| self.source(suits))?;
        let layered = sometimes(60, |shape| shape.layers == 2 && !shape.multisampled && shape.format == RGBA8);
        let stored = sometimes(35, |shape| shape.layers == 1 && !shape.multisampled && shape.format == RGBA8);
        let mut buffers = [(50, false), (30, false), (60, true), (30, false), (60, true)].map(|(percent, commands)| {
            let found =
                self.source_buffer(|index, buffer| Some(index) != written_buffer && (buffer.has_commands || !commands));
            found.filter(|_| self.chance(percent))
        });
        // In an indirect draw, lavapipe 22.3 gets indices wrong that are bound at an offset.
        buffers[4].take_if(|indices| self.is_for_device && indices.start > 0);
        let mips = plain.map_or(1, |part| part.range.mips);
        let plain = plain.map_or(fillers.sampled.layer(0), |part| part.handle);
        let (indirect, start) = buffers[2].map_or((fillers.buffer, 0), |buffer| (buffer.handle, buffer.start));
        Inputs {
            plain: self.maybe_either(plain, is_plain),
            dispatch: indirect.range(start + 20..start + 32),
            layered: layered.map_or(fillers.sampled, |part| part.handle),
            stored: stored.map_or(fillers.stored, |part| part.handle),
            buffers: buffers.map(|buffer| buffer.map_or(fillers.buffer, |buffer| buffer.handle)),
            upload: buffers.into_iter().flatten().find(|buffer| buffer.kind == Kind::Upload),
            seed: self.rng.u32(..),
            mips,
            flags,
            states_stages: self.chance(30),
            pinned: self.chance(8),
            own_barrier: self.chance(3),
        }
    }

    /// One side of a resolve.
    fn resolved_part(&mut self, shape: Shape) -> Part {
        loop {
            let part = self.target(shape);
            let is_plain = part.range.first_layer == 0 && (shape.is_color() || part.range.first_mip == 0);
            if is_plain || !self.is_for_device {
                return part;
            }
        }
    }

    fn attach(&mut self, shape: Shape, usage: Use, may_overwrite: bool) -> Attached {
        let part = if shape.multisampled { self.resolved_part(shape) } else { self.target(shape) };
        let clear = match usage {
            Use::Color => ClearValue::Float([self.rng.f32(), self.rng.f32(), 0.5, 1.0]),
            _ => ClearValue::DepthStencil(self.rng.f32(), self.rng.u32(0..3)),
        };
        let (load, load_op) = match self.rng.u32(0..10) {
            0..=4 if self.is_written(&part) => (Load::Keep, None),
            5 if self.is_written(&part) => (Load::Overwrite, Some(LoadOp::LOAD)),
            6 => (Load::Keep, Some(LoadOp::CLEAR)),
            _ if may_overwrite && self.chance(50) => (Load::Overwrite, None),
            _ => (Load::Clear(clear), None),
        };
        let resolves = shape.multisampled && self.chance(80);
        let resolve = resolves.then(|| self.resolved_part(Shape { multisampled: false, ..shape }));
        let store_op = match self.rng.u32(0..20) {
            0 => Some(StoreOp::STORE),
            1 if self.images[part.image].kind == Kind::Transient && !self.switches.may_be_off() => {
                Some(StoreOp::DONT_CARE)
            }
            _ => None,
        };
        Attached { part, usage, load, load_op, store_op, resolve }
    }

    pub(super) fn draw(&mut self) {
        let tested = self.chance(30).then(|| self.source(|shape| !shape.is_color())).flatten();
        let shape = tested.map(|part| part.shape).unwrap_or_else(|| Shape {
            layers: self.pick(&[1, 1, 1, 1, 2]),
            multisampled: self.chance(20),
            ..self.any_shape(&[DEPTH, STENCIL])
        });
        let is_plain = !self.is_for_device || !shape.multisampled || shape.layers == 1;
        let (shape, tested) = if is_plain { (shape, tested) } else { (Shape { layers: 1, ..shape }, None) };
        let has_depth = tested.is_some() || self.chance(45);
        let formats: &[vk::Format] = match self.rng.u32(0..10) {
            0 if has_depth => &[],
            0..=6 => &[RGBA8],
            _ => &[RGBA16, RGBA8],
        };
        // Only a draw that reaches every pixel of every layer may start from anything.
        let may_overwrite = !has_depth && shape.layers == 1;
        let mut attached: Vec<_> =
            formats.iter().map(|&format| self.attach(Shape { format, ..shape }, Use::Color, may_overwrite)).collect();
        if has_depth && tested.is_none() {
            attached.push(self.attach(shape, Use::Depth, false));
        }
        let leaves_gaps = attached.iter().all(|one| one.load != Load::Overwrite || one.load_op.is_some());
        let inputs = self.inputs(None, tested, [leaves_gaps, false, false]);

        let mut pipeline = pipeline(match formats.len() {
            0 => shader!("tests/random/draw0.frag"),
            1 => shader!("tests/random/draw1.frag"),
            _ => shader!("tests/random/draw2.frag"),
        });
        pipeline.depth_test = has_depth.then_some(vk::CompareOp::LESS);
        pipeline.depth_write = has_depth && tested.is_none();
        let on_pass = if pipeline.depth_write { vk::StencilOp::INCREMENT_AND_WRAP } else { vk::StencilOp::KEEP };
        let stencil = Stencil::new(vk::CompareOp::NOT_EQUAL, 2, on_pass);
        pipeline.stencil = (has_depth && shape.format == STENCIL).then_some(stencil);

        for Attached { part, store_op, resolve, .. } in &attached {
            self.set_written(part, *store_op != Some(StoreOp::DONT_CARE));
            resolve.iter().for_each(|target| self.set_written(target, true));
        }
        let is_multiview = shape.layers > 1 && self.chance(50);
        let mut pass = inputs.declare(self.pass(|graph, name| graph.raster(name), "draw"), true).pipeline(pipeline);
        if is_multiview {
            pass = pass.multiview();
        }
        for Attached { part: Part { handle, .. }, usage, load, load_op, store_op, resolve } in attached {
            pass = if usage == Use::Color { pass.color(handle, load) } else { pass.depth(handle, load) };
            pass = load_op.into_iter().fold(pass, |pass, op| pass.load_op(handle, op));
            pass = store_op.into_iter().fold(pass, |pass, op| pass.store_op(handle, op));
            pass = resolve.into_iter().fold(pass, |pass, target| pass.resolve(handle, target.handle));
        }
        tested.into_iter().fold(pass, |pass, part| pass.depth_read(part.handle));
    }

    /// A draw or a dispatch that samples `source` and overwrites `target`, an RGBA8 image.
    pub(super) fn filter(&mut self, source: ImageHandle, target: ImageHandle) {
        let inputs = Inputs { plain: source, mips: 1, ..self.inputs(None, None, [false; 3]) };
        if self.rng.bool() {
            let pass = inputs.declare(self.pass(|graph, name| graph.raster(name), "effect"), true);
            pass.pipeline(pipeline(shader!("tests/random/draw1.frag"))).color(target, Load::Overwrite);
        } else {
            let pass = inputs.declare(self.pass(|graph, name| graph.compute(name), "effect"), false);
            pass.shader(shader!("tests/random/image.comp")).write(target);
        }
    }

    /// A raster pass with no attachment, which writes from its fragment shader.
    pub(super) fn accumulate(&mut self) {
        let target = self.target_buffer(48, |buffer| buffer.written);
        if !self.buffers[target].written {
            return;
        }
        let inputs = self.inputs(Some(target), None, [false; 3]);
        let target = self.set_filled(target, false);
        let pass = inputs
            .declare(self.pass(|graph, name| graph.raster(name), "accumulate"), true)
            .read_write(target)
            .area(extent(4, 3));
        pass.pipeline(pipeline(shader!("tests/random/accumulate.frag")));
    }

    pub(super) fn dispatch(&mut self) {
        let (shape, size) = (self.any_shape(&[RGBA8]), self.pick(&[48, 192, 768]));
        let image = self.chance(45).then(|| self.target(shape));
        let buffer = image.is_none().then(|| self.target_buffer(size, |_| true));
        let has_contents =
            image.is_some_and(|part| self.is_written(&part)) || buffer.is_some_and(|index| self.buffers[index].written);
        let (partial, reads) = (self.chance(25), has_contents && self.chance(40));
        let commands = buffer.is_some() && !reads && self.chance(50);
        let inputs = self.inputs(buffer, None, [partial && has_contents, reads, commands]);
        let (target, shader) = match (image, buffer) {
            (Some(part), _) => {
                self.set_written(&part, true);
                (part.handle.into(), shader!("tests/random/image.comp"))
            }
            (_, buffer) => (self.set_filled(buffer.unwrap(), commands).into(), shader!("tests/random/buffer.comp")),
        };
        let target: Handle = target;
        let (may_read, says_so) = (reads || self.chance(10), reads && self.rng.bool());
        let usage = if says_so { Use::StorageReadWrite } else { Use::StorageWrite };
        let what = if reads && !says_so { "unsaid read" } else { "dispatch" };
        if reads && !says_so {
            self.reset(target);
        }
        let pass = inputs
            .declare(self.pass(|graph, name| graph.compute(name), what), false)
            .shader(shader.specialized([may_read.into()]))
            .access(target, usage);
        if partial {
            pass.partial();
        }
    }
}

fn pipeline(fragment: Shader) -> RasterPipeline {
    let mut pipeline = RasterPipeline::new(shader!("tests/random/draw.vert"), fragment);
    let attributes = vec![(0, vk::Format::R32_UINT, 0)];
    pipeline.vertex_layouts = vec![VertexLayout { stride: 4, rate: vk::VertexInputRate::VERTEX, attributes }];
    pipeline
}

/// Has the pass fill the upload buffer, with commands and then words that change with the frame.
pub fn fill_upload(pass: Builder<'_>, upload: BufferHandle) -> Builder<'_> {
    pass.record(move |pass, &frame| {
        let words: [u32; 192] = std::array::from_fn(|index| (index as u32 + frame).wrapping_mul(0x9e37_79b1));
        pass.write(upload, 0, &words);
        pass.write(upload, 0, &COMMANDS[..11]);
    })
}

impl Inputs {
    fn declare<'g>(self, pass: Builder<'g>, raster: bool) -> Builder<'g> {
        let [storage, uniform, indirect, vertices, indices] = self.buffers;
        let (early, late) =
            if raster { (S::VERTEX_SHADER, S::FRAGMENT_SHADER) } else { (S::COMPUTE_SHADER, S::COMPUTE_SHADER) };
        let mut pass = pass.sample(self.plain, Sampler::NEAREST);
        let staged = |pass: Builder<'g>, stages| if self.states_stages { pass.stages(stages) } else { pass };
        pass = staged(pass.sample(self.layered, Sampler::NEAREST), early).read(self.stored);
        pass = staged(pass.read(storage), early | late);
        pass = staged(pass.uniform(uniform), early).indirect(indirect);
        if raster {
            pass = pass.vertices(vertices).indices(indices);
        }
        let declared = &self.buffers[..if raster { 5 } else { 3 }];
        if let Some(upload) = self.upload.filter(|upload| declared.contains(&upload.handle)) {
            pass = fill_upload(pass, upload.handle);
        }
        if self.pinned {
            pass = pass.pin();
        }
        if self.own_barrier {
            pass = pass.barrier(State::TRANSFER_TARGET, State::SAMPLED);
        }
        let [gaps, reads, commands] = self.flags.map(u32::from);
        pass.record(move |pass, &frame| {
            pass.push(&[self.seed ^ frame, gaps, reads, commands, self.mips]);
            if raster {
                pass.bind_vertices(0, vertices);
                pass.bind_indices(indices, vk::IndexType::UINT32);
                pass.draw_indexed_indirect(indirect, 1);
            } else {
                pass.dispatch_indirect(self.dispatch);
            }
        })
    }
}
