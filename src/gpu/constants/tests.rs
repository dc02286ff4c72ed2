//! The comparison of structs with shaders can fail, and no shader escapes it.

use std::fs;
use std::path::{Path, PathBuf};

use super::reflect::{Field, block_of, misfits, specialization_of};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn a_wrong_name_type_size_offset_or_count_shows() {
    let block = block_of(&crate::test_spirv::of("tests/quad.vert"));
    let with_last = |last: Option<Field>| {
        let first = [Field::of::<[f32; 4]>("rect", 0), Field::of::<glam::Vec4>("tint", 16)];
        first.into_iter().chain(last).collect::<Vec<_>>()
    };
    assert_eq!(block, with_last(Some(Field::of::<f32>("depth", 32))));
    let wrong = [
        Field::of::<f32>("deep", 32),
        Field::of::<u32>("depth", 32),
        Field::of::<[f32; 2]>("depth", 32),
        Field::of::<f32>("depth", 36),
    ];
    for last in wrong.into_iter().map(Some).chain([None]) {
        assert_ne!(block, with_last(last));
    }
}

#[test]
fn a_wrong_name_type_order_or_count_of_specialization_constants_shows() {
    let spirv = crate::test_spirv::of("bloom/natural/tiles.vert");
    let (margin, axis) = (("tap_margin", "float"), ("axis", "int"));
    assert_eq!(misfits(&[margin, axis], &spirv), [""; 0]);
    let wrong: [&[_]; 5] =
        [&[margin, ("axes", "int")], &[margin, ("axis", "uint")], &[axis, margin], &[margin], &[margin, axis, axis]];
    assert!(wrong.iter().all(|fields| !misfits(fields, &spirv).is_empty()));
}

/// Each shader that `needs_struct` must be in a list that follows `word`. It goes by the sources, so that it holds
/// for those of features that are off.
fn assert_listed(word: &str, needs_struct: impl Fn(&str) -> bool) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let code: String = files_under(&root.join("src")).iter().filter_map(|path| fs::read_to_string(path).ok()).collect();
    let start = format!(" {word} [");
    let lists = code.split(&start).skip(1).filter_map(|rest| rest.split_once(']'));
    let listed: String = lists.filter(|(_, after)| after.starts_with(", tested by")).map(|(list, _)| list).collect();

    let mut checked = 0;
    for path in files_under(&root.join("shaders")) {
        let name = path.strip_prefix(root.join("shaders")).unwrap().to_string_lossy().replace('\\', "/");
        // The shaders of tests and examples are held by the pixels that they give.
        let is_exempt = name.ends_with("lsl") || name.starts_with("tests/") || name.starts_with("examples/");
        if !is_exempt && needs_struct(&name) {
            assert!(listed.contains(&format!("\"{name}\"")), "no struct lists {name}");
            checked += 1;
        }
    }
    assert!(checked > 10, "only {checked} shaders were found");
}

#[test]
fn every_shader_with_push_constants_is_listed_by_a_struct() {
    assert_listed("for", |name| !block_of(&crate::test_spirv::of(name)).is_empty());
}

#[test]
fn every_shader_of_the_bloom_with_specialization_constants_is_listed_by_a_struct() {
    assert_listed("specializes", |name| {
        name.starts_with("bloom/") && !specialization_of(&crate::test_spirv::of(name)).is_empty()
    });
}
