//! Descriptor set layouts, ours and the caller's, and the pipeline layouts that are made of them.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use ash::vk::{self, DescriptorType as Kind};

use super::{CheckCall, Error, Gpu, Result};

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

/// One binding of a set that we make. All stages see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LayoutBinding {
    pub number: u32,
    pub kind: Kind,
    pub count: u32,
    pub flags: vk::DescriptorBindingFlags,
}

impl LayoutBinding {
    pub fn new(number: u32, kind: Kind, count: u32) -> Self {
        Self { number, kind, count, flags: vk::DescriptorBindingFlags::empty() }
    }

    /// Whether a set that has it counts against the device's far higher limits for sets that are updated after binding.
    pub fn is_updated_after_bind(&self) -> bool {
        self.flags.contains(vk::DescriptorBindingFlags::UPDATE_AFTER_BIND)
    }
}

/// A pipeline layout, apart from the caller's set layouts. A set that neither has gets an empty layout.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LayoutKey {
    /// By number.
    pub sets: BTreeMap<u32, Vec<LayoutBinding>>,
    /// All stages see them.
    pub push_bytes: u32,
}

impl LayoutKey {
    /// The fewest that a device may have. No layout has fewer, so most pipelines have compatible ones.
    pub const USUAL_PUSH_BYTES: u32 = 128;

    /// With a raster pipeline's `sets`, which follow the set for the bindings that go by position.
    pub fn with_listed(mut self, listed: &[Vec<Kind>], own_sets: &[(u32, SetLayout)]) -> Self {
        self.sets.extend(free_sets(own_sets).skip(1).zip(listed.iter().map(|types| one_of_each(types))));
        self
    }
}

/// The numbers that the caller's layouts leave.
pub(crate) fn free_sets(own_sets: &[(u32, SetLayout)]) -> impl Iterator<Item = u32> {
    (0..).filter(|number| own_sets.iter().all(|(taken, _)| taken != number))
}

impl Gpu {
    /// The layout of a set with one descriptor of each type, at bindings 0, 1, 2, ..., for all
    /// stages. It lives as long as the device.
    pub fn set_layout(&self, types: &[vk::DescriptorType]) -> Result<vk::DescriptorSetLayout> {
        self.layout_of(&one_of_each(types))
    }

    /// [`set_layout`](Self::set_layout), for any bindings.
    pub(crate) fn layout_of(&self, bindings: &[LayoutBinding]) -> Result<vk::DescriptorSetLayout> {
        let mut cache = self.cache();
        if let Some(&layout) = cache.set_layouts.get(bindings) {
            return Ok(layout);
        }
        let is_allowed = |kind| {
            (Kind::SAMPLER..=Kind::STORAGE_BUFFER_DYNAMIC).contains(&kind)
                || kind == Kind::ACCELERATION_STRUCTURE_KHR && self.structure_commands().is_some()
        };
        if let Some(LayoutBinding { kind, .. }) = bindings.iter().find(|it| !is_allowed(it.kind)) {
            return Err(Error::bad_argument(format!("a set layout for all stages cannot hold {kind:?}")));
        }
        let shared = vk::DescriptorSetLayoutBinding::default().stage_flags(vk::ShaderStageFlags::ALL);
        let raw = |it: &LayoutBinding| {
            (shared.binding(it.number).descriptor_type(it.kind).descriptor_count(it.count), it.flags)
        };
        let (raw, flags): (Vec<_>, Vec<_>) = bindings.iter().map(raw).unzip();
        let mut info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&raw);
        let mut with_flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
        if flags.iter().any(|flags| !flags.is_empty()) {
            info = info.push_next(&mut with_flags);
        }
        if bindings.iter().any(LayoutBinding::is_updated_after_bind) {
            info.flags = vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL;
        }
        let total: u64 = bindings.iter().map(|it| u64::from(it.count)).sum();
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
        unsafe { self.set_name(layout, &name_of(bindings)) };
        Ok(*cache.set_layouts.entry(bindings.to_vec()).or_insert(layout))
    }

    /// The cache keeps a layout of our own sets. One with any of the caller's is new, and the pipeline's to destroy.
    pub(super) fn pipeline_layout(&self, key: &LayoutKey, own_sets: &[(u32, SetLayout)]) -> Result<vk::PipelineLayout> {
        let ours: Vec<_> = key.sets.values().flatten().copied().collect();
        self.require_room_for(&ours, "a pipeline's descriptor sets")?;
        let parts = (self.numbered_sets(key, own_sets)?, key.push_bytes);
        let mut cache = self.cache();
        let is_shared = own_sets.is_empty();
        if let Some(&layout) = cache.layouts.get(&parts).filter(|_| is_shared) {
            return Ok(layout);
        }
        let push = [vk::PushConstantRange { stage_flags: vk::ShaderStageFlags::ALL, offset: 0, size: key.push_bytes }];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&parts.0).push_constant_ranges(&push);
        // SAFETY: the set layouts are this device's, ours by making and the caller's by its word.
        let layout = unsafe { self.device().create_pipeline_layout(&info, None) }.call("vkCreatePipelineLayout")?;
        // SAFETY: the layout is new.
        unsafe { self.set_name(layout, &name_of(&ours)) };
        if is_shared {
            cache.layouts.insert(parts, layout);
        }
        Ok(layout)
    }

    /// The layouts of sets 0, 1, 2, ...
    fn numbered_sets(&self, key: &LayoutKey, own_sets: &[(u32, SetLayout)]) -> Result<Vec<vk::DescriptorSetLayout>> {
        let theirs = |number| own_sets.iter().filter(move |(stated, _)| *stated == number);
        if let Some((number, _)) = own_sets.iter().find(|(number, _)| theirs(*number).count() > 1) {
            return Err(Error::bad_argument(format!("a pipeline has two layouts for descriptor set {number}")));
        }
        let last = own_sets.iter().map(|(number, _)| number).chain(key.sets.keys()).copied().max().unwrap_or(0);
        let (count, most) = (u64::from(last) + 1, self.properties().limits.max_bound_descriptor_sets);
        if count > most.into() {
            return Err(self.lacks(format!("room for {count} descriptor sets (it has {most})")));
        }
        let layout = |number| match theirs(number).next() {
            Some((_, layout)) => Ok(layout.raw()),
            None => self.layout_of(key.sets.get(&number).map_or(&[], Vec::as_slice)),
        };
        (0..=last).map(layout).collect()
    }
}

fn one_of_each(types: &[Kind]) -> Vec<LayoutBinding> {
    (0..).zip(types).map(|(number, &kind)| LayoutBinding::new(number, kind, 1)).collect()
}

fn name_of(bindings: &[LayoutBinding]) -> String {
    let name = |&LayoutBinding { kind, count, .. }: &LayoutBinding| match count {
        1 => format!("{kind:?}"),
        _ => format!("{kind:?}[{count}]"),
    };
    format!("[{}]", bindings.iter().map(name).collect::<Vec<_>>().join(", "))
}
