//! Small files that ask for much, and names and pipes that could do harm.

use std::process::Command;

use exr::meta::attribute::IntegerBounds;
use serde_json::{Value, json};

use crate::command::assert_fails;
use crate::fixtures::{Scratch, at, encode, exr, gradient};
use crate::lamp;

fn zeros(model: &mut Value, count: u32) -> usize {
    let accessors = model["accessors"].as_array_mut().unwrap();
    accessors.push(json!({ "type": "VEC3", "componentType": 5126, "count": count }));
    accessors.len() - 1
}

/// The command, with 4 GiB of address space.
pub fn capped(scratch: &Scratch, arguments: &[&str]) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -v 4194304 && exec "$@""#, "sh", env!("CARGO_BIN_EXE_glowgraph")]);
    shell.args(arguments).current_dir(scratch.path(""));
    shell
}

#[test]
fn under_a_cap_of_four_gigabytes_small_files_get_an_error_that_names_memory() {
    let scratch = Scratch::new();
    let mut vertices = lamp::lamp([1.0; 3]);
    vertices["meshes"][0]["primitives"][0] = json!({ "attributes": { "POSITION": zeros(&mut vertices, 60_000_000) } });
    lamp::write(&scratch.path(""), "vertices.gltf", &vertices);
    // Targets that hold nothing still take room on the device.
    let mut morphs = lamp::lamp([1.0; 3]);
    morphs["meshes"][0]["primitives"][0] =
        json!({ "attributes": { "POSITION": zeros(&mut morphs, 300_000) }, "targets": vec![json!({}); 200] });
    lamp::write(&scratch.path(""), "morphs.gltf", &morphs);
    scratch.write(
        "frame.exr",
        exr(&[("Y", 1.0)], |image| image.attributes.display_window = IntegerBounds::new((0, 0), (8192, 8192))),
    );

    for (command, file) in [("render", "vertices.gltf"), ("render", "morphs.gltf"), ("apply", "frame.exr")] {
        assert_fails(&mut capped(&scratch, &[command, file, "-o", "out.png"]), &[file, "MiB of memory"]);
    }
    scratch.write("rows.hdr", "#?RADIANCE\n\n-Y 8192 +X 8192\n");
    assert_fails(&mut capped(&scratch, &["apply", "rows.hdr", "-o", "out.png"]), &["rows.hdr", "cut off"]);
}

#[test]
fn under_that_cap_a_render_that_is_too_large_names_its_bytes_and_what_needs_less() {
    let scratch = Scratch::with_lamp();
    let mut render =
        capped(&scratch, &["render", "lamp.gltf", "-o", "out.png", "--size=8192x8192", "--device=llvmpipe"]);
    assert_fails(&mut render, &["out of memory in the allocation of", "bytes for 'frame heap", "--size needs less"]);
}

#[test]
fn under_that_cap_an_exr_of_many_tiny_piz_tiles_is_too_much_to_unpack() {
    use exr::prelude::*;
    let scratch = Scratch::new();
    for (name, compression) in [("piz.exr", Compression::PIZ), ("rle.exr", Compression::RLE)] {
        let encoding =
            Encoding { compression, blocks: Blocks::Tiles((1, 1).into()), line_order: LineOrder::Increasing };
        let image = Image::from_encoded_channels((65, 64), encoding, SpecificChannels::rgb(|_| (1f32, 1f32, 1f32)));
        image.write().non_parallel().to_file(scratch.path(name)).unwrap();
    }
    assert_fails(&mut capped(&scratch, &["apply", "piz.exr", "-o", "out.exr"]), &["4160 blocks", "larger tiles"]);
    assert!(capped(&scratch, &["apply", "rle.exr", "-o", "out.exr"]).status().unwrap().success());
}

#[test]
fn instances_in_one_place_meet_the_limit_on_drawing_unless_it_is_lifted() {
    let scratch = Scratch::new();
    let piled = |count| {
        let mut model = lamp::lamp([1.0; 3]);
        let instances = json!({ "attributes": { "TRANSLATION": zeros(&mut model, count) } });
        model["nodes"][0] = json!({ "mesh": 0, "translation": [0, 0, 0.01] });
        model["nodes"][1] = json!({ "mesh": 1, "extensions": { "EXT_mesh_gpu_instancing": instances } });
        lamp::write(&scratch.path(""), "pile.gltf", &model);
    };
    piled(100_000);
    assert_fails(
        &mut scratch.bare("render pile.gltf -o out.png"),
        &["pile.gltf", "layers of surfaces", "--no-draw-limit"],
    );
    piled(300);
    assert_fails(&mut scratch.bare("render pile.gltf -o out.png"), &["layers of surfaces"]);
    assert!(at(&scratch.picture("render pile.gltf --no-bloom --no-draw-limit", "jpg"), 640, 360)[0] > 0.9);
}

#[test]
fn materials_that_differ_only_in_their_samplers_are_each_a_kind_to_compile() {
    let scratch = Scratch::new();
    scratch.save("texture.png", &gradient());
    let (filters, wraps) = ([9728, 9729, 9984, 9985, 9986, 9987], [10497, 33071, 33648]);
    let sampler = |n: usize| json!({ "minFilter": filters[n % 6], "magFilter": filters[n / 6 % 2], "wrapS": wraps[n / 12 % 3], "wrapT": wraps[n / 36] });
    let with_samplers = |count: usize| {
        let mut model = lamp::lamp([1.0; 3]);
        let each = |make: &dyn Fn(usize) -> Value| (0..108).map(make).collect::<Value>();
        let accessors = model["accessors"].as_array_mut().unwrap();
        accessors.push(json!({ "type": "VEC2", "componentType": 5126, "count": 4 }));
        let attributes = json!({ "POSITION": 0, "TEXCOORD_0": accessors.len() - 1 });
        model["images"] = json!([{ "uri": "texture.png" }]);
        model["samplers"] = each(&sampler);
        model["textures"] = each(&|n| json!({ "source": 0, "sampler": n % count }));
        model["materials"] = each(&|n| json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": n } } }));
        model["meshes"][1]["primitives"] = each(&|n| json!({ "attributes": attributes, "mode": 5, "material": n }));
        lamp::write(&scratch.path(""), "samplers.gltf", &model);
    };
    with_samplers(108);
    assert_fails(&mut scratch.bare("render samplers.gltf -o out.png --size 16x16"), &["kinds of material to compile"]);
    with_samplers(1);
    scratch.run("render samplers.gltf -o out.png --size 16x16");
}

#[test]
fn one_large_surface_among_many_small_ones_counts_once() {
    let (scratch, mut model) = (Scratch::new(), lamp::lamp([1.0; 3]));
    model["nodes"][0] = json!({ "mesh": 0 });
    let dust = json!({ "attributes": { "POSITION": zeros(&mut model, 3000) } });
    model["meshes"][1]["primitives"][0] = dust;
    model["nodes"][1]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": zeros(&mut model, 1500) } } });
    lamp::write(&scratch.path(""), "floor.gltf", &model);
    assert!(at(&scratch.picture("render floor.gltf --no-bloom", "jpg"), 640, 360)[0] > 0.9);
}

#[test]
fn confine_refuses_a_buffer_outside_its_folder() {
    let scratch = Scratch::with_lamp();
    std::fs::create_dir(scratch.path("job")).unwrap();
    assert_fails(&mut scratch.bare("render lamp.gltf -o out.png --confine job"), &["lamp.bin leads out of"]);
    scratch.run("render lamp.gltf -o out.png --size 16x16 --confine .");
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    let scratch = Scratch::new();
    let name = "a\u{1b}[2J\n\u{202e}b.jpg";
    scratch.write(name, encode(&gradient(), "png"));
    for (name, start) in [(name.to_owned(), "warning"), (format!("{name}.gone"), "error")] {
        let stderr = scratch.command("apply -o out.png").arg(name).output().unwrap().stderr;
        let text = String::from_utf8(stderr).unwrap();
        assert!(
            text.starts_with(&format!(r"{start}: a\u{{1b}}[2J \u{{202e}}b.jpg")) && text.lines().count() == 1,
            "{text:?}"
        );
    }
}

#[test]
fn a_pipe_is_read_if_it_has_a_writer_and_refused_if_not() {
    let scratch = Scratch::new();
    scratch.save("in.png", &gradient());
    assert!(Command::new("mkfifo").arg(scratch.path("pipe")).status().unwrap().success());
    for line in ["apply pipe -o out.png", "apply in.png -o out.png --settings pipe"] {
        assert_fails(&mut scratch.bare(line), &["pipe", "nothing writes to"]);
    }
    let pipe = scratch.path("pipe");
    let writer = std::thread::spawn(move || std::fs::write(pipe, encode(&gradient(), "png")).unwrap());
    assert_eq!(scratch.picture("apply pipe", "png").extent(), gradient().extent());
    writer.join().unwrap();
}
