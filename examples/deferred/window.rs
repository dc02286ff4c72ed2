//! The window: its keys, its title, and when the graph is rebuilt.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glowgraph::frame::Lent;
use glowgraph::gpu::GpuOptions;
use glowgraph::graph::{ImageHandle, ImageInfo, Import};
use glowgraph::vk;
use glowgraph::window::Presenter;
use glowgraph::window::winit::application::ApplicationHandler;
use glowgraph::window::winit::event_loop::{ActiveEventLoop, EventLoop};
use glowgraph::window::winit::window::{Window, WindowId};
use glowgraph::window::winit::{dpi::LogicalSize, event::WindowEvent};

use crate::renderer::{Renderer, StreetFrame, rebuild};
use crate::{Result, frame};

struct App<'a> {
    renderer: Renderer,
    size: vk::Extent2D,
    options: &'a GpuOptions,
    frame: Option<StreetFrame>,
    /// The screen that the frame was built for, and its handle. It is `None` when the frame is out of date.
    target: Option<(ImageInfo, ImageHandle)>,
    screen: Option<(Presenter, Arc<Window>)>,
    validation: Option<glowgraph::gpu::Validation>,
    title: String,
    drawn_at: Instant,
    polled_at: Instant,
    outcome: Result,
}

pub fn run(events: EventLoop<()>, renderer: Renderer, size: vk::Extent2D, options: &GpuOptions) -> Result {
    let ((frame, target, screen, validation, title), now) = (Default::default(), Instant::now());
    let (drawn_at, polled_at, outcome) = (now, now, Ok(()));
    let mut app =
        App { renderer, size, options, frame, target, screen, validation, title, drawn_at, polled_at, outcome };
    events.run_app(&mut app)?;
    app.outcome?;
    Ok(app.validation.map_or(Ok(()), |validation| validation.check())?)
}

impl App<'_> {
    fn open(&mut self, events: &ActiveEventLoop) -> Result {
        let size = LogicalSize::new(self.size.width, self.size.height);
        let window = Arc::new(events.create_window(Window::default_attributes().with_inner_size(size))?);
        let presenter = Presenter::new(window.clone(), self.options)?;
        (self.validation, self.screen) = (presenter.gpu().validation(), Some((presenter, window)));
        Ok(())
    }

    fn redraw(&mut self) -> Result {
        let (Some((presenter, window)), renderer) = (&mut self.screen, &mut self.renderer) else { return Ok(()) };
        window.request_redraw();
        let (width, height) = window.inner_size().into();
        let Some(screen) = presenter.prepare(vk::Extent2D { width, height })? else {
            std::thread::sleep(Duration::from_millis(50));
            return Ok(());
        };
        if self.target.is_none_or(|(built_for, _)| built_for != screen) {
            let mut graph = renderer.graph(screen.extent);
            let target = graph.import_image("screen", screen.into(), Import::SWAPCHAIN);
            frame::declare(&mut graph, presenter.gpu(), renderer, target)?;
            self.frame = Some(rebuild(presenter.gpu(), graph, self.frame.take())?);
            self.target = Some((screen, target));
        }
        let (Some(frame), Some((_, target))) = (&mut self.frame, self.target) else { return Ok(()) };
        if self.polled_at.elapsed() > Duration::from_millis(200) {
            renderer.has_new_shaders |= renderer.shaders.reload(|shader| Ok(frame.replace_shader(shader).map(drop)?));
            self.polled_at = Instant::now();
        }
        // The step is limited, so that the camera does not leap after a stall.
        let step = std::mem::replace(&mut self.drawn_at, Instant::now()).elapsed().as_secs_f64().min(0.1);
        renderer.time += if renderer.controls.is_paused { 0.0 } else { step };
        if presenter.present(frame, target, Lent::of(&renderer.view()))? {
            renderer.advance(frame);
        }
        let title = title(renderer);
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
        Ok(())
    }

    fn stop_on_error(&mut self, events: &ActiveEventLoop, outcome: Result) {
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

fn title(Renderer { controls, shaders, .. }: &Renderer) -> String {
    let [occlusion, culling] = [controls.occlusion, controls.culling].map(|is_on| if is_on { "on" } else { "off" });
    let error = shaders.errors.values().find_map(|error| error.lines().next());
    let error = error.map_or(String::new(), |line| format!("{line:.100} | "));
    format!("{error}glowgraph: deferred, occlusion {occlusion}, culling {culling}, {} bloom", controls.bloom.technique)
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let opened = if self.screen.is_none() { self.open(events) } else { Ok(()) };
        self.stop_on_error(events, opened);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state.is_pressed() && !event.repeat =>
            {
                match event.text.and_then(|text| text.chars().next()) {
                    Some('\x1b') => events.exit(),
                    Some(key) if self.renderer.press(key) => self.target = None,
                    _ => {}
                }
            }
            WindowEvent::RedrawRequested => {
                let drawn = self.redraw();
                self.stop_on_error(events, drawn);
            }
            _ => {}
        }
    }

    /// The surface has to go while the connection to the display is still there.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        (self.frame, self.screen) = (None, None);
    }
}
