//! Graphs that grow in the hardest ways give plans that grow in step, and that the checker proves.
//! The sizes are such that anything exponential would never finish.

use glowgraph::graph::{Graph, Plan};

use crate::shapes;
use crate::support::{names, plan};

/// Returns the plan of the larger size.
#[track_caller]
fn grows_in_step(shape: impl Fn(usize) -> Graph, size: usize) -> Plan {
    let [small, large] = [size / 8, size].map(|size| plan(shape(size)));
    let [few, many] = [&small, &large].map(|plan| [plan.to_json().len(), plan.barriers().count()]);
    assert!(many[0] <= 12 * few[0] && many[1] <= 12 * few[1], "bytes of JSON, and barriers: {few:?}, then {many:?}");
    large
}

#[test]
fn five_hundred_lights_with_two_switches_each() {
    let plan = grows_in_step(shapes::lights, 512);
    // One light that is visible and dirty, among none that are.
    let switches: Vec<_> = (0..1024).map(|nth| nth % 512 == 300).collect();
    let frame = plan.with_switches(&switches);
    assert_eq!(names(&frame), ["cull 300", "shadow 300", "shade"]);
    assert_eq!(frame.check(), []);
}

#[test]
fn readers_in_every_stage_and_ranges_by_the_hundred() {
    grows_in_step(shapes::stages, 1024);
    grows_in_step(shapes::ranges, 512);
}

#[test]
fn five_thousand_passes_with_sixty_four_switches() {
    grows_in_step(|passes| shapes::long_frame(passes, 64, &mut fastrand::Rng::with_seed(1)), 5000);
}

#[test]
fn switched_effects_take_turns_in_three_images() {
    let image = 1920 * 1080 * 8;
    for count in [1, 2, 3, 20] {
        let bytes = plan(shapes::effects(count)).memory.bytes;
        assert!(bytes < 3 * image + image / 100, "{count} effects take {bytes} bytes");
    }
    grows_in_step(shapes::effects, 512);
}

#[test]
fn transients_take_little_more_than_what_lives_at_once() {
    let rng = &mut fastrand::Rng::with_seed(2);
    let mut ratios: Vec<_> = (0..100).map(|_| shapes::over_peak(&plan(shapes::mixed_lives(50, rng)))).collect();
    ratios.sort_by(f64::total_cmp);
    assert!(ratios[0] >= 1.0 && ratios[50] <= 1.03 && ratios[99] <= 1.2, "{ratios:?}");
}
