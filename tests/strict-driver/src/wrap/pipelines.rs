//! Shaders, layouts and pipelines.

use ash::vk::{self, Handle, Result as R};

use super::items;
use crate::device::Device;
use crate::hook::wrappers;
use crate::spy::{NewPipeline, PipelineInfo, Spy, make, with};

/// Keeps something for the watcher, if there is one.
fn keep(result: R, note: impl FnOnce(&mut Spy)) -> R {
    with(|spy| (result == R::SUCCESS && spy.watcher.is_some()).then(|| note(spy)));
    result
}

fn show(info: PipelineInfo<'_>, stages: &[vk::PipelineShaderStageCreateInfo<'_>], layout: vk::PipelineLayout) {
    let Some(mut watcher) = with(|spy| spy.watcher.take()) else { return };
    let pipeline = with(|spy| {
        let shader = |module| (spy.names.get(&module).cloned().unwrap_or_default(), spy.modules[&module].clone());
        let shaders = stages.iter().map(|stage| shader(stage.module.as_raw())).collect();
        NewPipeline { info, shaders, sets: spy.pipeline_layouts[&layout.as_raw()].clone() }
    });
    watcher(&pipeline);
    with(|spy| spy.watcher = Some(watcher));
}

wrappers! {
    "vkCreateShaderModule" => |call, real; device: usize, info: *const vk::ShaderModuleCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let code = items((*info).p_code, (*info).code_size as u32 / 4);
        let bits = Device::of(device).and_then(|strict| strict.disguise.sub_texel_bits);
        let snapped = bits.map(|bits| crate::snap::snap_taps(code, bits));
        let given = vk::ShaderModuleCreateInfo { ..*info }.code(snapped.as_deref().unwrap_or(code));
        let result = make(call, out, 0, || real(device, (&raw const given).cast(), host, out));
        keep(result, |spy| _ = spy.modules.insert(*out, code.to_vec()))
    }
    "vkCreateDescriptorSetLayout"
    => |call, real; device: usize, info: *const vk::DescriptorSetLayoutCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        let types = items((*info).p_bindings, (*info).binding_count).iter().map(|binding| binding.descriptor_type);
        keep(make(call, out, 0, || real(device, info, host, out)), |spy| _ = spy.set_layouts.insert(*out, types.collect()))
    }
    "vkCreatePipelineLayout" => |call, real; device: usize, info: *const vk::PipelineLayoutCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        keep(make(call, out, 0, || real(device, info, host, out)), |spy| {
            let sets = items((*info).p_set_layouts, (*info).set_layout_count).iter();
            spy.pipeline_layouts.insert(*out, sets.map(|set| spy.set_layouts[&set.as_raw()].clone()).collect());
        })
    }
    "vkCreateGraphicsPipelines"
    => |call, real; device: usize, cache: u64, count: u32, infos: *const vk::GraphicsPipelineCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        for info in items(infos, count) {
            show(PipelineInfo::Graphics(info), items(info.p_stages, info.stage_count), info.layout);
        }
        with(|spy| spy.pipeline_cache = cache);
        out.write_bytes(0, count as usize);
        make(call, out, 0, || real(device, cache, count, infos, host, out))
    }
    "vkCreateComputePipelines"
    => |call, real; device: usize, cache: u64, count: u32, infos: *const vk::ComputePipelineCreateInfo<'static>, host: usize, out: *mut u64| -> R {
        items(infos, count).iter().for_each(|info| show(PipelineInfo::Compute(info), &[info.stage], info.layout));
        with(|spy| spy.pipeline_cache = cache);
        out.write_bytes(0, count as usize);
        make(call, out, 0, || real(device, cache, count, infos, host, out))
    }
}
