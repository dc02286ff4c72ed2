//! Submissions, batches and renderings.

use glowgraph::graph::{Graph, Load, NominalDevice, Order, Plan, Sampler};

use crate::support::*;

/// Two compute chains of three steps, and a raster pass that needs both.
fn two_chains() -> Graph {
    let mut graph = graph();
    let ends = ["a", "b"].map(|chain| {
        let images = [0, 1, 2].map(|step| graph.image(format!("{chain}{step}"), RGBA8));
        graph.compute(format!("{chain}0")).write(images[0]);
        for step in 1..3 {
            graph.compute(format!("{chain}{step}")).read(images[step - 1]).write(images[step]);
        }
        images[2]
    });
    let output = output(&mut graph);
    let pass = graph.raster("join").sample(ends[0], Sampler::NEAREST).sample(ends[1], Sampler::NEAREST);
    pass.color(output, Load::Overwrite);
    graph
}

fn ordered(order: Order) -> Plan {
    plan_with(two_chains(), &NominalDevice::default(), options(|options| options.order = order))
}

fn batches(plan: &Plan) -> Vec<String> {
    let [submission] = &plan.submissions()[..] else { panic!("there is one queue") };
    submission.batches.iter().map(|batch| names(plan)[batch.passes.clone()].join(" ")).collect()
}

#[test]
fn interleaved_chains_share_a_batch_for_each_step() {
    assert_eq!(batches(&ordered(Order::Declared)), ["a0", "a1", "a2", "b0", "b1", "b2", "join"]);
    let plan = ordered(Order::Interleaved);
    assert_eq!(batches(&plan), ["a0 b0", "a1 b1", "a2 b2", "join"]);
    let batches = plan.submissions().remove(0).batches;
    let renderings: Vec<_> = batches.iter().flat_map(|batch| &batch.renderings).map(|it| it.passes.clone()).collect();
    assert_eq!(renderings, vec![(6..7)]);
}

#[test]
fn the_checker_refuses_a_batch_of_passes_that_depend_on_each_other() {
    for nth in [1, 2, 4, 5, 6] {
        let mut plan = ordered(Order::Declared);
        plan.passes[nth].joins_batch = true;
        assert_ne!(plan.check(), [], "{}", plan.passes[nth].name);
    }
}

#[test]
fn each_format_shows_the_schedule() {
    let plan = ordered(Order::Interleaved);
    let json: serde_json::Value = serde_json::from_str(&plan.to_json()).unwrap();
    let batches = &json["submissions"][0]["batches"];
    assert_eq!(batches[1]["passes"], serde_json::json!([2, 3]));
    assert_eq!(batches[3]["renderings"][0]["passes"], serde_json::json!([6]));
    assert!(plan.to_text().contains("batch 1: one call, after which passes 2-3 may overlap"));
    assert_eq!(plan.to_dot().matches("cluster").count(), 3);
}
