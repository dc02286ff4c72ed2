//! The values that stand for undefined contents.

use ash::vk;

/// What undefined contents hold. Each finds faults that the other hides: a shader may drop NaN, and a
/// weight of 0 drops any finite number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Poison {
    /// Every bit set, which is NaN in every float format.
    Nan,
    /// Large finite numbers: 61,280 as a half float, and 1.3e36 as a full one.
    Garbage,
}

impl Poison {
    /// Every byte of poisoned memory.
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Nan => 0xff,
            Self::Garbage => 0x7b,
        }
    }

    /// Poisoned depth, which a clear can only set from 0 to 1. It is neither, so that it never passes for cleared.
    fn depth(self) -> f32 {
        match self {
            Self::Nan => 0.125,
            Self::Garbage => 0.875,
        }
    }

    pub(super) fn word(self) -> u32 {
        u32::from_ne_bytes([self.byte(); 4])
    }

    pub(super) fn depth_stencil(self) -> vk::ClearDepthStencilValue {
        vk::ClearDepthStencilValue { depth: self.depth(), stencil: self.byte().into() }
    }

    pub(super) fn color(self, format: vk::Format) -> vk::ClearColorValue {
        let name = format!("{format:?}");
        let value = match self {
            _ if name.contains("INT") || name.contains("32_SFLOAT") => f32::from_bits(self.word()),
            Self::Nan if name.contains("FLOAT") => f32::NAN,
            Self::Garbage if name.contains("FLOAT") => 61280.0,
            _ => f32::from(self.byte()) / 255.0,
        };
        vk::ClearColorValue { float32: [value; 4] }
    }
}
