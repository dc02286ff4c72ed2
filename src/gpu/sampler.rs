//! Samplers, made once for each description.

use ash::vk;

use super::{CheckCall, Error, Gpu, Result};
use crate::graph::Sampler;

impl Gpu {
    /// The sampler for a description, for descriptor sets of the caller's own. It lives as long as the device.
    pub fn sampler(&self, sampler: Sampler) -> Result<vk::Sampler> {
        let mut cache = self.cache();
        if let Some(&raw) = cache.samplers.get(&sampler) {
            return Ok(raw);
        }
        if let Some(flaw) = sampler.flaw() {
            return Err(Error::bad_argument(format!("cannot make a sampler with {flaw}")));
        }
        if let Some(missing) = self.lacks_for(sampler, cache.samplers.len()) {
            return Err(self.lacks(missing));
        }
        let mut info = sampler.info();
        info.anisotropy_enable &= self.features().sampler_anisotropy;
        info.max_anisotropy = info.max_anisotropy.min(self.properties().limits.max_sampler_anisotropy);
        let mut reduction =
            sampler.min_or_max().map(|mode| vk::SamplerReductionModeCreateInfo::default().reduction_mode(mode));
        let info = reduction.iter_mut().fold(info, |info, reduction| info.push_next(reduction));
        // SAFETY: `info` is complete, and within the device's features and limits.
        let raw = unsafe { self.device().create_sampler(&info, None) }.call("vkCreateSampler")?;
        // SAFETY: the sampler is new.
        unsafe { self.set_name(raw, &format!("{:?} {:?}", sampler.filter, sampler.address)) };
        Ok(*cache.samplers.entry(sampler).or_insert(raw))
    }

    fn lacks_for(&self, sampler: Sampler, made: usize) -> Option<String> {
        let (info, enabled, limits) = (sampler.info(), &self.enabled_features().vulkan12, &self.properties().limits);
        let modes = [info.address_mode_u, info.address_mode_v, info.address_mode_w];
        let mirrors_once = modes.contains(&vk::SamplerAddressMode::MIRROR_CLAMP_TO_EDGE);
        let lacking = [
            ("samplerFilterMinmax", sampler.min_or_max().is_some() && enabled.sampler_filter_minmax == vk::FALSE),
            ("samplerMirrorClampToEdge", mirrors_once && enabled.sampler_mirror_clamp_to_edge == vk::FALSE),
            (
                "mutableComparisonSamplers of the portability subset",
                sampler.comparison().is_some() && self.subset_lacks(|it| it.mutable_comparison_samplers),
            ),
            (
                "samplerMipLodBias of the portability subset",
                info.mip_lod_bias != 0.0 && self.subset_lacks(|it| it.sampler_mip_lod_bias),
            ),
        ];
        if let Some((feature, _)) = lacking.into_iter().find(|&(_, is_lacking)| is_lacking) {
            Some(format!("the feature {feature}, which a sampler needs"))
        } else if info.mip_lod_bias.abs() > limits.max_sampler_lod_bias {
            Some(format!("a level-of-detail bias of {} (it has {})", info.mip_lod_bias, limits.max_sampler_lod_bias))
        } else {
            (made >= limits.max_sampler_allocation_count as usize)
                .then(|| format!("room for more than {made} samplers"))
        }
    }
}
