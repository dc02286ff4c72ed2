//! A random graph's resources: what they hold so far, and which of them a pass may take.

use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle, ImageInfo, Import, State, Subresources};
use glowgraph::vk::{self, Format};

use super::switches::Written;
use super::{RandomGraph, outside_states};
use crate::common::extent;

pub const RGBA8: Format = Format::R8G8B8A8_UNORM;
pub const RGBA16: Format = Format::R16G16B16A16_SFLOAT;
pub const DEPTH: Format = Format::D32_SFLOAT;
pub const STENCIL: Format = Format::D32_SFLOAT_S8_UINT;
/// The bytes in each range of a buffer that has several, and how many it has.
pub const RANGE: u64 = 768;
pub const RANGES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Transient,
    Imported(Import),
    Current,
    Previous,
    Upload,
    Readback,
    Persistent,
    /// A transient, or the current half of a history, that one switched step wrote. It is only read through `either`, and never written again.
    Switched,
}

pub struct Image {
    pub handle: ImageHandle,
    pub info: ImageInfo,
    pub kind: Kind,
    /// The `(mip, layer)` pairs that have contents.
    pub written: Vec<(u32, u32)>,
    /// The number of the first step that writes it.
    pub first_step: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Buffer {
    pub handle: BufferHandle,
    /// Where its range starts, if it is one of a larger buffer.
    pub start: u64,
    pub size: u64,
    pub kind: Kind,
    pub written: bool,
    /// Whether it is safe to use for indices and indirect commands.
    pub has_commands: bool,
}

/// Some mips and layers of one of the images.
#[derive(Clone, Copy)]
pub struct Part {
    pub image: usize,
    pub range: Subresources,
    pub handle: ImageHandle,
    pub shape: Shape,
}

/// What one mip of a part is like.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub format: Format,
    /// 0 for 16x12, 1 for 8x6 and 2 for 4x3.
    pub level: u32,
    pub layers: u32,
    pub multisampled: bool,
}

impl Shape {
    pub fn extent(self) -> vk::Extent2D {
        extent(16 >> self.level, 12 >> self.level)
    }

    pub fn bytes(self) -> u64 {
        u64::from((192 >> (2 * self.level)) * self.layers) * if self.format == RGBA16 { 8 } else { 4 }
    }

    pub fn is_color(self) -> bool {
        [RGBA8, RGBA16].contains(&self.format)
    }
}

impl RandomGraph {
    pub(super) fn any_shape(&mut self, formats: &[Format]) -> Shape {
        Shape { format: self.pick(formats), level: self.pick(&[0, 0, 1, 2]), layers: 1, multisampled: false }
    }

    /// Resources that have contents before the first pass, and some that may never be used.
    pub(super) fn add_sources(&mut self) {
        for _ in 0..self.rng.u32(0..3) {
            let shape = self.any_shape(&[RGBA8]);
            self.add_image(shape, 50);
        }
        for _ in 0..self.rng.u32(0..3) {
            let size = self.pick(&[48, 192, 768]);
            self.add_buffer(size, 40);
        }
        if self.chance(30) {
            let handle = self.graph.upload_buffer("upload", 768);
            self.buffers.push(Buffer {
                handle,
                start: 0,
                size: 768,
                kind: Kind::Upload,
                written: true,
                has_commands: true,
            });
        }
    }

    fn any_import(&mut self, of_image: bool) -> Import {
        let states = outside_states(of_image);
        let entry = if self.chance(25) { self.pick(&[State::UNDEFINED, State::ACQUIRED]) } else { self.pick(&states) };
        match self.rng.u32(0..5) {
            0 => Import::consumed(entry),
            1 if states.contains(&entry) => Import::kept_in(entry),
            _ => Import::new(entry, self.pick(&states)),
        }
    }

    /// Adds a writable image that has a part of this shape. `lasting` is the chance of an import or a history.
    pub(super) fn add_image(&mut self, shape: Shape, lasting: u32) {
        let (top, bottom) = match shape.multisampled || self.chance(50) {
            true => (shape.level, shape.level),
            false => (self.rng.u32(0..=shape.level), self.rng.u32(shape.level..=2)),
        };
        let samples = if shape.multisampled { vk::SampleCountFlags::TYPE_4 } else { vk::SampleCountFlags::TYPE_1 };
        let size = Shape { level: top, ..shape }.extent();
        let layers = shape.layers + self.pick(&[0, 0, 0, 1, 2]);
        let desc = ImageDesc::color(shape.format).extent(size).mips(bottom - top + 1).layers(layers).samples(samples);
        let (name, info) = (format!("image {}", self.images.len()), desc.resolve(size));
        let image = |handle, kind, is_written: bool| {
            let all = Subresources { first_mip: 0, mips: info.mips, first_layer: 0, layers };
            Image { handle, info, kind, written: all.iter().filter(|_| is_written).collect(), first_step: None }
        };
        if !self.chance(lasting) {
            self.images.push(image(self.graph.image(name, desc), Kind::Transient, false));
        } else if shape.format == RGBA8 && !shape.multisampled && self.chance(60) {
            let import = self.any_import(true);
            let has_contents = import.entry.layout != vk::ImageLayout::UNDEFINED;
            self.images.push(image(self.graph.import_image(name, desc, import), Kind::Imported(import), has_contents));
        } else if self.chance(40) {
            self.images.push(image(self.graph.persistent_image(name, desc), Kind::Persistent, true));
        } else {
            let history = self.graph.history_image(name, desc);
            self.images.push(image(history.previous, Kind::Previous, true));
            self.images.push(image(history.current, Kind::Current, false));
        }
    }

    pub(super) fn add_buffer(&mut self, size: u64, lasting: u32) {
        let name = format!("buffer {}", self.buffers.len());
        let buffer = |handle, kind, written| Buffer { handle, start: 0, size, kind, written, has_commands: false };
        if size == RANGE && self.chance(40) {
            self.add_ranges(name, lasting);
        } else if !self.chance(lasting) {
            self.buffers.push(buffer(self.graph.buffer(name, size), Kind::Transient, false));
        } else if self.chance(25) {
            self.add_readback(size);
        } else if self.chance(50) {
            let import = self.any_import(false);
            self.buffers.push(buffer(self.graph.import_buffer(name, size, import), Kind::Imported(import), true));
        } else if self.chance(40) {
            self.buffers.push(buffer(self.graph.persistent_buffer(name, size), Kind::Persistent, true));
        } else {
            let history = self.graph.history_buffer(name, size);
            self.buffers.push(buffer(history.previous, Kind::Previous, true));
            self.buffers.push(buffer(history.current, Kind::Current, false));
        }
    }

    /// Adds the ranges of one buffer, or of both halves of a history, as if each were a buffer.
    fn add_ranges(&mut self, name: String, lasting: u32) {
        let size = RANGES as u64 * RANGE;
        let wholes = match (self.chance(lasting), self.chance(50)) {
            (false, _) => vec![(self.graph.buffer(name, size), Kind::Transient)],
            (true, true) => vec![(self.graph.persistent_buffer(name, size), Kind::Persistent)],
            (true, false) => {
                let history = self.graph.history_buffer(name, size);
                vec![(history.previous, Kind::Previous), (history.current, Kind::Current)]
            }
        };
        for (whole, kind) in wholes {
            self.wholes.push((whole, self.buffers.len()));
            let written = matches!(kind, Kind::Persistent | Kind::Previous);
            let range = |start| Buffer {
                handle: whole.range(start..start + RANGE),
                start,
                size: RANGE,
                kind,
                written,
                has_commands: false,
            };
            self.buffers.extend((0..size).step_by(RANGE as usize).map(range));
        }
    }

    pub(super) fn add_readback(&mut self, size: u64) -> usize {
        let handle = self.graph.readback_buffer(format!("readback {}", self.buffers.len()), size);
        self.buffers.push(Buffer { handle, start: 0, size, kind: Kind::Readback, written: false, has_commands: false });
        self.buffers.len() - 1
    }

    pub(super) fn part(&self, image: usize, range: Subresources) -> Part {
        let (Image { handle, info, .. }, Subresources { first_mip, mips, first_layer, layers }) =
            (&self.images[image], range);
        let handle = handle.mips(first_mip..first_mip + mips).layers(first_layer..first_layer + layers);
        let (level, multisampled) = (4 - info.extent.width.ilog2() + first_mip, info.samples.as_raw() > 1);
        Part { image, range, handle, shape: Shape { format: info.format, level, layers, multisampled } }
    }

    /// Takes a random part of one mip that `suits` and that the pass does not have yet.
    pub(super) fn take(&mut self, suits: impl Fn(&Self, &Part) -> bool) -> Option<Part> {
        let mut found = Vec::new();
        for (image, Image { info, .. }) in self.images.iter().enumerate() {
            for first_mip in 0..info.mips {
                for first_layer in 0..info.layers {
                    for layers in 1..=(info.layers - first_layer).min(2) {
                        let part = self.part(image, Subresources { first_mip, mips: 1, first_layer, layers });
                        if suits(self, &part) && self.is_free(&part) {
                            found.push(part);
                        }
                    }
                }
            }
        }
        let part = self.rng.choice(found)?;
        self.taken.push(part);
        Some(part)
    }

    pub(super) fn is_free(&self, part: &Part) -> bool {
        let mut same_image = self.taken.iter().filter(|taken| taken.image == part.image);
        !same_image.any(|taken| taken.range.iter().any(|place| part.range.iter().any(|other| other == place)))
    }

    pub(super) fn is_written(&self, part: &Part) -> bool {
        part.range.iter().all(|place| self.images[part.image].written.contains(&place))
    }

    pub(super) fn set_written(&mut self, part: &Part, is_written: bool) {
        let had_contents = self.is_written(part);
        self.switches.note(Written::Image(*part), had_contents);
        self.images[part.image].first_step.get_or_insert(self.steps);
        let written = &mut self.images[part.image].written;
        written.retain(|&place| part.range.iter().all(|other| other != place));
        written.extend(part.range.iter().filter(|_| is_written));
    }

    pub(super) fn source(&mut self, suits: impl Fn(Shape) -> bool) -> Option<Part> {
        self.take(|random, part| suits(part.shape) && random.is_written(part))
    }

    /// A part to write, of an old image or a new one.
    pub(super) fn target(&mut self, shape: Shape) -> Part {
        let suits = |random: &Self, part: &Part| {
            part.shape == shape && !matches!(random.images[part.image].kind, Kind::Previous | Kind::Switched)
        };
        let old = if self.chance(70) { self.take(suits) } else { None };
        old.unwrap_or_else(|| {
            self.add_image(shape, 15);
            self.take(|random, part| part.image + 1 == random.images.len() && suits(random, part)).unwrap()
        })
    }

    pub(super) fn source_buffer(&mut self, suits: impl Fn(usize, &Buffer) -> bool) -> Option<Buffer> {
        let written = self.buffers.iter().enumerate().filter(|&(index, buffer)| buffer.written && suits(index, buffer));
        let found: Vec<_> = written.map(|(_, buffer)| *buffer).collect();
        self.rng.choice(found)
    }

    /// The index of a buffer to write: an old one that `suits`, or a new one of `size` bytes.
    pub(super) fn target_buffer(&mut self, size: u64, suits: impl Fn(&Buffer) -> bool) -> usize {
        let is_writable =
            |buffer: &Buffer| !matches!(buffer.kind, Kind::Previous | Kind::Upload | Kind::Switched) && suits(buffer);
        let found: Vec<_> = (0..self.buffers.len()).filter(|&index| is_writable(&self.buffers[index])).collect();
        self.rng.choice(found).filter(|_| self.chance(60)).unwrap_or_else(|| {
            self.add_buffer(size, 20);
            self.buffers.len() - 1
        })
    }

    pub(super) fn set_filled(&mut self, buffer: usize, has_commands: bool) -> BufferHandle {
        self.switches.note(Written::Buffer(buffer), self.buffers[buffer].written);
        let buffer = &mut self.buffers[buffer];
        // When a switched step is off, the buffer holds something else.
        (buffer.written, buffer.has_commands) = (true, has_commands && !self.switches.may_be_off());
        buffer.handle
    }
}
