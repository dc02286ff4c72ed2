//! What an acceleration structure is built from.

use ash::vk::{self, GeometryTypeKHR as Kind, IndexType};
use bytemuck::{Pod, Zeroable};

use super::{Gpu, Result};
use crate::graph::texel_bytes;

/// The number and the layout of some triangles or boxes. Each build says which buffers hold them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    kind: Kind,
    pub(crate) primitives: u32,
    format: vk::Format,
    stride: u32,
    vertices: u32,
    indices: IndexType,
    flags: vk::GeometryFlagsKHR,
}

impl Geometry {
    /// Opaque triangles, from a buffer of vertices that each start with their position. Every three make one triangle.
    pub const fn triangles(position: vk::Format, stride: u32, vertices: u32) -> Self {
        let (indices, flags) = (IndexType::NONE_KHR, vk::GeometryFlagsKHR::OPAQUE);
        Self { kind: Kind::TRIANGLES, primitives: vertices / 3, format: position, stride, vertices, indices, flags }
    }

    /// With a second buffer of this many `UINT16` or `UINT32` indices, of which every three make one triangle.
    pub const fn indexed(self, kind: IndexType, indices: u32) -> Self {
        Self { indices: kind, primitives: indices / 3, ..self }
    }

    /// Opaque boxes for an intersection shader, from a buffer of `vk::AabbPositionsKHR`.
    pub const fn boxes(count: u32) -> Self {
        let stride = size_of::<vk::AabbPositionsKHR>() as u32;
        Self { kind: Kind::AABBS, primitives: count, ..Self::triangles(vk::Format::UNDEFINED, stride, count) }
    }

    /// With these flags in place of `OPAQUE`, so that any-hit shaders can run.
    pub const fn flags(self, flags: vk::GeometryFlagsKHR) -> Self {
        Self { flags, ..self }
    }

    pub(super) const fn instances(count: u32) -> Self {
        let (stride, flags) = (size_of::<StructureInstance>() as u32, vk::GeometryFlagsKHR::empty());
        Self { kind: Kind::INSTANCES, stride, flags, ..Self::boxes(count) }
    }

    /// For each buffer that it takes: what that holds, the least bytes, and what its start must be a multiple of.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (&'static str, u64, u64)> + use<> {
        let (what, last, alignment) = match self.kind {
            Kind::TRIANGLES => ("vertices", texel_bytes(self.format).unwrap_or(0), self.component_bytes()),
            Kind::AABBS => ("boxes", self.stride.into(), 8),
            _ => ("instances", self.stride.into(), 16),
        };
        let bytes = u64::from(self.vertices.saturating_sub(1)) * u64::from(self.stride) + last;
        let index = if self.indices == IndexType::UINT16 { 2 } else { 4 };
        let indices = ("indices", 3 * u64::from(self.primitives) * index, index);
        [(what, bytes, alignment)].into_iter().chain((self.indices != IndexType::NONE_KHR).then_some(indices))
    }

    /// `address` gives that of each of its [`inputs`](Self::inputs) in turn.
    pub(crate) fn info(&self, mut address: impl FnMut() -> u64) -> vk::AccelerationStructureGeometryKHR<'static> {
        let mut next = || vk::DeviceOrHostAddressConstKHR { device_address: address() };
        let geometry = match self.kind {
            Kind::TRIANGLES => {
                let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
                    .vertex_format(self.format)
                    .vertex_data(next())
                    .vertex_stride(self.stride.into())
                    .max_vertex(self.vertices - 1)
                    .index_type(self.indices);
                let triangles =
                    if self.indices == IndexType::NONE_KHR { triangles } else { triangles.index_data(next()) };
                vk::AccelerationStructureGeometryDataKHR { triangles }
            }
            Kind::AABBS => vk::AccelerationStructureGeometryDataKHR {
                aabbs: vk::AccelerationStructureGeometryAabbsDataKHR::default().data(next()).stride(self.stride.into()),
            },
            _ => vk::AccelerationStructureGeometryDataKHR {
                instances: vk::AccelerationStructureGeometryInstancesDataKHR::default().data(next()),
            },
        };
        vk::AccelerationStructureGeometryKHR::default().geometry_type(self.kind).geometry(geometry).flags(self.flags)
    }

    /// What Vulkan or the device does not allow in it.
    pub(super) fn check(&self, gpu: &Gpu) -> Result<(), String> {
        let (format, feature) = (self.format, vk::FormatFeatureFlags::ACCELERATION_STRUCTURE_VERTEX_BUFFER_KHR);
        let flags = vk::GeometryFlagsKHR::OPAQUE | vk::GeometryFlagsKHR::NO_DUPLICATE_ANY_HIT_INVOCATION;
        Err(match self.kind {
            _ if self.primitives == 0 || self.vertices == 0 => "it has nothing to hold".into(),
            _ if !flags.contains(self.flags) => format!("{:?} are not flags of a geometry", self.flags),
            Kind::AABBS if self.indices != IndexType::NONE_KHR => "boxes have no indices".into(),
            Kind::AABBS | Kind::INSTANCES => return Ok(()),
            _ if ![IndexType::NONE_KHR, IndexType::UINT16, IndexType::UINT32].contains(&self.indices) => {
                format!("its indices are {:?}, not UINT16 or UINT32", self.indices)
            }
            _ if !gpu.format_properties(format).buffer_features.contains(feature) => {
                format!("the device does not build from positions in {format:?}")
            }
            _ if !u64::from(self.stride).is_multiple_of(self.component_bytes()) => {
                format!("a stride of {} is no multiple of a component of {format:?}", self.stride)
            }
            _ => return Ok(()),
        })
    }

    /// A packed format counts as one component.
    fn component_bytes(&self) -> u64 {
        use vk::Format as F;
        match self.format {
            format if (F::R8_UNORM..=F::B8G8R8A8_SRGB).contains(&format) => 1,
            format if (F::R16_UNORM..=F::R16G16B16A16_SFLOAT).contains(&format) => 2,
            format if (F::R64_UINT..=F::R64G64B64A64_SFLOAT).contains(&format) => 8,
            _ => 4,
        }
    }
}

/// A `VkAccelerationStructureInstanceKHR` that can be written to a buffer: one placement of a bottom-level structure.
/// It comes from [`AccelerationStructure::instance`](super::AccelerationStructure::instance). All zeros is an instance that
/// no ray hits.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct StructureInstance {
    rows: [[f32; 4]; 3],
    /// Each has 24 bits of the first, below 8 of the second.
    index_and_mask: u32,
    hit_group_and_flags: u32,
    structure: u64,
}

impl StructureInstance {
    const LOW: u32 = (1 << 24) - 1;

    pub(super) fn new(structure: u64, transform: glam::Mat4) -> Self {
        let rows = [0, 1, 2].map(|row| transform.row(row).to_array());
        Self { rows, index_and_mask: !Self::LOW, hit_group_and_flags: 0, structure }
    }

    /// With the number that shaders see as its custom index, of which the low 24 bits count. The default is 0.
    pub const fn index(self, index: u32) -> Self {
        Self { index_and_mask: self.index_and_mask & !Self::LOW | index & Self::LOW, ..self }
    }

    /// Hit only by rays whose mask shares a bit with this one. The default has all bits.
    pub const fn mask(self, mask: u8) -> Self {
        Self { index_and_mask: self.index_and_mask & Self::LOW | (mask as u32) << 24, ..self }
    }

    /// With the first of its [hit groups](super::RayPipeline::hit), of which the low 24 bits count. The default is 0.
    pub const fn hit_group(self, first: u32) -> Self {
        Self { hit_group_and_flags: self.hit_group_and_flags & !Self::LOW | first & Self::LOW, ..self }
    }

    /// With flags, such as the one that flips its faces.
    pub const fn flags(self, flags: vk::GeometryInstanceFlagsKHR) -> Self {
        Self { hit_group_and_flags: self.hit_group_and_flags & Self::LOW | flags.as_raw() << 24, ..self }
    }
}
