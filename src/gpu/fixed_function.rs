//! The parts of a graphics pipeline that are not shaders.

use std::hash::{Hash, Hasher};

use ash::vk::{self, BlendFactor as Factor};

/// The attributes in one vertex buffer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    /// Bytes from one element to the next.
    pub stride: u32,
    /// Whether an element is a vertex or an instance.
    pub rate: vk::VertexInputRate,
    /// Each attribute's location, format and offset.
    pub attributes: Vec<(u32, vk::Format, u32)>,
}

/// A stencil test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Stencil {
    /// How the reference is compared with the stored value.
    pub compare: vk::CompareOp,
    /// The value to compare and to write.
    pub reference: u8,
    /// What happens when both tests pass.
    pub pass: vk::StencilOp,
    /// What happens when the stencil test fails.
    pub fail: vk::StencilOp,
    /// What happens when only the depth test fails.
    pub depth_fail: vk::StencilOp,
    /// The bits that are compared and written.
    pub mask: u8,
}

impl Stencil {
    /// A test of all bits that changes nothing when it fails.
    pub const fn new(compare: vk::CompareOp, reference: u8, pass: vk::StencilOp) -> Self {
        Self { compare, reference, pass, fail: vk::StencilOp::KEEP, depth_fail: vk::StencilOp::KEEP, mask: u8::MAX }
    }

    pub(crate) fn writes(self) -> bool {
        self.mask != 0 && [self.pass, self.fail, self.depth_fail] != [vk::StencilOp::KEEP; 3]
    }

    pub(super) fn state(self) -> vk::StencilOpState {
        vk::StencilOpState {
            fail_op: self.fail,
            pass_op: self.pass,
            depth_fail_op: self.depth_fail,
            compare_op: self.compare,
            compare_mask: self.mask.into(),
            write_mask: self.mask.into(),
            reference: self.reference.into(),
        }
    }
}

/// How a fragment meets what is in a colour attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Blend {
    /// The source and destination factors of the colour.
    pub color: (Factor, Factor),
    /// The source and destination factors of alpha.
    pub alpha: (Factor, Factor),
    /// How the two terms combine.
    pub op: vk::BlendOp,
    /// The channels that are written.
    pub channels: vk::ColorComponentFlags,
}

impl Blend {
    /// No blending.
    pub const REPLACE: Self = Self::new((Factor::ONE, Factor::ZERO), (Factor::ONE, Factor::ZERO));
    /// Adds all four channels.
    pub const ADD: Self = Self::new((Factor::ONE, Factor::ONE), (Factor::ONE, Factor::ONE));
    /// Lays premultiplied colour over what is there.
    pub const OVER: Self =
        Self::new((Factor::ONE, Factor::ONE_MINUS_SRC_ALPHA), (Factor::ONE, Factor::ONE_MINUS_SRC_ALPHA));

    /// Adds source and destination with these factors, in every channel.
    pub const fn new(color: (Factor, Factor), alpha: (Factor, Factor)) -> Self {
        Self { color, alpha, op: vk::BlendOp::ADD, channels: vk::ColorComponentFlags::RGBA }
    }

    /// Writing only these channels.
    pub const fn channels(self, channels: vk::ColorComponentFlags) -> Self {
        Self { channels, ..self }
    }

    pub(crate) fn is_enabled(self) -> bool {
        self != Self::REPLACE.channels(self.channels)
    }

    pub(super) fn state(self) -> vk::PipelineColorBlendAttachmentState {
        vk::PipelineColorBlendAttachmentState {
            blend_enable: self.is_enabled().into(),
            src_color_blend_factor: self.color.0,
            dst_color_blend_factor: self.color.1,
            color_blend_op: self.op,
            src_alpha_blend_factor: self.alpha.0,
            dst_alpha_blend_factor: self.alpha.1,
            alpha_blend_op: self.op,
            color_write_mask: self.channels,
        }
    }
}

/// An offset to the depth of each polygon, such as keeps a surface from shadowing itself.
///
/// Two are equal if their numbers have the same bits.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DepthBias {
    /// The offset in units of the smallest difference that the depth format can hold.
    pub constant: f32,
    /// The offset in units of the polygon's greatest change in depth from one pixel to the next.
    pub slope: f32,
    /// The largest offset, or if negative the smallest. Any value but 0 needs the feature `depthBiasClamp`.
    pub clamp: f32,
}

impl DepthBias {
    /// A bias with no clamp.
    pub const fn new(constant: f32, slope: f32) -> Self {
        Self { constant, slope, clamp: 0.0 }
    }

    /// The same bias, going no further than `clamp`.
    pub const fn clamp(self, clamp: f32) -> Self {
        Self { clamp, ..self }
    }

    fn bits(self) -> [u32; 3] {
        [self.constant, self.slope, self.clamp].map(f32::to_bits)
    }
}

impl PartialEq for DepthBias {
    fn eq(&self, other: &Self) -> bool {
        self.bits() == other.bits()
    }
}

impl Eq for DepthBias {}

impl Hash for DepthBias {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bits().hash(state);
    }
}
