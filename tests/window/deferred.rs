//! The deferred example in its window, under validation.

use std::path::Path;

use image::RgbImage;

use crate::example::program;
use crate::user::User;

fn has_neon(seen: &RgbImage) -> bool {
    seen.pixels().any(|pixel| pixel[0] > 180 && pixel[1] < 110)
}

/// The edit below leaves only green.
fn is_green(seen: &RgbImage) -> bool {
    seen.pixels().all(|pixel| pixel[0] < 3 && pixel[2] < 3) && seen.pixels().any(|pixel| pixel[1] > 100)
}

fn edit(user: &User, name: &str, from: &str, to: &str) {
    let (path, draft) = (user.path("shaders").join(name), user.path("draft"));
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains(from), "{name}");
    std::fs::write(&draft, text.replace(from, to)).unwrap();
    std::fs::rename(draft, path).unwrap();
}

fn title_has(user: &mut User, words: &str) {
    user.until(words, |user| user.title().contains(words).then_some(()));
}

fn resize(user: &mut User, width: u32, height: u32, test: fn(&RgbImage) -> bool) {
    user.act(&format!("windowsize WINDOW {width} {height}"));
    // The window grows, and its new corner is black until a frame of the new size has been drawn.
    user.sees("the new size", |seen| seen.width() == width && seen[(width - 1, height - 1)][1] > 0 && test(seen));
}

#[test]
fn its_keys_work_and_its_shaders_reload() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("shaders")).unwrap();
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/deferred/shaders").read_dir().unwrap().flatten() {
        std::fs::copy(file.path(), folder.path().join("shaders").join(file.file_name())).unwrap();
    }
    let mut user = User::start(&program("deferred"), folder, "--size 96x54 --shaders shaders");
    user.sees("the street", has_neon);
    user.act("key p o c");
    title_has(&mut user, "occlusion off, culling off, natural bloom");
    user.act("key o c h");
    title_has(&mut user, "occlusion on, culling on");
    resize(&mut user, 121, 67, has_neon);

    // The colour table is made only once, so this also shows that a save makes it again.
    edit(&user, "colour_table.comp", "clamp(colour, 0.0, 1.0)", "0.0, colour.g, 0.0");
    user.sees("the saved shader", is_green);

    edit(&user, "grade.frag", "void main() {", "void main() { nonsense;");
    title_has(&mut user, "grade.frag:");
    assert!(user.log().contains("'nonsense' : undeclared identifier"), "{}", user.log());
    user.act("key t");
    title_has(&mut user, "pyramid bloom");
    resize(&mut user, 140, 80, is_green);

    // This one compiles, and the frame refuses it.
    edit(&user, "grade.frag", "binding = 1", "binding = 7");
    edit(&user, "grade.frag", " nonsense;", "");
    title_has(&mut user, "pass 'grade'");
    resize(&mut user, 150, 90, is_green);
    edit(&user, "grade.frag", "binding = 7", "binding = 1");
    user.until("the error to go", |user| user.title().starts_with("glowgraph").then_some(()));

    edit(&user, "pyramid.glsl", "float farthest = 1.0;", "float farthest = mistake;");
    title_has(&mut user, "pyramid.glsl:");
    user.sees("the last good frame", is_green);
    assert!(!user.close().contains("warning"));
}
