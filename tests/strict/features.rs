//! Features on devices that lack them.

use glowgraph::gpu::{Features, GpuOptions, RasterPipeline, Stencil};
use glowgraph::graph::Load;
use glowgraph::vk;

use crate::common::{options, shader};
use crate::spy::{self, Disguise};
use crate::support::*;

fn listing(disguises: &[Disguise]) -> GpuOptions {
    spy::with(|spy| spy.disguises = disguises.to_vec());
    options()
}

/// Some of each struct, none of which is guaranteed.
fn luxuries() -> Features {
    let lines = vk::PhysicalDeviceLineRasterizationFeaturesEXT::default().bresenham_lines(true);
    let mut features = Features::default().with(&[vk::EXT_LINE_RASTERIZATION_NAME], lines);
    features.core =
        features.core.geometry_shader(true).texture_compression_etc2(true).texture_compression_astc_ldr(true);
    features.core = features.core.texture_compression_bc(true).sparse_residency_image2_d(true);
    features.vulkan11.storage_buffer16_bit_access = vk::TRUE;
    features.vulkan12.buffer_device_address = vk::TRUE;
    features.vulkan13.texture_compression_astc_hdr = vk::TRUE;
    features
}

#[test]
fn each_missing_feature_is_named_as_the_specification_spells_it() {
    let mut options = listing(&[Disguise::LEAST]);
    options.features = luxuries();
    options.features.vulkan12.timeline_semaphore = vk::TRUE;
    let found = spy::open(&options).unwrap_err().to_string();
    let expected = " lacks the features geometryShader, textureCompressionETC2, textureCompressionASTC_LDR, \
        textureCompressionBC, sparseResidencyImage2D, storageBuffer16BitAccess, bufferDeviceAddress, \
        textureCompressionASTC_HDR (it has no VK_EXT_texture_compression_astc_hdr), \
        bresenhamLines (it has no VK_EXT_line_rasterization)";
    assert!(found.ends_with(expected), "{found}");
}

#[test]
fn a_device_without_a_required_feature_is_passed_over() {
    let mut options = listing(&[Disguise::LEAST, Disguise::NONE]);
    options.optional_features = luxuries();
    spy::with_gpu(&options, |gpu| {
        let on = gpu.enabled_features();
        assert!(gpu.name().starts_with("Strict least"));
        assert_eq!([on.vulkan11.multiview, on.vulkan12.buffer_device_address, on.core.image_cube_array], [1, 0, 0]);
        assert_eq!(
            spy::with(|spy| spy.device_extensions.clone()),
            ["VK_KHR_dynamic_rendering", "VK_KHR_synchronization2"]
        );
    });
    options.features.vulkan12.buffer_device_address = vk::TRUE;
    spy::with_gpu(&options, |gpu| {
        assert!(!gpu.name().starts_with("Strict least"));
        assert_eq!(
            gpu.enabled_features().get::<vk::PhysicalDeviceLineRasterizationFeaturesEXT>().bresenham_lines,
            vk::TRUE
        );
        assert!(spy::with(|spy| spy.device_extensions.contains(&"VK_EXT_line_rasterization".into())));
    });
}

#[test]
fn a_portability_driver_names_what_it_lacks_of_a_pipeline() {
    let mut options = listing(&[Disguise { is_portability: true, ..Disguise::NONE }]);
    options.optional_features.core = options.optional_features.core.fill_mode_non_solid(true).tessellation_shader(true);
    spy::with_gpu(&options, |gpu| {
        let subset: vk::PhysicalDevicePortabilitySubsetFeaturesKHR = gpu.enabled_features().get();
        assert_eq!([subset.events, subset.point_polygons], [vk::TRUE, vk::FALSE]);
        let assert_lacks = |feature: &str, pipeline: RasterPipeline| {
            let found = build_error(gpu, |graph, image| {
                _ = graph.raster("draw").color(image, Load::BLACK).pipeline(pipeline).pin()
            });
            assert_eq!(found, format!("{} lacks the feature {feature}, which pass 'draw' needs", gpu.name()));
        };
        let [one, two] = [1, 2].map(|mark| Stencil::new(vk::CompareOp::EQUAL, mark, vk::StencilOp::KEEP));
        assert_lacks("separateStencilMaskRef of the portability subset", quads().stencils(one, two));
        let (mut points, on) = (quads(), gpu.features());
        points.polygon_mode = vk::PolygonMode::POINT;
        let has_points = on.fill_mode_non_solid == vk::TRUE;
        assert_lacks(if has_points { "pointPolygons of the portability subset" } else { "fillModeNonSolid" }, points);
        let lines =
            quads().tessellation(shader!("tests/pipelines/patch.tesc"), shader!("tests/pipelines/lines.tese"), 4);
        let tessellates = on.tessellation_shader == vk::TRUE;
        assert_lacks(
            if tessellates { "tessellationIsolines of the portability subset" } else { "tessellationShader" },
            lines,
        );
    });
}
