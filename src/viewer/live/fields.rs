//! A widget for every bloom setting, made from the table that settings files are read by.

use std::ops::RangeInclusive;

use egui::{ComboBox, DragValue, Grid, Slider, SliderClamping, Ui};

use crate::bloom::{Control, FIELDS, Settings};

/// The settings that the technique uses. An edit that would make them invalid is undone.
pub fn show(ui: &mut Ui, settings: &mut Settings) {
    let mut edited = *settings;
    Grid::new("settings").num_columns(2).show(ui, |ui| {
        for field in FIELDS.iter().filter(|field| field.techniques.contains(&settings.technique)) {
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

fn edit(ui: &mut Ui, key: &str, control: Control<'_>) {
    match control {
        Control::Switch(value) => drop(ui.checkbox(value, "")),
        Control::Choice(choice) => {
            let (names, mut index) = (choice.names(), choice.index());
            ComboBox::from_id_salt(key).width(140.0).show_index(ui, &mut index, names.len(), |index| names[index]);
            choice.pick(index);
        }
        Control::Number(value, range) | Control::Optional(Some(value), range, _) => _ = slider(ui, value, range),
        Control::Optional(None, ..) => {}
        Control::Whole(value, range) => drop(ui.add(Slider::new(value, range))),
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
        // The picker stops at 1, and rounds what it is given even when it is left alone.
        let peak = value.iter().copied().fold(1.0, f32::max);
        let mut picked = value.map(|channel| channel / peak);
        if ui.color_edit_button_rgb(&mut picked).changed() {
            *value = picked.map(|channel| channel * peak);
        }
        for channel in value {
            ui.add(DragValue::new(channel).speed(0.01).max_decimals(2));
        }
    });
}

fn octaves<T>(ui: &mut Ui, key: &str, values: &mut [T], mut edit: impl FnMut(&mut Ui, &mut T)) {
    let title = "narrow to wide";
    ui.vertical(|ui| {
        let header = egui::CollapsingHeader::new(title).id_salt(key);
        header.show_unindented(ui, |ui| values.iter_mut().for_each(|value| edit(ui, value)))
    });
}
