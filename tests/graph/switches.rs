//! Switched passes: their fallbacks, their barriers, and what is refused.

use glowgraph::frame::FrameGraph;
use glowgraph::graph::{
    ClearValue, Condition, GraphError as E, HazardKind, ImageHandle, Import, Load, NominalDevice, Plan, Reason,
    Sampler, State, Switch, Use,
};
use glowgraph::vk::{self, ImageLayout as L};
use serde_json::{Value, json};

use crate::common::extent;
use crate::support::{RGBA8, barriers, names, pass};

struct Scene {
    graph: FrameGraph,
    fog: Switch,
    image: ImageHandle,
    output: ImageHandle,
}

fn scene() -> Scene {
    let mut graph = FrameGraph::new(extent(64, 64));
    let (fog, image) = (graph.switch("fog"), graph.image("image", RGBA8));
    let output = graph.import_image("output", RGBA8, Import::new(State::UNDEFINED, State::SAMPLED));
    Scene { graph, fog, image, output }
}

fn show(graph: &mut FrameGraph, image: ImageHandle, output: ImageHandle) {
    graph.raster("show").sample(image, Sampler::NEAREST).color(output, Load::Overwrite);
}

fn plan(graph: FrameGraph) -> Plan {
    let plan = graph.compile(&NominalDevice::default()).unwrap().plan().clone();
    assert_eq!(plan.check(), [], "{}", plan.to_text());
    plan
}

fn error(graph: FrameGraph) -> E {
    graph.compile(&NominalDevice::default()).err().expect("the graph compiled")
}

fn no_fallback(pass: &str, resource: &str, when: &str) -> E {
    E::NoFallback { pass: pass.into(), resource: resource.into(), when: when.into() }
}

#[test]
fn a_reader_whose_writer_may_be_off_needs_a_fallback() {
    for is_written_before in [false, true] {
        let Scene { mut graph, fog, image, output } = scene();
        if is_written_before {
            graph.raster("draw").color(image, Load::BLACK);
        }
        graph.compute("fog").when(fog).write(image);
        show(&mut graph, image, output);
        assert_eq!(error(graph), no_fallback("show", "image", "'fog' is off"));
    }
}

#[test]
fn what_comes_after_the_frame_is_a_reader_too() {
    let Scene { mut graph, fog, output, .. } = scene();
    graph.raster("fog").color(output, Load::BLACK).when(!fog);
    assert_eq!(error(graph), no_fallback("(exit)", "output", "'fog' is on"));

    let Scene { mut graph, fog, output, .. } = scene();
    graph.raster("fog").color(output, Load::BLACK).when(fog);
    graph.keep_when_off(output);
    let when = "'fog' is off".into();
    assert_eq!(error(graph), E::NothingToKeep { pass: "(exit)".into(), resource: "output".into(), when });

    let Scene { mut graph, fog, .. } = scene();
    let shot = graph.readback_buffer("shot", 4);
    graph.transfer("take").when(fog).fill(shot, 1);
    assert_eq!(error(graph), no_fallback("(exit)", "shot", "'fog' is off"));
}

#[test]
fn a_reader_behind_the_same_switch_needs_none_and_one_behind_fewer_does() {
    for (reads_behind_sun, is_sound) in [(true, true), (false, false)] {
        let Scene { mut graph, fog, image, output } = scene();
        let sun = graph.switch("sun");
        graph.raster("base").color(output, Load::BLACK);
        graph.keep_when_off(output);
        graph.when(fog, |graph| {
            graph.compute("rays").write(image).when(sun);
            let pass = graph.raster("show").sample(image, Sampler::NEAREST).color(output, Load::Keep);
            if reads_behind_sun {
                pass.when(sun);
            }
        });
        if is_sound {
            assert_eq!(names(&plan(graph).with_switches(&[true, false])), ["base"]);
        } else {
            assert_eq!(error(graph), no_fallback("show", "image", "'fog' is on and 'sun' is off"));
        }
    }
}

#[test]
fn a_clear_or_another_writer_runs_just_when_the_first_does_not() {
    let Scene { mut graph, fog, image, output } = scene();
    graph.compute("fog").when(fog).write(image);
    graph.clear_unless(fog, image, ClearValue::ZERO);
    show(&mut graph, image, output);
    let plan = plan(graph);
    for (is_on, first, layout) in [(true, "fog", L::GENERAL), (false, "clear image", L::TRANSFER_DST_OPTIMAL)] {
        let one = plan.with_switches(&[is_on]);
        assert_eq!((names(&one), one.barriers().count()), (vec![first, "show"], 4));
        assert_eq!(barriers(&one, "show", "image")[0].before.layout, layout);
    }
}

#[test]
fn what_was_there_is_stored_and_read_with_no_trace_of_the_pass_that_is_off() {
    let declare = |with_fog: bool| {
        let Scene { mut graph, fog, image, output } = scene();
        graph.raster("draw").color(image, Load::BLACK);
        if with_fog {
            graph.compute("fog").when(fog).write(image).barrier(State::TRANSFER_TARGET, State::SAMPLED);
            graph.keep_when_off(image);
        }
        show(&mut graph, image, output);
        plan(graph)
    };
    let (off, without) = (declare(true).with_switches(&[false]), declare(false));
    let recorded = |plan: &Plan| plan.barriers().map(|it| (it.resource, it.before, it.after)).collect::<Vec<_>>();
    assert_eq!(recorded(&off), recorded(&without));
    assert_eq!(pass(&off, "draw").attachments[0].store, vk::AttachmentStoreOp::STORE);
}

#[test]
fn either_reads_one_image_or_the_other_through_one_binding() {
    let Scene { mut graph, fog, image, output } = scene();
    let white = graph.import_image("white", RGBA8.extent(extent(1, 1)), Import::kept_in(State::SAMPLED));
    graph.compute("fog").when(fog).write(image);
    let chosen = graph.either(fog, image, white);
    show(&mut graph, chosen, output);
    let plan = plan(graph);
    for (is_on, source, count) in [(true, image, 4), (false, white, 2)] {
        let one = plan.with_switches(&[is_on]);
        let read = pass(&one, "show").accesses[0];
        assert_eq!((read.resource, read.binding.unwrap().number, one.barriers().count()), (source.index(), 0, count));
    }
}

#[test]
fn the_side_of_a_choice_that_its_reader_never_sees_takes_no_memory() {
    let Scene { mut graph, fog, image, output } = scene();
    let history = graph.history_image("history", RGBA8);
    graph.raster("unread").color(history.current, Load::BLACK);
    graph.raster("base").color(output, Load::BLACK);
    graph.keep_when_off(output);
    let chosen = graph.either(fog, image, history.previous);
    graph.when(fog, |graph| {
        graph.compute("fog").write(image);
        show(graph, chosen, output);
    });
    let plan = plan(graph);
    assert_eq!((plan.memory.bytes, plan.culled, plan.first_frame.clears), (64 * 64 * 4, vec!["unread".into()], vec![]));
}

#[test]
fn a_choice_cannot_be_written_and_a_switch_belongs_to_one_graph() {
    let Scene { mut graph, fog, image, output } = scene();
    let chosen = graph.either(fog, image, output);
    graph.compute("pass").write(chosen);
    assert!(error(graph).to_string().contains("'image' with `either` as storage write: a choice can only be read"));

    let Scene { mut graph, image, .. } = scene();
    graph.compute("pass").write(image).when(fog);
    assert_eq!(error(graph).to_string(), "switch 0 is of another graph");

    let Scene { mut graph, .. } = scene();
    (0..1024).for_each(|_| _ = graph.switch("one more"));
    assert_eq!(error(graph).to_string(), "switch 1024 is one too many: a graph can have 1024");
}

#[test]
fn a_pass_that_can_never_run_is_culled_even_if_pinned() {
    let Scene { mut graph, fog, image, .. } = scene();
    graph.compute("never").write(image).when(fog).when(!fog).pin();
    assert_eq!(plan(graph).culled, ["never"]);
}

/// A table that is read in every frame and written again in some, before or after the read.
fn baked(is_written_first: bool) -> Plan {
    let Scene { mut graph, fog, output, .. } = scene();
    let table = graph.persistent_image("table", RGBA8);
    for writes in [is_written_first, !is_written_first] {
        if writes { _ = graph.compute("bake").when(fog).write(table) } else { show(&mut graph, table, output) }
    }
    plan(graph)
}

#[test]
fn a_persistent_image_costs_no_barrier_in_the_frames_that_only_read_it() {
    for is_written_first in [true, false] {
        let (plan, table) = (baked(is_written_first), 2);
        let count = |is_on| plan.with_switches(&[is_on]).barriers().filter(|it| it.resource == Some(table)).count();
        assert_eq!([count(true), count(false)], [2, 0], "{}", plan.to_text());
    }
}

#[test]
fn the_checker_sees_a_fault_that_needs_one_combination_and_then_another() {
    let mut plan = baked(false);
    // With the bake always on, each frame would now find the layout that it expects.
    let settling = plan.exit_barriers.iter().position(|it| it.condition != Condition::ALWAYS).unwrap();
    let barrier = plan.exit_barriers.remove(settling);
    plan.passes[0].barriers.push(barrier);
    plan.first_frame.after[0].after.layout = L::GENERAL;
    assert_eq!(plan.with_switches(&[true]).check(), []);
    let hazards = plan.check();
    assert!(matches!(hazards[0].kind, HazardKind::WrongLayout { .. }), "{hazards:?}");
    assert!(hazards.iter().any(|it| it.to_string().contains("when 'fog' is off")), "{hazards:?}");
}

#[test]
fn a_write_that_only_a_switched_pass_leaves_is_flushed_only_after_it() {
    let Scene { mut graph, fog, image, output } = scene();
    let scratch = graph.image("scratch", RGBA8);
    graph.raster("draw").color(image, Load::BLACK);
    show(&mut graph, image, output);
    graph.compute("late").when(fog).write(scratch).pin();
    let plan = plan(graph);
    let flushes = |is_on| {
        let one = plan.with_switches(&[is_on]);
        one.barriers()
            .filter(|it| it.flushes_alias || (it.resource.is_none() && it.reason == Reason::MemoryReuse))
            .count()
    };
    assert_eq!(plan.resources[image.index()].placement, plan.resources[scratch.index()].placement);
    assert_eq!([flushes(true), flushes(false)], [1, 0]);
}

/// A chain of effects, each behind its own switch and with each kind of fallback in turn, and one pass that reads them all.
fn many_effects(count: usize) -> Plan {
    let Scene { mut graph, mut image, output, .. } = scene();
    graph.raster("draw").color(image, Load::BLACK);
    let (base, mut masks) = (image, Vec::new());
    graph.keep_when_off(base);
    for nth in 0..count {
        let (switch, next) = (graph.switch(format!("effect {nth}")), graph.image(format!("effect {nth}"), RGBA8));
        let pass = if nth % 2 == 0 { graph.compute("effect") } else { graph.raster("effect").area(extent(64, 64)) };
        match nth % 3 {
            0 => _ = pass.when(switch).read_write(base),
            1 => {
                pass.when(switch).sample(base, Sampler::NEAREST).write(next);
                graph.clear_unless(switch, next, ClearValue::ZERO);
                masks.push(next);
            }
            _ => {
                pass.when(switch).sample(image, Sampler::NEAREST).write(next);
                image = graph.either(switch, next, image);
            }
        }
    }
    let pass = graph.raster("show").sample(image, Sampler::NEAREST).color(output, Load::Overwrite);
    pass.array(masks, Use::Sampled(Sampler::NEAREST));
    plan(graph)
}

#[test]
fn sixty_four_switches_are_compiled_and_checked_at_once() {
    let mut plan = many_effects(64);
    assert!(plan.barriers().count() < 1500, "{}", plan.barriers().count());
    // This one is needed in one of 4 million combinations: when only the first choice of 21 is on.
    let first = plan.resources.iter().position(|it| it.name == "effect 2");
    let last_pass = plan.passes.last_mut().unwrap();
    last_pass.barriers.retain(|barrier| barrier.resource != first);
    let hazards = plan.check();
    assert_eq!((hazards[0].pass.as_str(), hazards[0].resource.as_str()), ("show", "effect 2"));
    assert!(
        hazards[0].when.contains("'effect 2' is on") && hazards[0].when.contains("'effect 62' is off"),
        "{}",
        hazards[0]
    );
}

#[test]
fn every_form_of_explain_gives_the_conditions() {
    let Scene { mut graph, fog, image, output } = scene();
    let sun = graph.switch_if("sun", |()| true);
    graph.raster("draw").color(image, Load::BLACK);
    graph.compute("rays").when(fog).when(!sun).read_write(image);
    graph.keep_when_off(image);
    show(&mut graph, image, output);
    let plan = plan(graph);
    let (text, dot, json) = (plan.to_text(), plan.to_dot(), serde_json::from_str::<Value>(&plan.to_json()).unwrap());
    let when = "'sun' is off and 'fog' is on";
    for line in [
        "switches: fog, sun\nprepared on the host: sun\n",
        &format!("1. rays (compute), when {when}\n"),
        "to sampled read in 'show', when 'sun' is on or 'fog' is off\n",
    ] {
        assert!(text.contains(line), "no '{line}' in {text}");
    }
    assert!(dot.contains(&format!("1. rays\\nwhen {when}\"")) && dot.contains("sun (on the host)"), "{dot}");
    assert_eq!((&json["switches"], &json["passes"][1]["when"]), (&json!(["fog", "sun"]), &json!(when)));

    // The table of conditions says the same as the plan, for every combination.
    for switches in [[false, false], [false, true], [true, false], [true, true]] {
        let mut number = json["passes"][1]["condition"].as_u64().unwrap() as usize;
        while number > 1 {
            let decision = &json["conditions"][number - 2];
            let way = if switches[decision["switch"].as_u64().unwrap() as usize] { "if_on" } else { "if_off" };
            number = decision[way].as_u64().unwrap() as usize;
        }
        assert_eq!(number == 1, switches == [true, false]);
    }
}
