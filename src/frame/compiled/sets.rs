//! What each descriptor set of a frame holds, as its passes declare it.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::ops::Range;

use ash::vk::{self, DescriptorBindingFlags as Flags, DescriptorType as Kind};

use super::programs::Programs;
use crate::gpu::{Gpu, LayoutBinding, Result, TextureTable, label};
use crate::graph::{
    Binding, BindingDetail, Condition, Holds, Plan, PlannedPass, Sampler, ShaderInterface, Shape, Use, texel_bytes,
};

pub struct Descriptor {
    pub binding: Binding,
    pub condition: Condition,
    pub kind: Kind,
    /// `None` for a sampler, and for the placeholder of an acceleration structure.
    pub resource: Option<usize>,
    pub view: Option<usize>,
    pub sampler: vk::Sampler,
    pub layout: vk::ImageLayout,
    pub bytes: Range<u64>,
    pub texel_format: Option<vk::Format>,
}

#[derive(Default)]
pub struct Set {
    pub label: CString,
    /// By number.
    pub layout: Vec<LayoutBinding>,
    pub descriptors: Vec<Descriptor>,
    pub tables: Vec<(LayoutBinding, TextureTable)>,
    /// Whether it holds something that changes from frame to frame. It then has a copy for each frame
    /// in flight, rewritten while recording: push descriptors are not on every driver.
    pub changes: bool,
}

#[derive(Default)]
pub struct Sets {
    pub all: Vec<Set>,
    /// Those that have a table and nothing else. Passes share them, since each is large.
    of_tables: Vec<usize>,
}

impl Sets {
    /// Adds a pass's sets, and returns each one's number and index. `views` has the view of each of the pass's accesses.
    pub fn add(
        &mut self,
        gpu: &Gpu,
        (plan, pass): (&Plan, &PlannedPass),
        views: &[Option<usize>],
        Programs { tables, shaders, .. }: &Programs,
    ) -> Result<Vec<(u32, usize)>> {
        let (mut sets, mut tables) = (BTreeMap::<u32, Set>::new(), tables.iter());
        for &BindingDetail { binding, ref holds, .. } in &pass.bindings {
            let mut add = |kind, elements: Range<u32>, sampler| -> Result<()> {
                let (set, sampler) = (sets.entry(binding.set).or_default(), gpu.sampler(sampler)?);
                let (condition, (resource, view, layout, texel_format)) = (pass.condition, Default::default());
                for binding in elements.map(|element| Binding { element, ..binding }) {
                    set.add(Descriptor {
                        binding,
                        condition,
                        kind,
                        resource,
                        view,
                        sampler,
                        layout,
                        bytes: 0..0,
                        texel_format,
                    });
                }
                Ok(())
            };
            match *holds {
                Holds::Sampler(sampler) => add(Kind::SAMPLER, binding.element..binding.element + 1, sampler)?,
                Holds::Placeholder { kind: kind @ (Kind::SAMPLER | Kind::ACCELERATION_STRUCTURE_KHR), count } => {
                    add(kind, 0..count, Sampler::NEAREST)?
                }
                Holds::Table { has_samplers, .. } => {
                    let set = sets.entry(binding.set).or_default();
                    tables.next().map_or(Ok(()), |table| set.add_table(gpu, binding.number, table, has_samplers))?;
                }
                Holds::Resources | Holds::Placeholder { .. } => {}
            }
        }
        for (access, &view) in pass.accesses.iter().zip(views).filter(|(it, _)| it.condition != Condition::NEVER) {
            let Some((kind, binding)) = access.descriptor().zip(access.binding) else { continue };
            let (resource, set) = (&plan.resources[access.resource], sets.entry(binding.set).or_default());
            let sampler =
                if let Use::Sampled(sampler) = access.usage { gpu.sampler(sampler)? } else { vk::Sampler::null() };
            let mut descriptor = Descriptor {
                binding,
                condition: access.condition,
                kind,
                resource: Some(access.resource),
                view,
                sampler,
                layout: access.state.layout,
                bytes: resource.bytes(access.range),
                texel_format: access.texel_format,
            };
            descriptor.fit_bytes(gpu, resource.shape, || format!("'{}' in pass '{}'", resource.name, pass.name))?;
            set.changes |= !resource.origin.is_fixed() || access.alternative.is_some();
            set.add(descriptor);
        }
        // Where variables of several types share an array, each reads only some of it. This flag tells a layer so.
        if gpu.enabled_features().vulkan12.descriptor_binding_partially_bound != vk::FALSE {
            for (set, number) in shaders.iter().flat_map(|shader| places_with_several_views(shader)) {
                let layout = sets.get_mut(&set).into_iter().flat_map(|set| &mut set.layout);
                let arrays = layout.filter(|it| it.number == number && it.count > 1);
                arrays.for_each(|array| array.flags |= Flags::PARTIALLY_BOUND);
            }
        }
        if !sets.is_empty() {
            let all: Vec<_> = sets.values().flat_map(|set| &set.layout).copied().collect();
            gpu.require_room_for(&all, &format!("pass '{}'", pass.name))?;
        }
        Ok(sets
            .into_iter()
            .map(|(number, set)| (number, self.insert(Set { label: label(&pass.name), ..set })))
            .collect())
    }

    fn insert(&mut self, mut set: Set) -> usize {
        if let ([_], [(_, table)]) = (&set.layout[..], &set.tables[..]) {
            if let Some(&index) = self.of_tables.iter().find(|&&index| self.all[index].can_stand_for(&set)) {
                self.all[index].descriptors.append(&mut set.descriptors);
                return index;
            }
            set.label = label(table.name());
            self.of_tables.push(self.all.len());
        }
        self.all.push(set);
        self.all.len() - 1
    }
}

/// Each set and number where a shader has variables that take different kinds of view. Those are next to each other.
fn places_with_several_views(shader: &ShaderInterface) -> impl Iterator<Item = (u32, u32)> {
    let neighbours = shader.bindings.iter().zip(shader.bindings.iter().skip(1));
    neighbours.filter_map(|(one, next)| (one.place() == next.place() && one.view? != next.view?).then_some(one.place()))
}

impl Set {
    fn add(&mut self, mut descriptor: Descriptor) {
        let Binding { number, element, .. } = descriptor.binding;
        let binding = self.binding(LayoutBinding::new(number, descriptor.kind, 1));
        // An image in a table is of the table's type.
        (binding.count, descriptor.kind) = (binding.count.max(element + 1), binding.kind);
        self.descriptors.push(descriptor);
    }

    fn add_table(&mut self, gpu: &Gpu, number: u32, table: &TextureTable, has_samplers: bool) -> Result<()> {
        if !table.gpu().is(gpu) {
            return Err(table.refuse("belongs to another device".into()));
        }
        let kind = if has_samplers { Kind::COMBINED_IMAGE_SAMPLER } else { Kind::SAMPLED_IMAGE };
        // No set is ever written while it is bound. The flag is only there for its limits.
        let can_be_large =
            gpu.enabled_features().vulkan12.descriptor_binding_sampled_image_update_after_bind != vk::FALSE;
        let flags = Flags::PARTIALLY_BOUND | if can_be_large { Flags::UPDATE_AFTER_BIND } else { Flags::empty() };
        let binding = *self.binding(LayoutBinding { number, kind, count: table.length(), flags });
        self.tables.push((binding, table.clone()));
        self.changes = true;
        Ok(())
    }

    /// The binding of that number, which is `new` if there was none.
    fn binding(&mut self, new: LayoutBinding) -> &mut LayoutBinding {
        let place = self.layout.partition_point(|it| it.number < new.number);
        if self.layout.get(place).is_none_or(|it| it.number != new.number) {
            self.layout.insert(place, new);
        }
        &mut self.layout[place]
    }

    /// For two sets that each have one table: whether it is the same, and no index has another image in each.
    fn can_stand_for(&self, other: &Self) -> bool {
        let agree = |a: &Descriptor, b: &Descriptor| {
            a.binding.element != b.binding.element || (a.view, a.sampler, a.layout) == (b.view, b.sampler, b.layout)
        };
        (&self.layout, self.tables[0].1.id()) == (&other.layout, other.tables[0].1.id())
            && self.descriptors.iter().all(|a| other.descriptors.iter().all(|b| agree(a, b)))
    }
}

impl Descriptor {
    /// Holds a buffer's range against the device, and cuts a texel buffer to whole texels. `whose` names it and its pass.
    fn fit_bytes(&mut self, gpu: &Gpu, shape: Shape, whose: impl Fn() -> String) -> Result<()> {
        let Shape::Buffer(_, usage) = shape else { return Ok(()) };
        let (limits, kind, Range { start, end }) = (&gpu.properties().limits, self.kind, self.bytes.clone());
        let (most, alignment) = match (kind, self.texel_format) {
            (_, Some(format)) => {
                require_texels(gpu, format, usage, &whose)?;
                let texel = texel_bytes(format).filter(|&texel| texel <= end - start);
                let lacks = || gpu.lacks(format!("a {kind:?} of {} bytes in {format:?}, for {}", end - start, whose()));
                let texel = texel.ok_or_else(lacks)?;
                self.bytes.end -= (end - start) % texel;
                (texel * u64::from(limits.max_texel_buffer_elements), limits.min_texel_buffer_offset_alignment)
            }
            (Kind::STORAGE_BUFFER, _) => {
                (limits.max_storage_buffer_range.into(), limits.min_storage_buffer_offset_alignment)
            }
            (Kind::UNIFORM_BUFFER, _) => {
                (limits.max_uniform_buffer_range.into(), limits.min_uniform_buffer_offset_alignment)
            }
            _ => return Ok(()),
        };
        let length = self.bytes.end - start;
        if length > most {
            return Err(gpu.lacks(format!("a {kind:?} range of {length} bytes for {} (it has {most})", whose())));
        }
        if !start.is_multiple_of(alignment) {
            let what = format!("a {kind:?} that starts at byte {start} of {}", whose());
            return Err(gpu.lacks(format!("{what} (it needs a multiple of {alignment})")));
        }
        Ok(())
    }
}

/// A view's format must allow each use as a texel buffer that its buffer was made for, and not only the view's own.
pub fn require_texels(
    gpu: &Gpu,
    format: vk::Format,
    usage: vk::BufferUsageFlags,
    whose: impl Fn() -> String,
) -> Result<()> {
    use vk::{BufferUsageFlags as U, FormatFeatureFlags as F};
    let features = gpu.format_properties(format).buffer_features;
    for (flag, feature) in
        [(U::UNIFORM_TEXEL_BUFFER, F::UNIFORM_TEXEL_BUFFER), (U::STORAGE_TEXEL_BUFFER, F::STORAGE_TEXEL_BUFFER)]
    {
        if usage.contains(flag) && !features.contains(feature) {
            return Err(gpu.lacks(format!("{feature:?} for {format:?}, which the usage of {} calls for", whose())));
        }
    }
    Ok(())
}
