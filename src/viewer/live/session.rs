//! One open window: when it draws, and the steps of a frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk;
use egui::ViewportId;
use winit::event::WindowEvent;
use winit::window::Window;

use super::controls::Controls;
use super::files::Files;
use super::painter::Painter;
use super::panel::Panel;
use super::pointer::{Pointer, hold_back};
use super::presets::preset_of;
use super::screen::{Layout, Screen, World};
use crate::bloom::Preset;
use crate::frame::Runner;
use crate::viewer::subject::{Eye, Uploaded};
use crate::viewer::{Error, Viewer, Viewpoint};
use crate::window::Presenter;

/// How often files are looked at, and a window that could not be drawn to is tried again.
const POLL: Duration = Duration::from_millis(200);
/// The frames drawn after a change, so that the pass times shown are not those of its first, cold frame.
const SETTLING_FRAMES: usize = Runner::FRAMES_IN_FLIGHT + 3;
/// Every device has images this large.
const ATLAS_WIDTH: usize = 2048;

pub struct Session<'v> {
    viewer: &'v mut Viewer,
    controls: Controls,
    pointer: Pointer,
    files: Files,
    input: egui_winit::State,
    /// With what it was worked out for: framing a large scene takes longer than drawing it.
    eye: Option<(Viewpoint, vk::Extent2D, Eye)>,
    screen: Option<Screen>,
    uploaded: Uploaded,
    painter: Painter,
    presenter: Presenter,
    window: Arc<Window>,
    program: &'v str,
    title: String,
    frames_owed: usize,
    is_hidden: bool,
    /// When the clock last moved, if it is running.
    last_step: Option<Instant>,
    next_redraw: Option<Instant>,
    next_poll: Instant,
}

impl<'v> Session<'v> {
    pub fn new(
        viewer: &'v mut Viewer,
        program: &'v str,
        window: Arc<Window>,
        presenter: Presenter,
    ) -> Result<Self, Error> {
        viewer.look.transparent = false;
        let (context, scale) = (Panel::context(), window.scale_factor() as f32);
        Ok(Self {
            controls: Controls::new(viewer),
            pointer: Pointer::default(),
            files: Files::new(viewer),
            input: egui_winit::State::new(context, ViewportId::ROOT, &*window, Some(scale), None, Some(ATLAS_WIDTH)),
            eye: None,
            screen: None,
            uploaded: viewer.upload_for_window(presenter.gpu())?,
            painter: Painter::new(presenter.gpu())?,
            viewer,
            presenter,
            window,
            program,
            title: String::new(),
            frames_owed: SETTLING_FRAMES,
            is_hidden: false,
            last_step: None,
            next_redraw: Some(Instant::now()),
            next_poll: Instant::now(),
        })
    }

    pub fn wants_to_close(&self) -> bool {
        self.controls.wants_to_close
    }

    pub fn handle(&mut self, event: &WindowEvent) {
        match event {
            WindowEvent::DroppedFile(path) => self.files.open(path, self.viewer),
            WindowEvent::Occluded(is_hidden) => self.is_hidden = *is_hidden,
            _ => {}
        }
        if self.input.on_window_event(&self.window, event).repaint {
            self.note_change();
        }
    }

    /// Does what is due, and says when to come back.
    pub fn tick(&mut self) -> Instant {
        let now = Instant::now();
        if now >= self.next_poll {
            self.next_poll = now + POLL;
            if self.files.poll(self.viewer) {
                self.note_change();
            }
        }
        if self.next_redraw.take_if(|due| *due <= Instant::now() && !self.is_hidden).is_some() {
            self.window.request_redraw();
        }
        self.next_redraw.filter(|_| !self.is_hidden).map_or(self.next_poll, |due| due.min(self.next_poll))
    }

    pub fn redraw(&mut self) -> Result<(), Error> {
        self.next_redraw = Some(Instant::now() + POLL);
        let size = self.window.inner_size();
        let mut input = self.input.take_egui_input(&self.window);
        let Some(target) = self.presenter.prepare(vk::Extent2D { width: size.width, height: size.height })? else {
            // Keys and clicks wait for a frame that can be drawn.
            *self.input.egui_input_mut() = input;
            return Ok(());
        };
        let later = hold_back(&mut input.events);
        if !later.is_empty() {
            (self.input.egui_input_mut().events, self.frames_owed) = (later, SETTLING_FRAMES);
        }
        self.take_in_files()?;
        self.step_clock();

        let (view, delay) = self.run_interface(input, target.extent)?;
        let eye = self.eye(view)?;
        let (viewer, gpu) = (&*self.viewer, self.presenter.gpu());
        let layout = Layout::new(target, view, &self.controls, &viewer.look, &self.painter);
        let kept = self.screen.take().filter(|screen| screen.suits(&layout, &viewer.look, &self.uploaded));
        let screen = self.screen.insert(match kept {
            Some(screen) => screen,
            None => {
                self.frames_owed = SETTLING_FRAMES;
                Screen::new(gpu, layout, &viewer.look, &self.uploaded)?
            }
        });
        // Another technique has other images.
        self.controls.inspected.take_if(|name| screen.choices.iter().all(|choice| choice.name != *name));
        let shot = viewer.shot(&self.uploaded, eye, &viewer.scene.pose(viewer.time))?;
        let world = World::new(shot, view, viewer, &self.controls, &self.painter);
        let is_playing = self.controls.is_playing(viewer);
        let is_shown = screen.present(&mut self.presenter, &world, &self.painter, is_playing)?;

        self.frames_owed = self.frames_owed.saturating_sub(is_shown.into());
        let delay = if is_playing || self.frames_owed > 0 { Duration::ZERO } else { delay };
        self.next_redraw = Instant::now().checked_add(if is_shown { delay } else { POLL / 10 });
        self.update_title();
        Ok(())
    }

    /// Returns the size that the panel leaves for the picture, and how soon egui wants another frame.
    fn run_interface(
        &mut self,
        input: egui::RawInput,
        window: vk::Extent2D,
    ) -> Result<(vk::Extent2D, Duration), Error> {
        let (context, mut view) = (self.input.egui_ctx().clone(), egui::Rect::ZERO);
        let eye = self.eye.as_ref().map(|(.., eye)| *eye);
        let mut output = context.run_ui(input, |ui| {
            let Self { viewer, controls, files, screen, .. } = self;
            controls.take_keys(ui.ctx(), viewer, files, screen.as_ref().map_or(&[], |screen| &screen.choices));
            view = Panel { viewer, controls, files, screen: screen.as_ref() }.show(ui);
            if let Some(eye) = eye {
                self.pointer.steer(ui.ctx(), view, eye, viewer, &mut controls.split);
            }
        });
        let scale = output.pixels_per_point;
        self.painter.update(&mut output.textures_delta, context.tessellate(output.shapes, scale), scale)?;
        self.input.handle_platform_output(&self.window, output.platform_output);

        let width = ((view.width() * scale).round() as u32).clamp(1, window.width);
        let delay = output.viewport_output.get(&ViewportId::ROOT).map_or(Duration::MAX, |root| root.repaint_delay);
        Ok((vk::Extent2D { width, ..window }, delay))
    }

    fn take_in_files(&mut self) -> Result<(), Error> {
        if self.files.deliver(self.presenter.gpu(), self.viewer, &mut self.uploaded, &mut self.controls.home)? {
            (self.screen, self.eye) = (None, None);
        }
        Ok(())
    }

    fn step_clock(&mut self) {
        let now = self.controls.is_playing(self.viewer).then(Instant::now);
        if let Some((before, now)) = std::mem::replace(&mut self.last_step, now).zip(now) {
            self.viewer.time += (now - before).as_secs_f64();
        }
    }

    fn eye(&mut self, view: vk::Extent2D) -> Result<Eye, Error> {
        match &self.eye {
            Some((viewpoint, size, eye)) if (viewpoint, *size) == (&self.viewer.viewpoint, view) => Ok(*eye),
            _ => Ok(self.eye.insert((self.viewer.viewpoint.clone(), view, self.viewer.eye(view)?)).2),
        }
    }

    fn note_change(&mut self) {
        (self.frames_owed, self.next_redraw) = (SETTLING_FRAMES, Some(Instant::now()));
    }

    /// The title says what the keys have done, for when the panel is hidden.
    fn update_title(&mut self) {
        let settings = &self.viewer.look.settings;
        let bloom = if settings.enabled { settings.technique.name() } else { "no bloom" };
        let model = self.viewer.model.as_ref().and_then(|model| Some(model.path.file_name()?.to_string_lossy()));
        let preset = preset_of(settings).filter(|&preset| preset != Preset::Clean).map(Preset::name);
        let parts = [Some(self.program), model.as_deref(), preset, Some(bloom), self.controls.inspected.as_deref()];
        let title = parts.into_iter().flatten().collect::<Vec<_>>().join(" - ");
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }
}
