//! Groups, and the names that a rebuild cannot tell apart.

use glowgraph::frame::FrameGraph;
use glowgraph::graph::{ClearValue, Graph, Load, NominalDevice};

use crate::common::extent;
use crate::support::*;

#[test]
fn all_that_a_group_adds_has_its_prefix_once() {
    let mut graph = FrameGraph::<()>::new(extent(4, 4));
    let shared = graph.image("shared", RGBA8);
    let glow = graph.group("left", |graph| {
        let on = graph.switch_if("on", |_| true);
        graph.clear_unless(on, shared, ClearValue::ZERO);
        let glow = graph.group("effect", |graph| {
            let glow = graph.image("glow", RGBA8);
            graph.raster("draw").when(on).color(glow, Load::BLACK).color(shared, Load::BLACK);
            graph.clear_unless(on, glow, ClearValue::ZERO);
            glow
        });
        graph.history_buffer("count", 4);
        graph.buffer("cleft/palate", 4);
        glow
    });
    graph.compute("show").read(glow).read(shared).pin();
    let plan = graph.compile(&NominalDevice::default()).unwrap().plan().clone();
    assert_eq!(names(&plan), ["left/clear shared", "left/effect/draw", "left/effect/clear glow", "show"]);
    let resources = Vec::from_iter(plan.resources.iter().map(|resource| &resource.name[..]));
    assert_eq!(resources[..4], ["shared", "left/effect/glow", "left/count", "left/count (previous)"]);
    assert_eq!(resources[4..], ["left/cleft/palate"]);
    assert_eq!([&plan.switches[..], &plan.preparations[..]], [["left/on"]; 2]);
    for explained in [plan.to_text(), plan.to_json(), plan.to_dot()] {
        assert!(explained.contains("left/effect/draw") && explained.contains("left/effect/glow"), "{explained}");
    }
}

#[test]
fn errors_name_the_group() {
    let error = |declare: fn(&mut Graph)| {
        let mut graph = graph();
        graph.group("left", declare);
        graph.compile(&NominalDevice::default()).err().unwrap().to_string()
    };
    let while_declaring = error(|graph| _ = graph.compute("blur").partial());
    assert_eq!(while_declaring, "pass 'left/blur' calls `partial` before it declares an access");
    let while_compiling = error(|graph| {
        let glow = graph.image("glow", RGBA8);
        graph.compute("blur").read(glow);
    });
    assert_eq!(while_compiling, "pass 'left/blur' reads 'left/glow' (mip 0, layer 0), which nothing has written");
}

#[test]
fn lasting_resources_of_one_name_are_warned_of_unless_groups_keep_them_apart() {
    fn camera(graph: &mut Graph) {
        graph.history_image("taa", RGBA8);
        graph.persistent_buffer("exposure", 4);
        graph.image("scene", RGBA8);
    }
    let (mut clashing, mut grouped) = (graph(), graph());
    for name in ["left", "middle", "right"] {
        camera(&mut clashing);
        grouped.group(name, camera);
    }
    // A history never inherits from a persistent resource.
    grouped.persistent_image("left/taa", RGBA8);
    let expected = "several histories or persistent resources are named 'exposure' and 'taa', so a rebuild can give \
                    one the contents of another; name them apart, or add each camera or effect in a `group` of its own";
    assert_eq!(plan(clashing).warnings, [expected]);
    assert_eq!(plan(grouped).warnings, [""; 0]);
}
