//! The work that the default bloom and the dual filter give a GPU at 1080p: each pass's fragments, times their taps and
//! the instructions that a vendor's compiler makes of their shader.
//!
//! With `--nocapture` this prints the table in `docs/performance.md`.

#[path = "../../benches/bloom/dual_filter.rs"]
mod dual_filter;

use glowgraph::bloom::{Bloom, Settings, Tuning};
use glowgraph::frame::FrameGraph;
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ImageDesc, ImageHandle, Import, PassKind, State, Use};
use glowgraph::vk;

use crate::common::extent;
use crate::compilers::{Names, with_compiler};
use crate::{GPUS, driver};

/// The columns, the rows and the turns of the loop of each tile, whose blur takes four taps in each turn.
const TILES_IN_X: [[u32; 3]; 6] = [[124, 71, 2], [64, 71, 3], [34, 71, 6], [19, 71, 12], [12, 71, 16], [8, 71, 16]];
const TILES_IN_Y: [[u32; 3]; 6] = [[124, 72, 2], [64, 38, 3], [34, 21, 6], [19, 13, 9], [12, 9, 9], [8, 7, 9]];

/// A pass's fragments, how often in all they go through their shader, and its taps. These are counted from the shaders.
fn counted(pass: &str, target: u32) -> [u32; 3] {
    let tiles = |tiles: [[u32; 3]; 6]| {
        [tiles.iter().map(|[x, y, _]| x * y).sum(), tiles.iter().map(|[x, y, turns]| x * y * turns).sum(), 4]
    };
    let once = |taps| [target, target, taps];
    match pass.trim_start_matches("bloom ") {
        "quarter" => once(9),
        "blur y 1" => [target, 3 * target, 4],
        "blur x tiles" => tiles(TILES_IN_X),
        "blur y tiles" => tiles(TILES_IN_Y),
        "add tiles" => once(24),
        "add 1" | "add 0" => once(6),
        "composite" | "dual composite" => once(2),
        _ if pass == "bloom blur x 0" || pass.starts_with("dual down") => once(5),
        _ if pass.starts_with("dual up") => once(8),
        _ => panic!("the taps of {pass} have not been counted"),
    }
}

type Add = fn(&Gpu, &mut FrameGraph, [ImageHandle; 3]);

fn ours(gpu: &Gpu, graph: &mut FrameGraph, [scene, glow, target]: [ImageHandle; 3]) {
    Bloom::new(&Settings::default(), scene, target).glow(glow).tuning(Tuning::Hardware).add_passes(graph, gpu).unwrap();
}

/// Builds the frame. Returns each raster pass's name, and the texels of its target.
fn build(gpu: &Gpu, add: Add) -> Vec<(String, u32)> {
    let (mut graph, desc) = (FrameGraph::new(extent(1920, 1080)), ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT));
    let images =
        ["scene", "glow", "target"].map(|name| graph.import_image(name, desc, Import::kept_in(State::SAMPLED)));
    add(gpu, &mut graph, images);
    let frame = graph.compile(gpu).unwrap().build(gpu).unwrap();
    let plan = frame.plan();
    let passes = plan.passes.iter().filter(|pass| pass.kind == PassKind::Raster).map(|pass| {
        let target = pass.accesses.iter().find(|access| access.usage == Use::Color).unwrap();
        let size = plan.resources[target.resource].shape.image().unwrap().extent;
        (pass.name.clone(), size.width * size.height)
    });
    passes.collect()
}

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn the_default_bloom_takes_fewer_taps_than_the_dual_filter() {
    driver::on_each(&GPUS, |driver| {
        with_compiler(|compile| {
            let blooms: [Add; 2] = [ours, |_, graph, images| dual_filter::add_passes(graph, images)];
            let [ours, theirs] = blooms.map(|add| {
                let passes = std::cell::RefCell::new(Vec::new());
                let mut shaders = compile(&|gpu| _ = passes.replace(build(gpu, add)));
                shaders.retain(|it| it.shader.ends_with(".frag"));
                println!("| Pass | Fragments | Taps | Instructions on {driver} |");
                let mut total = [0; 3];
                for (nth, (pass, target)) in passes.take().into_iter().enumerate() {
                    // Each of our passes has a pipeline of its own. The dual filter's are named for their shader.
                    let by_name = pass.strip_prefix("dual ").and_then(|rest| rest.split(' ').next());
                    let shader =
                        by_name.map_or(shaders.get(nth), |name| shaders.iter().find(|it| it.shader.contains(name)));
                    let [fragments, turns, taps] = counted(&pass, target).map(u64::from);
                    let row = [fragments, turns * taps, turns * shader.unwrap().figure(Names::of(driver).instructions)];
                    println!("| {pass} | {} |", row.map(|count| count.to_string()).join(" | "));
                    total = std::array::from_fn(|column| total[column] + row[column]);
                }
                println!("| In all | {} |", total.map(|count| count.to_string()).join(" | "));
                total
            });
            assert!(ours[0] < theirs[0] && ours[1] < theirs[1], "{ours:?} and {theirs:?}");
        });
    });
}
