//! The plan as text, Graphviz and JSON.

use glowgraph::graph::{Load, NominalDevice, Plan};
use serde_json::{Value, json};

use crate::random::RandomGraph;
use crate::support::{RGBA8, chain, plan};

const AWKWARD: &str = "a \"quoted\\\" name\n\u{1}é";

fn example() -> Plan {
    let mut graph = chain([RGBA8; 3]);
    let unused = graph.image("unused", RGBA8);
    graph.raster(AWKWARD).color(unused, Load::BLACK);
    plan(graph)
}

#[test]
fn text_gives_barriers_with_their_causes_ops_culled_passes_and_the_memory_map() {
    let text = example().to_text();
    let text = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>();
    for expected in [
        "64x64: 4 passes, 8 barriers",
        "1. a to b (raster)",
        "barrier 'a': read after write, from colour attachment in 'draw' to sampled read in 'a to b'",
        "COLOR_ATTACHMENT_OUTPUT / COLOR_ATTACHMENT_WRITE -> FRAGMENT_SHADER / SHADER_SAMPLED_READ, \
         COLOR_ATTACHMENT_OPTIMAL -> SHADER_READ_ONLY_OPTIMAL",
        "barrier 'a': memory reuse, from sampled read of 'c' in 'c to output' of an earlier frame to \
         colour attachment in 'draw'",
        "colour attachment 'a', load CLEAR, store STORE",
        "culled: a \"quoted\\\" name",
        "c passes 2-3 heap 0 bytes 0..16384 64x64 R8G8B8A8_UNORM",
    ] {
        assert!(text.iter().any(|line| line == expected), "no line '{expected}' in {text:#?}");
    }
}

#[test]
fn dot_has_an_edge_for_each_access_and_escapes_names() {
    let dot = example().to_dot();
    let edges: Vec<_> =
        dot.lines().filter(|line| line.contains(" -> ")).map(|line| line.split(" [").next().unwrap().trim()).collect();
    assert_eq!(
        edges,
        ["p0 -> r0", "r0 -> p1", "p1 -> r1", "r1 -> p2", "p2 -> r2", "r2 -> p3", "p3 -> r3", "r3 -> exit"]
    );
    assert!(dot.starts_with("digraph frame {") && dot.contains(r#"label="a \"quoted\\\" name\n"#), "{dot}");
}

#[test]
fn json_has_the_documented_keys() {
    let json: Value = serde_json::from_str(&example().to_json()).unwrap();
    assert_eq!(json["culled"], json!([AWKWARD]));
    assert_eq!((&json["memory"]["bytes"], &json["memory"]["bytes_without_aliasing"]), (&json!(32768), &json!(49152)));
    let pass = &json["passes"][1];
    assert_eq!((&pass["name"], &pass["kind"]), (&json!("a to b"), &json!("raster")));
    assert_eq!(pass["accesses"][1]["load_op"], "DONT_CARE");
    let barrier = json!({
        "resource": "a",
        "range": { "first_mip": 0, "mips": 1, "first_layer": 0, "layers": 1 },
        "reason": "read after write",
        "waits_for": { "pass": "draw", "access": "colour attachment in 'draw'" },
        "needed_by": { "pass": "a to b", "access": "sampled read in 'a to b'" },
        "before": { "layout": "COLOR_ATTACHMENT_OPTIMAL", "stages": "COLOR_ATTACHMENT_OUTPUT", "access": "COLOR_ATTACHMENT_WRITE" },
        "after": { "layout": "SHADER_READ_ONLY_OPTIMAL", "stages": "FRAGMENT_SHADER", "access": "SHADER_SAMPLED_READ" },
        "flushes_alias": false,
    });
    assert_eq!(pass["barriers"][0], barrier);
}

#[test]
fn every_form_lists_every_barrier_of_random_graphs() {
    for seed in 0..100 {
        let compiled = RandomGraph::new(seed).graph.compile(&NominalDevice::default()).unwrap();
        let plan = compiled.plan();
        let json: Value = serde_json::from_str(&plan.to_json()).unwrap();
        let calls =
            json["passes"].as_array().unwrap().iter().map(|pass| &pass["barriers"]).chain([&json["exit_barriers"]]);
        assert_eq!(calls.map(|call| call.as_array().unwrap().len()).sum::<usize>(), plan.barriers().count());
        let (text, dot) = (plan.to_text(), plan.to_dot());
        for described in plan.barriers().map(|barrier| plan.describe(barrier)) {
            assert!(text.contains(&described) && dot.contains(&described), "seed {seed}: {described}");
        }
    }
}
