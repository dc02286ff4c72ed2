//! Choosing a device, and working on older and poorer ones.

use std::ffi::CStr;

use glowgraph::Error;
use glowgraph::ash::khr;
use glowgraph::bloom::{BloomImages, BloomRecorder, ExternalImage, Technique};
use glowgraph::gpu::GpuOptions;
use glowgraph::graph::GraphError;
use glowgraph::vk::{self, FormatFeatureFlags as F, PhysicalDeviceType as Kind};

use crate::common::{extent, options};
use crate::engine::{IN_FLIGHT, picture, settings};
use crate::spy::{self, Disguise};

fn pose(properties: &mut vk::PhysicalDeviceProperties, name: &CStr, kind: Kind) {
    *properties = properties.device_name(name).unwrap().device_type(kind);
}

const SOFTWARE: Disguise = Disguise { properties: |it| pose(it, c"Software", Kind::CPU), ..Disguise::NONE };
const INTEGRATED: Disguise = Disguise { properties: |it| pose(it, c"Laptop", Kind::INTEGRATED_GPU), ..Disguise::NONE };
const DISCRETE: Disguise = Disguise { properties: |it| pose(it, c"Big Card", Kind::DISCRETE_GPU), ..Disguise::NONE };
const ANCIENT: Disguise = Disguise {
    properties: |it| {
        pose(it, c"Old Card", Kind::DISCRETE_GPU);
        it.api_version = vk::API_VERSION_1_1;
    },
    ..Disguise::NONE
};
const VULKAN_1_2: Disguise = Disguise { properties: |it| it.api_version = vk::API_VERSION_1_2, ..Disguise::NONE };

/// Lists these devices from now on.
fn listing(disguises: &[Disguise], wanted: Option<&str>) -> GpuOptions {
    spy::with(|spy| spy.disguises = disguises.to_vec());
    let mut options = options();
    options.device = wanted.map(String::from);
    options
}

fn choice(disguises: &[Disguise], wanted: Option<&str>) -> Result<String, String> {
    spy::open(&listing(disguises, wanted)).map(|gpu| gpu.name()).map_err(|error| error.to_string())
}

#[test]
fn the_best_device_that_works_is_chosen_unless_another_is_named() {
    let all = [SOFTWARE, ANCIENT, INTEGRATED, DISCRETE];
    assert_eq!(choice(&all, None).unwrap(), "Big Card");
    assert_eq!(choice(&all[..3], None).unwrap(), "Laptop");
    assert_eq!(choice(&all, Some("sOFT")).unwrap(), "Software");
    assert_eq!(choice(&all, Some("old")).unwrap_err(), "Old Card lacks Vulkan 1.2 (it runs as 1.1.0)");
    let expected = "no device has 'none' in its name; the devices are: Old Card, Big Card, Laptop, Software";
    assert_eq!(choice(&all, Some("none")).unwrap_err(), expected);
}

#[test]
fn a_missing_extension_or_queue_is_named() {
    let found = choice(&[Disguise { lacks_extension: |name| name == khr::synchronization2::NAME, ..VULKAN_1_2 }], None);
    assert!(found.as_ref().unwrap_err().ends_with("lacks VK_KHR_synchronization2"), "{found:?}");
    let mut options = listing(&[DISCRETE], None);
    let found = spy::instance(&options).unwrap().open(|_, _| false).unwrap_err();
    assert_eq!(found.to_string(), "Big Card lacks a suitable graphics queue");
    options.device_extensions.push(c"VK_KHR_imaginary");
    assert_eq!(spy::open(&options).unwrap_err().to_string(), "Big Card lacks VK_KHR_imaginary");
}

#[test]
fn a_portability_driver_is_found_and_gets_its_extension() {
    assert_eq!(choice(&[SOFTWARE, Disguise { is_portability: true, ..INTEGRATED }], None).unwrap(), "Laptop");
    assert_eq!(spy::with(|spy| spy.device_extensions.clone()), ["VK_KHR_portability_subset"]);
}

#[test]
fn vulkan_1_2_gives_the_pictures_of_1_3_through_the_extensions() {
    let draw = |options: &GpuOptions, techniques: &[Technique]| {
        let draw_all = |gpu: &_| techniques.iter().map(|&technique| picture(gpu, gpu, technique)).collect::<Vec<_>>();
        let (pictures, calls) = spy::calls_in(|| spy::with_gpu(options, draw_all));
        let is_new = |call: &&str| ["Rendering", "Barrier2", "Submit2"].iter().any(|part| call.contains(part));
        (pictures, calls.into_keys().filter(is_new).collect::<Vec<_>>())
    };
    let (expected, calls) = draw(&options(), Technique::ALL);
    assert_eq!(calls, ["vkCmdBeginRendering", "vkCmdEndRendering", "vkCmdPipelineBarrier2", "vkQueueSubmit2"]);

    let mut old_instance = options();
    old_instance.max_api_version = vk::API_VERSION_1_2;
    let (found, calls) = draw(&old_instance, Technique::ALL);
    assert_eq!(
        calls,
        ["vkCmdBeginRenderingKHR", "vkCmdEndRenderingKHR", "vkCmdPipelineBarrier2KHR", "vkQueueSubmit2KHR"]
    );
    assert!(found == expected);
    assert!(draw(&listing(&[VULKAN_1_2], None), &Technique::ALL[..1]) == (expected[..1].to_vec(), calls));
}

#[test]
fn without_the_optional_features_of_full_floats_the_bloom_falls_back() {
    let optional = |format: vk::Format| match format!("{format:?}").contains("32_SFLOAT") {
        true => F::SAMPLED_IMAGE_FILTER_LINEAR | F::COLOR_ATTACHMENT_BLEND,
        false => F::empty(),
    };
    let expected = spy::with_gpu(&options(), |gpu| picture(gpu, gpu, Technique::Natural));
    let poor = listing(&[Disguise { lacks_features: optional, ..Disguise::NONE }], None);
    let found = spy::with_gpu(&poor, |gpu| {
        Technique::ALL.iter().map(|&technique| picture(gpu, gpu, technique)).collect::<Vec<_>>()
    });
    let worst = found[0].iter().zip(expected).map(|(a, b)| a.abs_diff(b)).max().unwrap();
    assert!(worst <= 2, "{worst}/255 from the usual picture");
}

#[test]
fn a_missing_format_feature_or_limit_is_named() {
    let error = |disguise| {
        spy::with_gpu(&listing(&[disguise], None), |gpu| {
            // Preparing touches no image, and this device could not make the target.
            let image = |number, format| {
                let (image, layouts) = (vk::Handle::from_raw(number), [vk::ImageLayout::GENERAL; 2]);
                ExternalImage::new(image, vk::ImageView::null(), format, extent(48, 32), layouts)
            };
            let [scene, target] = [image(1, vk::Format::R16G16B16A16_SFLOAT), image(2, vk::Format::R8G8B8A8_SRGB)];
            let images = BloomImages::new(scene, None, target);
            BloomRecorder::new(gpu, IN_FLIGHT).prepare(&settings(Technique::Natural), &images).err().unwrap()
        })
    };
    let target = vk::Format::R8G8B8A8_SRGB;
    let lacks_features = |format| if format == vk::Format::R8G8B8A8_SRGB { F::COLOR_ATTACHMENT } else { F::empty() };
    let found = error(Disguise { lacks_features, ..Disguise::NONE });
    let is_named = matches!(&found, Error::Graph(GraphError::UnsupportedFormat { resource, format, missing, .. })
        if resource == "target" && *format == target && *missing == F::COLOR_ATTACHMENT);
    assert!(is_named, "{found}");

    let found = error(Disguise { properties: |it| it.limits.max_per_stage_descriptor_samplers = 1, ..Disguise::NONE });
    assert!(found.to_string().contains("COMBINED_IMAGE_SAMPLER bindings of pass"), "{found}");
}
