//! The comparison of structs with shaders can fail, and no shader escapes it.

use std::fs;
use std::path::{Path, PathBuf};

use super::reflect::{Field, block_of};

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

/// By the sources, so that it holds for those of features that are off.
#[test]
fn every_shader_with_push_constants_is_listed_by_a_struct() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let code: String = files_under(&root.join("src")).iter().filter_map(|path| fs::read_to_string(path).ok()).collect();
    let lists = code.split(" for [").skip(1).filter_map(|rest| rest.split_once(']'));
    let listed: String = lists.filter(|(_, after)| after.starts_with(", tested by")).map(|(list, _)| list).collect();

    let mut checked = 0;
    for path in files_under(&root.join("shaders")) {
        let name = path.strip_prefix(root.join("shaders")).unwrap().to_string_lossy().replace('\\', "/");
        // The shaders of tests and examples are held by the pixels that they give.
        let is_exempt = name.ends_with("lsl") || name.starts_with("tests/") || name.starts_with("examples/");
        if !is_exempt && !block_of(&crate::test_spirv::of(&name)).is_empty() {
            assert!(listed.contains(&format!("\"{name}\"")), "no `push_constants!` lists {name}");
            checked += 1;
        }
    }
    assert!(checked > 10, "only {checked} shaders were found");
}
