//! Each pass's descriptor set.

use std::collections::BTreeMap;

use ash::vk;

use super::object::Object;
use crate::frame::compiled::{Bindings, CompiledFrame, Descriptor};
use crate::gpu::{CheckCall, Gpu, Owned, Result};
use crate::graph::Condition;

pub struct DescriptorSets {
    /// By pass: no set, one, or one for each frame in flight.
    copies: Vec<Vec<vk::DescriptorSet>>,
    _pool: Option<Owned<vk::DescriptorPool>>,
}

impl DescriptorSets {
    /// Allocates them all from one pool.
    pub fn new(gpu: &Gpu, compiled: &CompiledFrame) -> Result<Self> {
        let all = || compiled.passes.iter().map(|pass| &pass.bindings);
        let count_of = |bindings: &Bindings| match bindings.changes {
            _ if bindings.types.is_empty() => 0,
            true => compiled.plan().frames_in_flight,
            false => 1,
        };
        let (mut counts, mut copies) = (BTreeMap::new(), vec![Vec::new(); compiled.passes.len()]);
        for bindings in all() {
            for &(kind, length) in &bindings.types {
                *counts.entry(kind).or_insert(0) += length * count_of(bindings) as u32;
            }
        }
        if counts.is_empty() {
            return Ok(Self { copies, _pool: None });
        }
        let sizes: Vec<_> =
            counts.into_iter().map(|(ty, descriptor_count)| vk::DescriptorPoolSize { ty, descriptor_count }).collect();
        let info = vk::DescriptorPoolCreateInfo::default()
            .pool_sizes(&sizes)
            .max_sets(all().map(count_of).sum::<usize>() as u32);
        // SAFETY: `info` is complete, and each recording keeps the pool until the device is done.
        let pool = unsafe {
            Owned::new(gpu, gpu.device().create_descriptor_pool(&info, None).call("vkCreateDescriptorPool")?, "frame")
        };
        for (pass, copies) in compiled.passes.iter().zip(&mut copies).filter(|(it, _)| !it.bindings.types.is_empty()) {
            let layouts = vec![gpu.array_set_layout(&pass.bindings.types)?; count_of(&pass.bindings)];
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
            // SAFETY: the pool was sized for these sets, which are new when they are named.
            unsafe {
                *copies = gpu.device().allocate_descriptor_sets(&info).call("vkAllocateDescriptorSets")?;
                copies.iter().for_each(|&copy| gpu.set_label(copy, &pass.label));
            }
        }
        Ok(Self { copies, _pool: Some(pool) })
    }

    /// `None` if the pass has no bindings.
    #[inline]
    pub fn get(&self, pass: usize, slot: usize) -> Option<vk::DescriptorSet> {
        self.copies[pass].get(slot).or(self.copies[pass].first()).copied()
    }

    /// Writes those of a pass's descriptors whose conditions hold.
    ///
    /// # Safety
    /// The slot's copy must not be in use, and the objects and views must be alive.
    pub unsafe fn write(
        &self,
        gpu: &Gpu,
        (pass, slot): (usize, usize),
        bindings: &Bindings,
        (objects, views): (&[Object], &[vk::ImageView]),
        holds: impl Fn(Condition) -> bool,
    ) {
        let Some(set) = self.get(pass, slot) else { return };
        for descriptor in bindings.descriptors.iter().filter(|descriptor| holds(descriptor.condition)) {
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
}
