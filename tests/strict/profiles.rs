//! Each disguise holds a program to what it claims.

use glowgraph::frame::{FrameGraph, Runner, upload};
use glowgraph::gpu::{Gpu, Image, RasterPipeline};
use glowgraph::graph::{DeviceInfo, ImageInfo, Import, Load, Sampler, State};
use glowgraph::vk::{self, FormatFeatureFlags as F, MemoryPropertyFlags as M};

use crate::common::{extent, options, shader};
use crate::spy::{self, Disguise, with_strict_gpu};
use crate::support::*;

fn memory_of(gpu: &Gpu) -> vk::PhysicalDeviceMemoryProperties {
    // SAFETY: the physical device is alive.
    unsafe { gpu.instance().get_physical_device_memory_properties(gpu.physical()) }
}

#[test]
fn the_discrete_gpu_keeps_images_from_the_host_and_has_a_small_bar() {
    with_strict_gpu(Disguise::DISCRETE, None, |gpu| {
        let memory = memory_of(gpu);
        let types_with =
            |flags| (0..).zip(memory.memory_types_as_slice()).filter(move |(_, it)| it.property_flags.contains(flags));
        let needs = gpu.image_memory(&ImageInfo::new(FORMAT, extent(1, 1)), vk::ImageUsageFlags::SAMPLED).unwrap();
        assert!(types_with(M::HOST_VISIBLE).all(|(index, _)| needs.memory_types >> index & 1 == 0));
        assert_eq!((needs.alignment, gpu.granularity()), (65536, 65536));

        let (bar, _) = types_with(M::DEVICE_LOCAL | M::HOST_VISIBLE).next().unwrap();
        let allocate = |mebibytes: u64| {
            let info = vk::MemoryAllocateInfo::default().memory_type_index(bar).allocation_size(mebibytes << 20);
            // SAFETY: the info is complete, and nothing uses the memory.
            unsafe { gpu.device().allocate_memory(&info, None).map(|memory| gpu.device().free_memory(memory, None)) }
        };
        assert_eq!([allocate(256), allocate(257)], [Ok(()), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)]);
    });
}

#[test]
fn the_least_device_has_only_what_vulkan_guarantees() {
    with_strict_gpu(Disguise::LEAST, None, |gpu| {
        let limits = gpu.properties().limits;
        assert_eq!(gpu.api_version(), vk::API_VERSION_1_2);
        assert_eq!((limits.max_push_constants_size, limits.max_color_attachments), (128, 4));
        assert_eq!(gpu.features().independent_blend, vk::FALSE);
        assert!(!gpu.format_features(vk::Format::R32G32B32A32_SFLOAT).contains(F::SAMPLED_IMAGE_FILTER_LINEAR));
        let image =
            |width| Image::new(gpu, "wide", ImageInfo::new(FORMAT, extent(width, 1)), vk::ImageUsageFlags::SAMPLED);
        assert!(image(4096).is_ok() && image(4097).is_err());
    });
}

#[test]
fn the_least_device_has_sixteen_steps_between_two_texels() {
    let shades = |disguise| {
        with_strict_gpu(disguise, None, |gpu| {
            let info = ImageInfo::new(FORMAT, extent(2, 1));
            let ramp = upload(gpu, "ramp", info, Default::default(), [BLACK, RED].as_flattened()).unwrap();
            let mut graph = FrameGraph::new(extent(256, 1));
            let source = graph.import_image("ramp", info.into(), Import::kept_in(State::SAMPLED));
            let target = graph.image("target", RGBA8);
            let pass = graph.raster("stretch").sample(source, Sampler::LINEAR).color(target, Load::Overwrite);
            pass.fullscreen(shader!("tests/tint.frag"), |_| [1.0f32; 4]);
            let result = read_back(&mut graph, target);
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            frame.import_image(source, &ramp).unwrap();
            runner.submit(&mut frame, &()).unwrap();
            let mut shades = pixels(&mut runner, &frame, result);
            shades.dedup();
            shades.len()
        })
    };
    assert!(shades(Disguise::NONE) > 100);
    assert_eq!(shades(Disguise::LEAST), 17);
}

#[test]
fn a_portability_driver_gets_the_features_that_it_has_and_the_others_are_named() {
    spy::with(|spy| spy.disguises = vec![Disguise { is_portability: true, ..Disguise::NONE }]);
    spy::with_gpu(&options(), |gpu| {
        let enabled = spy::with(|spy| spy.portability_features).expect("no feature of the subset was enabled");
        assert_eq!((enabled.image_view_format_swizzle, enabled.triangle_fans), (vk::TRUE, vk::FALSE));

        let error = |change: fn(&mut RasterPipeline)| {
            let (mut graph, mut pipeline) = (row::<()>(), quads());
            let image = graph.image("image", RGBA8);
            change(&mut pipeline);
            graph.raster("pass").color(image, Load::BLACK).pipeline(pipeline).record(|_, _| {}).pin();
            graph.compile(gpu).unwrap().build(gpu).err().map(|error| error.to_string())
        };
        assert_eq!(error(|_| {}), None);
        assert!(error(|it| it.topology = vk::PrimitiveTopology::TRIANGLE_FAN).unwrap().contains("triangleFans"));
        let constant_alpha = |pipeline: &mut RasterPipeline| {
            let mut blend = glowgraph::gpu::Blend::ADD;
            blend.color.0 = vk::BlendFactor::CONSTANT_ALPHA;
            pipeline.blends = vec![blend];
        };
        assert!(error(constant_alpha).unwrap().contains("constantAlphaColorBlendFactors"));
        let layered = RGBA8.layers(2).samples(vk::SampleCountFlags::TYPE_4).resolve(extent(4, 4));
        let refused = Image::new(gpu, "layered", layered, vk::ImageUsageFlags::COLOR_ATTACHMENT).err().unwrap();
        assert!(refused.to_string().contains("multisampleArrayImage"), "{refused}");
    });
}
