//! What C can do with settings: defaults, presets, text and files.

pub(crate) mod choices;
pub(crate) mod fields;
pub(crate) mod table;

use std::ffi::c_char;
use std::mem::MaybeUninit;

use choices::glowgraph_preset;
pub(crate) use fields::glowgraph_settings;
use glowgraph::bloom::{Preset, Settings, SettingsError};

use crate::arguments::{Theirs, bytes_of, choose, give_text, path_of, require};
use crate::boundary::boundary;
use crate::result::*;

/// Sets every setting to its default. Only `struct_size` must be set before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_default(settings: *mut glowgraph_settings) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_settings_default", || unsafe { replace(settings, || Ok(Settings::default())) })
}

/// Gives the settings a preset's look. What belongs to the scene or the display is kept: `enabled`, what glows and its
/// limits, `per_emitter_radius`, a border that wraps, `dirt_fit`, `lens_center`, the exposure, the tone mapper and the
/// output's settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_apply_preset(
    settings: *mut glowgraph_settings,
    preset: MaybeUninit<glowgraph_preset>,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_settings_apply_preset", || unsafe {
        replace(settings, || Ok(read_valid(settings)?.with_preset(choose(Preset::ALL, preset, "preset")?)))
    })
}

/// Changes one setting by its name, as from a console: "tail=0.5", "technique=atomic" or "stretch=off".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_assign(
    settings: *mut glowgraph_settings,
    assignment: *const c_char,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_settings_assign", || unsafe {
        let assignment = String::from_utf8_lossy(bytes_of(assignment, "assignment")?);
        replace(settings, || read(settings)?.overridden_by_assignment(&assignment).map_err(bad_text))
    })
}

/// Gives `GLOWGRAPH_ERROR_INVALID_VALUE` if a setting is out of range. A recorder checks this too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_validate(settings: *const glowgraph_settings) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_settings_validate", || unsafe { read_valid(settings) }.map(drop))
}

/// Replaces all the settings with those of a file, such as `glowgraph view` saves. What the file leaves out gets its
/// default, so only `struct_size` must be set before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_load(
    settings: *mut glowgraph_settings,
    path: *const c_char,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_settings_load", || unsafe {
        replace(settings, || Settings::load(path_of(bytes_of(path, "path")?)?).map_err(bad_text))
    })
}

/// Does what `glowgraph_settings_load` does, with a file that you have read yourself. `text` need not end in a zero,
/// and like a file it may be UTF-16.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_from_text(
    settings: *mut glowgraph_settings,
    text: *const c_char,
    length: usize,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires, and the length is one that a slice can have.
    boundary("glowgraph_settings_from_text", || unsafe {
        let text = require(text, "text")?;
        if length > LONGEST_TEXT {
            return Err(Failure::invalid(format!("`length` is {length}, and must be at most {LONGEST_TEXT}")));
        }
        let file = std::slice::from_raw_parts(text.as_ptr().cast(), length);
        replace(settings, || Settings::from_bytes(file).map_err(bad_text))
    })
}

/// Writes a settings file whole, or leaves what was there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_save(
    settings: *const glowgraph_settings,
    path: *const c_char,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_settings_save", || unsafe {
        read_valid(settings)?.save(path_of(bytes_of(path, "path")?)?).map_err(bad_text)
    })
}

/// Gives the text that `glowgraph_settings_save` would write.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_to_text(
    settings: *const glowgraph_settings,
    size: *mut usize,
    text: *mut c_char,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_settings_to_text", || unsafe { give_text(size, text, || Ok(read_valid(settings)?.to_toml())) })
}

/// The limit of a settings file.
const LONGEST_TEXT: usize = 1 << 20;

/// # Safety
/// `settings` must be null or valid.
pub(crate) unsafe fn read(settings: *const glowgraph_settings) -> Outcome<Settings> {
    // SAFETY: passed on to the caller.
    let given = unsafe { Theirs::new(settings, "settings") }?.read();
    // None of these may be 0, so together they show a struct that was never filled in.
    if [given.glow_map_divisor, given.kernel_divisor, given.aperture_blades] == [0; 3] {
        return Err(Failure::invalid("`settings` is still zeros; start from glowgraph_settings_default or a file"));
    }
    given.to_rust()
}

/// # Safety
/// As for `read`.
unsafe fn read_valid(settings: *const glowgraph_settings) -> Outcome<Settings> {
    // SAFETY: passed on to the caller.
    let settings = unsafe { read(settings) }?;
    settings.validate().map(|()| settings).map_err(Failure::invalid)
}

/// Leaves the caller's settings as they were if `make` fails.
///
/// # Safety
/// `settings` must be null, or valid and writable.
unsafe fn replace(settings: *mut glowgraph_settings, make: impl FnOnce() -> Outcome<Settings>) -> Outcome {
    // SAFETY: passed on to the caller.
    unsafe { Theirs::new(settings, "settings")?.write(&glowgraph_settings::of(&make()?)) };
    Ok(())
}

fn bad_text(error: SettingsError) -> Failure {
    Failure::new(GLOWGRAPH_ERROR_SETTINGS_TEXT, error)
}
