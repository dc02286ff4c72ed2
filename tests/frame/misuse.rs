//! What only shows with a device, or while recording, is an error and never reaches the driver.

use glowgraph::Error;
use glowgraph::frame::{Pass, Runner, upload};
use glowgraph::gpu::{Buffer, Image, RasterPipeline, Shader, Stencil};
use glowgraph::graph::{
    BufferHandle, ClearValue, GraphError, ImageDesc, ImageHandle, ImageInfo, Load, NominalDevice, Use,
};
use glowgraph::vk;

use crate::common::{extent, shader, with_gpu};
use crate::support::*;

#[test]
fn a_command_that_the_pass_has_no_right_to_fails_the_recording_and_the_next_one_works() {
    type Command = fn(&mut Pass<'_>, ImageHandle, BufferHandle);
    let cases: [(Command, &str); 8] = [
        (|pass, _, _| pass.bind_pipeline(1), "binds pipeline 1, and has 1"),
        (|pass, _, _| pass.dispatch([1, 1, 1]), "needs a Compute pipeline for one of its commands"),
        (|pass, _, _| pass.set_viewport(extent(5, 1).into()), "sets a viewport of 5x1 at 0,0 in an area of 4x1"),
        (|pass, _, _| pass.set_viewport(extent(0, 1).into()), "sets a viewport of 0x1 at 0,0 in an area of 4x1"),
        (|pass, other, _| _ = pass.image(other), "uses 'other' in a way that it did not declare"),
        (|pass, other, _| pass.blit(other, other, Default::default()), "uses 'other' in a way that it did not declare"),
        (|pass, _, upload| pass.write(upload, 2, &[0u32]), "writes bytes 2..6 of 'upload', which has 4"),
        (
            |pass, _, _| _ = pass.image(row::<()>().image("", RGBA8)),
            "uses another graph's resource in a way that it did not declare",
        ),
    ];
    let mut graph = row::<Command>();
    let ([color, other], upload) =
        (["color", "other"].map(|name| graph.image(name, RGBA8)), graph.upload_buffer("upload", 4));
    let pass = graph.raster("pass").color(color, clear_to(RED)).access(upload, Use::Index).pipeline(quads());
    pass.record(move |pass, command| command(pass, other, upload));
    let result = read_back(&mut graph, color);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for (command, reason) in cases {
            assert_eq!(
                runner.submit(&mut frame, &command),
                Err(Error::BadCommand { pass: "pass".into(), reason: reason.into() })
            );
            runner.submit(&mut frame, &((|_, _, _| {}) as Command)).unwrap();
        }
        assert_eq!(pixels(&mut runner, &frame, result), [RED; 4]);
    });
}

#[test]
fn a_blit_outside_its_image() {
    let mut graph = row();
    let [a, b] = ["a", "b"].map(|name| graph.image(name, RGBA8));
    graph.transfer("clear").clear(a, ClearValue::ZERO);
    let region = (extent(4, 1).into(), extent(4, 2).into());
    graph.transfer("pass").blits(a, b, vk::Filter::NEAREST).pin().record(move |pass, _| pass.blit(a, b, region));
    let error = with_gpu(|gpu| Runner::new(gpu).unwrap().submit(&mut build(gpu, graph), &())).unwrap_err().to_string();
    assert!(error.starts_with("pass 'pass' blits") && error.ends_with("of 'b', which is 4x1"), "{error}");
}

#[test]
fn pipelines_that_do_not_suit_their_pass() {
    with_gpu(|gpu| {
        let found = build_error(gpu, |graph, _| _ = graph.compute("pass").pin().pipeline(quads()));
        assert_eq!(found, "pass 'pass' has a pipeline for another kind of pass");
        let found = build_error(gpu, |graph, _| _ = graph.compute("pass").pin().shader(shader!("tests/paint.frag")));
        assert_eq!(
            found,
            "cannot load shader 'tests/paint.frag': it has no `main` for the COMPUTE stage; it has `main` (FRAGMENT)"
        );

        // SAFETY: it is refused before the driver sees it.
        let text = unsafe { Shader::from_spirv("text", b"#version 450".as_slice()) };
        let found = build_error(gpu, |graph, image| {
            graph.raster("pass").color(image, Load::BLACK).pin().pipeline(RasterPipeline::fullscreen(text));
        });
        assert!(found.starts_with("cannot load shader 'text': "), "{found}");

        let [mut depth_writer, mut stencil_writer] = [quads(), quads()];
        depth_writer.depth_write = true;
        stencil_writer.stencil = Some(Stencil::new(vk::CompareOp::ALWAYS, 1, vk::StencilOp::REPLACE));
        for pipeline in [depth_writer, stencil_writer] {
            let found = build_error(gpu, |graph, _| {
                let depth = graph.image("depth", ImageDesc::depth().format(vk::Format::D32_SFLOAT_S8_UINT));
                graph.raster("clear").depth(depth, Load::FAR);
                graph.raster("pass").depth_read(depth).pin().pipeline(pipeline);
            });
            assert_eq!(found, "pass 'pass' has a pipeline that writes its read-only depth attachment");
        }
    });
}

#[test]
fn what_is_beyond_the_device_is_named() {
    with_gpu(|gpu| {
        let found = build_error(gpu, |graph, _| _ = graph.raster("pass").area(extent(1 << 20, 1)).pin());
        assert!(found.contains("lacks room for the 1048576 columns of pass 'pass'"), "{found}");
        let found = build_error(gpu, |graph, _| {
            let wide = graph.image("wide", RGBA8.extent(extent(1 << 20, 1)));
            graph.compute("pass").write(wide).pin();
        });
        assert!(found.starts_with("this device cannot make 'wide': its size is 1048576x1"), "{found}");
        let found = build_error(gpu, |graph, _| {
            let block = graph.upload_buffer("block", 1 << 24);
            graph.compute("pass").uniform(block).pin();
        });
        assert!(found.contains("lacks a UNIFORM_BUFFER range of 16777216 bytes for 'block' in pass 'pass'"), "{found}");
        let found = build_error(gpu, |graph, image| {
            graph.raster("pass").area(extent(1, 1)).write(image).stages(vk::PipelineStageFlags2::VERTEX_SHADER).pin();
        });
        assert!(
            found.ends_with("lacks the feature vertexPipelineStoresAndAtomics, which pass 'pass' needs"),
            "{found}"
        );

        let info = ImageInfo::new(FORMAT, extent(1, 1));
        let refused = |error| matches!(error, Some(Error::Graph(GraphError::UnsupportedResource { .. })));
        let planar = ImageInfo::new(vk::Format::G8_B8R8_2PLANE_420_UNORM, extent(2, 2));
        assert!(refused(Image::new(gpu, "image", planar, vk::ImageUsageFlags::SAMPLED).err()));
        assert!(refused(Image::new(gpu, "image", info, vk::ImageUsageFlags::TRANSIENT_ATTACHMENT).err()));
        assert!(refused(Buffer::new(gpu, "buffer", 0, vk::BufferUsageFlags::INDEX_BUFFER).err()));
        assert!(refused(Buffer::new(gpu, "buffer", 4, vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS).err()));
        let found = gpu.set_layout(&[vk::DescriptorType::INPUT_ATTACHMENT]).unwrap_err();
        assert_eq!(found.to_string(), "a set layout for all stages cannot hold INPUT_ATTACHMENT");
        let found = upload(gpu, "image", info, vk::ImageUsageFlags::empty(), &[0; 3]).err().unwrap();
        assert_eq!(found.to_string(), "'image' takes 4 bytes, and 3 were given");
    });
}

#[test]
fn a_plan_for_another_device_is_refused() {
    let mut nominal = NominalDevice::default();
    nominal.alignment = 1;
    with_gpu(|gpu| {
        let error = |format| {
            let mut graph = row::<()>();
            let image = graph.image("image", ImageDesc::color(format));
            graph.compute("pass").write(image).pin();
            graph.compile(&nominal).unwrap().build(gpu).err().unwrap().to_string()
        };
        assert_eq!(error(FORMAT), "'image' does not fit its place: compile the graph for this device");
        let expected = "pass 'pass' needs STORAGE_IMAGE for 'image', which this device lacks for R8G8B8_SRGB";
        assert_eq!(error(vk::Format::R8G8B8_SRGB), expected);
    });
}

#[test]
fn a_frame_stays_with_its_first_runner() {
    with_gpu(|gpu| {
        let (mut frame, mut runners) = (build(gpu, row()), [(); 2].map(|()| Runner::new(gpu).unwrap()));
        runners[0].submit(&mut frame, &()).unwrap();
        let found = runners[1].submit(&mut frame, &()).unwrap_err();
        assert_eq!(found.to_string(), "the frame belongs to another runner or another device");
    });
}
