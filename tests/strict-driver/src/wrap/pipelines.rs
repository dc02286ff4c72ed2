//! Shaders, layouts and pipelines.

use ash::vk::{self, Handle, Result as R};

use super::items;
use crate::device::Device;
use crate::hook::wrappers;
use crate::spy::{NewPipeline, fault, make, with};

/// The flag that makes a driver keep its compiler's figures, while the spy lists pipelines.
fn capture() -> vk::PipelineCreateFlags {
    with(|spy| spy.pipelines.as_ref().map(|_| vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)).unwrap_or_default()
}

fn list(pipeline: u64, stages: &[vk::PipelineShaderStageCreateInfo<'_>]) {
    with(|spy| {
        let Some(pipelines) = spy.pipelines.as_mut().filter(|_| pipeline != 0) else { return };
        let name = |module: vk::ShaderModule| spy.names.get(&module.as_raw()).cloned().unwrap_or_default();
        let shaders = stages.iter().map(|stage| (stage.stage, name(stage.module))).collect();
        pipelines.push(NewPipeline { pipeline: Handle::from_raw(pipeline), shaders });
    });
}

wrappers! {
    "vkCreateShaderModule" => |call, real; device: usize, info: *const vk::ShaderModuleCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let code = items((*info).p_code, (*info).code_size as u32 / 4);
        let disguise = Device::of(device).map_or(crate::Disguise::NONE, |strict| strict.disguise);
        let skewed = (disguise.division_error != 0).then(|| crate::skew::skew_divisions(code, disguise.division_error));
        let code = skewed.as_deref().unwrap_or(code);
        let snapped = disguise.sub_texel_bits.map(|bits| crate::snap::snap_taps(code, bits));
        let given = vk::ShaderModuleCreateInfo { ..*info }.code(snapped.as_deref().unwrap_or(code));
        make(call, out, 0, || real(device, (&raw const given).cast(), host, out))
    }
    "vkCreateDescriptorSetLayout" | "vkCreatePipelineLayout"
    => |call, real; device: usize, info: usize, host: usize, out: *mut u64| -> R {
        make(call, out, 0, || real(device, info, host, out))
    }
    "vkCreatePipelineCache" => |call, real; device: usize, info: *const vk::PipelineCacheCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let data = items((*info).p_initial_data.cast::<u8>(), (*info).initial_data_size as u32);
        with(|spy| spy.initial_cache_data = data.to_vec());
        make(call, out, 0, || real(device, info, host, out))
    }
    "vkGetPipelineCacheData" => |call, real; device: usize, cache: u64, size: *mut usize, out: *mut u8| -> R {
        fault(call).unwrap_or_else(|| {
            let Some(data) = with(|spy| spy.cache_data.clone()) else { return real(device, cache, size, out) };
            *size = if out.is_null() { data.len() } else { data.len().min(*size) };
            if !out.is_null() {
                out.copy_from_nonoverlapping(data.as_ptr(), *size);
            }
            if *size < data.len() { R::INCOMPLETE } else { R::SUCCESS }
        })
    }
    "vkCmdBindPipeline" => |call, real; cmd: usize, point: i32, pipeline: u64| {
        with(|spy| spy.binds.iter_mut().for_each(|binds| binds.push(pipeline)));
        real(cmd, point, pipeline)
    }
    "vkCreateGraphicsPipelines"
    => |call, real; device: usize, cache: u64, count: u32, infos: *const vk::GraphicsPipelineCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let infos: Vec<_> = items(infos, count).iter().map(|info| info.flags(info.flags | capture())).collect();
        with(|spy| spy.pipeline_cache = cache);
        out.write_bytes(0, count as usize);
        let result = make(call, out, 0, || real(device, cache, count, infos.as_ptr(), host, out));
        infos.iter().zip(items(out, count)).for_each(|(info, &made)| list(made, items(info.p_stages, info.stage_count)));
        result
    }
    "vkCreateComputePipelines"
    => |call, real; device: usize, cache: u64, count: u32, infos: *const vk::ComputePipelineCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let infos: Vec<_> = items(infos, count).iter().map(|info| info.flags(info.flags | capture())).collect();
        with(|spy| spy.pipeline_cache = cache);
        out.write_bytes(0, count as usize);
        let result = make(call, out, 0, || real(device, cache, count, infos.as_ptr(), host, out));
        infos.iter().zip(items(out, count)).for_each(|(info, &made)| list(made, &[info.stage]));
        result
    }
}
