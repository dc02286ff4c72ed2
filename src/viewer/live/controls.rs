//! What the person at the window has chosen, and the keys that choose it.

use egui::{Event, Key};

use super::files::Files;
use super::presets::Presets;
use super::show::{Choice, Reading};
use crate::bloom::Technique;
use crate::viewer::{Viewer, Viewpoint};

/// For the panel to list.
pub const HELP: &[(&str, &str)] = &[
    ("Drag", "orbit"),
    ("Right drag", "pan"),
    ("Scroll", "zoom"),
    ("F", "back to the first view"),
    ("B", "bloom off and on"),
    ("1 to 6, T", "a technique, the next one"),
    ("L, Shift+L", "the next, previous preset look"),
    ("S", "before and after"),
    ("H", "the halo alone"),
    ("I, Shift+I", "the graph's next, previous image"),
    ("Space", "pause"),
    ("P", "hide the panel"),
    ("Ctrl+S", "save the settings"),
    ("Esc", "close"),
    ("Drop a file", "a model, settings or an image"),
];

const TECHNIQUE_KEYS: [Key; 6] = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Page {
    Bloom,
    Graph,
    Keys,
}

pub struct Controls {
    pub shows_panel: bool,
    /// A window that starts without its panel says how to get it, until a key is pressed.
    pub shows_hint: bool,
    pub page: Page,
    pub is_paused: bool,
    pub presets: Presets,
    /// The share of the picture, from the left, that has no bloom.
    pub split: Option<f32>,
    /// The image of the graph that is shown in the picture's place.
    pub inspected: Option<String>,
    pub reading: Reading,
    /// The inspected image's exposure.
    pub stops: f32,
    /// The viewpoint to go back to.
    pub home: Viewpoint,
    /// Whether a widget had the keyboard at the end of the last frame. egui forgets it as soon as Esc comes.
    pub is_typing: bool,
    pub wants_to_close: bool,
}

impl Controls {
    pub fn new(viewer: &Viewer) -> Self {
        Self {
            shows_panel: viewer.shows_panel,
            shows_hint: !viewer.shows_panel,
            page: Page::Bloom,
            is_paused: false,
            presets: Presets::default(),
            split: None,
            inspected: None,
            reading: Reading::Color,
            stops: 0.0,
            home: viewer.viewpoint.clone(),
            is_typing: false,
            wants_to_close: false,
        }
    }

    pub fn is_playing(&self, viewer: &Viewer) -> bool {
        !self.is_paused && is_animated(viewer)
    }

    pub fn toggle_split(&mut self) {
        self.split = self.split.xor(Some(0.5));
    }

    /// The finished picture comes after the last image and before the first.
    fn inspect_next(&mut self, images: &[Choice], backwards: bool) {
        let now = images.iter().position(|image| Some(&image.name) == self.inspected.as_ref()).unwrap_or(images.len());
        let next = (now + if backwards { images.len() } else { 1 }) % (images.len() + 1);
        self.inspected = images.get(next).map(|image| image.name.clone());
    }

    pub fn take_keys(&mut self, context: &egui::Context, viewer: &mut Viewer, files: &mut Files, images: &[Choice]) {
        let is_taken = self.is_typing || egui::Popup::is_any_open(context);
        for event in context.input(|input| input.events.clone()) {
            let Event::Key { key, physical_key, pressed: true, repeat: false, modifiers } = event else { continue };
            self.shows_hint = false;
            // On some layouts the digits need Shift.
            let digit = TECHNIQUE_KEYS.iter().position(|&digit| digit == key || Some(digit) == physical_key);
            let settings = &mut viewer.look.settings;
            match key {
                Key::S if modifiers.command => files.save(viewer),
                _ if is_taken || modifiers.command || modifiers.alt => {}
                Key::B => settings.enabled ^= true,
                Key::T => settings.technique = Technique::ALL[(settings.technique as usize + 1) % Technique::ALL.len()],
                Key::L => self.presets.step(settings, modifiers.shift),
                Key::S => self.toggle_split(),
                Key::H => viewer.look.halo_only ^= true,
                Key::I => self.inspect_next(images, modifiers.shift),
                Key::F => viewer.viewpoint = self.home.clone(),
                Key::P => self.shows_panel ^= true,
                Key::Space => self.is_paused ^= true,
                Key::Escape => self.wants_to_close = true,
                _ => settings.technique = digit.map_or(settings.technique, |digit| Technique::ALL[digit]),
            }
        }
    }
}

pub fn is_animated(viewer: &Viewer) -> bool {
    viewer.scene.duration() > 0.0
}
