//! The viewer in a window: the event loop.

mod controls;
mod fields;
mod files;
mod painter;
mod panel;
mod pointer;
mod presets;
mod screen;
mod session;
mod show;
mod watch;

use std::sync::Arc;

use ash::vk;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::error::EventLoopError;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::device::validated;
use super::{Error, Viewer};
use crate::gpu::{GpuOptions, Validation};
use crate::window::Presenter;
use session::Session;

impl Viewer {
    /// Shows the scene in a window with a panel of controls, until the window is closed.
    /// `docs/viewer.md` describes it.
    ///
    /// Call it on the main thread, and once in a process. Where no window can be opened it returns
    /// [`Error::NoDisplay`], and the viewer is as it was.
    pub fn run(&mut self, title: &str, size: vk::Extent2D, device: &GpuOptions) -> Result<(), Error> {
        self.require_camera_of(&self.viewpoint)?;
        let events = EventLoop::new().map_err(|error| match error {
            EventLoopError::RecreationAttempt => window_failed(error),
            _ => Error::NoDisplay { detail: without_source_line(error) },
        })?;
        let mut app = App { viewer: Some(self), title, size, device, session: None, validation: None, outcome: Ok(()) };
        let ended = events.run_app(&mut app).map_err(|error| match error {
            EventLoopError::ExitFailure(_) => window_failed("the connection to the display was lost"),
            _ => window_failed(error),
        });
        app.session = None;
        validated(app.outcome.and(ended), app.validation)
    }
}

struct App<'a> {
    /// Until the session has it.
    viewer: Option<&'a mut Viewer>,
    title: &'a str,
    size: vk::Extent2D,
    device: &'a GpuOptions,
    session: Option<Session<'a>>,
    validation: Option<Validation>,
    outcome: Result<(), Error>,
}

impl<'a> App<'a> {
    fn open(&mut self, events: &ActiveEventLoop, viewer: &'a mut Viewer) -> Result<Session<'a>, Error> {
        let size = LogicalSize::new(self.size.width, self.size.height);
        let window = events.create_window(Window::default_attributes().with_title(self.title).with_inner_size(size));
        let window = Arc::new(window.map_err(window_failed)?);
        let presenter = Presenter::new(window.clone(), self.device)?;
        self.validation = presenter.gpu().validation();
        Session::new(viewer, self.title, window, presenter)
    }

    /// The surface has to go while the connection to the display is still there.
    fn close(&mut self, events: &ActiveEventLoop, outcome: Result<(), Error>) {
        (self.session, self.outcome) = (None, outcome);
        events.exit();
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self.viewer.take().map(|viewer| self.open(events, viewer)) {
            Some(Ok(session)) => self.session = Some(session),
            Some(Err(error)) => self.close(events, Err(error)),
            None => {}
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(session) = &mut self.session else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.close(events, Ok(())),
            WindowEvent::RedrawRequested => {
                let drawn = session.redraw();
                if drawn.is_err() || session.wants_to_close() {
                    self.close(events, drawn);
                }
            }
            _ => session.handle(&event),
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if let Some(session) = &mut self.session {
            events.set_control_flow(ControlFlow::WaitUntil(session.tick()));
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.session = None;
    }
}

fn window_failed(error: impl ToString) -> Error {
    Error::Window { detail: without_source_line(error) }
}

/// winit opens its messages with the place in its own source.
fn without_source_line(error: impl ToString) -> String {
    let text = error.to_string();
    let rest = text.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": "));
    rest.map_or(text.as_str(), |(_, message)| message).trim_end_matches('.').to_owned()
}
