//! The ways in which a pass can use a resource, and what each means to Vulkan.

use ash::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::{PassKind, Sampler, State};

/// One way of using an image or a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Use {
    /// A colour attachment.
    Color,
    /// A depth-stencil attachment that is tested and written.
    Depth,
    /// A depth-stencil attachment that is only tested.
    DepthRead,
    /// The target of a multisampled attachment's resolve.
    Resolve,
    /// A combined image sampler.
    Sampled(Sampler),
    /// A storage image or buffer that is read.
    StorageRead,
    /// A storage image or buffer that is overwritten.
    StorageWrite,
    /// A storage image or buffer that is read and written, atomics included.
    StorageReadWrite,
    /// The source of a blit with this filter.
    BlitSource(vk::Filter),
    /// The target of a blit.
    BlitTarget,
    /// The source of a copy.
    CopySource,
    /// The target of a copy.
    CopyTarget,
    /// The target of a clear, fill or update command.
    Clear,
    /// A vertex buffer.
    Vertex,
    /// An index buffer.
    Index,
    /// The arguments of an indirect draw or dispatch.
    Indirect,
    /// A uniform buffer.
    Uniform,
    /// Any other use, by its layout, stages and accesses. It takes no binding.
    ///
    /// It replaces what it covers if it names writes and no reads. Usage flags follow from the layout
    /// and the accesses where they can, and [`Graph::image_usage`](super::Graph::image_usage) adds the rest.
    Other(State),
    /// An image that is sampled with a separate sampler or fetched from, or a uniform texel buffer.
    Texture,
    /// An acceleration structure that shaders trace rays through.
    Structure,
}

impl Use {
    /// A few words for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Color => "colour attachment",
            Self::Depth => "depth attachment",
            Self::DepthRead => "read-only depth attachment",
            Self::Resolve => "resolve target",
            Self::Sampled(_) => "sampled read",
            Self::Texture => "texture read",
            Self::Structure => "acceleration structure read",
            Self::StorageRead => "storage read",
            Self::StorageWrite => "storage write",
            Self::StorageReadWrite => "storage read and write",
            Self::BlitSource(_) => "blit source",
            Self::BlitTarget => "blit target",
            Self::CopySource => "copy source",
            Self::CopyTarget => "copy target",
            Self::Clear => "clear",
            Self::Vertex => "vertex read",
            Self::Index => "index read",
            Self::Indirect => "indirect read",
            Self::Uniform => "uniform read",
            Self::Other(_) if !self.writes() => "stated read",
            Self::Other(_) if self.reads() => "stated read and write",
            Self::Other(_) => "stated write",
        }
    }

    /// Whether it changes the resource.
    pub fn writes(self) -> bool {
        use Use::*;
        match self {
            Color | Depth | Resolve | StorageWrite | StorageReadWrite | BlitTarget | CopyTarget | Clear => true,
            Other(state) => !state.writes().is_empty(),
            _ => false,
        }
    }

    /// Whether it reads what was there before. For an attachment, the load op decides that.
    pub(super) fn reads(self) -> bool {
        match self {
            Self::Other(state) => state.access != state.writes(),
            _ => !self.writes() || self == Self::StorageReadWrite,
        }
    }

    /// Whether it reaches an image through a view.
    pub(super) fn takes_view(self) -> bool {
        let transfers = vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST;
        self.image_needs(false).is_some_and(|(usage, _)| !transfers.contains(usage))
    }

    pub(crate) fn is_attachment(self) -> bool {
        matches!(self, Self::Color | Self::Depth | Self::DepthRead | Self::Resolve)
    }

    /// The descriptor that a shader sees it through, if any.
    pub(crate) fn descriptor(self, image: bool) -> Option<vk::DescriptorType> {
        match self {
            Self::Sampled(_) => Some(vk::DescriptorType::COMBINED_IMAGE_SAMPLER),
            Self::Texture if image => Some(vk::DescriptorType::SAMPLED_IMAGE),
            Self::Texture => Some(vk::DescriptorType::UNIFORM_TEXEL_BUFFER),
            Self::Structure => Some(vk::DescriptorType::ACCELERATION_STRUCTURE_KHR),
            Self::Uniform => Some(vk::DescriptorType::UNIFORM_BUFFER),
            Self::StorageRead | Self::StorageWrite | Self::StorageReadWrite => {
                Some(if image { vk::DescriptorType::STORAGE_IMAGE } else { vk::DescriptorType::STORAGE_BUFFER })
            }
            _ => None,
        }
    }

    pub(super) fn fits(self, kind: PassKind) -> bool {
        use Use::*;
        match self {
            _ if kind == PassKind::Raw => true,
            Other(_) => true,
            Color | Depth | DepthRead | Resolve | Vertex | Index => kind == PassKind::Raster,
            BlitSource(_) | BlitTarget | CopySource | CopyTarget | Clear => kind == PassKind::Transfer,
            Sampled(_) | Texture | Structure | StorageRead | StorageWrite | StorageReadWrite | Indirect | Uniform => {
                kind != PassKind::Transfer
            }
        }
    }

    /// The usage flag and format features that it needs of an image; `None` if it is for buffers.
    pub(crate) fn image_needs(self, depth: bool) -> Option<(vk::ImageUsageFlags, vk::FormatFeatureFlags)> {
        use vk::{FormatFeatureFlags as F, ImageUsageFlags as U};
        let filtered = |filter| if filter == vk::Filter::LINEAR { F::SAMPLED_IMAGE_FILTER_LINEAR } else { F::empty() };
        // Depth is sampled in the layout of a read-only attachment, which needs that usage.
        let sampled = U::SAMPLED | if depth { U::DEPTH_STENCIL_ATTACHMENT } else { U::empty() };
        Some(match self {
            Self::Resolve if depth => (U::DEPTH_STENCIL_ATTACHMENT, F::DEPTH_STENCIL_ATTACHMENT),
            Self::Color | Self::Resolve => (U::COLOR_ATTACHMENT, F::COLOR_ATTACHMENT),
            Self::Depth | Self::DepthRead => (U::DEPTH_STENCIL_ATTACHMENT, F::DEPTH_STENCIL_ATTACHMENT),
            Self::Sampled(sampler) => (sampled, sampler.format_needs()),
            Self::Texture => (sampled, F::SAMPLED_IMAGE),
            Self::StorageRead | Self::StorageWrite | Self::StorageReadWrite => (U::STORAGE, F::STORAGE_IMAGE),
            Self::BlitSource(filter) => (U::TRANSFER_SRC, F::BLIT_SRC | filtered(filter)),
            Self::BlitTarget => (U::TRANSFER_DST, F::BLIT_DST),
            Self::CopySource => (U::TRANSFER_SRC, F::TRANSFER_SRC),
            Self::CopyTarget | Self::Clear => (U::TRANSFER_DST, F::TRANSFER_DST),
            Self::Other(state) => (state.image_usage(), features_for(state.image_usage())),
            Self::Vertex | Self::Index | Self::Indirect | Self::Uniform | Self::Structure => return None,
        })
    }

    /// The usage flag that it needs of a buffer; `None` if it is for images.
    pub(super) fn buffer_needs(self) -> Option<vk::BufferUsageFlags> {
        use vk::BufferUsageFlags as U;
        Some(match self {
            Self::StorageRead | Self::StorageWrite | Self::StorageReadWrite => U::STORAGE_BUFFER,
            Self::CopySource => U::TRANSFER_SRC,
            Self::CopyTarget | Self::Clear => U::TRANSFER_DST,
            Self::Vertex => U::VERTEX_BUFFER,
            Self::Index => U::INDEX_BUFFER,
            Self::Indirect => U::INDIRECT_BUFFER,
            Self::Uniform => U::UNIFORM_BUFFER,
            Self::Texture => U::UNIFORM_TEXEL_BUFFER,
            Self::Structure => U::ACCELERATION_STRUCTURE_STORAGE_KHR,
            Self::Other(state) => state.buffer_usage(),
            _ => return None,
        })
    }

    /// The narrowest state of this use. `loads` says whether a colour attachment is read first.
    pub(super) fn state(self, shader: S, depth: bool, loads: bool) -> State {
        let tests = S::EARLY_FRAGMENT_TESTS | S::LATE_FRAGMENT_TESTS;
        let (depth_read, depth_write) = (A::DEPTH_STENCIL_ATTACHMENT_READ, A::DEPTH_STENCIL_ATTACHMENT_WRITE);
        let (layout, stages, access) = match self {
            Self::Other(state) => return state,
            Self::Color if loads => return State::COLOR_ATTACHMENT,
            // Revisions of the specification put a depth resolve in either scope.
            Self::Resolve if depth => (
                L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
                S::COLOR_ATTACHMENT_OUTPUT | S::LATE_FRAGMENT_TESTS,
                A::COLOR_ATTACHMENT_WRITE | depth_write,
            ),
            Self::Color | Self::Resolve => {
                (L::COLOR_ATTACHMENT_OPTIMAL, S::COLOR_ATTACHMENT_OUTPUT, A::COLOR_ATTACHMENT_WRITE)
            }
            Self::Depth => (L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, tests, depth_read | depth_write),
            Self::DepthRead => (L::DEPTH_STENCIL_READ_ONLY_OPTIMAL, tests, depth_read),
            // One layout for both, so that a pass can test against the depth that it samples.
            Self::Sampled(_) | Self::Texture if depth => {
                (L::DEPTH_STENCIL_READ_ONLY_OPTIMAL, shader, A::SHADER_SAMPLED_READ)
            }
            Self::Sampled(_) | Self::Texture => (L::SHADER_READ_ONLY_OPTIMAL, shader, A::SHADER_SAMPLED_READ),
            Self::Structure => (L::UNDEFINED, shader, A::ACCELERATION_STRUCTURE_READ_KHR),
            Self::StorageRead => (L::GENERAL, shader, A::SHADER_STORAGE_READ),
            Self::StorageWrite => (L::GENERAL, shader, A::SHADER_STORAGE_WRITE),
            Self::StorageReadWrite => (L::GENERAL, shader, A::SHADER_STORAGE_READ | A::SHADER_STORAGE_WRITE),
            Self::BlitSource(_) => (L::TRANSFER_SRC_OPTIMAL, S::BLIT, A::TRANSFER_READ),
            Self::BlitTarget => (L::TRANSFER_DST_OPTIMAL, S::BLIT, A::TRANSFER_WRITE),
            Self::CopySource => (L::TRANSFER_SRC_OPTIMAL, S::COPY, A::TRANSFER_READ),
            Self::CopyTarget => (L::TRANSFER_DST_OPTIMAL, S::COPY, A::TRANSFER_WRITE),
            Self::Clear => (L::TRANSFER_DST_OPTIMAL, S::CLEAR, A::TRANSFER_WRITE),
            Self::Vertex => (L::UNDEFINED, S::VERTEX_ATTRIBUTE_INPUT, A::VERTEX_ATTRIBUTE_READ),
            Self::Index => (L::UNDEFINED, S::INDEX_INPUT, A::INDEX_READ),
            Self::Indirect => (L::UNDEFINED, S::DRAW_INDIRECT, A::INDIRECT_COMMAND_READ),
            Self::Uniform => (L::UNDEFINED, shader, A::UNIFORM_READ),
        };
        State::new(layout, stages, access)
    }
}

/// The format features without which an image or a view cannot have these usage flags.
pub(crate) fn features_for(usage: vk::ImageUsageFlags) -> vk::FormatFeatureFlags {
    use vk::{FormatFeatureFlags as F, ImageUsageFlags as U};
    let needs = [
        (U::SAMPLED, F::SAMPLED_IMAGE),
        (U::STORAGE, F::STORAGE_IMAGE),
        (U::COLOR_ATTACHMENT, F::COLOR_ATTACHMENT),
        (U::DEPTH_STENCIL_ATTACHMENT, F::DEPTH_STENCIL_ATTACHMENT),
        (U::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR, F::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR),
    ];
    needs.into_iter().filter(|&(flag, _)| usage.contains(flag)).fold(F::empty(), |all, (_, feature)| all | feature)
}
