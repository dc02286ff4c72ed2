//! Rectangles of pixels, as an EXR places its data and its frame.

use ash::vk;
use glam::I64Vec2;

/// From `start` up to `end`, which is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub start: I64Vec2,
    pub end: I64Vec2,
}

impl Window {
    pub fn at(start: I64Vec2, extent: vk::Extent2D) -> Self {
        Self { start, end: start + I64Vec2::new(extent.width.into(), extent.height.into()) }
    }

    pub fn size(self) -> I64Vec2 {
        self.end - self.start
    }

    /// Of a window that is known to be within the limits of a picture.
    pub fn extent(self) -> vk::Extent2D {
        vk::Extent2D { width: self.size().x as u32, height: self.size().y as u32 }
    }

    /// The smallest that holds both.
    pub fn joined(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn moved(self, by: I64Vec2) -> Self {
        Self { start: self.start + by, end: self.end + by }
    }
}
