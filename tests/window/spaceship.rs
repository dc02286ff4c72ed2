//! The spaceship example in its window, under validation.

use image::RgbImage;

use crate::example::program;
use crate::user::User;

fn golden(name: &str) -> RgbImage {
    image::open(format!("{}/tests/scene/golden/{name}.png", env!("CARGO_MANIFEST_DIR"))).unwrap().into_rgb8()
}

/// The ship is moving, so the window is only ever near a golden image: within 8/255 on average, and
/// nearer to it than to the other.
fn resembles(seen: &RgbImage, wanted: &RgbImage, other: &RgbImage) -> bool {
    let error =
        |golden: &RgbImage| seen.iter().zip(golden.iter()).map(|(a, b)| usize::from(a.abs_diff(*b))).sum::<usize>();
    seen.dimensions() == wanted.dimensions() && error(wanted) < error(other).min(8 * seen.len())
}

#[test]
fn it_is_resized_switched_orbited_and_closed_without_a_message() {
    let (bloom, plain) = (golden("spaceship"), golden("spaceship-no-bloom"));
    let mut user = User::start(&program("spaceship"), tempfile::tempdir().unwrap(), "--size 200x200");
    user.sees("the ship", |seen| seen.pixels().any(|pixel| pixel[0] > 240));
    user.act(&format!("windowsize WINDOW {} {}", bloom.width(), bloom.height()));
    user.sees("the new size", |seen| resembles(seen, &bloom, &plain));
    user.act("key b");
    user.sees("no bloom", |seen| resembles(seen, &plain, &bloom));

    let fire_to_the_right = |seen: &RgbImage| {
        let fire = seen.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] > 200 && pixel[2] < 150);
        fire.map(|(x, ..)| if x > seen.width() / 2 { 1 } else { -1 }).sum::<i32>() > 0
    };
    assert!(!fire_to_the_right(&plain));
    user.act("mousemove 100 100 mousedown 1 mousemove 160 100 mousemove 226 100 mouseup 1");
    user.sees("the ship from its other side", fire_to_the_right);
    assert_eq!(user.close(), "");
}
