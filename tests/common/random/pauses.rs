//! Histories whose writers are all behind the same switches, so that they pause.

use glowgraph::graph::{ClearValue, Handle, Subresources};

use super::pool::{DEPTH, RANGE, RANGES, RGBA8};
use super::switches::Written;
use super::{Kind, RandomGraph};

impl RandomGraph {
    /// More of what lasts than the steps would add by themselves, so that they read and write histories often.
    pub(super) fn add_histories(&mut self) {
        for _ in 0..if self.switches.are_none() { 0 } else { self.rng.u32(0..4) } {
            let (shape, size) = (self.any_shape(&[RGBA8, RGBA8, DEPTH]), self.pick(&[48, 192, RANGE]));
            self.add_image(shape, 100);
            self.add_buffer(size, 100);
        }
    }

    /// If the switched step under way was the first to write a history, it may be the only one. Returns that write.
    pub(super) fn maybe_pause(&mut self, written: &[(Written, bool)]) -> Option<Written> {
        let &(first, _) =
            written.iter().find(|&&(written, had_contents)| !had_contents && self.is_all_so_far(written))?;
        self.chance(70).then(|| {
            match first {
                Written::Image(part) => {
                    self.pause_image(part.image);
                    self.switches.offer(part);
                }
                Written::Buffer(index) => self.pause_buffer(index),
            }
            first
        })
    }

    /// Whether a write is to a history that no earlier step has written.
    fn is_all_so_far(&self, written: Written) -> bool {
        match written {
            Written::Image(part) => {
                let image = &self.images[part.image];
                image.kind == Kind::Current && image.first_step == Some(self.steps) && self.is_written(&part)
            }
            Written::Buffer(index) => {
                let is_range = self.wholes.iter().any(|&(_, first)| (first..first + RANGES).contains(&index));
                self.buffers[index].kind == Kind::Current && !is_range
            }
        }
    }

    /// Writes most of the histories that no step has written, each behind switches of its own.
    pub(super) fn pause_unwritten(&mut self) {
        if self.switches.are_none() {
            return;
        }
        for index in 0..self.images.len() {
            if self.images[index].kind == Kind::Current && self.images[index].first_step.is_none() && self.chance(75) {
                let scope = self.any_scope();
                self.behind(&scope, |random| random.pause_image(index));
            }
        }
        let mut first = 0;
        while first < self.buffers.len() {
            let ranges = first..first + if self.wholes.iter().any(|whole| whole.1 == first) { RANGES } else { 1 };
            first = ranges.end;
            if self.buffers[ranges.clone()].iter().all(|it| it.kind == Kind::Current && !it.written) && self.chance(75)
            {
                let scope = self.any_scope();
                self.behind(&scope, |random| ranges.for_each(|index| random.pause_buffer(index)));
            }
        }
    }

    /// Writes the rest of a history in the step under way, reads some of it back, and keeps later steps off it.
    fn pause_image(&mut self, image: usize) {
        let info = self.images[image].info;
        let whole = Subresources { first_mip: 0, mips: info.mips, first_layer: 0, layers: info.layers };
        for (first_mip, first_layer) in whole.iter() {
            let part = self.part(image, Subresources { first_mip, mips: 1, first_layer, layers: 1 });
            if !self.is_written(&part) {
                self.clear_part(part);
            }
            if !part.shape.multisampled && self.chance(25) {
                let target = self.add_readback(part.shape.bytes());
                self.copy_out(part, target);
                self.graph.keep_when_off(self.buffers[target].handle);
                // What it keeps depends on the slot, so nothing compares it.
                (self.buffers[target].kind, self.buffers[target].written) = (Kind::Switched, false);
            }
        }
        (self.images[image].kind, self.images[image].written) = (Kind::Switched, Vec::new());
        self.stand_in(self.images[image].handle.into());
    }

    fn pause_buffer(&mut self, index: usize) {
        if !self.buffers[index].written {
            self.fill(index);
        }
        (self.buffers[index].kind, self.buffers[index].written) = (Kind::Switched, false);
        self.stand_in(self.buffers[index].handle.into());
    }

    /// A history that nothing can write is an error. So a graph that is written out keeps one writer that is off.
    fn stand_in(&mut self, current: Handle) {
        if let Some(switch) = self.switches.never_holding() {
            self.graph.transfer("stand-in").when(switch).clear(current, ClearValue::ZERO);
        }
    }
}
