//! The panel beside the picture, and what is drawn over the picture.

use std::time::Duration;

use egui::{Align, Align2, Color32, ComboBox, DragValue, Grid, Layout, Rect, RichText, ScrollArea, Ui};

use super::controls::{Controls, HELP, Page, is_animated};
use super::fields;
use super::files::{Files, Role};
use super::screen::Screen;
use super::show::Reading;
use crate::graph::{Plan, Resource};
use crate::viewer::Viewer;

const WIDTH: f32 = 320.0;
/// In a window with less room than this beside it, the panel gives way to the picture.
const LEAST_PICTURE: f32 = 80.0;
const HINT: &str = "Drag to orbit      B: bloom      L: look      T: technique      P: panel";
const PROBLEM_COLOR: Color32 = Color32::from_rgb(120, 24, 24);

pub struct Panel<'a> {
    pub viewer: &'a mut Viewer,
    pub controls: &'a mut Controls,
    pub files: &'a mut Files,
    /// The last frame's.
    pub screen: Option<&'a Screen>,
}

impl Panel<'_> {
    pub fn context() -> egui::Context {
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        // A click is timed by frames, which can take seconds on a software driver.
        context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
        context.global_style_mut(|style| {
            (style.spacing.slider_width, style.spacing.interact_size.x) = (104.0, 36.0);
            style.interaction.selectable_labels = false;
            style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(180);
            // Each step of a fade would draw the whole scene again.
            style.animation_time = 0.0;
        });
        context
    }

    /// Returns what is left for the picture.
    pub fn show(mut self, ui: &mut Ui) -> Rect {
        let mut view = ui.max_rect();
        if self.controls.shows_panel && view.width() >= WIDTH + LEAST_PICTURE {
            egui::Panel::right("panel").resizable(false).exact_size(WIDTH).show(ui, |ui| self.contents(ui));
            view.max.x -= WIDTH;
        }
        if self.controls.shows_hint {
            let (place, font) = (view.center_bottom() - egui::vec2(0.0, 12.0), egui::FontId::proportional(13.0));
            ui.painter().text(place, Align2::CENTER_BOTTOM, HINT, font, Color32::GRAY);
        }
        self.split_line(ui, view);
        self.problems(ui.ctx(), view);
        self.controls.is_typing = ui.ctx().egui_wants_keyboard_input();
        view
    }

    fn contents(&mut self, ui: &mut Ui) {
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            for (page, name) in [(Page::Bloom, "Bloom"), (Page::Graph, "Graph"), (Page::Keys, "Keys")] {
                ui.selectable_value(&mut self.controls.page, page, RichText::new(name).size(15.0));
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| match self.screen {
                _ if self.files.is_loading() => ui.label("loading"),
                Some(screen) if !screen.times.is_empty() => ui.label(milliseconds(screen.times.iter().sum()) + " ms"),
                _ => ui.label(""),
            });
        });
        ui.horizontal(|ui| {
            if ui.checkbox(&mut self.controls.split.is_some(), "before/after").changed() {
                self.controls.toggle_split();
            }
            ui.checkbox(&mut self.viewer.look.halo_only, "halo only");
            if is_animated(self.viewer) {
                ui.checkbox(&mut self.controls.is_paused, "pause");
                let time = DragValue::new(&mut self.viewer.time).range(-1e9..=1e9).clamp_existing_to_range(false);
                ui.add(time.speed(0.02).fixed_decimals(1).suffix(" s"));
            }
        });
        ui.separator();
        match self.controls.page {
            Page::Bloom => self.bloom_page(ui),
            Page::Graph => self.graph_page(ui),
            Page::Keys => keys_page(ui),
        }
    }

    fn bloom_page(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let is_saved = self.files.saved == Some(self.viewer.look.settings);
            if ui.add_sized([52.0, 18.0], egui::Button::new(if is_saved { "Saved" } else { "Save" })).clicked() {
                self.files.save(self.viewer);
            }
            if ui.add(egui::TextEdit::singleline(&mut self.files.save_path).desired_width(f32::INFINITY)).changed() {
                self.files.saved = None;
            }
        });
        ui.separator();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            fields::show(ui, &mut self.viewer.look.settings, &mut self.controls.presets);
            ui.separator();
            ui.horizontal(|ui| self.image_role(ui));
        });
    }

    fn image_role(&mut self, ui: &mut Ui) {
        ui.label("drop as");
        let chosen = self.files.role(&self.viewer.look);
        for (role, name) in Role::ALL {
            if ui.selectable_label(role == chosen, name).clicked() {
                self.files.picked_role = Some(role);
            }
        }
        let has_image = chosen.image_in(&mut self.viewer.look).is_some();
        if ui.add_enabled(has_image, egui::Button::new("Remove")).clicked() {
            self.files.remove_image(chosen);
        }
    }

    fn graph_page(&mut self, ui: &mut Ui) {
        let Some(screen) = self.screen else { return };
        let menu_height = ui.available_height() - 50.0;
        let (controls, plan) = (&mut *self.controls, screen.plan());
        let inspected = screen.choices.iter().find(|choice| Some(&choice.name) == controls.inspected.as_ref());
        ui.horizontal(|ui| {
            ui.label("show");
            let name = inspected.map_or("the finished picture", |choice| &choice.name);
            ComboBox::from_id_salt("image").width(250.0).height(menu_height).selected_text(name).show_ui(ui, |ui| {
                ui.selectable_value(&mut controls.inspected, None, "the finished picture");
                for choice in &screen.choices {
                    let size = choice.info.extent;
                    let text = format!("{}  ({}x{})", choice.name, size.width, size.height);
                    ui.selectable_value(&mut controls.inspected, Some(choice.name.clone()), text);
                }
            });
        });
        if let Some(choice) = inspected {
            ui.horizontal(|ui| {
                let readings = [(Reading::Color, "colour"), (Reading::Alpha, "alpha"), (Reading::Radius, "radius")];
                for (reading, name) in readings.into_iter().filter(|_| choice.has_colors()) {
                    ui.selectable_value(&mut controls.reading, reading, name);
                }
                ui.add(DragValue::new(&mut controls.stops).range(-16.0..=16.0).speed(0.05).suffix(" stops"));
            });
            ui.weak(format!("{:?}", choice.info.format));
        }
        ui.separator();
        let (bytes, apart) = (mebibytes(plan.memory.bytes), mebibytes(plan.memory.bytes_without_aliasing));
        let ran = plan.with_switches(screen.switches());
        ui.label(format!("{} passes, {} barriers", ran.passes.len(), ran.barriers().count()));
        ui.label(format!("{bytes} MiB of images, {apart} without aliasing"));
        ui.separator();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| passes(ui, screen, &ran));
    }

    fn split_line(&self, ui: &Ui, view: Rect) {
        let Some(share) = self.controls.split.filter(|_| self.controls.inspected.is_none()) else { return };
        let (painter, x) =
            (ui.ctx().layer_painter(egui::LayerId::background()).with_clip_rect(view), share * view.width());
        painter.vline(x, view.y_range(), (1.0, Color32::WHITE));
        for (text, side, align) in [("before", -8.0, Align2::RIGHT_TOP), ("after", 8.0, Align2::LEFT_TOP)] {
            painter.text(egui::pos2(x + side, 8.0), align, text, egui::FontId::proportional(14.0), Color32::WHITE);
        }
    }

    fn problems(&mut self, context: &egui::Context, view: Rect) {
        if self.files.problems.is_empty() {
            return;
        }
        egui::Area::new(egui::Id::unique("problems")).anchor(Align2::LEFT_BOTTOM, [8.0, -8.0]).show(context, |ui| {
            ui.set_max_width((view.width() - 16.0).max(LEAST_PICTURE));
            self.files.problems.retain(|_, problem| {
                let text = RichText::new(problem.as_str()).color(Color32::WHITE);
                !ui.add(egui::Button::new(text).fill(PROBLEM_COLOR).wrap()).on_hover_text("Click to dismiss").clicked()
            });
        });
    }
}

/// `ran` is the screen's plan without what was switched off.
fn passes(ui: &mut Ui, screen: &Screen, ran: &Plan) {
    let plan = screen.plan();
    Grid::new("passes").num_columns(4).striped(true).show(ui, |ui| {
        ui.strong("pass");
        ui.strong("ms").on_hover_text("On the device, with its barriers");
        ui.strong("barriers").on_hover_text("Point at a number to see why they are there");
        ui.strong("MiB").on_hover_text("The images that it is the first to use");
        ui.end_row();
        for (planned, time) in plan.passes.iter().zip((0..).map(|index| screen.times.get(index))) {
            let Some((index, pass)) = ran.passes.iter().enumerate().find(|(_, it)| it.declared == planned.declared)
            else {
                idle_pass(ui, &planned.name, "off");
                continue;
            };
            let is_born_here =
                |resource: &&Resource| resource.lifetime.as_ref().is_some_and(|life| *life.start() == index);
            let born =
                || ran.resources.iter().filter(is_born_here).filter_map(|one| Some((&one.name, one.placement?.size)));
            ui.label(&pass.name);
            ui.monospace(time.map_or(String::new(), |&time| format!("{:>6}", milliseconds(time))));
            list(ui, format!("{:>4}", pass.barriers.len()), pass.barriers.iter().map(|barrier| ran.describe(barrier)));
            let total = format!("{:>6}", mebibytes(born().map(|(_, size)| size).sum()));
            list(ui, total, born().map(|(name, size)| format!("{name}: {} MiB", mebibytes(size))));
            ui.end_row();
        }
        for name in &plan.culled {
            idle_pass(ui, name, "culled");
        }
    });
}

/// The dimmed row of a pass that did not run.
fn idle_pass(ui: &mut Ui, name: &str, reason: &str) {
    ui.weak(name);
    ui.weak(reason);
    ui.end_row();
}

/// A figure, with the lines behind it when it is pointed at.
fn list(ui: &mut Ui, figure: String, lines: impl Iterator<Item = String>) {
    let response = ui.monospace(figure);
    if response.hovered() {
        let lines: Vec<_> = lines.collect();
        response.on_hover_text(if lines.is_empty() { "none".into() } else { lines.join("\n") });
    }
}

fn keys_page(ui: &mut Ui) {
    Grid::new("keys").num_columns(2).show(ui, |ui| {
        for (key, effect) in HELP {
            ui.strong(*key);
            ui.label(*effect);
            ui.end_row();
        }
    });
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2}", time.as_secs_f64() * 1e3)
}

fn mebibytes(bytes: u64) -> String {
    format!("{:.2}", bytes as f64 / f64::from(1 << 20))
}
