//! Mips, layers, depth, stencil and multisampling give the right pixels.

use glowgraph::frame::{FrameGraph, Runner, download, upload};
use glowgraph::gpu::{RasterPipeline, Stencil};
use glowgraph::graph::{ClearValue, ImageDesc, Import, Load, Sampler, State};
use glowgraph::vk::{self, CompareOp, StencilOp};

use crate::common::{extent, shader, with_gpu};
use crate::support::*;

fn tested(depth_write: bool) -> RasterPipeline {
    let mut pipeline = quads();
    (pipeline.depth_test, pipeline.depth_write) = (Some(CompareOp::LESS), depth_write);
    pipeline
}

fn depths(texels: Vec<Pixel>) -> Vec<f32> {
    texels.into_iter().map(f32::from_ne_bytes).collect()
}

#[test]
fn a_ping_pong_chain_runs_down_and_up_the_mips_of_one_image() {
    let mut graph = row();
    let chain = graph.image("chain", RGBA8.mips(3));
    quad(graph.raster("draw").color(chain.mip(0), Load::BLACK).pipeline(quads()), [0.0, 1.0], [240, 0, 0, 255], 0.0);
    graph.transfer("down").blit(chain.mip(0), chain.mip(1), vk::Filter::LINEAR);
    scale(&mut graph, chain.mip(1), chain.mip(2), 1.0);
    scale(&mut graph, chain.mip(2), chain.mip(0), 2.0);
    let mips = with_gpu(|gpu| run(gpu, graph, [0, 1, 2].map(|mip| chain.mip(mip))));
    let reds = mips.map(|mip| mip.iter().map(|pixel| pixel[0]).collect::<Vec<_>>());
    assert_eq!(reds, [vec![120; 4], vec![120, 0], vec![60]]);
}

#[test]
fn layers_are_written_together_and_apart() {
    let mut graph = row();
    let [stack, copy] = ["stack", "copy"].map(|name| graph.image(name, RGBA8.layers(4)));
    graph.raster("all").color(stack, clear_to(RED));
    graph.transfer("middle").clear(stack.layers(1..3), ClearValue::Float(floats(GREEN)));
    scale(&mut graph, stack.layer(0), stack.layer(2), 0.2);
    graph.transfer("copy").copy_image(stack, copy);
    let [copy] = with_gpu(|gpu| run(gpu, graph, [copy]));
    assert_eq!(copy, [[RED; 4], [GREEN; 4], [[51, 0, 0, 255]; 4], [RED; 4]].as_flattened());
}

#[test]
fn depth_is_written_then_tested_and_sampled_in_one_pass() {
    let mut graph = row();
    let [color, fog] = ["color", "fog"].map(|name| graph.image(name, RGBA8));
    let depth = graph.image("depth", ImageDesc::depth());
    let pass = graph.raster("opaque").color(color, Load::BLACK).depth(depth, Load::FAR).pipeline(tested(true));
    quad(quad(pass, [0.0, 1.0], RED, 0.25), [0.0, 2.0], GREEN, 0.75);
    quad(
        graph.raster("glass").color(color, Load::Keep).depth_read(depth).pipeline(tested(false)),
        [0.0, 3.0],
        BLUE,
        0.5,
    );
    let pass = graph.raster("fog").color(fog, Load::Overwrite).depth_read(depth).sample(depth, Sampler::NEAREST);
    pass.fullscreen(shader!("tests/tint.frag"), |_| [0.8f32, 0.0, 0.0, 0.0]);

    let [color, depth, fog] = with_gpu(|gpu| run(gpu, graph, [color, depth, fog]));
    assert_eq!(color, [RED, BLUE, BLUE, BLACK]);
    assert_eq!(depths(depth), [0.25, 0.75, 1.0, 1.0]);
    assert_eq!(fog, [51, 153, 204, 204].map(|red| [red, 0, 0, 0]));
}

#[test]
fn a_stencil_from_one_pass_masks_the_next() {
    let mut graph = row();
    let color = graph.image("color", RGBA8);
    let mask = graph.image("mask", ImageDesc::depth().format(vk::Format::D32_SFLOAT_S8_UINT));
    let [mut marking, mut masked] = [quads(), quads()];
    (marking.fragment, marking.stencil) = (None, Some(Stencil::new(CompareOp::ALWAYS, 7, StencilOp::REPLACE)));
    masked.stencil = Some(Stencil::new(CompareOp::EQUAL, 7, StencilOp::KEEP));
    quad(graph.raster("mark").depth(mask, Load::FAR).pipeline(marking), [1.0, 3.0], BLACK, 0.0);
    quad(graph.raster("fill").color(color, Load::BLACK).depth_read(mask).pipeline(masked), [0.0, 4.0], GREEN, 0.0);
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [color])), [[BLACK, GREEN, GREEN, BLACK]]);
}

#[test]
fn colour_resolves_to_its_average_and_depth_to_its_first_sample() {
    let mut graph = row();
    let [color, depth] = [RGBA8, ImageDesc::depth()].map(|desc| graph.image("resolved", desc));
    let [colors, depths_4x] =
        [RGBA8, ImageDesc::depth()].map(|desc| graph.image("samples", desc.samples(vk::SampleCountFlags::TYPE_4)));
    let pass = graph.raster("draw").color(colors, Load::BLACK).depth(depths_4x, Load::FAR);
    // The standard samples are at 3/8, 7/8, 1/8 and 5/8 of a pixel's width.
    quad(
        pass.resolve(colors, color).resolve(depths_4x, depth).pipeline(tested(true)),
        [0.75, 2.5],
        [200, 0, 0, 255],
        0.5,
    );
    let [color, depth] = with_gpu(|gpu| run(gpu, graph, [color, depth]));
    assert_eq!(color, [50, 200, 100, 0].map(|red| [red, 0, 0, 255]));
    assert_eq!(depths(depth), [1.0, 0.5, 0.5, 1.0]);
}

#[test]
fn an_upload_comes_back_as_it_went_and_has_its_mips() {
    with_gpu(|gpu| {
        let info = RGBA8.mips(2).layers(2).resolve(extent(2, 1));
        let texels = [[200, 0, 0, 255], BLACK, [0, 100, 0, 255], BLACK];
        let image = upload(gpu, "image", info, vk::ImageUsageFlags::empty(), texels.as_flattened()).unwrap();
        assert_eq!(download(&image, State::SAMPLED).unwrap(), texels.as_flattened());

        let mut graph = FrameGraph::new(info.extent);
        let handle = graph.import_image("image", info.into(), Import::kept_in(State::SAMPLED));
        let small = read_back(&mut graph, handle.mip(1));
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        frame.import_image(handle, &image).unwrap();
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(pixels(&mut runner, &frame, small), [[100, 0, 0, 255], [0, 50, 0, 255]]);
    });
}
