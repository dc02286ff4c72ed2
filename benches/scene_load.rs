//! How load time and memory grow with the nodes of a glTF file: `cargo bench --bench scene_load`.

#[path = "../tests/scene/file.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod file;
#[path = "../tests/common/heap.rs"]
mod heap;

use std::process::ExitCode;
use std::time::Instant;

use file::{File, TRIANGLE};
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::scene::{LoadOptions, Model, SceneRenderer};
use serde_json::json;

/// The most that ten times the nodes may cost, as a multiple.
const LINEAR_ENOUGH: f64 = 15.0;
const RUNS: usize = 21;

/// A tree with ten children to a node, in which every node draws one mesh, or else a mesh and material of its own.
fn model(nodes: usize, shared: bool) -> Vec<u8> {
    let mut file = File::triangle();
    file.json["nodes"] = json!([]);
    for index in 0..nodes {
        let mut mesh = 0;
        if !shared {
            let (positions, material) = (file.floats("VEC3", &TRIANGLE), file.push("materials", json!({})));
            let primitive = json!({ "attributes": { "POSITION": positions }, "material": material });
            mesh = file.push("meshes", json!({ "primitives": [primitive] }));
        }
        let children: Vec<_> = (index * 10 + 1..nodes.min(index * 10 + 11)).collect();
        file.push("nodes", json!({ "mesh": mesh, "translation": [index % 10, 1, 0], "children": children }));
    }
    file.glb()
}

/// Milliseconds to load, milliseconds to upload, frame and sort, and the KiB of heap kept; and the draws.
fn measure(gpu: &Gpu, bytes: &[u8]) -> ([f64; 3], usize) {
    let (before, start) = (heap::bytes(), Instant::now());
    let scene = Model::from_bytes(bytes, "model.glb", &LoadOptions::default()).unwrap().scene;
    let loaded = Instant::now();
    let renderer = SceneRenderer::new(gpu, scene).unwrap();
    let shot = renderer.shot(0.0, &renderer.scene().framing(1.0).camera());
    let [load, prepare] = [loaded - start, loaded.elapsed()].map(|time| time.as_secs_f64() * 1e3);
    ([load, prepare, (heap::bytes() - before) as f64 / 1024.0], shot.batches())
}

fn main() -> ExitCode {
    let gpu = Gpu::new(&GpuOptions::default()).unwrap();
    let mut worst = 0.0;
    println!("{:<24}{:>10}{:>12}{:>10}{:>8}", "", "load ms", "prepare ms", "heap KiB", "draws");
    for (name, shared) in [("one mesh", true), ("a mesh each", false)] {
        let [small, large] = [1_000, 10_000].map(|nodes| {
            let bytes = model(nodes, shared);
            let mut runs: Vec<_> = (0..RUNS).map(|_| measure(&gpu, &bytes)).collect();
            let medians @ [load, prepare, heap] = [0, 1, 2].map(|column| {
                runs.sort_by(|a, b| a.0[column].total_cmp(&b.0[column]));
                runs[RUNS / 2].0[column]
            });
            println!("{name:<12}{nodes:>6} nodes{load:>10.2}{prepare:>12.2}{heap:>10.0}{:>8}", runs[0].1);
            medians
        });
        let ratios @ [load, prepare, heap] = [0, 1, 2].map(|column| large[column] / small[column]);
        println!("{:>24}{load:>10.1}{prepare:>12.1}{heap:>10.1}", "ratio");
        worst = ratios.into_iter().fold(worst, f64::max);
    }
    println!("The worst ratio is {worst:.1}, and the limit {LINEAR_ENOUGH}.");
    if worst <= LINEAR_ENOUGH { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
