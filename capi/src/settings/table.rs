//! The settings as a table, for an editor or a console of the caller's.

use std::ffi::{CString, c_char};
use std::sync::LazyLock;

use glowgraph::bloom::{SettingInfo, SettingKind, Settings};

use super::fields::{OFFSETS, glowgraph_settings};
use crate::arguments::{Theirs, give_list};
use crate::boundary::boundary;
use crate::result::glowgraph_result;
use crate::vulkan::VkBool32;

/// What one value of a setting is. Later libraries may add kinds, for settings that your struct does not have.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum glowgraph_setting_kind {
    /// A `VkBool32`.
    Flag = 0,
    /// An enum or a `uint32_t`, which is one of the `choice_values`.
    Choice = 1,
    /// A `uint32_t`.
    Whole = 2,
    /// A `float`.
    Number = 3,
    /// A `float`, which is off when it is `GLOWGRAPH_UNSET`.
    Optional = 4,
    /// Three `float`s of linear red, green and blue.
    Color = 5,
    #[expect(dead_code, reason = "it makes the enum 32 bits wide for every C compiler")]
    MaxEnum = 0x7FFFFFFF,
}

/// Describes one field of `glowgraph_settings`. It is the library's, and lasts as long as that is loaded.
#[repr(C)]
pub struct glowgraph_setting_info {
    /// The library's. Later libraries may give a longer struct.
    pub struct_size: usize,
    /// The field's name, which is also its key in a file.
    pub name: *const c_char,
    /// One sentence for a tooltip.
    pub help: *const c_char,
    /// A heading that it shares with its neighbours, such as "Streaks".
    pub group: *const c_char,
    /// Where it is in the struct, in bytes.
    pub offset: usize,
    pub kind: glowgraph_setting_kind,
    /// How many values it has: 1, or the length of its array.
    pub count: u32,
    /// What each number may be.
    pub least: f32,
    pub most: f32,
    /// For an optional one: a value to start from when it is turned on.
    pub start: f32,
    /// The techniques that it affects, each as `1 << technique`.
    pub techniques: u32,
    /// Whether a change takes a rebuild. For an optional one, only turning it on or off does.
    pub rebuilds: VkBool32,
    /// For a choice: the name and the value of each.
    pub choice_count: u32,
    pub choice_names: *const *const c_char,
    pub choice_values: *const u32,
}

struct Table(Vec<glowgraph_setting_info>);

// SAFETY: nothing that it points at is ever changed or freed.
unsafe impl Send for Table {}
// SAFETY: as above.
unsafe impl Sync for Table {}

static TABLE: LazyLock<Table> = LazyLock::new(|| Table(Settings::table().into_iter().map(in_c).collect()));

fn in_c(info: SettingInfo) -> glowgraph_setting_info {
    use glowgraph_setting_kind as Kind;
    let text = |text: &str| CString::new(text).unwrap_or_default().into_raw().cast_const();
    let (names, values): (Vec<_>, Vec<_>) = info.choices.iter().map(|(name, value)| (text(name), *value)).unzip();
    let (kind, start) = match info.kind {
        SettingKind::Flag => (Kind::Flag, 0.0),
        SettingKind::Choice => (Kind::Choice, 0.0),
        SettingKind::Whole => (Kind::Whole, 0.0),
        SettingKind::Number => (Kind::Number, 0.0),
        SettingKind::Optional(start) => (Kind::Optional, start),
        SettingKind::Color => (Kind::Color, 0.0),
        other => unreachable!("{other:?} has no kind in C"),
    };
    glowgraph_setting_info {
        struct_size: size_of::<glowgraph_setting_info>(),
        name: text(info.name),
        help: text(info.help),
        group: text(info.group),
        offset: OFFSETS.iter().find(|(name, _)| *name == info.name).expect("every setting has a field").1,
        kind,
        count: info.count as u32,
        least: *info.range.start(),
        most: *info.range.end(),
        start,
        techniques: info.techniques.iter().map(|&technique| 1 << technique as u32).sum(),
        rebuilds: info.rebuilds.into(),
        choice_count: names.len() as u32,
        choice_names: names.leak().as_ptr(),
        choice_values: values.leak().as_ptr(),
    }
}

/// Lists the settings that your struct has room for, in the order of a settings file. Only its `struct_size` is read.
/// glowgraph_imgui.h makes a panel of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_settings_table(
    settings: *const glowgraph_settings,
    count: *mut u32,
    list: *mut *const glowgraph_setting_info,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_settings_table", || unsafe {
        let size = Theirs::new(settings, "settings")?.size();
        give_list(count, list, || TABLE.0.iter().filter(move |info| info.offset < size).map(std::ptr::from_ref))
    })
}
