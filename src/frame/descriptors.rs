//! Each pass's descriptor set, made from what it declares.

use std::collections::BTreeMap;

use ash::vk;

use super::resources::{Object, Resources};
use crate::gpu::{Call, Gpu, Owned, Result};
use crate::graph::{Origin, Plan, PlannedPass, Shape, Use};

struct Binding {
    kind: vk::DescriptorType,
    resource: usize,
    view: Option<usize>,
    sampler: vk::Sampler,
    layout: vk::ImageLayout,
    bytes: u64,
}

/// One pass's set 0.
#[derive(Default)]
pub(super) struct PassSet {
    bindings: Vec<Binding>,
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
            let Some(kind) = access.usage.descriptor(resource.shape.image().is_some()) else { continue };
            let sampler =
                if let Use::Sampled(sampler) = access.usage { gpu.sampler(sampler)? } else { vk::Sampler::null() };
            let bytes = if let Shape::Buffer(size, _) = resource.shape { size } else { 0 };
            set.changes |= resource.origin != Origin::Transient;
            set.bindings.push(Binding {
                kind,
                resource: access.resource,
                view,
                sampler,
                layout: access.state.layout,
                bytes,
            });
        }
        if !set.bindings.is_empty() {
            set.require_limits(gpu, plan, pass)?;
        }
        Ok(set)
    }

    pub fn types(&self) -> Vec<vk::DescriptorType> {
        self.bindings.iter().map(|binding| binding.kind).collect()
    }

    /// `None` if the pass has no bindings.
    pub fn for_slot(&self, slot: usize) -> Option<vk::DescriptorSet> {
        self.copies.get(if self.changes { slot } else { 0 }).copied()
    }

    /// # Safety
    /// The slot's copy must not be in use, and the objects and views must be alive.
    pub unsafe fn write(&self, gpu: &Gpu, slot: usize, objects: &[Object], views: &[vk::ImageView]) {
        let Some(set) = self.for_slot(slot) else { return };
        for (index, binding) in (0..).zip(&self.bindings) {
            let image_view = binding.view.map(|view| views[view]).unwrap_or_default();
            let image =
                [vk::DescriptorImageInfo { sampler: binding.sampler, image_view, image_layout: binding.layout }];
            let buffer = [vk::DescriptorBufferInfo {
                buffer: objects[binding.resource].buffer,
                offset: 0,
                range: binding.bytes,
            }];
            let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(index).descriptor_type(binding.kind);
            let write = if binding.view.is_some() { write.image_info(&image) } else { write.buffer_info(&buffer) };
            // SAFETY: passed on to the caller.
            unsafe { gpu.device().update_descriptor_sets(&[write], &[]) };
        }
    }

    fn require_limits(&self, gpu: &Gpu, plan: &Plan, pass: &PlannedPass) -> Result<()> {
        use vk::DescriptorType as Kind;
        let limits = &gpu.properties().limits;
        let pass = &pass.name;
        gpu.require_room_for(self.bindings.iter().map(|binding| (binding.kind, 1)), &format!("pass '{pass}'"))?;
        for (kind, most_bytes) in [
            (Kind::STORAGE_BUFFER, limits.max_storage_buffer_range),
            (Kind::UNIFORM_BUFFER, limits.max_uniform_buffer_range),
        ] {
            let bindings = || self.bindings.iter().filter(|binding| binding.kind == kind);
            if let Some(Binding { resource, bytes, .. }) = bindings().find(|binding| binding.bytes > most_bytes.into())
            {
                let name = &plan.resources[*resource].name;
                return Err(gpu.lacks(format!(
                    "a {kind:?} range of {bytes} bytes for '{name}' in pass '{pass}' (it has {most_bytes})"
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
        set.bindings.iter().for_each(|binding| *counts.entry(binding.kind).or_insert(0) += copies(set) as u32);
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
        let layouts = vec![gpu.set_layout(&set.types())?; copies(set)];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
        // SAFETY: the pool was sized for these sets, which are new when they are named.
        unsafe {
            set.copies = gpu.device().allocate_descriptor_sets(&info).call("vkAllocateDescriptorSets")?;
            set.copies.iter().for_each(|&copy| gpu.set_name(copy, &pass.name));
        }
    }
    Ok(Some(pool))
}
