//! Holds descriptor sets against the device's limits.

use ash::vk::DescriptorType as Kind;

use super::{Gpu, LayoutBinding, Result};

impl Gpu {
    /// For the bindings that one shader stage can see.
    pub(crate) fn require_room_for(&self, bindings: &[LayoutBinding], owner: &str) -> Result<()> {
        let limits = &self.properties().limits;
        let mut most = [
            limits.max_per_stage_descriptor_samplers,
            limits.max_per_stage_descriptor_sampled_images,
            limits.max_per_stage_descriptor_storage_images,
            limits.max_per_stage_descriptor_storage_buffers,
            limits.max_per_stage_descriptor_uniform_buffers,
            limits.max_per_stage_resources,
        ];
        if bindings.iter().any(LayoutBinding::is_updated_after_bind) {
            self.require_counts(bindings.iter().filter(|it| !it.is_updated_after_bind()), most, owner)?;
            let limits = self.indexing_limits();
            most = [
                limits.max_per_stage_descriptor_update_after_bind_samplers,
                limits.max_per_stage_descriptor_update_after_bind_sampled_images,
                limits.max_per_stage_descriptor_update_after_bind_storage_images,
                limits.max_per_stage_descriptor_update_after_bind_storage_buffers,
                limits.max_per_stage_descriptor_update_after_bind_uniform_buffers,
                limits.max_per_stage_update_after_bind_resources,
            ];
        }
        self.require_counts(bindings.iter(), most, owner)
    }

    fn require_counts<'a>(
        &self,
        bindings: impl Iterator<Item = &'a LayoutBinding> + Clone,
        [samplers, sampled, images, buffers, uniforms, in_all]: [u32; 6],
        owner: &str,
    ) -> Result<()> {
        let structures =
            self.structure_commands().map_or(0, |(_, it)| it.max_per_stage_descriptor_acceleration_structures);
        for (kinds, most) in [
            (&[Kind::COMBINED_IMAGE_SAMPLER, Kind::SAMPLER][..], samplers),
            (&[Kind::COMBINED_IMAGE_SAMPLER, Kind::SAMPLED_IMAGE, Kind::UNIFORM_TEXEL_BUFFER], sampled),
            (&[Kind::STORAGE_IMAGE, Kind::STORAGE_TEXEL_BUFFER], images),
            (&[Kind::STORAGE_BUFFER], buffers),
            (&[Kind::UNIFORM_BUFFER], uniforms),
            (&[Kind::ACCELERATION_STRUCTURE_KHR], structures),
        ] {
            let counted = || bindings.clone().filter(|it| kinds.contains(&it.kind));
            let count: u64 = counted().map(|it| u64::from(it.count)).sum();
            if count > most.into() {
                let present = kinds.iter().filter(|&&kind| counted().any(|it| it.kind == kind));
                let kinds = present.map(|kind| format!("{kind:?}")).collect::<Vec<_>>().join(" and ");
                return Err(self.lacks(format!("room for the {count} {kinds} bindings of {owner} (it has {most})")));
            }
        }
        let resources = bindings.filter(|it| ![Kind::SAMPLER, Kind::ACCELERATION_STRUCTURE_KHR].contains(&it.kind));
        let total: u64 = resources.map(|it| u64::from(it.count)).sum();
        if total > in_all.into() {
            return Err(self.lacks(format!("room for the {total} bindings of {owner} (it has {in_all})")));
        }
        Ok(())
    }
}
