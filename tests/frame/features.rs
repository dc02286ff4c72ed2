//! Asking a device for features, and what they allow of buffers.

use glowgraph::frame::Runner;
use glowgraph::gpu::{Adopt, Buffer, Features, Gpu, GpuOptions};
use glowgraph::vk::{self, BufferUsageFlags as Usage};

use crate::common::{options, shader, with_gpu, with_gpu_options};
use crate::support::*;

type Mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT<'static>;

fn asking(ask: impl FnOnce(&mut GpuOptions)) -> GpuOptions {
    let mut options = options();
    ask(&mut options);
    options
}

/// What the device lacks of these options.
fn missing(options: &GpuOptions) -> String {
    match Gpu::new(options).unwrap_err() {
        glowgraph::Error::Unsupported { missing, .. } => missing,
        other => panic!("{other}"),
    }
}

#[test]
fn a_set_gives_back_what_was_added_under_either_name() {
    let address = vk::PhysicalDeviceBufferDeviceAddressFeatures::default().buffer_device_address(true);
    let mut features = Features::default().with(&[], address).with(&[], Mesh::default().task_shader(true));
    features.vulkan11.multiview_geometry_shader = vk::TRUE;
    let features = features.with(&[], Mesh::default().mesh_shader_queries(true));

    assert_eq!(features.vulkan12.buffer_device_address, vk::TRUE);
    let multiview: vk::PhysicalDeviceMultiviewFeatures = features.get();
    assert_eq!([multiview.multiview, multiview.multiview_geometry_shader], [vk::FALSE, vk::TRUE]);
    let mesh: Mesh = features.get();
    assert_eq!([mesh.task_shader, mesh.mesh_shader, mesh.mesh_shader_queries], [vk::TRUE, vk::FALSE, vk::TRUE]);
    assert_eq!((mesh.s_type, mesh.p_next), (Mesh::default().s_type, std::ptr::null_mut()));
    // The older extension's struct has a flag of the same name, and is another feature.
    assert_eq!(features.get::<vk::PhysicalDeviceBufferDeviceAddressFeaturesEXT>().buffer_device_address, vk::FALSE);
}

#[test]
fn a_device_has_its_usual_features_and_no_others() {
    with_gpu(|gpu| {
        // SAFETY: the physical device is alive.
        let supported = unsafe { gpu.instance().get_physical_device_features(gpu.physical()) };
        let usual = |it: &vk::PhysicalDeviceFeatures| {
            let compression = [it.texture_compression_bc, it.texture_compression_etc2, it.texture_compression_astc_ldr];
            (compression, it.image_cube_array, it.independent_blend, it.sampler_anisotropy, it.multi_draw_indirect)
        };
        let on = gpu.enabled_features();
        assert_eq!([usual(&on.core), usual(gpu.features())], [usual(&supported); 2]);
        assert_eq!([on.vulkan11.multiview, on.vulkan13.dynamic_rendering, on.vulkan13.synchronization2], [vk::TRUE; 3]);
        assert_eq!([on.core.robust_buffer_access, on.vulkan12.timeline_semaphore], [vk::FALSE; 2]);
    });
}

#[test]
fn required_features_are_enabled_under_both_versions() {
    for version in [vk::API_VERSION_1_2, vk::API_VERSION_1_3] {
        let options = asking(|it| {
            it.max_api_version = version;
            // Neither of these two structs may be chained beside its version's.
            let timeline = vk::PhysicalDeviceTimelineSemaphoreFeatures::default().timeline_semaphore(true);
            let rendering = vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
            it.features = Features::default().with(&[], timeline).with(&[], rendering);
            it.features.core.robust_buffer_access = vk::TRUE;
            it.features.vulkan12.host_query_reset = vk::TRUE;
        });
        with_gpu_options(&options, |gpu| {
            assert_eq!([gpu.features().robust_buffer_access, gpu.enabled_features().vulkan12.host_query_reset], [1, 1]);
            // The layer reports this unless the feature reached the device.
            let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
            let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
            // SAFETY: the info is complete, and nothing uses the semaphore.
            unsafe { gpu.device().destroy_semaphore(gpu.device().create_semaphore(&info, None).unwrap(), None) };
        });
    }
}

#[test]
fn vulkan_1_2_has_a_feature_of_1_3_through_its_extension() {
    let options =
        asking(|it| (it.max_api_version, it.features.vulkan13.private_data) = (vk::API_VERSION_1_2, vk::TRUE));
    if Gpu::new(&options).is_err() {
        return assert_eq!(missing(&options), "the feature privateData (it has no VK_EXT_private_data)");
    }
    with_gpu_options(&options, |gpu| {
        assert_eq!(gpu.enabled_features().vulkan13.private_data, vk::TRUE);
        let extension = glowgraph::ash::ext::private_data::Device::new(gpu.instance(), gpu.device());
        // SAFETY: the extension is enabled, and nothing uses the slot.
        unsafe {
            let slot = extension.create_private_data_slot(&Default::default(), None).unwrap();
            extension.destroy_private_data_slot(slot, None);
        }
    });
}

#[test]
fn an_absent_feature_is_left_out_if_optional_and_named_if_required() {
    let wanted = Features::default().with(&[c"VK_EXT_imaginary"], Mesh::default().task_shader(true).mesh_shader(true));
    assert_eq!(
        missing(&asking(|it| it.features = wanted.clone())),
        "the features taskShader (it has no VK_EXT_imaginary), meshShader (it has no VK_EXT_imaginary)"
    );
    let mut options = asking(|it| it.optional_features = wanted);
    options.optional_features.vulkan12.timeline_semaphore = vk::TRUE;
    with_gpu_options(&options, |gpu| {
        let on = gpu.enabled_features();
        assert_eq!([on.get::<Mesh>().mesh_shader, on.vulkan12.timeline_semaphore], [vk::FALSE, vk::TRUE]);
    });
}

#[test]
fn an_extension_brings_the_flag_that_vulkan_wants_beside_it() {
    let options = asking(|it| it.device_extensions.push(vk::KHR_SHADER_DRAW_PARAMETERS_NAME));
    if Gpu::new(&options).is_err() {
        return assert_eq!(missing(&options), "VK_KHR_shader_draw_parameters");
    }
    with_gpu_options(&options, |gpu| assert_eq!(gpu.enabled_features().vulkan11.shader_draw_parameters, vk::TRUE));
}

fn refusal(gpu: &Gpu, usage: Usage) -> String {
    Buffer::new(gpu, "buffer", 4, usage).err().unwrap().to_string()
}

fn number_at(gpu: &Gpu, address: vk::DeviceAddress) -> Vec<u8> {
    let mut graph = row();
    let copy = graph.readback_buffer("copy", 4);
    graph.compute("copy").write(copy).shader(shader!("tests/pipelines/address.comp")).record(move |pass, _| {
        pass.push(&address);
        pass.dispatch([1; 3]);
    });
    let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
    runner.submit(&mut frame, &()).unwrap();
    runner.read(&frame, copy).unwrap().to_vec()
}

#[test]
fn a_shader_reads_a_buffer_by_its_address_on_our_device_and_on_an_adopted_one() {
    let usage = Usage::STORAGE_BUFFER | Usage::SHADER_DEVICE_ADDRESS;
    let needs_feature = "the usage SHADER_DEVICE_ADDRESS needs the feature bufferDeviceAddress, which is not enabled";
    with_gpu_options(&asking(|it| it.optional_features.vulkan12.buffer_device_address = vk::TRUE), |owned| {
        let adopt = |more_features| {
            let (instance, family, version) = (owned.instance(), owned.queue_family(), owned.api_version());
            let mut parts = Adopt::new(instance, owned.physical(), owned.device(), family, version);
            (parts.queue, parts.more_features) = (Some(*owned.queue().unwrap()), more_features);
            // SAFETY: the device outlives the adopted one, and only one of the two submits at a time.
            unsafe { Gpu::adopt(parts) }.unwrap()
        };
        assert!(refusal(&adopt(Features::default()), usage).ends_with(needs_feature));
        if owned.enabled_features().vulkan12.buffer_device_address == vk::FALSE {
            return assert!(refusal(owned, usage).ends_with(needs_feature));
        }
        let adopted = adopt(owned.enabled_features().clone());
        assert_eq!(adopted.enabled_features().core.independent_blend, vk::FALSE, "`features` is the truth for 1.0");
        for gpu in [owned, &adopted] {
            let plain = Buffer::with_bytes(gpu, "plain", &[0; 4], Usage::STORAGE_BUFFER).unwrap();
            let source = Buffer::with_bytes(gpu, "source", &[1, 2, 3, 4], usage).unwrap();
            assert_eq!(plain.address(), None);
            assert_eq!(number_at(gpu, source.address().unwrap()), [1, 2, 3, 4]);
        }
    });
}

#[test]
fn a_usage_of_an_extension_names_its_feature() {
    with_gpu(|gpu| {
        for (usage, feature) in [
            (Usage::ACCELERATION_STRUCTURE_STORAGE_KHR, "accelerationStructure"),
            (Usage::SHADER_BINDING_TABLE_KHR, "rayTracingPipeline"),
            (Usage::MICROMAP_STORAGE_EXT, "micromap"),
            (Usage::TRANSFORM_FEEDBACK_BUFFER_EXT, "transformFeedback"),
            (Usage::CONDITIONAL_RENDERING_EXT, "conditionalRendering"),
        ] {
            let found = refusal(gpu, usage | Usage::TRANSFER_DST);
            let expected = format!("the usage {usage:?} needs the feature {feature}, which is not enabled");
            assert!(found.ends_with(&expected), "{found}");
        }
        let found = refusal(gpu, Usage::VIDEO_DECODE_SRC_KHR);
        assert!(
            found.contains("no buffers with the usage VIDEO_DECODE_SRC_KHR") && found.contains("import_raw_buffer")
        );
    });
}

#[test]
fn settings_with_features_keep_their_auto_traits() {
    fn has_all<T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(value: T) -> T {
        value
    }
    let options = has_all(asking(|it| it.features = Features::default().with(&[], Mesh::default().mesh_shader(true))));
    let elsewhere = std::thread::spawn(move || options.features.get::<Mesh>().mesh_shader);
    assert_eq!(elsewhere.join().unwrap(), vk::TRUE);
}
