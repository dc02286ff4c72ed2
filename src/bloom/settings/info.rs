//! The settings as plain data, for an editor or a console of the caller's.

use std::ops::RangeInclusive;

use super::fields::{Control, FIELDS, Field, TINT};
use super::{Settings, Technique};

/// The first setting of each group, and its heading.
const GROUPS: [(&str, &str); 8] = [
    ("enabled", "Bloom"),
    ("source", "What glows"),
    ("intensity", "Halo"),
    ("exposure", "Output"),
    ("glow_map_divisor", "Technique"),
    ("aperture_blades", "Aperture"),
    ("streaks", "Streaks"),
    ("ghosts", "Ghosts"),
];

/// What one value of a setting is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SettingKind {
    /// True or false.
    Flag,
    /// One of the [`choices`](SettingInfo::choices).
    Choice,
    /// A whole number.
    Whole,
    /// Any number.
    Number,
    /// A number, or off. It comes with one to start from when it is turned on.
    Optional(f32),
    /// Linear red, green and blue.
    Color,
}

/// Describes one field of [`Settings`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SettingInfo {
    /// The field's name, which is also its key in a file.
    pub name: &'static str,
    /// One sentence for a tooltip.
    pub help: &'static str,
    /// A heading that it shares with its neighbours, such as "Streaks".
    pub group: &'static str,
    /// What each of its values is.
    pub kind: SettingKind,
    /// How many values it has: 1, or the length of its array.
    pub count: usize,
    /// What each number may be.
    pub range: RangeInclusive<f32>,
    /// For a choice: each name, with its number. That is an enum's place in its `ALL`.
    pub choices: Vec<(String, u32)>,
    /// The techniques that it affects.
    pub techniques: &'static [Technique],
    /// Whether a change [needs a rebuild](Settings::needs_rebuild). For an optional one, only turning it on or off
    /// does.
    pub rebuilds: bool,
}

impl Settings {
    /// Every setting, in the order of a settings file.
    pub fn table() -> Vec<SettingInfo> {
        let mut group = "";
        let describe = |field: &Field| {
            group = GROUPS.iter().find(|(first, _)| *first == field.key).map_or(group, |(_, heading)| heading);
            SettingInfo::of(field, group)
        };
        FIELDS.iter().map(describe).collect()
    }
}

impl SettingInfo {
    fn of(&Field { key, about, techniques, control }: &Field, group: &'static str) -> Self {
        let (mut settings, mut choices) = (Settings::default(), Vec::new());
        let rebuilds = settings.structure().iter().any(|&(listed, _)| listed == key);
        let (kind, count, range) = match control(&mut settings) {
            Control::Flag(_) => (SettingKind::Flag, 1, 0.0..=1.0),
            Control::Choice(choice) => {
                choices.extend(choice.names().iter().map(|&name| name.to_owned()).zip(0..));
                (SettingKind::Choice, 1, 0.0..=choices.len() as f32 - 1.0)
            }
            Control::OneOf(_, allowed) => {
                choices.extend(allowed.iter().map(|&one| (one.to_string(), one)));
                (SettingKind::Choice, 1, allowed[0] as f32..=allowed[allowed.len() - 1] as f32)
            }
            Control::Whole(_, range) => (SettingKind::Whole, 1, *range.start() as f32..=*range.end() as f32),
            Control::Number(_, range) => (SettingKind::Number, 1, range),
            Control::Optional(_, range, start) => (SettingKind::Optional(start), 1, range),
            Control::Point(point, range) => (SettingKind::Number, point.len(), range),
            Control::Numbers(numbers, range) => (SettingKind::Number, numbers.len(), range),
            Control::Color(_) => (SettingKind::Color, 1, TINT),
            Control::Colors(colors) => (SettingKind::Color, colors.len(), TINT),
        };
        Self { name: key, help: about, group, kind, count, range, choices, techniques, rebuilds }
    }
}
