//! Random transfer passes, and the ones that end a random graph.

use glowgraph::graph::{ClearValue, Handle, Subresources};
use glowgraph::vk;

use super::pool::{DEPTH, Part, RANGE, RANGES, RGBA8, RGBA16, STENCIL, Shape};
use super::shading::{Builder, fill_upload};
use super::{Buffer, Kind, RandomGraph};
use crate::common::extent;

impl RandomGraph {
    pub(super) fn transfer(&mut self, what: &str) -> Builder<'_> {
        self.pass(|graph, name| graph.transfer(name), what)
    }

    fn transfer_from(&mut self, what: &str, source: Buffer) -> Builder<'_> {
        let pass = self.transfer(what);
        if source.kind == Kind::Upload { fill_upload(pass, source.handle) } else { pass }
    }

    pub(super) fn blit(&mut self) {
        let Some(source) = self.source(|shape| shape.is_color() && !shape.multisampled) else { return self.clear() };
        let shape = Shape { layers: source.shape.layers, ..self.any_shape(&[RGBA8, RGBA8, RGBA16]) };
        let (target, filter) = (self.target(shape), self.pick(&[vk::Filter::NEAREST, vk::Filter::LINEAR]));
        let (from, to) = (source.handle, target.handle);
        if self.is_written(&target) && self.chance(40) {
            let region = (source.shape.extent().into(), extent(2, 2).into());
            self.transfer("blit").blits(from, to, filter).partial().record(move |pass, _| pass.blit(from, to, region));
        } else {
            let from = self.maybe_either(from, |shape| shape.is_color() && shape.layers == source.shape.layers);
            self.transfer("blit").blit(from, to, filter);
        }
        self.set_written(&target, true);
    }

    pub(super) fn copy(&mut self) {
        let (image, buffer) = (self.source(|shape| !shape.multisampled), self.source_buffer(|_, _| true));
        match (self.rng.u32(0..4), image, buffer) {
            (0, Some(source), _) => {
                let target = self.target(source.shape);
                self.transfer("copy").copy_image(source.handle, target.handle);
                self.set_written(&target, true);
            }
            (1, Some(source), _) => {
                let size = source.shape.bytes();
                let target = self.target_buffer(size, |old| old.size == size || (old.size > size && old.written));
                self.copy_out(source, target);
            }
            (2, _, Some(source)) => {
                let fitting = (0..=2).map(|level| Shape { format: RGBA8, level, layers: 1, multisampled: false });
                let shape = fitting.into_iter().find(|shape| shape.bytes() <= source.size).unwrap();
                self.taken.clear();
                let target = self.target(shape);
                self.transfer_from("copy", source).copy_to_image(source.handle, target.handle);
                self.set_written(&target, true);
            }
            (_, _, Some(source)) => {
                let target =
                    self.target_buffer(source.size, |old| old.size <= source.size && old.handle != source.handle);
                let target = self.set_filled(target, source.has_commands);
                self.transfer_from("copy", source).copy_buffer(source.handle, target);
            }
            _ => self.clear(),
        }
    }

    pub(super) fn copy_out(&mut self, source: Part, target: usize) {
        let target = self.set_filled(target, false);
        self.transfer("copy").copy_to_buffer(source.handle, target);
    }

    pub(super) fn clear(&mut self) {
        if self.chance(25) {
            let target = self.target_buffer(192, |_| true);
            return self.fill(target);
        }
        let is_writable = |&(_, first): &(_, usize)| self.buffers[first].kind != Kind::Previous;
        if let Some((whole, first)) = self.wholes.iter().copied().find(is_writable).filter(|_| self.rng.bool()) {
            (first..first + RANGES).for_each(|range| _ = self.set_filled(range, false));
            let word = self.rng.u32(..);
            self.transfer("fill").fill(whole, word);
            return;
        }
        let has_both = |random: &Self, part: &Part| {
            part.shape.format == STENCIL && random.is_written(part) && random.images[part.image].kind != Kind::Previous
        };
        if let Some(part) = self.take(has_both) {
            let aspect = self.pick(&[vk::ImageAspectFlags::DEPTH, vk::ImageAspectFlags::STENCIL]);
            return self.clear_part(Part { handle: part.handle.aspect(aspect), ..part });
        }
        let shape = self.any_shape(&[RGBA8, RGBA8, RGBA16, DEPTH, STENCIL]);
        let mut target = self.target(shape);
        if self.chance(60) {
            let info = self.images[target.image].info;
            target = self.part(
                target.image,
                Subresources { first_mip: 0, mips: info.mips, first_layer: 0, layers: info.layers },
            );
        }
        self.clear_part(target);
    }

    pub(super) fn fill(&mut self, buffer: usize) {
        let (target, word) = (self.set_filled(buffer, false), self.rng.u32(..));
        self.transfer("fill").fill(target, word);
    }

    /// For a pass that reads what it declares as a plain write, which is sure to keep only what a clear has put there.
    pub(super) fn reset(&mut self, target: Handle) {
        let value = self.rng.f32();
        self.transfer("reset").clear(target, ClearValue::Float([value; 4]));
    }

    pub(super) fn clear_part(&mut self, target: Part) {
        let value = self.rng.f32();
        let value =
            if target.shape.is_color() { ClearValue::Float([value; 4]) } else { ClearValue::DepthStencil(value, 1) };
        self.transfer("clear").clear(target.handle, value);
        self.set_written(&target, true);
    }

    /// Completes the histories, and reads some of what was written back.
    pub(super) fn finish(&mut self) {
        for image in 0..self.images.len() {
            let (info, kind) = (self.images[image].info, self.images[image].kind);
            for (first_mip, first_layer) in
                (0..info.mips).flat_map(|mip| (0..info.layers).map(move |layer| (mip, layer)))
            {
                let part = self.part(image, Subresources { first_mip, mips: 1, first_layer, layers: 1 });
                if kind == Kind::Current && !self.is_written(&part) {
                    self.clear_part(part);
                } else if self.is_written(&part) && !part.shape.multisampled && self.chance(25) {
                    let target = self.add_readback(part.shape.bytes());
                    self.copy_out(part, target);
                }
            }
        }
        for (whole, first) in self.wholes.clone() {
            if self.buffers[first..first + RANGES].iter().all(|range| range.written) {
                let target = self.add_readback(RANGES as u64 * RANGE);
                let target = self.set_filled(target, false);
                self.transfer("copy").copy_buffer(whole, target);
            }
        }
        for index in 0..self.buffers.len() {
            let source = self.buffers[index];
            if source.kind == Kind::Current && !source.written {
                self.fill(index);
            } else if source.written && source.kind != Kind::Readback && self.chance(30) {
                let target = self.add_readback(source.size);
                let target = self.set_filled(target, false);
                self.transfer_from("copy", source).copy_buffer(source.handle, target);
            }
        }
    }
}
