//! Kinds of image, their views and samplers, and the bindings that they take.

use glowgraph::graph::{Graph, ImageDesc, ImageHandle, Load, NominalDevice, PassBuilder, Resize, Sampler, Shape, Use};
use glowgraph::vk::{self, Format, ImageAspectFlags as Aspect, ImageCreateFlags as Flags, ImageViewType as Kind};

use crate::support::{RGBA8, X4, graph, pass, plan, resource};

const BOTH: ImageDesc = ImageDesc::color(Format::D32_SFLOAT_S8_UINT);

fn error(desc: ImageDesc, declare: impl FnOnce(&mut Graph, ImageHandle)) -> String {
    let mut graph = graph();
    let image = graph.persistent_image("image", desc);
    declare(&mut graph, image);
    graph.compile(&NominalDevice::default()).err().expect("the graph compiled").to_string()
}

#[test]
fn a_shader_sees_each_handle_as_its_kind_suggests_or_as_it_states() {
    type Narrow = fn(ImageHandle) -> ImageHandle;
    let cases: [(ImageDesc, Narrow, Kind); 10] = [
        (RGBA8.layers(1), |it| it, Kind::TYPE_2D),
        (RGBA8.array(1), |it| it, Kind::TYPE_2D_ARRAY),
        (RGBA8.array(3), |it| it.layer(1), Kind::TYPE_2D),
        (RGBA8.layers(3), |it| it.layer(1).view(Kind::TYPE_2D_ARRAY), Kind::TYPE_2D_ARRAY),
        (RGBA8.cube(8), |it| it, Kind::CUBE),
        (RGBA8.cube(8), |it| it.layers(0..2), Kind::TYPE_2D_ARRAY),
        (RGBA8.cube_array(8, 1), |it| it, Kind::CUBE_ARRAY),
        (RGBA8.cube_array(8, 3), |it| it.layers(6..12), Kind::CUBE),
        (RGBA8.cube_array(8, 3), |it| it.layers(6..18), Kind::CUBE_ARRAY),
        (RGBA8.volume(4), |it| it, Kind::TYPE_3D),
    ];
    for (nth, (desc, narrow, kind)) in cases.into_iter().enumerate() {
        let mut graph = graph();
        let image = graph.persistent_image("image", desc);
        graph.compute("pass").sample(narrow(image), Sampler::NEAREST).pin();
        assert_eq!(plan(graph).passes[0].accesses[0].view.unwrap().kind, kind, "case {nth}");
    }
}

#[test]
fn the_flags_that_views_need_are_inferred_and_explained() {
    let mut graph = graph();
    let (srgb, volume) =
        (graph.image("srgb", RGBA8.format(Format::R8G8B8A8_SRGB)), graph.image("volume", RGBA8.volume(4)));
    let (cube, plain) = (graph.image("cube", ImageDesc::depth().cube(8)), graph.image("plain", RGBA8));
    graph.image_usage(plain, vk::ImageUsageFlags::INPUT_ATTACHMENT);
    graph.compute("write").write(srgb.format(Format::R8G8B8A8_UNORM)).pin();
    graph.raster("slices").color(volume, Load::ZERO).pin();
    graph.raster("faces").depth(cube, Load::FAR).multiview().pin();
    graph.raster("plain").color(plain, Load::ZERO).pin();
    let plan = plan(graph);
    let info = |name| *resource(&plan, name).shape.image().unwrap();
    let reinterpreted = (Flags::MUTABLE_FORMAT | Flags::EXTENDED_USAGE, Format::R8G8B8A8_UNORM);
    assert_eq!((info("srgb").flags, info("srgb").other_format), reinterpreted);
    assert_eq!((info("volume").flags, pass(&plan, "faces").view_mask), (Flags::TYPE_2D_ARRAY_COMPATIBLE, 0b111111));
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::INPUT_ATTACHMENT;
    assert_eq!(resource(&plan, "plain").shape, Shape::Image(info("plain"), usage));
    assert_eq!(resource(&plan, "volume").placement.unwrap().size, 64 * 64 * 4 * 4);
    for words in ["as R8G8B8A8_UNORM", "64x64x4 R8G8B8A8_UNORM", "8x8 cube D32_SFLOAT", "6 views"] {
        assert!(plan.to_text().contains(words) && plan.to_dot().contains(words), "{words}");
    }
}

#[test]
fn writing_one_aspect_keeps_the_writer_of_the_other() {
    let mut graph = graph();
    let image = graph.image("image", BOTH);
    graph.raster("depth").depth(image, Load::FAR);
    graph.raster("stencil").depth(image.aspect(Aspect::STENCIL), Load::ZERO);
    graph.compute("read").sample(image, Sampler::NEAREST).pin();
    let plan = plan(graph);
    assert_eq!((plan.passes.len(), plan.passes[0].attachments[0].store), (3, vk::AttachmentStoreOp::STORE));
    assert_eq!(plan.passes[2].accesses[0].aspects, Aspect::DEPTH);
}

#[test]
fn arrays_take_one_binding_and_unbound_uses_none() {
    let mut graph = graph();
    let [pyramid, other] = ["pyramid", "other"].map(|name| graph.persistent_image(name, RGBA8.mips(3)));
    let pass = graph.compute("pass").sample(other.mip(0), Sampler::NEAREST).unbound();
    pass.array((0..3).map(|mip| pyramid.mip(mip)), Use::StorageWrite).read(other.mip(1));
    let plan = plan(graph);
    let places: Vec<_> =
        plan.passes[0].accesses.iter().map(|it| it.binding.map(|it| (it.number, it.element))).collect();
    assert_eq!(places, [None, Some((0, 0)), Some((0, 1)), Some((0, 2)), Some((1, 0))]);
    let on_pyramid = plan.barriers().filter(|barrier| barrier.resource == Some(pyramid.index()));
    assert_eq!(on_pyramid.map(|barrier| barrier.range.mips).collect::<Vec<_>>(), [3]);
    assert!(plan.to_text().contains("no binding") && plan.to_text().contains("'pyramid' mip 2, binding 0[2]"));
}

#[test]
fn an_image_of_no_possible_kind_is_named() {
    for (desc, reason) in [
        (RGBA8.cube(8).layers(5), "is a cube with 5 faces"),
        (RGBA8.cube_array(8, 2).layers(7), "is an array of cubes with 7 faces"),
        (RGBA8.cube(8).extent(crate::common::extent(8, 4)), "is a cube with faces of 8x4"),
        (RGBA8.cube(8).samples(X4), "is multisampled, which only 2D images can be"),
        (RGBA8.volume(0), "has no slices"),
        (RGBA8.volume(4).layers(2), "is 3D and has 2 layers"),
        (RGBA8.format(Format::BC7_SRGB_BLOCK), "is persistent in BC7_SRGB_BLOCK, which the first frame cannot clear"),
    ] {
        assert_eq!(error(desc, |_, _| {}), format!("'image' {reason}"));
    }
}

#[test]
fn a_view_or_a_sampler_that_vulkan_forbids_is_named() {
    type Declare = for<'g> fn(PassBuilder<'g>, ImageHandle) -> PassBuilder<'g>;
    const SHADOW: Sampler = Sampler::LINEAR.compare(vk::CompareOp::LESS);
    let cases: [(ImageDesc, Declare, &str); 16] = [
        (RGBA8.layers(6), |pass, it| pass.read(it.view(Kind::CUBE)), "as CUBE: declare it with `cube`"),
        (RGBA8.cube(8), |pass, it| pass.read(it.layers(0..5).view(Kind::CUBE)), "takes six layers, not 5"),
        (RGBA8.cube(8), |pass, it| pass.color(it.view(Kind::CUBE), Load::ZERO), "an attachment is 2D or a 2D array"),
        (RGBA8.layers(2), |pass, it| pass.read(it.view(Kind::TYPE_2D)), "takes one layer, not 2"),
        (RGBA8, |pass, it| pass.read(it.view(Kind::TYPE_3D)), "it is not a 3D image"),
        (RGBA8, |pass, it| pass.read(it.format(Format::R16G16B16A16_SFLOAT)), "whose texels are not like"),
        (ImageDesc::depth(), |pass, it| pass.read(it.format(Format::R32_SFLOAT)), "whose texels are not like"),
        (RGBA8, |pass, it| pass.access(it.format(Format::R32_UINT), Use::Clear), "as clear, which takes no view"),
        (RGBA8, |pass, it| pass.read(it.aspect(Aspect::STENCIL)), "by the aspect STENCIL"),
        (BOTH, |pass, it| pass.sample(it.aspect(Aspect::STENCIL), Sampler::LINEAR), "stencil values are integers"),
        (RGBA8, |pass, it| pass.sample(it, SHADOW), "through a comparison sampler"),
        (BOTH, |pass, it| pass.sample(it, SHADOW.reduction(vk::SamplerReductionMode::MIN)), "both compares and takes"),
        (RGBA8, |pass, it| pass.sample(it, Sampler::LINEAR.lod_range(2.0, f32::NAN)), "levels of detail from 2 to NaN"),
        (RGBA8, |pass, it| pass.sample(it, Sampler::LINEAR.border(vk::BorderColor::INT_CUSTOM_EXT)), "a border colour"),
        (RGBA8.layers(33), |pass, it| pass.color(it, Load::ZERO).multiview(), "needs attachments with 1 to 32 layers"),
        (RGBA8, |pass, it| pass.array([it; 0], Use::StorageRead), "has an array of no resources"),
    ];
    for (desc, declare, reason) in cases {
        let found = error(desc, |graph, image| _ = declare(graph.raw("pass"), image));
        assert!(found.starts_with("pass 'pass' ") && found.contains(reason), "{found}");
    }
}

#[test]
fn a_resize_that_cannot_be_done_is_named() {
    let found = error(RGBA8.samples(X4), |graph, image| graph.on_resize(image, Resize::Stretch));
    assert_eq!(found, "'image' is multisampled, and cannot be stretched");
    let found = error(RGBA8, |graph, _| {
        let history = graph.history_buffer("counts", 16);
        graph.on_resize(history.previous, Resize::Stretch);
    });
    assert_eq!(found, "'counts' is a buffer, which cannot be stretched");
    let found = error(RGBA8, |graph, _| {
        let transient = graph.image("transient", RGBA8);
        graph.on_resize(transient, Resize::Crop);
    });
    assert_eq!(found, "'transient' says what a resize does to it, but is neither persistent nor a history");
}
