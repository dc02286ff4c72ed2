//! Samplers, made once for each description.

use ash::vk;

use super::{Call, Gpu, Result};
use crate::graph::Sampler;

impl Gpu {
    pub(crate) fn sampler(&self, sampler: Sampler) -> Result<vk::Sampler> {
        let mut cache = self.cache();
        if let Some(&raw) = cache.samplers.get(&sampler) {
            return Ok(raw);
        }
        let linear = sampler.filter == vk::Filter::LINEAR;
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(sampler.filter)
            .min_filter(sampler.filter)
            .mipmap_mode(if linear { vk::SamplerMipmapMode::LINEAR } else { vk::SamplerMipmapMode::NEAREST })
            .address_mode_u(sampler.address)
            .address_mode_v(sampler.address)
            .address_mode_w(sampler.address)
            .max_lod(vk::LOD_CLAMP_NONE);
        // SAFETY: `info` is complete.
        let raw = unsafe { self.device().create_sampler(&info, None) }.call("vkCreateSampler")?;
        // SAFETY: the sampler is new.
        unsafe { self.set_name(raw, &format!("{:?} {:?}", sampler.filter, sampler.address)) };
        Ok(*cache.samplers.entry(sampler).or_insert(raw))
    }
}
