//! Where a level's texels lie on the frame.
//!
//! No level is stretched to fit a rounded size, which would make sparks flicker. Its texels are a power
//! of two of the frame's pixels, with one starting at the frame's corner, so the far edge can fall within
//! a texel. Each grid fills the top left of its image, so the view can shrink from frame to frame.

use glam::{IVec2, UVec2, Vec2, Vec4};

/// A rectangle, in pixels from the view's corner.
#[derive(Clone, Copy, Default)]
pub struct Area {
    pub low: Vec2,
    pub high: Vec2,
}

impl Area {
    pub fn of(view: UVec2) -> Self {
        Self { low: Vec2::ZERO, high: view.as_vec2() }
    }

    pub fn grown(self, margin: Vec2) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Grid {
    /// The pixels across a texel.
    pub texel: Vec2,
    /// The first texel, counted from the one at the view's corner.
    pub first: IVec2,
    pub count: UVec2,
}

impl Grid {
    /// Every texel that a bilinear tap within the area can touch.
    pub fn covering(area: Area, texel: Vec2) -> Self {
        // From a texel's edge to its centre, and as far again as a device may round a tap's position.
        const REACH: f32 = 0.5 + 0.125;
        let (first, end) = ((area.low / texel - REACH).floor(), (area.high / texel + REACH).ceil());
        Self { texel, first: first.as_ivec2(), count: (end - first).as_uvec2() }
    }

    /// With any more texels that it takes to cover another area.
    pub fn including(self, area: Area) -> Self {
        self.joined(Self::covering(area, self.texel))
    }

    /// The least that holds both, whose texels are of one size.
    pub fn joined(self, other: Self) -> Self {
        let [end, other_end] = [self, other].map(|grid| grid.first + grid.count.as_ivec2());
        let first = self.first.min(other.first);
        Self { first, count: (end.max(other_end) - first).as_uvec2(), ..self }
    }

    /// The same ground in texels of half the size.
    pub fn split(self) -> Self {
        Self { texel: self.texel / 2.0, first: self.first * 2, count: self.count * 2 }
    }

    /// With this many more texels on each side.
    pub fn grown(self, texels: UVec2) -> Self {
        Self { first: self.first - texels.as_ivec2(), count: self.count + 2 * texels, ..self }
    }

    pub fn edges(self) -> Area {
        let low = self.first.as_vec2() * self.texel;
        Area { low, high: low + self.count.as_vec2() * self.texel }
    }

    /// From the first texel's centre to the last one's.
    pub fn centres(self) -> Area {
        self.edges().grown(-self.texel / 2.0)
    }

    /// An area's corner and size, in this grid's texels.
    pub fn locate(self, area: Area) -> Vec4 {
        (area.low / self.texel - self.first.as_vec2(), (area.high - area.low) / self.texel).into()
    }
}
