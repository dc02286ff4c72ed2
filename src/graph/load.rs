//! What an attachment starts with, and the values of clears.

/// What an image is cleared to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClearValue {
    /// For float and normalised formats.
    Float([f32; 4]),
    /// For integer formats.
    Uint([u32; 4]),
    /// Depth and stencil.
    DepthStencil(f32, u32),
}

impl ClearValue {
    /// All bits zero, whatever the format.
    pub const ZERO: Self = Self::Uint([0; 4]);

    /// The bits of Vulkan's union.
    pub(crate) fn words(self) -> [u32; 4] {
        match self {
            Self::Float(color) => color.map(f32::to_bits),
            Self::Uint(color) => color,
            Self::DepthStencil(depth, stencil) => [depth.to_bits(), stencil, 0, 0],
        }
    }

    pub(crate) fn suits_depth(self) -> bool {
        (0.0..=1.0).contains(&f32::from_bits(self.words()[0]))
    }
}

/// What an attachment holds when its pass begins. The load op follows from it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Load {
    /// A constant.
    Clear(ClearValue),
    /// What was last written to it.
    Keep,
    /// Anything: the pass writes every pixel that matters.
    Overwrite,
}

impl Load {
    /// Clear to opaque black.
    pub const BLACK: Self = Self::Clear(ClearValue::Float([0.0, 0.0, 0.0, 1.0]));
    /// Clear to zero in every channel.
    pub const ZERO: Self = Self::Clear(ClearValue::ZERO);
    /// Clear depth to 1 and stencil to 0.
    pub const FAR: Self = Self::Clear(ClearValue::DepthStencil(1.0, 0));
}
