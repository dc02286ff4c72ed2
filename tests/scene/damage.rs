//! Seeded property tests: however a valid file is damaged, it loads or is refused, and never panics.

use glowgraph::scene::{LoadOptions, Model};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::file::File;
use crate::textures::{ktx2, webp};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x676c_5446), failure_persistence: None, ..Config::default() }
}

/// Whatever loads must also pose and frame.
pub fn survives(bytes: &[u8], path: &std::path::Path) -> Result<(), TestCaseError> {
    let mut options = LoadOptions::default();
    options.limits.total_bytes = 16 << 20;
    match Model::from_bytes(bytes, path, &options) {
        Ok(model) => {
            let pose = model.scene.pose(0.4);
            prop_assert!(model.scene.cameras().iter().all(|&node| pose.camera(node).is_some()));
            prop_assert!(model.scene.framing(1.5).camera().position.is_finite());
        }
        Err(error) => prop_assert!(!error.cause.is_empty() && !error.to_string().contains('\n')),
    }
    Ok(())
}

pub fn byte_edits() -> impl Strategy<Value = Vec<(Index, u8)>> {
    prop::collection::vec((any::<Index>(), any::<u8>()), 1..6)
}

pub fn apply(edits: &[(Index, u8)], bytes: &mut [u8]) {
    for (place, byte) in edits {
        *place.get_mut(bytes) = *byte;
    }
}

fn pointers(value: &Value, here: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(i, item)| pointers(item, format!("{here}/{i}"), all))
        }
        Value::Object(items) => items.iter().for_each(|(key, item)| pointers(item, format!("{here}/{key}"), all)),
        _ => {}
    }
    all.push(here);
}

fn odd_value() -> impl Strategy<Value = Value> {
    let odd = json!([
        null,
        true,
        "",
        "MAT4",
        "VEC3",
        "SCALAR",
        "rotation",
        [],
        {},
        [0, 0],
        -1,
        0.5,
        1e38,
        1e300,
        65_536,
        u32::MAX
    ]);
    prop_oneof![
        3 => (0..16).prop_map(Value::from),
        1 => (5120..5127).prop_map(Value::from),
        2 => prop::sample::select(odd.as_array().unwrap().clone()),
    ]
}

fn places_of(file: &File, is_wanted: impl Fn(&str, &Value) -> bool) -> Vec<String> {
    let mut all = Vec::new();
    pointers(&file.json, String::new(), &mut all);
    all.retain(|place| is_wanted(place, file.json.pointer(place).unwrap()));
    all
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn counts_grow_and_lose_the_views_that_bound_them(
        counts in prop::collection::vec(any::<Index>(), 1..12),
        power in 2..32u32,
        views in prop::collection::vec(any::<Index>(), 0..24),
    ) {
        let mut file = File::rich();
        let places = places_of(&file, |place, _| place.ends_with("/count"));
        for place in counts {
            *file.json.pointer_mut(place.get(&places).as_str()).unwrap() = (1u32 << power).into();
        }
        let accessors = file.json["accessors"].as_array_mut().unwrap();
        for place in views {
            place.get_mut(accessors).as_object_mut().unwrap().remove("bufferView");
        }
        survives(&file.glb(), "model.glb".as_ref())?;
    }

    #[test]
    fn entries_repeat_and_so_share_what_they_refer_to(lists in prop::collection::vec((any::<Index>(), 2..12usize), 1..4)) {
        let mut file = File::rich();
        let places = places_of(&file, |_, value| value.get(0).is_some_and(Value::is_object));
        for (place, times) in lists {
            let items = file.json.pointer_mut(place.get(&places).as_str()).unwrap().as_array_mut().unwrap();
            items.extend(vec![items[0].clone(); times]);
        }
        survives(&file.glb(), "model.glb".as_ref())?;
    }

    #[test]
    fn bytes_of_webp_and_ktx2_textures_are_replaced(edits in byte_edits(), is_webp: bool) {
        let (mut file, mut bytes) = (File::rich(), if is_webp { webp() } else { ktx2() });
        apply(&edits, &mut bytes[12..]);
        file.json["images"][0]["bufferView"] = file.view(&bytes).into();
        survives(&file.glb(), "model.glb".as_ref())?;
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn json_values_are_replaced(edits in prop::collection::vec((any::<Index>(), odd_value()), 1..3)) {
        let (mut file, mut all) = (File::rich(), Vec::new());
        pointers(&file.json, String::new(), &mut all);
        for (place, value) in edits {
            if let Some(slot) = file.json.pointer_mut(place.get(&all).as_str()) {
                *slot = value;
            }
        }
        survives(&file.glb(), "model.glb".as_ref())?;
    }

    #[test]
    fn buffer_bytes_are_replaced(edits in byte_edits()) {
        let mut file = File::rich();
        apply(&edits, &mut file.binary);
        survives(&file.glb(), "model.glb".as_ref())?;
    }

    #[test]
    fn file_bytes_are_replaced(header in byte_edits(), anywhere in byte_edits(), in_header: bool) {
        let mut bytes = File::rich().glb();
        if in_header { apply(&header, &mut bytes[4..20]) } else { apply(&anywhere, &mut bytes) }
        survives(&bytes, "model.glb".as_ref())?;
    }
}

#[test]
fn a_file_cut_at_any_byte_is_refused() {
    for bytes in [File::rich().glb(), File::triangle().text().into_bytes()] {
        for length in 0..bytes.len() {
            assert!(Model::from_bytes(&bytes[..length], "model", &LoadOptions::default()).is_err(), "{length} bytes");
        }
    }
}
