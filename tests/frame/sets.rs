//! Arrays of bindings, and the descriptor sets of an engine.

use glowgraph::frame::{Pass, Runner};
use glowgraph::gpu::{Buffer, Gpu, GpuOptions, RasterPipeline, SetLayout};
use glowgraph::graph::{ImageDesc, Import, Load, Sampler, State, Use};
use glowgraph::vk::{self, DescriptorType as Kind};

use crate::common::{options, shader, with_gpu, with_gpu_options};
use crate::own_set::OwnSet;
use crate::probe::*;
use crate::support::*;

const FLOAT: ImageDesc = ImageDesc::color(vk::Format::R32_SFLOAT);

#[test]
fn one_pass_writes_every_mip_of_a_depth_pyramid_and_another_samples_them() {
    let mut graph = row();
    let depth = image_of(&mut graph, ImageDesc::depth(), &[0.2f32, 0.4, 0.8, 0.6]);
    let (pyramid, found) = (graph.image("pyramid", FLOAT.mips(3)), graph.readback_buffer("found", 8));
    let mips = [0, 1, 2].map(|mip| pyramid.mip(mip));
    let pass = graph.compute("pyramid").sample(depth, Sampler::NEAREST).array(mips, Use::StorageWrite);
    pass.shader(shader!("tests/passes/pyramid.comp")).record(|pass, _| pass.dispatch([1; 3]));
    let pass = graph.compute("look").array(mips, Use::Sampled(Sampler::NEAREST)).write(found);
    pass.shader(shader!("tests/probes/three.comp")).record(|pass, _| {
        pass.push(&std::array::from_fn::<_, 8, _>(|nth| [nth as f32, 0.5, 0.0, 0.0]));
        pass.dispatch([2, 1, 1]);
    });
    assert_eq!(with_gpu(|gpu| results(gpu, graph, [found])), [[[51, 102, 204, 255], [153, 204, 204, 255]]]);
}

#[test]
fn an_array_that_is_too_short_or_too_long_is_named() {
    with_gpu(|gpu| {
        let error_with = |length: u32| {
            build_error(gpu, |graph, image| {
                graph.raster("clear").color(image, Load::BLACK);
                let (found, images) = (graph.readback_buffer("found", 4), (0..length).map(|_| image));
                let pass = graph.compute("look").array(images, Use::Sampled(Sampler::NEAREST)).write(found);
                pass.shader(shader!("tests/probes/three.comp"));
            })
        };
        assert_eq!(
            error_with(2),
            "pass 'look' has a shader, 'tests/probes/three.comp', that needs COMBINED_IMAGE_SAMPLER at binding 0 \
             (`sources`), but it is an array of 3, and the binding holds 2"
        );
        let limits = &gpu.properties().limits;
        let most = limits.max_per_stage_descriptor_samplers.min(limits.max_per_stage_descriptor_sampled_images);
        // Checking the accesses of one pass against each other takes too long for a device with vast limits.
        if most <= 256 {
            let room = format!("room for the {} COMBINED_IMAGE_SAMPLER bindings of pass 'look'", most + 1);
            assert_eq!(error_with(most + 1), format!("{} lacks {room} (it has {most})", gpu.name()));
        }
    });
}

fn uniforms<T: bytemuck::NoUninit>(gpu: &Gpu, values: &[T]) -> Buffer {
    Buffer::with_bytes(gpu, "uniforms", bytemuck::cast_slice(values), vk::BufferUsageFlags::UNIFORM_BUFFER).unwrap()
}

#[test]
fn a_compute_pass_has_its_bindings_between_two_sets_of_the_engine() {
    with_gpu(|gpu| {
        let (own, number) = (OwnSet::new(gpu, Kind::UNIFORM_BUFFER, 1), uniforms(gpu, &[RED]));
        own.sets()[0].hold_buffer(gpu.device(), number.raw(), 4);
        let (mut graph, set) = (row(), own.sets()[0].raw);
        let found = graph.readback_buffer("found", 4);
        let pass = graph.compute("copy").set_layout(0, &own.layout).set_layout(2, &own.layout).write(found);
        pass.shader(shader!("tests/pipelines/sets.comp")).record(move |pass, _| {
            // SAFETY: the set has this layout, and outlives the frames.
            [0, 2].into_iter().for_each(|number| unsafe { pass.bind_set(number, set, &[]) });
            pass.dispatch([1; 3]);
        });
        assert_eq!(results(gpu, graph, [found]), [[RED]]);
    });
}

#[test]
fn a_raster_pass_keeps_a_later_set_with_a_dynamic_offset_across_its_pipelines() {
    with_gpu(|gpu| {
        let mut tints = [floats(RED); 17];
        tints[16] = floats(BLUE);
        let (own, tints) = (OwnSet::new(gpu, Kind::UNIFORM_BUFFER_DYNAMIC, 1), uniforms(gpu, &tints));
        own.sets()[0].hold_buffer(gpu.device(), tints.raw(), 16);
        let (mut graph, set) = (row(), own.sets()[0].raw);
        let (white, tinted) = (image_of(&mut graph, RGBA8, &[grey(255); 4]), graph.image("tinted", RGBA8));
        let pipeline = RasterPipeline::fullscreen(shader!("tests/passes/later_set.frag"));
        let pass = graph.raster("tint").sample(white, Sampler::NEAREST).color(tinted, Load::BLACK);
        let pass = pass.set_layout(2, &own.layout).pipeline(pipeline.clone());
        pass.pipeline(pipeline.blend(glowgraph::gpu::Blend::ADD)).record(move |pass, _| {
            for (pipeline, offset) in [(0, 0), (1, 256)] {
                // SAFETY: the set has this layout, outlives the frames, and has a tint at both offsets.
                unsafe { pass.bind_set(2, set, &[offset]) };
                pass.bind_pipeline(pipeline);
                pass.draw_fullscreen();
            }
        });
        assert_eq!(run(gpu, graph, [tinted]), [[[255, 0, 255, 255]; 4]]);
    });
}

#[test]
fn a_set_of_the_engine_at_zero_holds_the_view_of_an_unbound_image() {
    with_gpu(|gpu| {
        let own = OwnSet::new(gpu, Kind::COMBINED_IMAGE_SAMPLER, 1);
        let (mut graph, sets, sampler) = (row(), own.sets(), gpu.sampler(Sampler::NEAREST).unwrap());
        let (history, shown) = (graph.history_image("history", RGBA8), graph.image("shown", RGBA8));
        put(&mut graph, history.current, &[RED, GREEN, BLUE, BLACK]);
        let pass =
            graph.raster("show").sample(history.previous, Sampler::NEAREST).unbound().color(shown, Load::Overwrite);
        let pass = pass.set_layout(0, &own.layout).record(move |pass, _| {
            let (set, view) = (sets[pass.slot()], pass.view(history.previous));
            set.hold_image(pass.device(), 0, view, sampler);
            // SAFETY: the set has this layout, and outlives the frames.
            unsafe { pass.bind_set(0, set.raw, &[]) };
        });
        pass.fullscreen(shader!("tests/tint.frag"), |_| [1.0f32; 4]);
        assert_eq!(run(gpu, graph, [shown]), [[RED, GREEN, BLUE, BLACK]]);
    });
}

fn bindless_options() -> GpuOptions {
    let mut options = options();
    let wanted = &mut options.features.vulkan12;
    (wanted.runtime_descriptor_array, wanted.descriptor_binding_partially_bound) = (vk::TRUE, vk::TRUE);
    wanted.shader_sampled_image_array_non_uniform_indexing = vk::TRUE;
    options
}

#[test]
#[ignore = "needs descriptor indexing: scripts/setup.sh --ci"]
fn a_bindless_table_reaches_transient_persistent_and_imported_images() {
    let test = |gpu: &Gpu| {
        let own =
            OwnSet::with_flags(gpu, Kind::COMBINED_IMAGE_SAMPLER, 12, vk::DescriptorBindingFlags::PARTIALLY_BOUND);
        let (mut graph, sets, sampler) = (row(), own.sets(), gpu.sampler(Sampler::NEAREST).unwrap());
        let (red, green) = (graph.image("red", RGBA8), graph.persistent_image("green", RGBA8));
        let (blue, shown) =
            (graph.import_image("blue", RGBA8, Import::kept_in(State::SAMPLED)), graph.image("shown", RGBA8));
        graph.raster("paint").color(red, clear_to(RED)).color(green, clear_to(GREEN));
        let picks = holding(&mut graph, "picks", &[11u32, 2, 7, 2]);
        let pass = graph.raster("show").array([red, green, blue], Use::Sampled(Sampler::NEAREST)).unbound();
        let pass = pass.read(picks).color(shown, Load::Overwrite).set_layout(0, &own.layout).record(move |pass, _| {
            let set = sets[pass.slot()];
            for (element, image) in [(2, red), (7, green), (11, blue)] {
                set.hold_image(pass.device(), element, pass.view(image), sampler);
            }
            // SAFETY: the set has this layout, outlives the frames, and holds all that is picked.
            unsafe { pass.bind_set(0, set.raw, &[]) };
        });
        pass.fullscreen(shader!("tests/passes/bindless.frag"), |_| ());
        let found = read_back(&mut graph, shown);
        let mut frame = build(gpu, graph);
        frame.import_image(blue, &flat_image(gpu, BLUE)).unwrap();
        assert_eq!(results_of(gpu, frame, [found]), [[BLUE, RED, GREEN, RED]]);
    };
    crate::driver::where_supported(bindless_options, |options| with_gpu_options(options, test));
}

#[test]
fn sets_that_cannot_be_are_named() {
    with_gpu(|gpu| {
        // SAFETY: the device keeps the layout, and no pipeline is made with it.
        let layout = unsafe { SetLayout::from_raw(gpu.set_layout(&[]).unwrap()) };
        let error_with = |numbers: &[u32]| {
            build_error(gpu, |graph, image| {
                let pass = graph.raster("pass").color(image, Load::BLACK).pipeline(quads()).pin();
                numbers.iter().fold(pass, |pass, &number| pass.set_layout(number, &layout));
            })
        };
        assert_eq!(error_with(&[1, 1]), "pass 'pass' has two layouts for set 1");
        let most = gpu.properties().limits.max_bound_descriptor_sets;
        let expected = format!("{} lacks room for 4294967296 descriptor sets (it has {most})", gpu.name());
        assert_eq!(error_with(&[u32::MAX]), expected);

        let mut graph = row::<Commands>();
        graph.compute("pass").pin().record(|pass, commands| commands(pass));
        // SAFETY: it is refused before the driver sees it.
        let bind = |pass: &mut Pass<'_>| unsafe { pass.bind_set(1, vk::DescriptorSet::null(), &[]) };
        let found = refusal(&mut Runner::new(gpu).unwrap(), &mut build(gpu, graph), bind);
        assert_eq!(found, "pass 'pass' binds set 1, and has no pipeline");
    });
}
