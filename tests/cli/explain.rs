//! `glowgraph explain`.

use serde_json::Value;

use crate::fixtures::Scratch;

fn plan(scratch: &Scratch, options: &str) -> Value {
    serde_json::from_str(&scratch.run(&format!("explain --format json {options}"))).unwrap()
}

fn pass_names(plan: &Value) -> Vec<&str> {
    plan["passes"].as_array().unwrap().iter().map(|pass| pass["name"].as_str().unwrap()).collect()
}

#[test]
fn text_dot_and_json_tell_of_the_same_passes() {
    let scratch = Scratch::new();
    let (plan, text, dot) = (plan(&scratch, ""), scratch.run("explain"), scratch.run("explain --format dot"));
    assert!(dot.starts_with("digraph") && pass_names(&plan).len() > 10);
    for pass in plan["passes"].as_array().unwrap() {
        let (name, kind) = (pass["name"].as_str().unwrap(), pass["kind"].as_str().unwrap());
        assert!(text.contains(&format!("{name} ({kind})")) && dot.contains(name), "{name}");
        assert!(!pass["barriers"].as_array().unwrap().is_empty(), "{name}");
    }
    let bytes = |key| plan["memory"][key].as_u64().unwrap();
    assert!(1920 * 1080 * 16 < bytes("bytes") && bytes("bytes") < bytes("bytes_without_aliasing"));
}

#[test]
fn the_frame_follows_the_options() {
    let scratch = Scratch::with_lamp();
    assert_eq!(pass_names(&plan(&scratch, "lamp.gltf --no-bloom")), ["scene", "resolve", "output"]);
    assert!(pass_names(&plan(&scratch, "--technique atomic")).contains(&"bloom stamp radius"));
    assert!(plan(&scratch, "--size 64x64")["memory"]["bytes"].as_u64().unwrap() < 1 << 22);
}

#[test]
fn a_reader_that_has_gone_is_no_failure() {
    let (scratch, (reader, writer)) = (Scratch::new(), std::io::pipe().unwrap());
    drop(reader);
    let output = scratch.command("explain").stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
