//! A widget for every bloom setting, made from the table that settings files are read by.

use std::ops::RangeInclusive;

use egui::ecolor::{hsv_from_rgb, rgb_from_hsv};
use egui::{Button, ComboBox, DragValue, Grid, Popup, PopupCloseBehavior, Rgba, Slider, SliderClamping, Ui};

use super::presets::{Presets, preset_of};
use crate::bloom::{Control, FIELDS, Preset, Settings, Technique};

/// The presets, and the settings that are in use. An edit that would make them invalid is undone.
pub fn show(ui: &mut Ui, settings: &mut Settings, presets: &mut Presets) {
    let mut edited = *settings;
    Grid::new("settings").num_columns(2).show(ui, |ui| {
        ui.label("preset").on_hover_text("A look to start from");
        pick_preset(ui, &mut edited, presets);
        ui.end_row();
        let fields = FIELDS.iter().filter(|field| field.techniques.contains(&settings.technique));
        for field in fields.filter(|field| is_in_use(field.key, settings)) {
            let label = field.key.replace('_', " ");
            let usual_gain = (field.key == "intensity").then(|| settings.technique.default_intensity());
            match (field.control)(&mut edited) {
                Control::Optional(value, range, start) => {
                    let (mut is_on, mut number) = (value.is_some(), value.or(usual_gain).unwrap_or(start));
                    ui.checkbox(&mut is_on, label).on_hover_text(field.about);
                    is_on |= slider(ui, &mut number, range);
                    *value = is_on.then_some(number);
                }
                control => {
                    ui.label(label).on_hover_text(field.about);
                    edit(ui, field.key, control);
                }
            }
            ui.end_row();
        }
    });
    if edited.validate().is_ok() {
        *settings = edited;
    }
}

/// The details of streaks and ghosts appear once there are some.
fn is_in_use(key: &str, settings: &Settings) -> bool {
    match key.split_once('_').map(|(group, _)| group) {
        Some("streak") => settings.streaks > 0,
        Some("ghost" | "lens") => settings.ghosts > 0,
        Some("aperture") => settings.ghosts > 0 || settings.technique == Technique::Convolution,
        _ => true,
    }
}

fn pick_preset(ui: &mut Ui, settings: &mut Settings, presets: &mut Presets) {
    let (now, name) = (preset_of(settings), |preset: Option<Preset>| preset.map_or("your own", Preset::name));
    ComboBox::from_id_salt("preset").width(140.0).selected_text(name(now)).show_ui(ui, |ui| {
        let own = presets.has_own_look(settings).then_some(None);
        for preset in Preset::ALL.iter().copied().map(Some).chain(own) {
            if ui.selectable_label(preset == now, name(preset)).clicked() {
                presets.pick(settings, preset);
            }
        }
    });
}

fn edit(ui: &mut Ui, key: &str, control: Control<'_>) {
    match control {
        Control::Flag(value) => drop(ui.checkbox(value, "")),
        Control::Choice(choice) => {
            let (names, mut index) = (choice.names(), choice.index());
            ComboBox::from_id_salt(key).width(140.0).show_index(ui, &mut index, names.len(), |index| names[index]);
            choice.pick(index);
        }
        Control::Number(value, range) | Control::Optional(Some(value), range, _) => _ = slider(ui, value, range),
        Control::Optional(None, ..) => {}
        Control::Whole(value, range) if *range.end() > 100 => drop(ui.add(DragValue::new(value).range(range))),
        Control::Whole(value, range) => drop(ui.add(Slider::new(value, range))),
        Control::OneOf(value, allowed) => {
            ui.horizontal(|ui| allowed.iter().for_each(|&one| drop(ui.selectable_value(value, one, one.to_string()))));
        }
        Control::Point(point, range) => {
            let drag = |ui: &mut Ui, value| drop(ui.add(DragValue::new(value).speed(0.005).range(range.clone())));
            ui.horizontal(|ui| point.iter_mut().for_each(|value| drag(ui, value)));
        }
        Control::Color(value) => color(ui, value),
        Control::Numbers(values, range) => octaves(ui, key, values, |ui, value| _ = slider(ui, value, range.clone())),
        Control::Colors(values) => octaves(ui, key, values, color),
    }
}

/// Returns whether it was moved.
fn slider(ui: &mut Ui, value: &mut f32, range: RangeInclusive<f32>) -> bool {
    let spans_octaves = *range.start() >= 0.0 && *range.end() >= 8.0;
    let slider = Slider::new(value, range).logarithmic(spans_octaves).smallest_positive(0.01);
    ui.add(slider.clamping(SliderClamping::Edits)).changed()
}

fn color(ui: &mut Ui, value: &mut [f32; 3]) {
    ui.horizontal(|ui| {
        let peak = value.iter().copied().fold(1.0, f32::max);
        let [red, green, blue] = value.map(|channel| channel / peak);
        let swatch = ui.add_sized(ui.spacing().interact_size, Button::new("").fill(Rgba::from_rgb(red, green, blue)));
        let popup = Popup::from_toggle_button_response(&swatch).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.show(|ui| pick_color(ui, value));
        for channel in value {
            ui.add(DragValue::new(channel).speed(0.01).max_decimals(2));
        }
    });
}

/// egui's own picker stops at a brightness of 1, and draws with textures, which the panel has none of.
fn pick_color(ui: &mut Ui, value: &mut [f32; 3]) {
    // Grey has no hue, so the sliders keep their own state for as long as it gives this colour.
    let kept = ui.data(|data| data.get_temp(ui.scope_id())).filter(|&kept| rgb_from_hsv(kept) == *value);
    let mut hsv = kept.unwrap_or_else(|| hsv_from_rgb(*value));
    let sliders = [(&mut hsv.0, 1.0, "hue"), (&mut hsv.1, 1.0, "saturation"), (&mut hsv.2, 4.0, "brightness")];
    let moved = sliders.map(|(part, most, name)| {
        ui.add(Slider::new(part, 0.0..=most).clamping(SliderClamping::Edits).text(name)).changed()
    });
    if moved.contains(&true) {
        *value = rgb_from_hsv(hsv);
        ui.data_mut(|data| data.insert_temp(ui.scope_id(), hsv));
    }
}

fn octaves<T>(ui: &mut Ui, key: &str, values: &mut [T], mut edit: impl FnMut(&mut Ui, &mut T)) {
    let title = if key.starts_with("level") { "narrow to wide" } else { "one by one" };
    ui.vertical(|ui| {
        let header = egui::CollapsingHeader::new(title).id_salt(key);
        header.show_unindented(ui, |ui| values.iter_mut().for_each(|value| edit(ui, value)))
    });
}
