//! Kernels and presets, through the command.

use glowgraph::picture::{Encoding, Picture, Precision};

use crate::command::assert_fails;
use crate::fixtures::{Scratch, at, difference, paint};

/// Black but for some pixels, each with its place and its grey.
fn dots(width: u32, height: u32, dots: &[(u32, u32, f32)]) -> Picture {
    let level = |x, y| dots.iter().find(|dot| (dot.0, dot.1) == (x, y)).map_or(0.0, |dot| dot.2);
    paint(width, height, Encoding::Linear, |x, y| [level(x, y), level(x, y), level(x, y), 1.0])
        .with_precision(Precision::High)
}

#[test]
fn a_kernel_picks_the_convolution_and_is_not_flipped_and_its_bad_values_get_one_warning() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &dots(20, 9, &[(10, 5, 8.0)]));
    scratch.save("kernel.exr", &dots(9, 9, &[(4, 4, 30.0), (7, 2, 10.0), (0, 0, f32::NAN), (1, 0, -5.0)]));
    let output = scratch
        .command("apply in.exr -o out.exr --halo-only --kernel kernel.exr --set kernel_divisor=1")
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "warning: 6 of the kernel's values are NaN, infinite or negative, and count as 0\n"
    );
    let halo = scratch.load("out.exr");
    assert!(difference(&halo, &dots(20, 9, &[(10, 5, 6.0), (13, 3, 2.0)])).0 < 1e-4, "{:?}", at(&halo, 10, 5));
}

#[test]
fn a_kernel_that_cannot_be_one_is_named_and_nothing_is_written() {
    let scratch = Scratch::new();
    scratch.save("in.exr", &dots(8, 8, &[]));
    scratch.save("black.png", &paint(8, 8, Encoding::Srgb, |_, _| [0.0, 0.0, 0.0, 1.0]));
    scratch.save("nan.exr", &dots(2, 1, &[(0, 0, f32::NAN), (1, 0, -1.0)]));
    scratch.save("wide.exr", &dots(4097, 1, &[(0, 0, 1.0)]));
    let before = scratch.names();
    for (options, words) in [
        ("--kernel black.png", &["black.png", "is black"][..]),
        ("--kernel nan.exr", &["nan.exr", "is black"]),
        ("--kernel wide.exr", &["wide.exr", "4097x1", "at most 4096"]),
        ("--kernel gone.exr", &["gone.exr"]),
        ("--set kernel_divisor=3", &["kernel_divisor", "one of 1, 2, 4, 8"]),
        ("--set streaks=9", &["streaks", "0 to 8"]),
    ] {
        assert_fails(&mut scratch.bare(&format!("apply in.exr -o out.exr {options}")), words);
    }
    assert_eq!(scratch.names(), before);
}

#[test]
fn a_preset_is_a_start_that_the_file_and_the_options_override() {
    let scratch = Scratch::new();
    scratch.write("look.toml", "version = 1\nghosts = 0\n");
    let effects = |options: &str| {
        let plan = scratch.run(&format!("explain --size 64x64 {options}"));
        ["bloom streaks", "bloom ghosts", "bloom spectrum"].map(|name| plan.contains(name))
    };
    assert_eq!(effects("--preset Retro"), [true, true, false]);
    assert_eq!(effects("--settings look.toml --preset retro"), [true, false, false]);
    assert_eq!(effects("--set streaks=0 --preset retro"), [false, true, false]);
    assert_eq!(effects("--preset cinema"), [false, true, true]);
    assert_eq!(effects("--technique natural --preset cinema"), [false, true, false]);
}
