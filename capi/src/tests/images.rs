//! Each field of the C structs reaches its Rust twin.

use glowgraph::bloom::{BloomImages, Encoding, ExternalBuffer, ExternalImage};
use glowgraph::graph::{Import, State};
use glowgraph::vk::{self, AccessFlags2 as Access, Handle, ImageLayout as Layout, PipelineStageFlags2 as Stage};

use super::common::extent;
use super::rig::*;
use crate::arguments::enum_value;

const FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
const LAYOUTS: [Layout; 2] = [Layout::GENERAL, Layout::SHADER_READ_ONLY_OPTIMAL];

/// The same made-up image in C and in Rust.
fn twins(number: u32) -> (glowgraph_image, ExternalImage) {
    let (image, view) = (vk::Image::from_raw(number.into()), vk::ImageView::from_raw(u64::from(number) + 100));
    let ([layout_before, layout_after], extent) = (LAYOUTS, extent(number, 2 * number));
    let in_c = glowgraph_image { image, view, format: FORMAT, extent, layout_before, layout_after, ..blank() };
    (in_c, ExternalImage::new(image, view, FORMAT, extent, LAYOUTS))
}

fn in_rust(images: &glowgraph_images) -> BloomImages {
    let limits = vk::PhysicalDeviceLimits::default().max_image_dimension2_d(4096);
    unsafe { crate::images::read(images, &limits) }.unwrap()
}

#[test]
fn zeros_are_the_defaults_and_every_field_is_passed_on() {
    let [scene, glow, target, dirt, mask, kernel, exposure] = [1, 2, 3, 4, 5, 6, 7].map(twins);
    let least = glowgraph_images { scene: &scene.0, target: &target.0, ..blank() };
    assert_eq!(in_rust(&least), BloomImages::new(scene.1, None, target.1));
    let in_place = glowgraph_images { scene: &scene.0, glow: &glow.0, in_place: 2, ..blank() };
    assert_eq!(in_rust(&in_place), BloomImages::in_place(scene.1, Some(glow.1)));

    let [viewport, target_viewport] = [extent(8, 9), extent(10, 11)].map(vk::Rect2D::from);
    let buffer = glowgraph_buffer { buffer: vk::Buffer::from_raw(12), offset: 16, ..blank() };
    let mut all = glowgraph_images {
        glow: &glow.0,
        dirt: &dirt.0,
        mask: &mask.0,
        kernel: &kernel.0,
        kernel_version: 13,
        viewport: &viewport,
        target_viewport: &target_viewport,
        largest_viewport: extent(14, 15),
        narrowest_radius: 0.25,
        pre_exposure: 0.5,
        pre_exposure_image: &exposure.0,
        pre_exposure_buffer: &buffer,
        ..least
    };
    let mut expected = BloomImages::new(scene.1, Some(glow.1), target.1);
    (expected.dirt, expected.mask, expected.kernel) = (Some(dirt.1), Some(mask.1), Some(kernel.1));
    (expected.viewport, expected.target_viewport) = (Some(viewport), Some(target_viewport));
    (expected.kernel_version, expected.largest_viewport) = (13, Some(extent(14, 15)));
    (expected.narrowest_radius, expected.pre_exposure) = (Some(0.25), Some(0.5));
    expected.pre_exposure_image = Some(exposure.1);
    expected.pre_exposure_buffer = Some(ExternalBuffer::new(buffer.buffer, 16));
    for (number, encoding) in (1..).zip([Encoding::Linear, Encoding::Srgb, Encoding::ScRgb, Encoding::Hdr10]) {
        assert!(HEADER.contains(&format!("GLOWGRAPH_ENCODING_{} = {number},", format!("{encoding:?}").to_uppercase())));
        (all.encoding, expected.encoding) = (enum_value(number), Some(encoding));
        (expected.premultiplied, expected.may_blit_inputs) = (number % 2 == 0, number > 2);
        (all.premultiplied, all.may_blit_inputs) = (expected.premultiplied.into(), expected.may_blit_inputs.into());
        (all.name_images, expected.name_images) = ((number == 3).into(), number == 3);
        assert_eq!(in_rust(&all), expected);
    }
}

#[test]
fn each_side_of_a_barrier_is_narrowed_by_itself() {
    let (plain, twin) = twins(1);
    let scene_of = |image: glowgraph_image| in_rust(&glowgraph_images { scene: &image, in_place: 1, ..blank() }).scene;
    let (stages, access) = (Stage::COMPUTE_SHADER, Access::SHADER_STORAGE_WRITE);
    let ([any_before, any_after], [settled_before, settled_after]) =
        (LAYOUTS.map(State::any_access), LAYOUTS.map(State::settled));
    for (image, entry, exit) in [
        (
            glowgraph_image { stages_before: stages, access_before: access, ..plain },
            State::new(LAYOUTS[0], stages, access),
            any_after,
        ),
        (
            glowgraph_image { stages_after: stages, access_after: access, ..plain },
            any_before,
            State::new(LAYOUTS[1], stages, access),
        ),
        (glowgraph_image { stages_before: Stage::TOP_OF_PIPE, ..plain }, settled_before, any_after),
        (glowgraph_image { stages_after: Stage::BOTTOM_OF_PIPE, ..plain }, any_before, settled_after),
    ] {
        assert_eq!(scene_of(image), twin.states(Import::new(entry, exit)));
    }
    assert_eq!(scene_of(glowgraph_image { layers: 2, ..plain }), twin.layers(2));

    let buffer = glowgraph_buffer {
        buffer: vk::Buffer::from_raw(2),
        stages_before: stages,
        access_before: access,
        stages_after: Stage::COPY,
        access_after: Access::TRANSFER_WRITE,
        ..blank()
    };
    let import = Import::new(State::memory(stages, access), State::memory(Stage::COPY, Access::TRANSFER_WRITE));
    let found = in_rust(&glowgraph_images { scene: &plain, in_place: 1, pre_exposure_buffer: &buffer, ..blank() });
    assert_eq!(found.pre_exposure_buffer, Some(ExternalBuffer::new(buffer.buffer, 0).states(import)));
}
