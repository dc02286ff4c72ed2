//! Texel buffers, bindings that are left empty or shared, and large push constants.

use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::{Gpu, Shader};
use glowgraph::graph::{BufferHandle, ClearValue, Holds, Sampler, Use};
use glowgraph::vk::{self, BufferUsageFlags as Usage};

use crate::common::{shader, with_gpu, with_gpu_options};
use crate::heap::allocations_in;
use crate::probe::*;
use crate::support::*;

#[test]
fn texel_buffers_are_read_and_written_through_their_formats() {
    let mut graph = row::<u8>();
    // The range of the second starts within its buffer, and ends in the middle of a texel.
    let (given, between) = (graph.upload_buffer("given", 16), graph.buffer("between", 256 + 18).range(256..256 + 18));
    let found = graph.readback_buffer("found", 16);
    graph.prepare("texels", move |prepare, &level| prepare.write(given, 0, &[grey(level), RED, GREEN, BLUE]));
    for (source, target) in [(given, between), (between, found)] {
        let pass = graph.compute("reverse").write(target.format(FORMAT)).named("target");
        let pass = pass.texture(source.format(FORMAT)).named("source").shader(shader!("tests/names/texels.comp"));
        pass.record(|pass, _| pass.dispatch([4, 1, 1]));
    }
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let usage = Usage::UNIFORM_TEXEL_BUFFER | Usage::STORAGE_TEXEL_BUFFER;
        assert_eq!(frame.plan().resources[between.index()].shape, glowgraph::graph::Shape::Buffer(274, usage));
        assert_eq!(frame.plan().warnings, [""; 0]);
        assert!(frame.plan().to_text().contains("texture read 'given', as R8G8B8A8_UNORM"));
        for level in 1..5 {
            assert_eq!(allocations_in(|| runner.submit(&mut frame, &level).unwrap()), 0);
            assert_eq!(pixels(&mut runner, &frame, found), [grey(level), RED, GREEN, BLUE]);
        }
    });
}

#[test]
fn texel_buffers_that_cannot_be_are_named() {
    with_gpu(|gpu| {
        let error_with = |narrow: fn(BufferHandle) -> BufferHandle, usage| {
            build_error(gpu, |graph, _| {
                let (source, target) = (narrow(graph.upload_buffer("source", 16)), graph.buffer("target", 16));
                let pass = graph.compute("pass").access(source, usage).write(target.format(FORMAT)).pin();
                pass.shader(shader!("tests/names/texels.comp")).record(|pass, _| pass.dispatch([1; 3]));
            })
        };
        for (found, expected) in [
            (
                error_with(|it| it, Use::Texture),
                "cannot view 'source' as a texture: give the buffer's handle a `format`",
            ),
            (error_with(|it| it.format(FORMAT), Use::Uniform), "as uniform read, which takes no view"),
            (
                error_with(|it| it.format(vk::Format::BC7_UNORM_BLOCK), Use::Texture),
                "lacks UNIFORM_TEXEL_BUFFER for BC7",
            ),
            (error_with(|it| it.range(0..3).format(FORMAT), Use::Texture), "lacks a UNIFORM_TEXEL_BUFFER of 3 bytes"),
            (error_with(|it| it.format(vk::Format::R32_UINT), Use::Texture), "but 'source' is a 1D image of integers"),
            (
                error_with(|it| it, Use::Structure),
                "as acceleration structure read, which is for the other kind of resource",
            ),
        ] {
            assert!(found.contains(expected), "{found}");
        }
    });
}

/// A pass with one word of results, which pushes these constants.
fn one_word<C: bytemuck::NoUninit + Send + Sync>(shader: Shader, constants: C) -> (FrameGraph, BufferHandle) {
    let mut graph = row();
    let result = graph.readback_buffer("result", 4);
    graph.compute("pass").write(result).shader(shader).record(move |pass, _| {
        pass.push(&0u32);
        pass.push(&constants);
        pass.dispatch([1; 3]);
    });
    (graph, result)
}

#[test]
#[ignore = "needs integers of 16 and 64 bits: scripts/setup.sh --ci"]
fn specialization_constants_can_have_any_width() {
    let options = || {
        let mut options = crate::common::options();
        options.features.core = vk::PhysicalDeviceFeatures::default().shader_int64(true).shader_int16(true);
        options
    };
    let shader = shader!("tests/names/wide_constant.comp").constant(3, 1 << 32).constant(4, 20).constant(5, 100);
    let (graph, result) = one_word(shader, ());
    crate::driver::where_supported(options, |options| {
        assert_eq!(with_gpu_options(options, |gpu| results(gpu, graph, [result])), [[[121, 0, 0, 0]]]);
    });
}

#[test]
fn what_a_variant_never_uses_can_be_left_empty() {
    with_gpu(|gpu| {
        let (graph, result) = one_word(shader!("tests/names/optional.comp"), ());
        let mut frame = build(gpu, graph);
        let pass = &frame.plan().passes[0];
        assert_eq!(pass.bindings.iter().filter(|it| matches!(it.holds, Holds::Placeholder { .. })).count(), 12);
        assert_eq!(pass.barriers.len(), 3, "only the placeholders that have code to write them");
        assert!(frame.plan().to_text().contains("set 1 binding 1 (`Camera`): left empty, so a placeholder"));
        assert_eq!(frame.plan().warnings, [""; 0]);

        let in_use = shader!("tests/names/optional.comp").specialized([1]);
        let expected = "at binding 1 (`shadow`), but the pass binds nothing there";
        assert!(frame.replace_shader(&in_use).unwrap_err().to_string().ends_with(expected));
        let error = one_word(in_use, ()).0.compile(gpu).unwrap().build(gpu).err().unwrap().to_string();
        assert!(error.ends_with("at binding 1 (`shadow`), but the pass declares 1 binding(s)"), "{error}");
        assert_eq!(results_of(gpu, frame, [result]), [[[7, 0, 0, 0]]]);
    });
}

/// A plane and a cube in one binding, which a shader sees as two arrays.
fn aliased(graph: &mut FrameGraph, is_swapped: bool) -> BufferHandle {
    let mut images = [graph.image("plane", RGBA8), graph.image("cube", RGBA8.cube(1))];
    let [red, green] = [RED, GREEN].map(|color| ClearValue::Float(floats(color)));
    graph.transfer("paint").clear(images[0], red).clear(images[1], green);
    images.rotate_left(is_swapped.into());
    let found = graph.readback_buffer("found", 8);
    let pass =
        graph.compute("look").array(images, Use::Sampled(Sampler::NEAREST)).named("cubes").write(found).named("Found");
    pass.shader(shader!("tests/names/aliased.comp")).record(|pass, _| pass.dispatch([1; 3]));
    found
}

#[test]
fn two_arrays_on_one_binding_each_need_only_their_own_element() {
    with_gpu(|gpu| {
        let mut graph = row();
        aliased(&mut graph, false);
        assert_eq!(build(gpu, graph).plan().warnings, [""; 0]);
        let error = build_error(gpu, |graph, _| _ = aliased(graph, true));
        assert!(error.contains("takes a 2D image of floats at binding 0 (`planes`), but 'cube' is a cube"), "{error}");
    });
}

/// Without partially bound descriptors, the layer holds every element against both arrays.
#[test]
#[ignore = "needs descriptor indexing: scripts/setup.sh --ci"]
fn two_arrays_on_one_binding_read_their_own_elements() {
    crate::tables::with_tables(|gpu| {
        let mut graph = row();
        let found = aliased(&mut graph, false);
        assert_eq!(results(gpu, graph, [found]), [[RED, GREEN]]);
    });
}

#[test]
fn push_constants_go_up_to_the_limit_of_the_device() {
    let words: [u32; 64] = std::array::from_fn(|nth| nth as u32 + 1);
    let of = |count: u32| shader!("tests/names/wide_push.comp").specialized([count]);
    let sum = |gpu: &Gpu, (graph, result): (FrameGraph, _)| -> glowgraph::Result<u8> {
        let (mut frame, mut runner) = (graph.compile(gpu)?.build(gpu)?, Runner::new(gpu)?);
        runner.submit(&mut frame, &())?;
        assert_eq!(frame.plan().warnings, [""; 0]);
        Ok(runner.read(&frame, result)?[0])
    };
    with_gpu(|gpu| {
        let most = gpu.properties().limits.max_push_constants_size;
        let error = sum(gpu, one_word(of(most / 4 + 1), ())).unwrap_err().to_string();
        assert!(
            error.contains(&format!("lacks room for the {} bytes of push constants of shader", most + 4)),
            "{error}"
        );
        let error = sum(gpu, one_word(of(1), [[0u32; 4096]; 2])).unwrap_err().to_string();
        assert_eq!(error, format!("pass 'pass' pushes 32768 bytes, and the device has room for {most}"));
        assert_eq!(sum(gpu, one_word(of(32), *words.first_chunk::<32>().unwrap())), Ok(33));
        if most >= 256 {
            assert_eq!(sum(gpu, one_word(of(48), *words.first_chunk::<48>().unwrap())), Ok(49));
            assert_eq!(sum(gpu, one_word(of(48), words)), Ok(49));
            let mut frame = build(gpu, one_word(of(48), words).0);
            assert!(
                frame.replace_shader(&of(64)).unwrap_err().to_string().ends_with("room for 192; rebuild the frame")
            );
        }
    });
}
