//! The shapes that strain a graph with many switches: chains of effects, and many readers of one resource.

use glowgraph::graph::{ImageDesc, ImageHandle};
use glowgraph::vk;

use super::RandomGraph;
use super::pool::{RGBA8, Shape};

impl RandomGraph {
    /// Switched effects that each read the last one that is on, and sometimes an older one too.
    pub(super) fn chain_of_effects(&mut self) {
        let mut pictures = vec![self.any_picture()];
        let levels = self.pick(&[&[0][..], &[0, 0, 1]]);
        for _ in 0..self.rng.u32(3..=10) {
            let (scope, level, input) = (self.any_scope(), self.pick(levels), pictures[pictures.len() - 1]);
            let output = self.new_picture(level);
            self.behind(&scope, |random| match random.chance(25) {
                true => _ = random.transfer("effect").blit(input, output, vk::Filter::NEAREST),
                false => random.filter(input, output),
            });
            pictures.push(scope.into_iter().fold(output, |output, literal| self.either(literal, output, input)));
            if self.chance(10) {
                let older = self.pick(&pictures);
                self.show(older);
            }
        }
        self.show(pictures[pictures.len() - 1]);
    }

    pub(super) fn many_readers(&mut self) {
        let picture = self.any_picture();
        for _ in 0..self.rng.u32(8..=20) {
            let scope = self.any_scope();
            self.behind(&scope, |random| random.show(picture));
        }
    }

    fn any_picture(&mut self) -> ImageHandle {
        let picture = self.new_picture(0);
        self.filter(self.fillers.sampled.layer(0), picture);
        picture
    }

    fn new_picture(&mut self, level: u32) -> ImageHandle {
        self.taken.clear();
        let size = Shape { format: RGBA8, level, layers: 1, multisampled: false }.extent();
        self.graph.image(format!("picture {}", self.passes), ImageDesc::color(RGBA8).extent(size))
    }

    /// Reads a picture in one of three ways, and copies what comes of that to the host.
    fn show(&mut self, picture: ImageHandle) {
        let copy = self.new_picture(2);
        match self.chance(30) {
            true => _ = self.transfer("blit").blit(picture, copy, vk::Filter::NEAREST),
            false => self.filter(picture, copy),
        }
        let readback = self.add_readback(48);
        let readback = self.set_filled(readback, false);
        self.graph.transfer("blank").fill(readback, 0);
        self.graph.keep_when_off(readback);
        self.transfer("copy").copy_to_buffer(copy, readback);
    }
}
