//! Descriptor set layouts, ours and the caller's, and the pipeline layouts that are made of them.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use ash::vk::{self, DescriptorType as Kind};

use super::{CheckCall, Error, Gpu, Pipeline, PipelineKey, Program, Result};

/// The least `maxPerSetDescriptors` of any device. Larger sets need the driver's consent.
const SMALL_SET: u64 = 1024;

/// A descriptor set layout of the caller's own, such as that of a bindless texture table.
///
/// Clones are equal and share pipelines. Two wrappers of one handle are not equal, because a driver may
/// give a destroyed layout's handle to another. So wrap a layout once, and keep the wrapper.
#[derive(Clone, Debug)]
pub struct SetLayout(Arc<vk::DescriptorSetLayout>);

impl SetLayout {
    /// Wraps a layout, which stays the caller's to destroy.
    ///
    /// # Safety
    /// The layout must belong to the device of every frame that is built with it, and must outlive those
    /// frames. It must suit the shaders that use it, and together with a pipeline's other sets it must stay
    /// within the device's limits.
    pub unsafe fn from_raw(raw: vk::DescriptorSetLayout) -> Self {
        Self(Arc::new(raw))
    }

    /// The layout.
    pub fn raw(&self) -> vk::DescriptorSetLayout {
        *self.0
    }

    pub(super) fn identity(&self) -> Identity {
        Identity(Arc::downgrade(&self.0))
    }
}

impl PartialEq for SetLayout {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SetLayout {}

impl Hash for SetLayout {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// Tells a [`SetLayout`] from all others, even later ones, without counting as a clone of it.
pub(super) struct Identity(Weak<vk::DescriptorSetLayout>);

impl Identity {
    /// Whether its last clone has been dropped, so that nothing can ask for it again.
    pub fn is_gone(&self) -> bool {
        self.0.strong_count() == 0
    }
}

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

impl Eq for Identity {}

impl Hash for Identity {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ptr().hash(state);
    }
}

impl Gpu {
    /// The layout of a set with one descriptor of each type, at bindings 0, 1, 2, ..., for all
    /// stages. It lives as long as the device.
    pub fn set_layout(&self, types: &[vk::DescriptorType]) -> Result<vk::DescriptorSetLayout> {
        self.array_set_layout(&one_of_each(types))
    }

    /// [`set_layout`](Self::set_layout), with the length of each binding's array.
    pub(crate) fn array_set_layout(&self, arrays: &[(Kind, u32)]) -> Result<vk::DescriptorSetLayout> {
        let mut cache = self.cache();
        if let Some(&layout) = cache.set_layouts.get(arrays) {
            return Ok(layout);
        }
        let plain = Kind::SAMPLER..=Kind::STORAGE_BUFFER_DYNAMIC;
        if let Some((kind, _)) = arrays.iter().find(|(kind, _)| !plain.contains(kind)) {
            return Err(Error::bad_argument(format!("a set layout for all stages cannot hold {kind:?}")));
        }
        let shared = vk::DescriptorSetLayoutBinding::default().stage_flags(vk::ShaderStageFlags::ALL);
        let binding = |(index, &(kind, length))| shared.binding(index).descriptor_type(kind).descriptor_count(length);
        let bindings: Vec<_> = (0..).zip(arrays).map(binding).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let total: u64 = arrays.iter().map(|&(_, length)| u64::from(length)).sum();
        if total > SMALL_SET {
            let mut support = vk::DescriptorSetLayoutSupport::default();
            // SAFETY: `info` is complete.
            unsafe { self.device().get_descriptor_set_layout_support(&info, &mut support) };
            if support.supported == vk::FALSE {
                return Err(self.lacks(format!("room for {total} descriptors in one set")));
            }
        }
        // SAFETY: `info` is complete.
        let layout =
            unsafe { self.device().create_descriptor_set_layout(&info, None) }.call("vkCreateDescriptorSetLayout")?;
        // SAFETY: the layout is new.
        unsafe { self.set_name(layout, &name_of(arrays)) };
        Ok(*cache.set_layouts.entry(arrays.to_vec()).or_insert(layout))
    }

    /// Holds arrays of descriptors that one shader stage can see against the device's limits for each stage.
    pub(crate) fn require_room_for(
        &self,
        arrays: impl Iterator<Item = impl Borrow<(Kind, u32)>> + Clone,
        owner: &str,
    ) -> Result<()> {
        let limits = &self.properties().limits;
        let samplers = limits.max_per_stage_descriptor_samplers.min(limits.max_per_stage_descriptor_sampled_images);
        let mut total = 0;
        for (kind, most) in [
            (Kind::COMBINED_IMAGE_SAMPLER, samplers),
            (Kind::STORAGE_IMAGE, limits.max_per_stage_descriptor_storage_images),
            (Kind::STORAGE_BUFFER, limits.max_per_stage_descriptor_storage_buffers),
            (Kind::UNIFORM_BUFFER, limits.max_per_stage_descriptor_uniform_buffers),
        ] {
            let of_kind = arrays.clone().map(|array| *array.borrow()).filter(|&(other, _)| other == kind);
            let count: u64 = of_kind.map(|(_, length)| u64::from(length)).sum();
            if count > most.into() {
                return Err(self.lacks(format!("room for the {count} {kind:?} bindings of {owner} (it has {most})")));
            }
            total += count;
        }
        let most = limits.max_per_stage_resources;
        if total > most.into() {
            return Err(self.lacks(format!("room for the {total} bindings of {owner} (it has {most})")));
        }
        Ok(())
    }

    /// The cache keeps a layout of our own sets. One with any of the caller's is new, and the pipeline's to destroy.
    pub(super) fn pipeline_layout(
        &self,
        key: &PipelineKey,
        own_sets: &[(u32, SetLayout)],
    ) -> Result<vk::PipelineLayout> {
        let sets = self.numbered_sets(key, own_sets)?;
        let mut cache = self.cache();
        let is_shared = own_sets.is_empty();
        if let Some(&layout) = cache.layouts.get(&sets).filter(|_| is_shared) {
            return Ok(layout);
        }
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&sets)
            .push_constant_ranges(&[Pipeline::PUSH_CONSTANTS]);
        // SAFETY: the set layouts are this device's, ours by making and the caller's by its word.
        let layout = unsafe { self.device().create_pipeline_layout(&info, None) }.call("vkCreatePipelineLayout")?;
        // SAFETY: the layout is new.
        unsafe { self.set_name(layout, &name_of(&key.bindings)) };
        if is_shared {
            cache.layouts.insert(sets, layout);
        }
        Ok(layout)
    }

    /// The layouts of sets 0, 1, 2, ..., numbered as [`PipelineKey`] says.
    fn numbered_sets(&self, key: &PipelineKey, own_sets: &[(u32, SetLayout)]) -> Result<Vec<vk::DescriptorSetLayout>> {
        let further = if let Program::Raster(raster) = &key.program { &raster.sets[..] } else { &[] };
        let mut ours = vec![key.bindings.clone()];
        ours.extend(further.iter().map(|types| one_of_each(types)));
        let theirs = |number| own_sets.iter().filter(move |(stated, _)| u64::from(*stated) == number);
        if let Some((number, _)) = own_sets.iter().find(|(number, _)| theirs((*number).into()).count() > 1) {
            return Err(Error::bad_argument(format!("a pipeline has two layouts for descriptor set {number}")));
        }
        // A pass that binds nothing needs no set after the caller's, which may have taken all that there are.
        let needs_none = !own_sets.is_empty() && key.bindings.is_empty() && further.is_empty();
        let packed = (own_sets.len() + if needs_none { 0 } else { ours.len() }) as u64;
        let count = own_sets.iter().map(|&(number, _)| u64::from(number) + 1).fold(packed, u64::max);
        let most = self.properties().limits.max_bound_descriptor_sets;
        if count > most.into() {
            return Err(self.lacks(format!("room for {count} descriptor sets (it has {most})")));
        }
        self.require_room_for(ours.iter().flatten(), "a pipeline's descriptor sets")?;
        let mut ours = ours.into_iter();
        let layout = |number| match theirs(number).next() {
            Some((_, layout)) => Ok(layout.raw()),
            None => self.array_set_layout(&ours.next().unwrap_or_default()),
        };
        (0..count).map(layout).collect()
    }
}

fn one_of_each(types: &[Kind]) -> Vec<(Kind, u32)> {
    types.iter().map(|&kind| (kind, 1)).collect()
}

fn name_of(arrays: &[(Kind, u32)]) -> String {
    let name = |&(kind, length): &(Kind, u32)| match length {
        1 => format!("{kind:?}"),
        _ => format!("{kind:?}[{length}]"),
    };
    format!("[{}]", arrays.iter().map(name).collect::<Vec<_>>().join(", "))
}
