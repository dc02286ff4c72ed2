//! Follows docs/first-lesson.md: its code is compiled, and must draw a glowing triangle.

use std::path::Path;
use std::process::Command;

use crate::example::built;
use crate::user::User;

/// The lesson's blocks of code in one language.
fn blocks(language: &str) -> impl Iterator<Item = &'static str> {
    let fenced = include_str!("../../docs/first-lesson.md").split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language))
}

#[test]
fn the_first_lesson_draws_a_glowing_triangle() {
    let folder = tempfile::tempdir().unwrap();
    let run = |command: &mut Command| {
        let output = command.current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    for (name, code) in ["triangle.vert", "triangle.frag"].into_iter().zip(blocks("glsl")) {
        std::fs::write(folder.path().join(name), code).unwrap();
        run(Command::new("glslc").args([name, "-o", &format!("{name}.spv")]));
    }
    std::fs::write(folder.path().join("main.rs"), blocks("rust").collect::<String>()).unwrap();
    let is_library = |it: &serde_json::Value| it["target"]["name"] == "glowgraph" && it["target"]["kind"][0] == "lib";
    let library = built("embed").find(is_library).unwrap();
    let library = Path::new(library["filenames"][0].as_str().unwrap());
    let mut rustc = Command::new(Path::new(env!("CARGO")).with_file_name("rustc"));
    rustc.args(["main.rs", "--edition=2024", "-Dwarnings", &format!("--extern=glowgraph={}", library.display())]);
    run(rustc.arg("-L").arg(library.parent().unwrap()).arg("-L").arg(library.with_file_name("deps")));

    let mut user = User::start(&folder.path().join("main"), folder, "");
    user.act("windowsize WINDOW 200 200");
    // However it has turned, the triangle covers the middle and stays within 50 pixels of it.
    let seen = user.sees("the triangle", |seen| seen.width() == 200 && seen[(100, 100)][0] > 240);
    let [near, far] = [45, 2].map(|x| seen[(x, 100)]);
    assert!(near[0] > far[0] + 10 && near[0] > near[2] && near[0] < 200, "there is no halo: {near:?}, {far:?}");
    user.close();
}
