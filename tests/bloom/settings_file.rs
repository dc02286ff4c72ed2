//! Settings files, as the library writes them and as people save them.

use std::fs;

use glowgraph::bloom::{Border, Composite, Profile, Settings, SettingsError, Source, Technique, ToneMap};

use crate::rig::settings;

const VERSION_1: &str = include_str!("version-1.toml");

fn version_1() -> Settings {
    settings(|s| {
        (s.enabled, s.technique, s.source, s.threshold, s.knee) = (false, Technique::GlowMap, Source::Both, 2.0, 0.25);
        (s.firefly_limit, s.intensity, s.radius, s.per_emitter_radius) = (Some(12.0), Some(0.75), 3.0, true);
        (s.tail, s.stretch, s.tint, s.dirt_intensity) = (0.125, Some(2.5), [1.0, 0.5, 0.25], 9.0);
        s.level_weights = std::array::from_fn(|level| level as f32);
        s.level_tints = std::array::from_fn(|level| [level as f32, 1.0, 1.0]);
        (s.composite, s.exposure, s.tone_map, s.dither) = (Composite::EnergyConserving, -1.5, ToneMap::Agx, false);
        (s.paper_white, s.peak_brightness) = (250.0, 600.0);
        (s.glow_map_divisor, s.atomic_texels, s.atomic_taps) = (8, 20.0, 7);
    })
}

fn load(bytes: &[u8]) -> Result<Settings, SettingsError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Settings::load(&file)
}

#[test]
fn a_file_of_version_1_opens_whole() {
    assert_eq!(Settings::from_toml(VERSION_1).unwrap(), version_1());
}

#[test]
fn what_is_saved_loads_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bloom.toml");
    let newer = settings(|s| {
        (s.profile, s.field_of_view, s.border) = (Profile::Eye, 95.0, Border::Wrap);
        (s.highlight_limit, s.exposed_threshold) = (Some(12.5), true);
        (s.technique, s.kernel_divisor, s.aperture_seed) = (Technique::Convolution, 8, 16_777_215);
        (s.streaks, s.streak_angle, s.ghosts, s.ghost_tints[7]) = (3, -40.0, 8, [0.0, 2.0, 0.5]);
    });
    for saved in [Settings::default(), version_1(), newer, settings(|s| (s.radius, s.knee) = (1.0 / 3.0, 1e-9))] {
        saved.save(&path).unwrap();
        assert_eq!(Settings::load(&path).unwrap(), saved);
        assert!(fs::read_to_string(&path).unwrap().contains("\nversion = 1\n"));
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn what_a_file_leaves_out_keeps_its_value() {
    assert_eq!(Settings::from_toml("version = 1\ntail = 1").unwrap(), settings(|s| s.tail = 1.0));
    assert_eq!(version_1().overridden_by_toml("version = 1").unwrap(), version_1());
}

#[test]
fn editors_and_typing_habits_do_not_change_a_file() {
    let marked = format!("\u{feff}{VERSION_1}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let shouted = VERSION_1.to_uppercase().replace("TRUE", "true").replace("FALSE", "false");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(VERSION_1, u16::to_le_bytes),
        VERSION_1.replace('\n', "\r\n").into_bytes(),
        VERSION_1.replace(".0", "").into_bytes(),
        shouted.into_bytes(),
        [b"# Latin-1: \xe9\n", VERSION_1.as_bytes()].concat(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(load(bytes), Ok(version_1()), "variant {index}");
    }
}

#[test]
fn a_mistake_is_named_with_its_key_its_line_and_what_is_allowed() {
    let mistakes = [
        ("raduis = 2", "raduis", "`raduis` is not a setting; the settings are version, enabled, technique"),
        ("radius = 99", "radius", "`radius` is 99, and must be a number from 0.0625 to 16"),
        ("radius = nan", "radius", "`radius` is nan, and must be a number from"),
        ("radius = \"2\"", "radius", "`radius` is \"2\", and must be a number from"),
        ("technique = \"fancy\"", "technique", "must be one of \"natural\", \"pyramid\""),
        ("tint = [1, 2]", "tint", "must be a list of 3 numbers from 0 to 16"),
        ("level_weights = [0, 0, 0, 0, 0, 0, 0, 0]", "level_weights", "not all 0"),
        ("atomic_taps = 2.5", "atomic_taps", "must be a whole number from 1 to 16"),
        ("dither = 1", "dither", "must be true or false"),
        ("TAIL = 0", "TAIL", "already set on line 2"),
    ];
    for (line, key, message) in mistakes {
        let error = Settings::from_toml(&format!("version = 1\ntail = 1\n{line}\n")).unwrap_err();
        assert_eq!((error.key(), error.line()), (Some(key), Some(3)), "{error}");
        assert!(error.to_string().starts_with("line 3: ") && error.to_string().contains(message), "{error}");
    }
}

#[test]
fn a_newer_file_is_blamed_on_its_version() {
    let error = Settings::from_toml("sparkle = 3\nversion = 2").unwrap_err();
    assert_eq!(error.to_string(), "line 2: `version` is 2, and must be 1; a higher one needs a newer glowgraph");
}

#[test]
fn a_file_that_is_no_settings_file_is_named_in_one_line() {
    for (bytes, cause) in
        [(&b""[..], "holds no settings"), (b"\x89PNG\r\n", "not valid TOML"), (&[b' '; 1 << 21], "1 MiB")]
    {
        let error = load(bytes).unwrap_err();
        assert!(error.path().is_some() && error.to_string().contains(cause), "{error}");
        assert_eq!(error.to_string().lines().count(), 1);
    }
    assert!(Settings::load("no such.toml").unwrap_err().to_string().starts_with("no such.toml: cannot read it"));
}

#[test]
fn a_failed_save_leaves_the_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bloom.toml");
    fs::write(&path, VERSION_1).unwrap();
    assert_eq!(settings(|s| s.tail = 2.0).save(&path).unwrap_err().key(), Some("tail"));
    fs::create_dir(folder.path().join("folder")).unwrap();
    assert!(Settings::default().save(folder.path().join("folder")).is_err());
    assert_eq!((fs::read_to_string(&path).unwrap().as_str(), fs::read_dir(&folder).unwrap().count()), (VERSION_1, 2));
}

#[test]
fn a_damaged_file_gives_an_error_or_valid_settings() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..1000 {
        let mut bytes = VERSION_1.as_bytes().to_vec();
        (0..random.usize(1..4)).for_each(|_| bytes[random.usize(..VERSION_1.len())] = random.u8(..));
        bytes.truncate(random.usize(..3 * VERSION_1.len()));
        match Settings::from_toml(&String::from_utf8_lossy(&bytes)) {
            Ok(settings) => settings.validate().unwrap(),
            Err(_) => refused += 1,
        }
    }
    assert!((500..1000).contains(&refused), "{refused}");
}
