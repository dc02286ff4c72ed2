//! Switched passes on a device.

use glowgraph::Error;
use glowgraph::bloom::{Bloom, Encoding, Settings, Technique};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::graph::{ClearValue, Import, Load, Options, Order, Sampler, State};
use glowgraph::vk;

use crate::common::{extent, shader, with_gpu};
use crate::heap::allocations_in;
use crate::random::{CROWDED, Switching, options};
use crate::support::*;
use crate::trial::Bench;

/// The switch's value in each frame. It has every change and every repeat, on odd and on even frames.
const PATTERN: [bool; 9] = [true, false, false, true, true, true, false, true, false];

#[test]
fn each_fallback_gives_its_reader_what_was_declared() {
    let mut graph = row::<bool>();
    let switch = graph.switch_if("effect", |&is_on| is_on);
    let [chosen, cleared, kept, sampled, blitted] =
        ["chosen", "cleared", "kept", "sampled", "blitted"].map(|name| graph.image(name, RGBA8));
    let small = graph.image("small", RGBA8.extent(extent(1, 1)));
    graph.raster("before").color(kept, clear_to(BLUE));
    graph.raster("small").color(small, clear_to(GREEN));
    graph.when(switch, |graph| {
        [chosen, cleared, kept].map(|image| _ = graph.raster("effect").color(image, clear_to(RED)))
    });
    graph.clear_unless(switch, cleared, ClearValue::Float(floats(BLACK)));
    graph.keep_when_off(kept);
    let chosen = graph.either(switch, chosen, small);
    scale(&mut graph, chosen, sampled, 1.0);
    graph.transfer("blit").blit(chosen, blitted, vk::Filter::NEAREST);
    let results = [sampled, blitted, cleared, kept].map(|image| read_back(&mut graph, image));
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for is_on in PATTERN {
            assert_eq!(allocations_in(|| runner.submit(&mut frame, &is_on).unwrap()), 0);
            let expected = if is_on { [RED; 4] } else { [GREEN, GREEN, BLACK, BLUE] };
            assert_eq!(results.map(|result| pixels(&mut runner, &frame, result)), expected.map(|pixel| [pixel; 4]));
            assert_eq!(frame.switches(), [is_on]);
        }
    });
}

#[test]
fn a_choice_of_buffers_reaches_copies_and_commands() {
    let mut graph = row::<bool>();
    let switch = graph.switch_if("effect", |&is_on| is_on);
    let (buffer, result) = (graph.buffer("both", 8), graph.readback_buffer("result", 4));
    graph.transfer("usual").fill(buffer.range(0..4), u32::from_le_bytes(BLUE));
    graph.transfer("effect").when(switch).fill(buffer.range(4..8), u32::from_le_bytes(RED));
    let chosen = graph.either_buffer(!switch, buffer.range(0..4), buffer.range(4..8));
    graph.transfer("copy").copy_buffer(chosen, result).record(move |pass, _| {
        assert_ne!(pass.buffer(chosen), vk::Buffer::null());
    });
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        for is_on in PATTERN {
            runner.submit(&mut frame, &is_on).unwrap();
            assert_eq!(pixels(&mut runner, &frame, result), [if is_on { RED } else { BLUE }]);
        }
    });
}

#[test]
fn a_persistent_image_holds_what_the_last_frame_with_its_writer_on_left() {
    let mut graph = row::<(bool, Pixel)>();
    let switch = graph.switch_if("bake", |&(is_on, _)| is_on);
    let (table, white, shown) =
        (graph.persistent_image("table", RGBA8), graph.image("white", RGBA8), graph.image("shown", RGBA8));
    scale(&mut graph, table, shown, 1.0);
    graph.when(switch, |graph| {
        graph.raster("white").color(white, clear_to([255; 4]));
        let bake = graph.raster("bake").sample(white, Sampler::NEAREST).color(table, Load::Overwrite);
        bake.fullscreen(shader!("tests/tint.frag"), |&(_, tint)| floats(tint));
    });
    let result = read_back(&mut graph, shown);
    with_gpu(|gpu| {
        let (mut frame, mut runner, mut baked) = (build(gpu, graph), Runner::new(gpu).unwrap(), [0; 4]);
        for (is_on, tint) in PATTERN.into_iter().zip([RED, GREEN, BLUE].into_iter().cycle()) {
            runner.submit(&mut frame, &(is_on, tint)).unwrap();
            assert_eq!(pixels(&mut runner, &frame, result), [baked; 4]);
            baked = if is_on { tint } else { baked };
        }
    });
}

#[test]
fn a_pass_that_is_off_runs_no_command_takes_no_time_and_needs_no_import() {
    let mut graph = FrameGraph::<bool>::new(extent(4, 1));
    let switch = graph.switch_if("effect", |&is_on| is_on);
    let (lent, image) =
        (graph.import_image("lent", RGBA8, Import::kept_in(State::SAMPLED)), graph.image("image", RGBA8));
    graph.raster("before").color(image, Load::BLACK);
    let effect = graph.raster("effect").when(switch).sample(lent, Sampler::NEAREST).color(image, Load::Keep);
    effect.record(|_, &is_on| assert!(is_on));
    graph.keep_when_off(image);
    read_back(&mut graph, image);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        frame.enable_timing().unwrap();
        (0..3).for_each(|_| runner.submit(&mut frame, &false).unwrap());
        let times = frame.pass_times();
        assert!(times.len() == 3 && times[1].is_zero() && !(times[0] + times[2]).is_zero(), "{times:?}");

        assert_eq!(runner.submit(&mut frame, &true), Err(Error::MissingImport { resource: "lent".into() }));
        frame.import_image(lent, &flat_image(gpu, RED)).unwrap();
        runner.submit(&mut frame, &true).unwrap();
    });
}

#[test]
fn each_bloom_runs_behind_a_switch_and_takes_a_choice_of_glow() {
    with_gpu(|gpu| {
        for &technique in Technique::ALL {
            let mut graph = FrameGraph::<[bool; 2]>::new(extent(32, 32));
            let [blooms, is_red] = [0, 1].map(|nth| graph.switch_if("switch", move |switches| switches[nth]));
            let [scene, red, blue, bloomed, shown] = [(); 5].map(|()| graph.image("image", RGBA8));
            graph.raster("scene").color(scene, Load::BLACK).color(red, clear_to(RED)).color(blue, clear_to(BLUE));
            let mut settings = Settings::default();
            settings.technique = technique;
            let bloom = |glow| Bloom::new(&settings, scene, bloomed).glow(glow).encoding(Encoding::Linear);

            let small = graph.image("small", RGBA8.half_res());
            let mixed = graph.either(is_red, red, small);
            let error = bloom(mixed).add_passes(&mut graph, gpu).unwrap_err().to_string();
            assert_eq!(error, "the bloom's glow image is a choice between images of different sizes or formats");

            let glow = graph.either(is_red, red, blue);
            graph.when(blooms, |graph| bloom(glow).add_passes(graph, gpu)).unwrap();
            let picture = graph.either(blooms, bloomed, scene);
            graph.transfer("show").copy_image(picture, shown);
            let result = read_back(&mut graph, shown);
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            for switches @ [blooms, is_red] in [[true, true], [false, true], [true, false], [false, false]] {
                runner.submit(&mut frame, &switches).unwrap();
                let [red, _, blue, _] = pixels(&mut runner, &frame, result)[16 * 32 + 16];
                assert_eq!([red > 8, blue > 8], [blooms && is_red, blooms && !is_red], "{technique:?}");
            }
        }
    });
}

#[test]
fn random_graphs_give_the_same_bytes_as_when_written_out_for_one_combination() {
    let mut plain = Options::default();
    (plain.full_barriers, plain.aliasing) = (true, false);
    let mut with_passes_off = 0;
    with_gpu(|gpu| {
        let mut bench = Bench::new(gpu);
        for seed in (0..100).chain(CROWDED..CROWDED + 40) {
            let bits = fastrand::Rng::with_seed(seed).u32(..);
            let trial = bench.prepare_with(seed, options(seed, false), Switching::Held(bits));
            let plan = trial.frame.plan().clone();
            let switches: Vec<_> = (0..plan.switches.len()).map(|nth| bits >> nth & 1 == 1).collect();
            if plan.with_switches(&switches).passes.len() == plan.passes.len() {
                continue;
            }
            let found = bench.outputs(trial);
            let trial = bench.prepare_with(seed, plain, Switching::WrittenOut(bits));
            assert!(found == bench.outputs(trial), "seed {seed} gives other bytes:\n{}", plan.to_text());
            with_passes_off += 1;
        }
    });
    assert!(with_passes_off > 25, "{with_passes_off}");
}

#[test]
fn twenty_switched_effects_give_the_product_of_those_that_are_on() {
    // Each doubles or halves one channel, which is exact.
    let factors =
        |nth: usize| std::array::from_fn(|channel| if channel == nth % 3 { [2.0f32, 0.5][nth / 3 % 2] } else { 1.0 });
    let mut interleaved = Options::default();
    interleaved.order = Order::Interleaved;
    with_gpu(|gpu| {
        for options in [Options::default(), interleaved] {
            let (mut graph, float) = (row::<u32>(), RGBA8.format(vk::Format::R32G32B32A32_SFLOAT));
            let mut picture = graph.image("scene", float);
            graph.transfer("scene").clear(picture, ClearValue::Float([1.0; 4]));
            for nth in 0..20 {
                let (is_on, output) =
                    (graph.switch_if("on", move |bits| bits >> nth & 1 == 1), graph.image("out", float));
                let pass = graph.raster("effect").when(is_on).sample(picture, Sampler::NEAREST);
                pass.color(output, Load::Overwrite)
                    .fullscreen(shader!("tests/tint.frag"), move |_| -> [f32; 4] { factors(nth) });
                picture = graph.either(is_on, output, picture);
            }
            let found = graph.readback_buffer("found", 64);
            graph.transfer("read").copy_to_buffer(picture, found);
            let (mut frame, mut runner) =
                (graph.compile_with(gpu, options).unwrap().build(gpu).unwrap(), Runner::new(gpu).unwrap());
            assert!(frame.plan().resources.iter().filter(|resource| resource.placement.is_some()).count() <= 3);
            let mut rng = fastrand::Rng::with_seed(1);
            for bits in [0, u32::MAX].into_iter().chain((0..20).map(|nth| 1 << nth)).chain((0..40).map(|_| rng.u32(..)))
            {
                runner.submit(&mut frame, &bits).unwrap();
                let on = (0..20).filter(|nth| bits >> nth & 1 == 1);
                let expected = [0, 1, 2, 3].map(|channel| on.clone().map(|nth| factors(nth)[channel]).product::<f32>());
                assert_eq!(runner.read(&frame, found).unwrap()[..16], *bytemuck::bytes_of(&expected), "{bits:b}");
            }
        }
    });
}

#[test]
fn an_upload_that_a_culled_pass_would_have_filled_is_only_missed_while_a_reader_is_on() {
    let mut graph = row::<bool>();
    let switch = graph.switch_if("effect", |&is_on| is_on);
    let upload = graph.upload_buffer("upload", 4);
    graph.compute("unused").uniform(upload).record(move |pass, _| pass.write(upload, 0, &[1u32]));
    graph.compute("effect").when(switch).uniform(upload).pin();
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &false).unwrap();
        let error = runner.submit(&mut frame, &true).unwrap_err().to_string();
        assert!(error.starts_with("pass 'unused' was culled"), "{error}");
    });
}
