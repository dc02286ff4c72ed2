//! What each pass's descriptor set holds, as the pass declares it.

use std::ops::Range;

use ash::vk;

use crate::gpu::{Gpu, Result};
use crate::graph::{self, Condition, Plan, PlannedPass, Use};

pub struct Descriptor {
    pub binding: graph::Binding,
    pub condition: Condition,
    pub kind: vk::DescriptorType,
    pub resource: usize,
    pub view: Option<usize>,
    pub sampler: vk::Sampler,
    pub layout: vk::ImageLayout,
    pub bytes: Range<u64>,
}

/// One pass's own set.
#[derive(Default)]
pub struct Bindings {
    pub descriptors: Vec<Descriptor>,
    /// Each binding's type and array length.
    pub types: Vec<(vk::DescriptorType, u32)>,
    /// Whether it holds something that changes from frame to frame. It then has a copy for each frame
    /// in flight, rewritten while recording: push descriptors are not on every driver.
    pub changes: bool,
}

impl Bindings {
    /// `views` has the view of each of the pass's accesses.
    pub fn new(gpu: &Gpu, plan: &Plan, pass: &PlannedPass, views: &[Option<usize>]) -> Result<Self> {
        let mut set = Self::default();
        for (access, &view) in pass.accesses.iter().zip(views) {
            let resource = &plan.resources[access.resource];
            let kind = access.usage.descriptor(resource.shape.image().is_some());
            let Some((kind, binding)) = kind.zip(access.binding).filter(|_| access.condition != Condition::NEVER)
            else {
                continue;
            };
            let sampler =
                if let Use::Sampled(sampler) = access.usage { gpu.sampler(sampler)? } else { vk::Sampler::null() };
            set.changes |= !resource.origin.is_fixed() || access.alternative.is_some();
            // Bindings and their elements come in order.
            set.types.truncate(binding.number as usize);
            set.types.push((kind, binding.element + 1));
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
        if !set.types.is_empty() {
            set.require_limits(gpu, plan, pass)?;
        }
        Ok(set)
    }

    fn require_limits(&self, gpu: &Gpu, plan: &Plan, pass: &PlannedPass) -> Result<()> {
        use vk::DescriptorType as Kind;
        let limits = &gpu.properties().limits;
        let pass = &pass.name;
        gpu.require_room_for(self.types.iter().copied(), &format!("pass '{pass}'"))?;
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
