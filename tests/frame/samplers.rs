//! Each setting of a sampler changes what a shader reads.

use glowgraph::frame::FrameGraph;
use glowgraph::gpu::{Gpu, Shader};
use glowgraph::graph::{ImageDesc, ImageHandle, Sampler};
use glowgraph::vk::{
    self, BorderColor, CompareOp, Filter, SamplerAddressMode as Mode, SamplerReductionMode as Reduction,
};

use crate::common::{extent, options, shader, with_gpu, with_gpu_options};
use crate::probe::*;
use crate::support::*;

/// A sampler, a point, and the red that a shader finds there.
type Case = (Sampler, [f32; 4], u8);

#[track_caller]
fn assert_reads<const N: usize>(
    gpu: &Gpu,
    image: fn(&mut FrameGraph) -> ImageHandle,
    shader: Shader,
    cases: [Case; N],
) {
    let mut graph = row();
    let image = image(&mut graph);
    let found = cases.map(|(sampler, point, _)| probe(&mut graph, shader.clone(), (image, sampler), &[point]));
    assert_close(&greys(results(gpu, graph, found).map(|it| it[0][0])), &greys(cases.map(|(.., red)| red)));
}

/// A row of 20, 60, 100 and 140, whose other mips are 200 and 240.
fn ramp(graph: &mut FrameGraph) -> ImageHandle {
    let image = graph.image("ramp", RGBA8.mips(3));
    for (mip, levels) in (0..).zip([&[20, 60, 100, 140][..], &[200; 2], &[240]]) {
        put(graph, image.mip(mip), &greys(levels.iter().copied()));
    }
    image
}

fn at(x: f32, lod: f32) -> [f32; 4] {
    [x, 0.5, 0.0, lod]
}

fn plane() -> Shader {
    shader!("tests/probes/plane.comp")
}

#[test]
fn the_three_filters_are_set_apart() {
    let (nearest, linear) = (vk::SamplerMipmapMode::NEAREST, vk::SamplerMipmapMode::LINEAR);
    let cases = [
        (Sampler::NEAREST, at(0.1875, 0.0), 20),
        (Sampler::LINEAR, at(0.1875, 0.0), 30),
        (Sampler::NEAREST.min_filter(Filter::LINEAR), at(0.1875, -1.0), 20),
        (Sampler::NEAREST.min_filter(Filter::LINEAR), at(0.1875, 0.25), 30),
        (Sampler::LINEAR, at(0.5, 1.25), 210),
        (Sampler::LINEAR.mip_filter(nearest), at(0.5, 1.25), 200),
        (Sampler::NEAREST.mip_filter(linear), at(0.5, 1.25), 210),
    ];
    with_gpu(|gpu| assert_reads(gpu, ramp, plane(), cases));
}

#[test]
fn the_level_of_detail_is_biased_and_clamped() {
    let cases = [
        (Sampler::NEAREST.lod_bias(1.0), at(0.0, 0.0), 200),
        (Sampler::NEAREST.lod_bias(-2.0), at(0.0, 2.0), 20),
        (Sampler::NEAREST.lod_range(2.0, 9.0), at(0.0, 0.0), 240),
        (Sampler::NEAREST.lod_range(0.0, 1.0), at(0.0, 2.0), 200),
    ];
    with_gpu(|gpu| {
        assert_reads(gpu, ramp, plane(), cases);
        let most = gpu.properties().limits.max_sampler_lod_bias;
        assert_eq!(
            gpu.sampler(Sampler::LINEAR.lod_bias(-1000.0)).unwrap_err().to_string(),
            format!("{} lacks a level-of-detail bias of -1000 (it has {most})", gpu.name())
        );
        assert_eq!(
            gpu.sampler(Sampler::LINEAR.lod_range(2.0, 1.0)).unwrap_err().to_string(),
            "cannot make a sampler with levels of detail from 2 to 1"
        );
    });
}

#[test]
fn each_axis_has_its_address_mode_and_the_border_its_colour() {
    let (beyond, mode) = (at(1.375, 0.0), |mode| Sampler::new(Filter::NEAREST, mode));
    let cases = [
        (mode(Mode::CLAMP_TO_EDGE), beyond, 140),
        (mode(Mode::REPEAT), beyond, 60),
        (mode(Mode::MIRRORED_REPEAT), beyond, 100),
        (mode(Mode::CLAMP_TO_BORDER), beyond, 0),
        (Sampler::NEAREST.border(BorderColor::FLOAT_OPAQUE_WHITE), beyond, 255),
    ];
    let corner = [1.25, 1.25, 1.25, 0.0];
    let axes = [
        (Sampler::NEAREST, corner, 70),
        (Sampler::NEAREST.address_vw(Mode::REPEAT, Mode::CLAMP_TO_EDGE), corner, 50),
        (Sampler::NEAREST.address_vw(Mode::CLAMP_TO_EDGE, Mode::REPEAT), corner, 30),
    ];
    let volume = |graph: &mut _| image_of(graph, RGBA8.extent(extent(2, 2)).volume(2), &greys((0..80).step_by(10)));
    with_gpu(|gpu| {
        assert_reads(gpu, ramp, plane(), cases);
        assert_reads(gpu, volume, shader!("tests/probes/volume.comp"), axes);
    });
}

/// Runs `test` if the device can have the feature. Without it, the sampler must name the feature.
fn with_feature(
    (name, flag): (&str, for<'a> fn(&'a mut vk::PhysicalDeviceVulkan12Features<'static>) -> &'a mut vk::Bool32),
    sampler: Sampler,
    test: impl Fn(&Gpu),
) {
    let mut asking = options();
    *flag(&mut asking.optional_features.vulkan12) = vk::TRUE;
    for options in [options(), asking] {
        with_gpu_options(&options, |gpu| {
            if *flag(&mut { gpu.enabled_features().vulkan12 }) == vk::TRUE {
                return test(gpu);
            }
            let expected = format!("{} lacks the feature {name}, which a sampler needs", gpu.name());
            assert_eq!(gpu.sampler(sampler).unwrap_err().to_string(), expected);
        });
    }
}

#[test]
fn mirroring_once_needs_its_feature() {
    let once = Sampler::new(Filter::NEAREST, Mode::MIRROR_CLAMP_TO_EDGE);
    with_feature(("samplerMirrorClampToEdge", |it| &mut it.sampler_mirror_clamp_to_edge), once, |gpu| {
        assert_reads(gpu, ramp, plane(), [(once, at(-0.375, 0.0), 60), (once, at(-1.375, 0.0), 140)]);
    });
}

fn depths(graph: &mut FrameGraph) -> ImageHandle {
    image_of(graph, ImageDesc::depth(), &[0.2f32, 0.4, 0.6, 0.8])
}

#[test]
fn a_reduction_takes_the_least_or_the_greatest_texel() {
    let [least, greatest] = [Reduction::MIN, Reduction::MAX].map(|mode| Sampler::LINEAR.reduction(mode));
    with_feature(("samplerFilterMinmax", |it| &mut it.sampler_filter_minmax), least, |gpu| {
        assert_reads(gpu, depths, plane(), [(least, at(0.5, 0.0), 102), (greatest, at(0.5, 0.0), 153)]);
    });
}

#[test]
fn a_comparison_is_made_before_the_filter() {
    let (nearer, farther) = (Sampler::NEAREST.compare(CompareOp::LESS), Sampler::NEAREST.compare(CompareOp::GREATER));
    let point = |x| [x, 0.5, 0.5, 0.0];
    let cases = [
        (nearer, point(0.375), 0),
        (nearer, point(0.625), 255),
        (farther, point(0.375), 255),
        (Sampler::LINEAR.compare(CompareOp::LESS), point(0.5), 128),
        (nearer.border(BorderColor::FLOAT_OPAQUE_WHITE), point(-1.0), 255),
    ];
    with_gpu(|gpu| assert_reads(gpu, depths, shader!("tests/probes/shadow.comp"), cases));
}

#[test]
fn anisotropy_keeps_a_narrow_footprint_in_a_finer_mip() {
    let mut graph = FrameGraph::new(extent(16, 16));
    let image = graph.image("image", RGBA8.mips(5));
    (0..5).for_each(|mip| put(&mut graph, image.mip(mip), &vec![grey(60 * mip as u8); 256 >> (2 * mip)]));
    // The footprint is eight texels by one. More taps than the device has are as many as it has.
    let found = [1, 16, 255].map(|taps| {
        let source = (image, Sampler::LINEAR.anisotropy(taps));
        probe(&mut graph, shader!("tests/probes/footprint.comp"), source, &[[0.5, 0.5, 0.5, 0.0625]])
    });
    with_gpu(|gpu| {
        let [plain, sixteen, most] = results(gpu, graph, found).map(|it| it[0][0]);
        assert_close(&[grey(plain)], &[grey(180)]);
        assert_eq!(sixteen < plain, gpu.features().sampler_anisotropy == vk::TRUE, "{sixteen} and {plain}");
        assert!(most <= sixteen, "{most} and {sixteen}");
    });
}
