//! The heaps and memory types of the imitated devices. All of them are really the host's memory.

use ash::vk::{self, MemoryPropertyFlags as M};

const LOCAL: M = M::DEVICE_LOCAL;
const HOST: M = union(M::HOST_VISIBLE, M::HOST_COHERENT);
const MIB: u64 = 1 << 20;

const fn union(a: M, b: M) -> M {
    M::from_raw(a.as_raw() | b.as_raw())
}

/// What decides the memory types that a resource can have.
#[derive(Clone, Copy, PartialEq)]
pub enum ResourceKind {
    /// A buffer, or a linearly tiled image.
    Linear,
    Optimal,
    TransientAttachment,
}

/// A device's memory.
pub struct MemoryModel {
    /// Each heap's size, which allocations cannot exceed.
    pub(crate) heaps: &'static [u64],
    /// Each type's flags and heap.
    pub(crate) types: &'static [(M, u32)],
    /// A bit for each type that can hold each [`ResourceKind`], in its order.
    allowed: [u32; 3],
    pub(super) image_alignment: u64,
}

impl MemoryModel {
    /// Video memory, system memory, and the 256 MiB of video memory that the host can map. As on some
    /// cards, the first type is not device-local, and no optimal image can be mapped.
    pub(super) const DISCRETE: Self = Self {
        heaps: &[8192 * MIB, 16384 * MIB, 256 * MIB],
        types: &[(M::empty(), 1), (LOCAL, 0), (HOST, 1), (union(HOST, M::HOST_CACHED), 1), (union(LOCAL, HOST), 2)],
        allowed: [0b11111, 0b11, 0b11],
        image_alignment: 64 << 10,
    };

    pub(super) const TILE: Self = Self {
        heaps: &[4096 * MIB],
        types: &[
            (union(LOCAL, HOST), 0),
            (union(LOCAL, union(HOST, M::HOST_CACHED)), 0),
            (union(LOCAL, M::LAZILY_ALLOCATED), 0),
        ],
        allowed: [0b11, 0b11, 0b111],
        image_alignment: 4 << 10,
    };

    /// The two types that every device must have.
    pub(super) const LEAST: Self = Self {
        heaps: &[2048 * MIB, 2048 * MIB],
        types: &[(LOCAL, 0), (HOST, 1)],
        allowed: [0b11, 0b1, 0b1],
        image_alignment: 4 << 10,
    };

    pub(crate) fn properties(&self) -> vk::PhysicalDeviceMemoryProperties {
        let mut properties = vk::PhysicalDeviceMemoryProperties {
            memory_type_count: self.types.len() as u32,
            memory_heap_count: self.heaps.len() as u32,
            ..Default::default()
        };
        properties.memory_heaps.iter_mut().zip(self.heaps).for_each(|(heap, &size)| heap.size = size);
        for (index, &(property_flags, heap_index)) in self.types.iter().enumerate() {
            properties.memory_types[index] = vk::MemoryType { property_flags, heap_index };
            if property_flags.contains(LOCAL) {
                properties.memory_heaps[heap_index as usize].flags = vk::MemoryHeapFlags::DEVICE_LOCAL;
            }
        }
        properties
    }

    pub(crate) fn adjust(&self, kind: ResourceKind, requirements: &mut vk::MemoryRequirements) {
        let alignment = if kind == ResourceKind::Linear { 256 } else { self.image_alignment };
        requirements.alignment = requirements.alignment.max(alignment);
        requirements.size = requirements.size.next_multiple_of(alignment);
        requirements.memory_type_bits = self.allowed[kind as usize];
    }
}
