//! A frame's descriptor sets.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use ash::vk::{self, DescriptorType as Kind};

use super::object::Object;
use crate::frame::compiled::{CompiledFrame, Descriptor, Set};
use crate::gpu::{AccelerationStructure, CheckCall, Gpu, Image, LayoutBinding, Owned, Result};
use crate::graph::Condition;

/// Fields drop in order, so the sets go before what they hold.
pub struct DescriptorSets {
    _pool: Option<Owned<vk::DescriptorPool>>,
    /// By set: one copy, or one for each frame in flight.
    copies: Vec<Vec<(vk::DescriptorSet, Mutex<Kept>)>>,
    /// The sets that each recording writes.
    pub changing: Vec<usize>,
    /// For the bindings of acceleration structures that were left empty. It is never built or traced.
    placeholder: Option<AccelerationStructure>,
}

/// What one copy of a set keeps alive.
struct Kept {
    /// By texel buffer among the set's descriptors.
    views: Vec<Option<Owned<vk::BufferView>>>,
    /// By table: the revision that the copy has, and the image at each index.
    tables: Vec<(u64, Vec<Option<Image>>)>,
}

impl DescriptorSets {
    /// Allocates them all from one pool.
    pub fn new(gpu: &Gpu, compiled: &CompiledFrame) -> Result<Self> {
        let (all, mut copies) = (&compiled.sets, Vec::new());
        if all.is_empty() {
            return Ok(Self { _pool: None, copies, changing: Vec::new(), placeholder: None });
        }
        let count_of = |set: &Set| if set.changes { compiled.plan().frames_in_flight } else { 1 };
        let (mut counts, mut info) = (BTreeMap::<_, u32>::new(), vk::DescriptorPoolCreateInfo::default());
        for set in all {
            for binding in &set.layout {
                let count = counts.entry(binding.kind).or_default();
                *count = count.saturating_add(binding.count.saturating_mul(count_of(set) as u32));
            }
            if set.layout.iter().any(LayoutBinding::is_updated_after_bind) {
                info.flags = vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND;
            }
        }
        let sizes: Vec<_> =
            counts.into_iter().map(|(ty, descriptor_count)| vk::DescriptorPoolSize { ty, descriptor_count }).collect();
        let info = info.pool_sizes(&sizes).max_sets(all.iter().map(count_of).sum::<usize>() as u32);
        // SAFETY: `info` is complete, and each recording keeps the pool until the device is done.
        let pool = unsafe {
            Owned::new(gpu, gpu.device().create_descriptor_pool(&info, None).call("vkCreateDescriptorPool")?, "frame")
        };
        for set in all {
            let layouts = vec![gpu.layout_of(&set.layout)?; count_of(set)];
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
            // SAFETY: the pool was sized for these sets.
            let made = unsafe { gpu.device().allocate_descriptor_sets(&info) }.call("vkAllocateDescriptorSets")?;
            // SAFETY: they are new.
            made.iter().for_each(|&copy| unsafe { gpu.set_label(copy, &set.label) });
            copies.push(made.into_iter().map(|copy| (copy, Mutex::new(Kept::room_for(set)))).collect());
        }
        let is_empty = |it: &Descriptor| it.kind == Kind::ACCELERATION_STRUCTURE_KHR && it.resource.is_none();
        let placeholder = all.iter().flat_map(|set| &set.descriptors).any(is_empty).then(|| {
            // SAFETY: only code that cannot run refers to it.
            unsafe { AccelerationStructure::top(gpu, "(placeholder)", 1, Default::default()) }
        });
        let changing = (0..all.len()).filter(|&index| all[index].changes).collect();
        Ok(Self { _pool: Some(pool), copies, changing, placeholder: placeholder.transpose()? })
    }

    #[inline]
    pub fn get(&self, set: usize, slot: usize) -> vk::DescriptorSet {
        self.copy(set, slot).0
    }

    #[inline]
    fn copy(&self, set: usize, slot: usize) -> &(vk::DescriptorSet, Mutex<Kept>) {
        self.copies[set].get(slot).unwrap_or(&self.copies[set][0])
    }

    /// Writes those of a set's descriptors whose conditions hold, and what has changed in its tables.
    ///
    /// # Safety
    /// The slot's copy must not be in use, and the objects and views must be alive.
    pub unsafe fn write(
        &self,
        gpu: &Gpu,
        (index, slot): (usize, usize),
        set: &Set,
        (objects, views): (&[Object], &[vk::ImageView]),
        holds: impl Fn(Condition) -> bool,
    ) -> Result<()> {
        let (copy, kept) = self.copy(index, slot);
        let kept = || kept.lock().unwrap_or_else(PoisonError::into_inner);
        let to = |number, element, kind| {
            vk::WriteDescriptorSet::default()
                .dst_set(*copy)
                .dst_binding(number)
                .dst_array_element(element)
                .descriptor_type(kind)
        };
        // SAFETY: passed on to the caller, and the copy keeps the rest of what it is given.
        let update = |write: vk::WriteDescriptorSet| unsafe { gpu.device().update_descriptor_sets(&[write], &[]) };

        for (nth, (binding, table)) in set.tables.iter().enumerate() {
            let (entries, (revision, images)) = (table.entries(), &mut kept().tables[nth]);
            let mut indexed =
                set.descriptors.iter().filter(|it| it.binding.number == binding.number).map(|it| it.binding.element);
            if let Some(index) = indexed.find(|&index| entries.has_texture_at(index)) {
                return Err(table
                    .refuse(format!("has a texture at index {index}, which a pass gives to an image of the graph")));
            }
            for (index, texture) in entries.changes_since(*revision) {
                texture.inspect(|texture| update(to(binding.number, index, binding.kind).image_info(&[texture.info])));
                images[index as usize] = texture.and_then(|texture| texture.image.clone());
            }
            *revision = entries.revision();
        }

        let mut texel_buffers = 0;
        for descriptor in &set.descriptors {
            let &Descriptor { binding, condition, kind, resource, view, sampler, layout, ref bytes, texel_format } =
                descriptor;
            texel_buffers += usize::from(texel_format.is_some());
            if !holds(condition) {
                continue;
            }
            let (write, object) =
                (to(binding.number, binding.element, kind), resource.map(|it| objects[it]).unwrap_or_default());
            let (buffer, offset, range) = (object.buffer, bytes.start, bytes.end - bytes.start);
            if let Some(format) = texel_format {
                // Made anew each time: a raw buffer's handle can come back as another buffer's.
                let info =
                    vk::BufferViewCreateInfo::default().buffer(buffer).format(format).offset(offset).range(range);
                // SAFETY: the range and the format were held against the device, and the copy keeps the view.
                let view = unsafe {
                    Owned::unnamed(gpu, gpu.device().create_buffer_view(&info, None).call("vkCreateBufferView")?)
                };
                update(write.texel_buffer_view(&[*view]));
                kept().views[texel_buffers - 1] = Some(view);
            } else if kind == Kind::ACCELERATION_STRUCTURE_KHR {
                let raw =
                    [self.placeholder.as_ref().filter(|_| resource.is_none()).map_or(object.structure, |it| it.raw())];
                let mut structures =
                    vk::WriteDescriptorSetAccelerationStructureKHR::default().acceleration_structures(&raw);
                update(write.descriptor_count(1).push_next(&mut structures));
            } else if view.is_some() || kind == Kind::SAMPLER {
                let image_view = view.map(|view| views[view]).unwrap_or_default();
                update(write.image_info(&[vk::DescriptorImageInfo { sampler, image_view, image_layout: layout }]));
            } else {
                update(write.buffer_info(&[vk::DescriptorBufferInfo { buffer, offset, range }]));
            }
        }
        Ok(())
    }
}

impl Kept {
    fn room_for(set: &Set) -> Self {
        Self {
            views: set.descriptors.iter().filter(|it| it.texel_format.is_some()).map(|_| None).collect(),
            tables: set.tables.iter().map(|(binding, _)| (0, vec![None; binding.count as usize])).collect(),
        }
    }
}
