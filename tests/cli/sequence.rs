//! `apply` on numbered frames.

use crate::command::assert_fails;
use crate::fixtures::{Scratch, difference};

#[test]
fn apply_takes_the_frames_that_render_writes_and_gives_what_it_gives_for_each_alone() {
    let scratch = Scratch::with_lamp();
    scratch.run("render lamp.gltf -o in.exr --size 48x32 --frames 9..11 --fps 4 --no-bloom");
    scratch.run("apply in.exr -o a.%d.png --frames 10..11 --glow in.exr");
    scratch.run("apply in_####.exr -o b.png --glow in_0009.exr");
    let written: Vec<_> = scratch.names().into_iter().filter(|name| name.ends_with(".png")).collect();
    assert_eq!(written, ["a.10.png", "a.11.png", "b_0009.png", "b_0010.png", "b_0011.png"]);
    assert_eq!(difference(&scratch.load("a.11.png"), &scratch.picture("apply in_0011.exr", "png")).0, 0.0);
    assert!(difference(&scratch.load("a.11.png"), &scratch.load("b_0011.png")).0 > 0.05);

    assert_fails(&mut scratch.bare("apply in.exr -o c.png --frames 9..12"), &["in_0012.exr", "no frame was written"]);
    assert_fails(&mut scratch.bare("apply gone.##.exr -o c.png"), &["gone.##.exr", "no frame"]);
    assert!(!scratch.names().iter().any(|name| name.starts_with('c')));
}
