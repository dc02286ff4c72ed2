//! Each pass's descriptor set, made from what it declares.

use std::collections::BTreeMap;
use std::ops::Range;

use ash::vk;

use super::resources::{Object, Resources};
use crate::gpu::{Call, Gpu, Owned, Result};
use crate::graph::{self, Condition, Plan, PlannedPass, Use};

struct Descriptor {
    binding: graph::Binding,
    condition: Condition,
    kind: vk::DescriptorType,
    resource: usize,
    view: Option<usize>,
    sampler: vk::Sampler,
    layout: vk::ImageLayout,
    bytes: Range<u64>,
}

/// One pass's own set.
#[derive(Default)]
pub(super) struct PassSet {
    descriptors: Vec<Descriptor>,
    /// Each binding's type and array length.
    pub bindings: Vec<(vk::DescriptorType, u32)>,
    /// Whether it holds something that changes from frame to frame. It then has a copy for each frame
    /// in flight, rewritten while recording: push descriptors are not on every driver.
    pub changes: bool,
    copies: Vec<vk::DescriptorSet>,
}

impl PassSet {
    pub fn new(gpu: &Gpu, plan: &Plan, index: usize, resources: &Resources) -> Result<Self> {
        let (pass, mut set) = (&plan.passes[index], Self::default());
        for (access, &view) in pass.accesses.iter().zip(&resources.view_of[index]) {
            let resource = &plan.resources[access.resource];
            let kind = access.usage.descriptor(resource.shape.image().is_some());
            let Some((kind, binding)) = kind.zip(access.binding).filter(|_| access.condition != Condition::NEVER)
            else {
                continue;
            };
            let sampler =
                if let Use::Sampled(sampler) = access.usage { gpu.sampler(sampler)? } else { vk::Sampler::null() };
            set.changes |= !resource.origin.is_fixed() || access.condition != pass.condition;
            // Bindings and their elements come in order.
            set.bindings.truncate(binding.number as usize);
            set.bindings.push((kind, binding.element + 1));
            set.descriptors.push(Descriptor {
                binding,
                condition: access.condition,
                kind,
                resource: access.resource,
                view,
                sampler,
                layout: access.state.layout,
                bytes: resource.bytes(access.range),
            });
        }
        if !set.bindings.is_empty() {
            set.require_limits(gpu, plan, pass)?;
        }
        Ok(set)
    }

    /// `None` if the pass has no bindings.
    pub fn for_slot(&self, slot: usize) -> Option<vk::DescriptorSet> {
        self.copies.get(if self.changes { slot } else { 0 }).copied()
    }

    /// # Safety
    /// The slot's copy must not be in use, and the objects and views must be alive.
    pub unsafe fn write(
        &self,
        gpu: &Gpu,
        slot: usize,
        (objects, views): (&[Object], &[vk::ImageView]),
        holds: impl Fn(Condition) -> bool,
    ) {
        let Some(set) = self.for_slot(slot) else { return };
        for descriptor in self.descriptors.iter().filter(|descriptor| holds(descriptor.condition)) {
            let &Descriptor { binding, kind, resource, view, sampler, layout, ref bytes, .. } = descriptor;
            let image_view = view.map(|view| views[view]).unwrap_or_default();
            let image = [vk::DescriptorImageInfo { sampler, image_view, image_layout: layout }];
            let (buffer, offset, range) = (objects[resource].buffer, bytes.start, bytes.end - bytes.start);
            let buffer = [vk::DescriptorBufferInfo { buffer, offset, range }];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .dst_binding(binding.number)
                .dst_array_element(binding.element)
                .descriptor_type(kind);
            let write = if view.is_some() { write.image_info(&image) } else { write.buffer_info(&buffer) };
            // SAFETY: passed on to the caller.
            unsafe { gpu.device().update_descriptor_sets(&[write], &[]) };
        }
    }

    fn require_limits(&self, gpu: &Gpu, plan: &Plan, pass: &PlannedPass) -> Result<()> {
        use vk::DescriptorType as Kind;
        let limits = &gpu.properties().limits;
        let pass = &pass.name;
        gpu.require_room_for(self.bindings.iter().copied(), &format!("pass '{pass}'"))?;
        for Descriptor { kind, resource, bytes, .. } in &self.descriptors {
            let (most, alignment) = match *kind {
                Kind::STORAGE_BUFFER => (limits.max_storage_buffer_range, limits.min_storage_buffer_offset_alignment),
                Kind::UNIFORM_BUFFER => (limits.max_uniform_buffer_range, limits.min_uniform_buffer_offset_alignment),
                _ => continue,
            };
            let (name, start, length) = (&plan.resources[*resource].name, bytes.start, bytes.end - bytes.start);
            if length > most.into() {
                return Err(gpu.lacks(format!(
                    "a {kind:?} range of {length} bytes for '{name}' in pass '{pass}' (it has {most})"
                )));
            }
            if !start.is_multiple_of(alignment) {
                return Err(gpu.lacks(format!(
                    "a {kind:?} that starts at byte {start} of '{name}' in pass '{pass}' (it needs a multiple of {alignment})"
                )));
            }
        }
        Ok(())
    }
}

/// Allocates every pass's copies from one pool, if there are any.
pub(super) fn allocate(gpu: &Gpu, plan: &Plan, sets: &mut [PassSet]) -> Result<Option<Owned<vk::DescriptorPool>>> {
    let copies = |set: &PassSet| match set.changes {
        _ if set.bindings.is_empty() => 0,
        true => plan.frames_in_flight,
        false => 1,
    };
    let mut counts = BTreeMap::new();
    for set in sets.iter() {
        set.bindings.iter().for_each(|&(kind, length)| *counts.entry(kind).or_insert(0) += length * copies(set) as u32);
    }
    if counts.is_empty() {
        return Ok(None);
    }
    let sizes: Vec<_> =
        counts.into_iter().map(|(ty, descriptor_count)| vk::DescriptorPoolSize { ty, descriptor_count }).collect();
    let info = vk::DescriptorPoolCreateInfo::default()
        .pool_sizes(&sizes)
        .max_sets(sets.iter().map(copies).sum::<usize>() as u32);
    // SAFETY: `info` is complete, and the frame keeps the pool until the device is done.
    let pool = unsafe {
        Owned::new(gpu, gpu.device().create_descriptor_pool(&info, None).call("vkCreateDescriptorPool")?, "frame")
    };
    for (set, pass) in sets.iter_mut().zip(&plan.passes).filter(|(set, _)| !set.bindings.is_empty()) {
        let layouts = vec![gpu.array_set_layout(&set.bindings)?; copies(set)];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
        // SAFETY: the pool was sized for these sets, which are new when they are named.
        unsafe {
            set.copies = gpu.device().allocate_descriptor_sets(&info).call("vkAllocateDescriptorSets")?;
            set.copies.iter().for_each(|&copy| gpu.set_name(copy, &pass.name));
        }
    }
    Ok(Some(pool))
}
