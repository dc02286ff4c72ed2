//! Random copies of rectangles and between formats, and mip chains.

use glowgraph::graph::{ImageDesc, Subresources};
use glowgraph::vk::{self, Format};

use super::pool::{Part, RGBA8, Shape};
use super::{Kind, RandomGraph};
use crate::common::extent;

/// It fits the smallest mip. With [`PITCH`] its rows fit the smallest buffer.
const RECT: vk::Rect2D =
    vk::Rect2D { offset: vk::Offset2D { x: 1, y: 1 }, extent: vk::Extent2D { width: 2, height: 2 } };
const PITCH: u32 = 12;

impl RandomGraph {
    /// A part with contents that may be written.
    fn changeable(&mut self, suits: impl Fn(&Self, &Part) -> bool) -> Option<Part> {
        self.take(|random, part| {
            random.images[part.image].kind != Kind::Previous && random.is_written(part) && suits(random, part)
        })
    }

    /// Copies a little of an image or a buffer into another, whose other contents must survive.
    pub(super) fn copy_rectangle(&mut self) {
        let is_plain = |shape: Shape| shape.format == RGBA8 && shape.layers == 1 && !shape.multisampled;
        let to_image = self.chance(60).then(|| self.changeable(|_, part| is_plain(part.shape))).flatten();
        let to_buffer = to_image.is_none().then(|| self.target_buffer(48, |buffer| buffer.written));
        if let Some(blank) = to_buffer.filter(|&index| !self.buffers[index].written) {
            return self.fill(blank);
        }
        let from_image = self.rng.bool().then(|| self.source(is_plain)).flatten();
        let from_image = from_image.map(|part| self.maybe_either(part.handle, is_plain));
        let from_buffer = self.source_buffer(|index, it| Some(index) != to_buffer && it.kind != Kind::Upload);
        let (from, start) = from_buffer.map_or((self.fillers.buffer, 0), |buffer| (buffer.handle, buffer.start));
        if let Some(part) = to_image {
            self.set_written(&part, true);
            let (pass, to) = (self.transfer("rectangle"), part.handle);
            let region = (extent(3, 2).into(), RECT.offset);
            match from_image {
                Some(from) => pass.copies(from, to).record(move |pass, _| pass.copy_image(from, to, region)),
                None => pass.copies(from, to).record(move |pass, _| pass.copy_to_image(from, to, RECT, PITCH)),
            };
        } else if let Some(index) = to_buffer {
            let (to, first) = (self.set_filled(index, false), self.buffers[index].start);
            let (pass, words) =
                (self.transfer("rectangle"), [from.range(start + 4..start + 20), to.range(first + 24..first + 40)]);
            match from_image {
                Some(from) => pass.copies(from, to).record(move |pass, _| pass.copy_to_buffer(from, to, RECT, PITCH)),
                None => pass.copies(from, to).record(move |pass, _| pass.copy_buffer(words[0], words[1])),
            };
        }
    }

    /// Copies an image by way of one that holds its bits as integers.
    pub(super) fn copy_as_integers(&mut self) {
        let Some(source) = self.source(|shape| shape.is_color() && !shape.multisampled) else { return self.clear() };
        let format = if source.shape.format == RGBA8 { Format::R32_UINT } else { Format::R32G32_UINT };
        let desc = ImageDesc::color(format).extent(source.shape.extent()).layers(source.shape.layers);
        let (bits, target) = (self.graph.image(format!("bits {}", self.passes), desc), self.target(source.shape));
        self.transfer("copy").copy_image(source.handle, bits);
        self.transfer("copy").copy_image(bits, target.handle);
        self.set_written(&target, true);
    }

    pub(super) fn generate_mips(&mut self) {
        let has_more = |random: &Self, part: &Part| part.range.first_mip + 1 < random.images[part.image].info.mips;
        let Some(Part { image, range, .. }) =
            self.changeable(|random, part| part.shape.is_color() && has_more(random, part))
        else {
            return self.clear();
        };
        let end = self.images[image].info.mips;
        let (chain, filter) = (
            self.part(image, Subresources { mips: end - range.first_mip, ..range }),
            self.pick(&[vk::Filter::NEAREST, vk::Filter::LINEAR]),
        );
        self.switches.around(&mut self.graph, |graph| graph.generate_mips(chain.handle, filter));
        for first_mip in range.first_mip + 1..end {
            self.set_written(&self.part(image, Subresources { first_mip, ..range }), true);
        }
    }
}
