//! A private Xvfb, and running a test's body inside it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::platform::x11::EventLoopBuilderExtX11;
use winit::window::{Window, WindowId};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);
const INSIDE: &str = "GLOWGRAPH_TEST_HAS_DISPLAY";

/// A child process that does not outlive the test.
pub struct Process(pub Child);

impl Process {
    pub fn finish(&mut self) -> ExitStatus {
        wait_for("the process to end", || self.0.try_wait().unwrap())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Display {
    pub name: String,
    _server: Process,
}

impl Display {
    pub fn start() -> Self {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-screen", "0", "1280x900x24", "-nolisten", "tcp", "-noreset"]);
        let server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Process(server.expect("Xvfb should be installed; run scripts/setup.sh"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self { name: format!(":{}", number.trim()), _server: server }
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env("DISPLAY", &self.name).env("WINIT_X11_SCALE_FACTOR", "1");
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }
}

pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Runs `body` with a 64x48 window. A process gets one event loop, so the test runs again in a new one.
pub fn with_window(body: impl FnOnce(Arc<Window>)) {
    if let Some(proof) = std::env::var_os(INSIDE) {
        let mut opener = Opener(Some(body));
        EventLoop::builder().with_any_thread(true).build().unwrap().run_app(&mut opener).unwrap();
        assert!(opener.0.is_none());
        return std::fs::write(proof, "passed").unwrap();
    }
    let (display, proof) = (Display::start(), tempfile::NamedTempFile::new().unwrap());
    let mut command = display.command(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]).env(INSIDE, proof.path());
    assert!(Process(command.stdout(Stdio::null()).spawn().unwrap()).finish().success());
    assert_eq!(std::fs::read(proof.path()).unwrap(), b"passed");
}

struct Opener<F>(Option<F>);

impl<F: FnOnce(Arc<Window>)> ApplicationHandler for Opener<F> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let window = events.create_window(Window::default_attributes().with_inner_size(PhysicalSize::new(64, 48)));
        self.0.take().unwrap()(Arc::new(window.unwrap()));
        events.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
}
