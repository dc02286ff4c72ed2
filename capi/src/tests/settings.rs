//! Settings: the struct against Rust's, text and files.

use std::ffi::{CStr, CString};
use std::path::Path;
use std::ptr;

use glowgraph::bloom::{Border, Composite, DirtFit, HdrLook, Preset, Profile, Settings, Source, Technique, ToneMap};

use super::rig::*;
use crate::arguments::enum_value;
use crate::settings::table::{glowgraph_setting_info, glowgraph_setting_kind as Kind, glowgraph_settings_table};

/// Each key of a settings file, with its default or an example.
fn entries() -> Vec<(String, String)> {
    let text = Settings::default().to_toml();
    let entries = text.lines().filter_map(|line| line.trim_start_matches("# ").split_once(" = "));
    entries.filter(|(key, _)| *key != "version").map(|(key, value)| (key.into(), value.into())).collect()
}

fn in_rust(settings: &glowgraph_settings) -> Settings {
    settings.to_rust().unwrap()
}

fn c_path(path: &Path) -> CString {
    CString::new(path.as_os_str().as_encoded_bytes()).unwrap()
}

#[test]
fn the_header_has_every_setting_and_choice() {
    let start = HEADER.find("    VkBool32 enabled;").unwrap();
    let fields = HEADER[start..HEADER.find("} glowgraph_settings;").unwrap()].lines();
    let declarations = fields.map(str::trim).filter(|line| !line.starts_with("///"));
    let mut names: Vec<_> = declarations.map(|line| line.split([' ', '[', ';']).nth(1).unwrap()).collect();
    let mut keys: Vec<_> = entries().into_iter().map(|(key, _)| key).collect();
    names.sort_unstable();
    keys.sort_unstable();
    assert_eq!(names, keys);

    fn assert_listed<T: ToString>(prefix: &str, all: &[T]) {
        for (number, choice) in all.iter().enumerate() {
            let line =
                format!("GLOWGRAPH_{prefix}_{} = {number},", choice.to_string().replace('-', "_").to_uppercase());
            assert!(HEADER.contains(&line), "the header lacks {line}");
        }
    }
    assert_listed("TECHNIQUE", Technique::ALL);
    assert_listed("PRESET", Preset::ALL);
    assert_listed("SOURCE", Source::ALL);
    assert_listed("COMPOSITE", Composite::ALL);
    assert_listed("TONE_MAP", ToneMap::ALL);
    assert_listed("BORDER", Border::ALL);
    assert_listed("PROFILE", Profile::ALL);
    assert_listed("DIRT_FIT", DirtFit::ALL);
    assert_listed("HDR_LOOK", HdrLook::ALL);
}

#[test]
fn every_setting_can_be_changed_by_name_and_is_kept() {
    let (mut settings, mut expected) = (blank(), Settings::default());
    succeeds(unsafe { glowgraph_settings_default(&mut settings) });
    assert_eq!(in_rust(&settings), expected);
    for (key, usual) in entries() {
        let list = usual.replace("1.0", "2.0");
        let words = [
            "true", "false", "0.25", "8", "500", "atomic", "both", "eye", "wrap", "screen", "agx", "cover", "matched",
            "[1, 2]", &list,
        ];
        let changes = words.iter().map(|word| format!("{key}={word}"));
        let mut changes = changes.filter_map(|change| Some((expected.overridden_by_assignment(&change).ok()?, change)));
        let (changed, assignment) = changes.find(|(changed, _)| *changed != expected).expect(&key);
        succeeds(unsafe { glowgraph_settings_assign(&mut settings, CString::new(assignment).unwrap().as_ptr()) });
        expected = changed;
        assert_eq!(in_rust(&settings), expected);
    }
    succeeds(unsafe { glowgraph_settings_assign(&mut settings, c"stretch=off".as_ptr()) });
    assert_eq!(settings.stretch, fields::GLOWGRAPH_UNSET);
    assert!(HEADER.contains(&format!("#define GLOWGRAPH_UNSET ({:?}F)", fields::GLOWGRAPH_UNSET)));
}

#[test]
fn files_and_text_pass_between_rust_and_c() {
    let folder = tempfile::tempdir().unwrap();
    let (theirs, ours) = (folder.path().join("glüh.toml"), folder.path().join("ours.toml"));
    let look = Settings::default().with_preset(Preset::Retro);
    look.save(&theirs).unwrap();

    // Loading replaces everything, so it does not matter what was there.
    let mut settings = glowgraph_settings { technique: enum_value(-5), highlight_limit: 3.0, ..blank() };
    succeeds(unsafe { glowgraph_settings_load(&mut settings, c_path(&theirs).as_ptr()) });
    assert_eq!(in_rust(&settings), look);
    succeeds(unsafe { glowgraph_settings_save(&settings, c_path(&ours).as_ptr()) });
    assert_eq!(Settings::load(&ours), Ok(look));
    assert_eq!(text_from(|size, text| unsafe { glowgraph_settings_to_text(&settings, size, text) }), look.to_toml());

    let released = include_str!("../../../tests/bloom/version-1.toml");
    let wide: Vec<_> = format!("\u{feff}{released}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (text, length) in [
        (format!("{released}not this").as_bytes(), released.len()),
        (format!("{released}\0").as_bytes(), released.len() + 1),
        (&wide, wide.len()),
    ] {
        settings = blank();
        succeeds(unsafe { glowgraph_settings_from_text(&mut settings, text.as_ptr().cast(), length) });
        assert_eq!(Ok(in_rust(&settings)), Settings::from_toml(released));
    }
}

#[test]
fn bad_text_is_named_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("look.toml");
    let (name, shown) = (c_path(&path), path.display());
    let mut settings = glowgraph_settings { tail: 0.75, ..defaults() };
    let (before, text) = (in_rust(&settings), "radius = 2\ntail = 7");
    let code = GLOWGRAPH_ERROR_SETTINGS_TEXT;
    unsafe {
        fails(glowgraph_settings_load(&mut settings, name.as_ptr()), code, &format!("{shown}: cannot read it"));
        std::fs::write(&path, text).unwrap();
        let cause = "line 2: `tail` is 7, and must be a number from 0 to 1";
        fails(glowgraph_settings_load(&mut settings, name.as_ptr()), code, &format!("{shown}: {cause}"));
        fails(glowgraph_settings_from_text(&mut settings, text.as_ptr().cast(), text.len()), code, cause);
        fails(glowgraph_settings_from_text(&mut settings, text.as_ptr().cast(), 0), code, "it holds no settings");
        let endless = glowgraph_settings_from_text(&mut settings, text.as_ptr().cast(), usize::MAX);
        fails(endless, GLOWGRAPH_ERROR_INVALID_VALUE, &format!("`length` is {}", usize::MAX));
        fails(glowgraph_settings_assign(&mut settings, c"tale=1".as_ptr()), code, "`tale` is not a setting");
        fails(glowgraph_settings_assign(&mut settings, c"\xff".as_ptr()), code, "`\u{fffd}` is not KEY=VALUE");
        let nowhere = folder.path().join("absent/look.toml");
        let unwritable = format!("{}: cannot write it", nowhere.display());
        fails(glowgraph_settings_save(&settings, c_path(&nowhere).as_ptr()), code, &unwritable);

        let wrong = glowgraph_settings { knee: 2.0, ..settings };
        fails(glowgraph_settings_save(&wrong, name.as_ptr()), GLOWGRAPH_ERROR_INVALID_VALUE, "`knee` is 2.0");
    }
    assert_eq!((in_rust(&settings), std::fs::read_to_string(&path).unwrap().as_str()), (before, text));
}

#[test]
fn a_value_out_of_range_is_named() {
    let usual = defaults();
    succeeds(unsafe { glowgraph_settings_validate(&usual) });
    for (settings, cause) in [
        (glowgraph_settings { technique: enum_value(6), ..usual }, "`technique` is 6, and must be from 0 to 5"),
        (glowgraph_settings { tone_map: enum_value(-1), ..usual }, "`tone_map` is -1, and must be from 0 to 4"),
        (glowgraph_settings { radius: f32::NAN, ..usual }, "`radius` is NaN, and must be a number from 0.0625 to 16"),
        (glowgraph_settings { intensity: -2.0, ..usual }, "`intensity` is -2.0, and must be a number from 0 to 16"),
        (glowgraph_settings { kernel_divisor: 3, ..usual }, "`kernel_divisor` is 3, and must be one of 1, 2, 4, 8"),
        (blank(), "`settings` is still zeros"),
    ] {
        fails(unsafe { glowgraph_settings_validate(&settings) }, GLOWGRAPH_ERROR_INVALID_VALUE, cause);
    }
    let unknown = unsafe { glowgraph_settings_apply_preset(&mut defaults(), enum_value(6)) };
    fails(unknown, GLOWGRAPH_ERROR_INVALID_VALUE, "`preset` is 6, and must be from 0 to 5");
}

#[test]
fn a_short_buffer_is_left_alone() {
    let needed = Settings::default().to_toml().len() + 1;
    let (mut size, mut buffer) = (needed - 1, vec![b'?'; needed]);
    let result = unsafe { glowgraph_settings_to_text(&defaults(), &mut size, buffer.as_mut_ptr().cast()) };
    let cause = format!("`*size` is {}, and the text needs {needed} bytes", needed - 1);
    fails(result, GLOWGRAPH_ERROR_BUFFER_TOO_SMALL, &cause);
    assert_eq!((size, buffer), (needed, vec![b'?'; needed]));
    let no_size = unsafe { glowgraph_settings_to_text(&defaults(), ptr::null_mut(), ptr::null_mut()) };
    fails(no_size, GLOWGRAPH_ERROR_NULL, "`size` is null");
}

fn table(settings: &glowgraph_settings) -> Vec<&'static glowgraph_setting_info> {
    let (mut count, mut list) = (99, [ptr::null(); 99]);
    succeeds(unsafe { glowgraph_settings_table(settings, &mut count, list.as_mut_ptr()) });
    list[..count as usize].iter().map(|&info| unsafe { &*info }).collect()
}

#[test]
fn the_table_covers_the_struct_and_tells_the_truth() {
    let (all, text) = (table(&defaults()), |text| unsafe { CStr::from_ptr(text) }.to_str().unwrap());
    assert!(all.iter().map(|info| text(info.name)).eq(entries().iter().map(|(key, _)| key)));
    let words = |info: &glowgraph_setting_info| info.count as usize * if info.kind == Kind::Color { 3 } else { 1 };
    assert_eq!(
        size_of::<usize>() + 4 * all.iter().map(|info| words(info)).sum::<usize>(),
        size_of::<glowgraph_settings>()
    );

    for info in all {
        let (name, is_whole) = (text(info.name), matches!(info.kind, Kind::Flag | Kind::Choice | Kind::Whole));
        // The settings with the last of its numbers changed.
        let with = |value: f32| {
            let (mut settings, bits) = (defaults(), if is_whole { value as u32 } else { value.to_bits() });
            unsafe { (&raw mut settings).byte_add(info.offset).cast::<u32>().add(words(info) - 1).write(bits) };
            settings
        };
        let is_valid = |value| unsafe { glowgraph_settings_validate(&with(value)) } == GLOWGRAPH_SUCCESS;
        assert!(is_valid(info.least) && is_valid(info.most) && !text(info.help).is_empty(), "{name}");
        assert!(info.kind == Kind::Flag || !is_valid(info.most + 1.0) && last_error().contains(name), "{name}");
        let first = if info.kind == Kind::Optional { -1.0 } else { info.least };
        let [first, last] = [first, info.most].map(|value| in_rust(&with(value)));
        assert_eq!((first != last, first.needs_rebuild(&last)), (true, info.rebuilds == 1), "{name}");
        assert!(info.kind != Kind::Optional || is_valid(info.start), "{name}");

        assert_eq!(info.kind == Kind::Choice, info.choice_count > 0);
        for nth in 0..info.choice_count as usize {
            let (choice, value) = unsafe { (text(*info.choice_names.add(nth)), *info.choice_values.add(nth)) };
            let assigned = Settings::default().overridden_by_assignment(&format!("{name}={choice}")).unwrap();
            assert_eq!(in_rust(&with(value as f32)), assigned);
        }
    }
}

#[test]
fn the_table_of_an_older_struct_stays_within_it() {
    let older = glowgraph_settings { struct_size: 440, ..defaults() };
    assert_eq!(table(&older).len(), table(&defaults()).len() - 3);
}
