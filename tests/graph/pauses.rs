//! Histories whose writers are behind a switch.

use glowgraph::graph::{
    Condition, Graph, GraphError, HazardKind, History, ImageHandle, Load, NominalDevice, Plan, Sampler, Switch,
};
use glowgraph::vk;

use crate::support::*;

/// A history with two mips, and its switch.
fn history() -> (Graph, History<ImageHandle>, Switch) {
    let mut graph = graph();
    let (history, on) = (graph.history_image("taa", RGBA8.mips(2)), graph.switch("on"));
    (graph, history, on)
}

fn blend(graph: &mut Graph, history: History<ImageHandle>, mip: u32) {
    filter(graph, &format!("blend {mip}"), history.previous.mip(mip), history.current.mip(mip));
}

fn show(graph: &mut Graph, image: ImageHandle) {
    graph.compute("show").sample(image, Sampler::NEAREST).pin();
}

fn error(graph: Graph) -> GraphError {
    graph.compile(&NominalDevice::default()).err().unwrap()
}

fn pauses(plan: &Plan) -> String {
    plan.describe_condition(resource(plan, "taa").pauses)
}

#[test]
fn a_history_pauses_while_its_writers_are_off_and_then_costs_no_barrier() {
    let (mut graph, history, on) = history();
    graph.when(on, |graph| blend(graph, history, 0));
    show(&mut graph, history.previous.mip(0));
    let plan = plan(graph);
    assert_eq!(pauses(&plan), "'on' is off");
    assert_eq!([true, false].map(|is_on| plan.with_switches(&[is_on]).barriers().count()), [2, 0]);
    assert!(plan.to_text().contains(", pauses, when 'on' is off"), "{}", plan.to_text());
    let json: serde_json::Value = serde_json::from_str(&plan.to_json()).unwrap();
    let asked = &json["conditions"][json["resources"][0]["pauses"].as_u64().unwrap() as usize - 2];
    assert_eq!(*asked, serde_json::json!({ "switch": 0, "if_on": 0, "if_off": 1 }));
    assert_eq!(json["resources"][1]["pauses"], 0);
}

#[test]
fn a_history_that_some_pass_always_writes_never_pauses() {
    for others in [0, 8] {
        let (mut graph, history, on) = history();
        graph.keep_when_off(history.current);
        graph.when(on, |graph| blend(graph, history, 0));
        // So many switches on one image are asked through copies.
        for _ in 0..others {
            let other = graph.switch("other");
            graph.when(other, |graph| blend(graph, history, 0));
        }
        graph.raster("stand-in").when(!on).color(history.current.mip(0), Load::BLACK);
        show(&mut graph, history.previous.mip(0));
        assert_eq!(resource(&plan(graph), "taa").pauses, Condition::NEVER);
    }
}

#[test]
fn a_history_pauses_only_while_all_of_many_writers_are_off() {
    let (mut graph, history, _) = history();
    for _ in 0..40 {
        let [visible, dirty] = ["visible", "dirty"].map(|name| graph.switch(name));
        graph.when(visible, |graph| graph.when(dirty, |graph| (0..2).for_each(|mip| blend(graph, history, mip))));
    }
    show(&mut graph, history.previous);
    let (plan, mut switches) = (plan(graph), [false; 81]);
    switches[41] = true;
    assert!(plan.holds(resource(&plan, "taa").pauses, &switches));
    switches[42] = true;
    assert!(!plan.holds(resource(&plan, "taa").pauses, &switches));
    assert_eq!(plan.warnings, [""; 0]);
}

#[test]
fn a_read_of_the_paused_half_is_refused_with_advice_that_works() {
    let declare = |read: fn(&mut Graph, History<ImageHandle>, Switch)| {
        let (mut graph, history, on) = history();
        graph.when(on, |graph| blend(graph, history, 0));
        read(&mut graph, History { current: history.current.mip(0), previous: history.previous.mip(0) }, on);
        graph
    };
    let expected = "pass 'show' needs the current half of the history 'taa', which nothing has written when 'on' is \
                    off; put the pass behind the writer's switch, or let it read \
                    `either(switch, history.current, history.previous)`";
    assert_eq!(error(declare(|graph, history, _| show(graph, history.current))).to_string(), expected);
    let behind = declare(|graph, history, on| graph.when(on, |graph| show(graph, history.current)));
    let chosen = declare(|graph, history, on| {
        let latest = graph.either(on, history.current, history.previous);
        show(graph, latest);
    });
    assert_eq!([behind, chosen].map(|graph| pauses(&plan(graph))), ["'on' is off"; 2]);
}

#[test]
fn a_history_that_would_pause_in_part_is_refused_with_advice_that_works() {
    let declare = |switched: u32, is_copied: bool, read: fn(ImageHandle) -> ImageHandle| {
        let (mut graph, history, on) = history();
        graph.raster("always").color(history.current.mip(1 - switched), Load::BLACK);
        graph.when(on, |graph| blend(graph, history, switched));
        if is_copied {
            graph.when(!on, |graph| blend(graph, history, switched));
        }
        show(&mut graph, read(history.previous));
        show(&mut graph, history.current.mip(1 - switched));
        graph
    };
    for switched in 0..2 {
        let expected = format!(
            "the history 'taa' can only pause as a whole, but when 'on' is off a frame writes mip {} of layer 0 and \
             not mip {switched} of layer 0; put the writers of both behind the same switches, make them two \
             histories, or add a pass that copies that part from `previous` while its writer is off",
            1 - switched
        );
        assert_eq!(error(declare(switched, false, |all| all)).to_string(), expected);
        assert_eq!(pauses(&plan(declare(switched, true, |all| all))), "never");
    }
    // A mip that no later frame reads has no say.
    assert_eq!(pauses(&plan(declare(0, false, |all| all.mip(0)))), "'on' is off");

    let mut graph = graph();
    let (history, on) = (graph.history_buffer("counts", 8), graph.switch("on"));
    graph.compute("first").read(history.previous).write(history.current.range(0..4));
    graph.compute("second").when(on).write(history.current.range(4..8));
    assert!(error(graph).to_string().contains("a frame writes bytes 0..4 and not bytes 4..8"));
}

#[test]
fn a_second_writer_behind_a_further_switch_still_needs_a_fallback() {
    let declare = |is_kept: bool| {
        let (mut graph, history, on) = history();
        let sharpen = graph.switch("sharpen");
        graph.when(on, |graph| {
            blend(graph, history, 0);
            graph.compute("sharpen").when(sharpen).read_write(history.current.mip(0));
        });
        show(&mut graph, history.previous.mip(0));
        if is_kept {
            graph.keep_when_off(history.current);
        }
        graph
    };
    assert!(matches!(error(declare(false)), GraphError::NoFallback { .. }));
    assert_eq!(pauses(&plan(declare(true))), "'on' is off");
}

#[test]
fn a_history_also_pauses_in_a_frame_that_does_not_store_it() {
    let (mut graph, history, on) = history();
    let (current, previous) = (history.current.mip(0), history.previous.mip(0));
    graph.when(on, |graph| blend(graph, history, 0));
    let pass = graph.raster("scratch").when(!on).color(current, Load::BLACK);
    pass.store_op(current, vk::AttachmentStoreOp::DONT_CARE).pin();
    graph.compute("load").read(previous).pin();
    assert_eq!(pauses(&plan(graph)), "'on' is off");
}

/// Its previous half is read in two layouts, so a frame that pauses has to put it back.
fn read_in_two_layouts() -> Plan {
    let (mut graph, history, on) = history();
    graph.when(on, |graph| blend(graph, history, 0));
    graph.compute("load").read(history.previous.mip(0)).pin();
    plan(graph)
}

#[test]
fn the_checker_needs_each_barrier_of_a_history_that_pauses() {
    let plan = read_in_two_layouts();
    let exits = plan.exit_barriers.iter().map(|it| (it.resource, plan.describe_condition(it.condition)));
    assert!(exits.eq([(Some(0), "'on' is on".into()), (Some(1), "'on' is off".into())]), "{}", plan.to_text());
    for nth in 0..plan.barriers().count() {
        let mut broken = plan.clone();
        let lost = broken.remove_barrier(nth).unwrap();
        assert_ne!(broken.check(), [], "{}", plan.describe(&lost));
    }
}

#[test]
fn the_checker_sees_a_history_that_pauses_too_seldom_or_too_often() {
    let kinds = |plan: &Plan, pauses| {
        let mut broken = plan.clone();
        broken.resources[0].pauses = pauses;
        Vec::from_iter(broken.check().iter().map(|hazard| hazard.kind))
    };
    let plan = read_in_two_layouts();
    assert!(kinds(&plan, Condition::NEVER).contains(&HazardKind::UndefinedContents));
    assert!(kinds(&plan, Condition::ALWAYS).contains(&HazardKind::DiscardedContents));
    assert_eq!(kinds(&plan.with_switches(&[true]), plan.resources[0].pauses), [HazardKind::Malformed]);
}
