//! A person at `glowgraph view`: real mouse and key events in, the window's pixels out.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use image::{Rgb, RgbImage};
use tempfile::TempDir;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ClientMessageEvent, ConnectionExt, EventMask, ImageFormat, MapState, PropMode, SELECTION_NOTIFY_EVENT,
    SelectionNotifyEvent, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::display::{Display, Process, wait_for};

/// The picture takes the left of the window, and the panel the 320 pixels beside it.
pub const PICTURE: (u32, u32) = (160, 368);
const GLOWGRAPH: &str = env!("CARGO_BIN_EXE_glowgraph");

pub struct User {
    viewer: Process,
    window: u32,
    x: RustConnection,
    display: Display,
    folder: TempDir,
}

impl User {
    /// Opens `lamp.gltf` in `folder` under validation.
    pub fn open(folder: TempDir, options: &str) -> Self {
        let size = format!("{}x{}", PICTURE.0 + 320, PICTURE.1);
        Self::start(Path::new(GLOWGRAPH), folder, &format!("view lamp.gltf --size {size} {options}"))
    }

    /// Runs a program in `folder` under validation, and waits for its window.
    pub fn start(program: &Path, folder: TempDir, line: &str) -> Self {
        let display = Display::start();
        let mut command = validated(program, &display, folder.path(), line);
        let viewer = Process(command.stderr(File::create(folder.path().join("log")).unwrap()).spawn().unwrap());
        let x = RustConnection::connect(Some(&display.name)).unwrap().0;
        let mut user = Self { viewer, window: 0, x, display, folder };
        user.window = user.until("the window", |user| {
            let windows = user.x.query_tree(user.x.setup().roots[0].root).unwrap().reply().unwrap().children;
            let state = |window| Some(user.x.get_window_attributes(window).ok()?.reply().ok()?.map_state);
            windows.into_iter().find(|&window| state(window) == Some(MapState::VIEWABLE))
        });
        user.act("windowfocus --sync WINDOW");
        user
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.path("log")).unwrap()
    }

    /// Runs xdotool. With no window manager, the window's corner is the screen's.
    pub fn act(&self, actions: &str) {
        let actions = actions.replace("WINDOW", &self.window.to_string());
        let status = self.display.command("xdotool").args(actions.split_whitespace()).status();
        assert!(status.expect("xdotool should be installed; run scripts/setup.sh").success());
    }

    /// Clicks at a place counted from the panel's top left.
    pub fn click(&self, (x, y): (u32, u32)) {
        self.act(&format!("mousemove {} {y} click 1", PICTURE.0 + x));
    }

    /// What `glowgraph render` makes of these arguments.
    pub fn render(&self, arguments: &str, (width, height): (u32, u32)) -> RgbImage {
        let line = format!("render {arguments} --size {width}x{height} -o render.png");
        assert!(validated(Path::new(GLOWGRAPH), &self.display, self.folder.path(), &line).status().unwrap().success());
        image::open(self.path("render.png")).unwrap().into_rgb8()
    }

    /// Waits until the window's pixels pass a test, and returns them.
    pub fn sees(&mut self, what: &str, test: impl Fn(&RgbImage) -> bool) -> RgbImage {
        self.until(what, |user| Some(user.screenshot()).filter(&test))
    }

    /// Waits until the window's top left is this picture.
    pub fn sees_picture(&mut self, what: &str, wanted: &RgbImage) -> RgbImage {
        self.sees(what, |seen| shows(seen, wanted, 0..wanted.width(), 0..wanted.height()))
    }

    pub fn title(&self) -> String {
        let title = self.x.get_property(false, self.window, AtomEnum::WM_NAME, AtomEnum::ANY, 0, 256).unwrap();
        String::from_utf8(title.reply().unwrap().value).unwrap()
    }

    pub fn until<T>(&mut self, what: &str, mut attempt: impl FnMut(&Self) -> Option<T>) -> T {
        wait_for(what, || {
            assert!(self.viewer.0.try_wait().unwrap().is_none(), "it ended before {what}: {}", self.log());
            attempt(self)
        })
    }

    /// Drops a file on the window by the XDND protocol, as a file manager does.
    pub fn drop_file(&mut self, name: &str) {
        let (x, source, list) = (&self.x, self.x.generate_id().unwrap(), self.atom("text/uri-list"));
        let root = x.setup().roots[0].root;
        x.create_window(0, source, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &Default::default()).unwrap();
        x.set_selection_owner(source, self.atom("XdndSelection"), x11rb::CURRENT_TIME).unwrap();
        self.send("XdndEnter", [source, 5 << 24, list, 0, 0]);
        self.send("XdndPosition", [source, 0, 20 << 16 | 20, 0, self.atom("XdndActionCopy")]);
        let asked = self.until("the request for the file's name", |user| match user.x.poll_for_event().unwrap() {
            Some(Event::SelectionRequest(request)) => Some(request),
            _ => None,
        });
        let uri = format!("file://{}\r\n", self.path(name).display()).replace(' ', "%20");
        self.x.change_property8(PropMode::REPLACE, asked.requestor, asked.property, list, uri.as_bytes()).unwrap();
        let answer = SelectionNotifyEvent {
            response_type: SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time: asked.time,
            requestor: asked.requestor,
            selection: asked.selection,
            target: asked.target,
            property: asked.property,
        };
        self.x.send_event(false, asked.requestor, EventMask::NO_EVENT, answer).unwrap();
        self.send("XdndDrop", [source, 0, 0, 0, 0]);
    }

    /// Closes the window as a window manager's button does. See [`finish`](Self::finish).
    pub fn close(self) -> String {
        self.send("WM_PROTOCOLS", [self.atom("WM_DELETE_WINDOW"), 0, 0, 0, 0]);
        self.finish()
    }

    /// Waits for a clean exit, which means no validation message either. Returns standard error.
    pub fn finish(mut self) -> String {
        assert!(self.viewer.finish().success(), "{}", self.log());
        self.log()
    }

    fn screenshot(&self) -> RgbImage {
        let size = self.x.get_geometry(self.window).unwrap().reply().unwrap();
        let image = self.x.get_image(ImageFormat::Z_PIXMAP, self.window, 0, 0, size.width, size.height, !0).unwrap();
        let bytes = image.reply().unwrap().data;
        let pixels = bytes.as_chunks().0.iter().flat_map(|&[blue, green, red, _]| [red, green, blue]).collect();
        RgbImage::from_raw(size.width.into(), size.height.into(), pixels).unwrap()
    }

    fn atom(&self, name: &str) -> u32 {
        self.x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
    }

    fn send(&self, kind: &str, data: [u32; 5]) {
        let message = ClientMessageEvent::new(32, self.window, self.atom(kind), data);
        self.x.send_event(false, self.window, EventMask::NO_EVENT, message).unwrap().check().unwrap();
    }
}

/// Whether a part of the window is within one code of the same part of a picture.
pub fn shows(seen: &RgbImage, wanted: &RgbImage, xs: std::ops::Range<u32>, mut ys: std::ops::Range<u32>) -> bool {
    let matches = |x, y| is_near(seen[(x, y)], wanted[(x, y)]);
    xs.end <= seen.width() && ys.end <= seen.height() && ys.all(|y| xs.clone().all(|x| matches(x, y)))
}

pub fn is_near(seen: Rgb<u8>, wanted: Rgb<u8>) -> bool {
    (0..3).all(|channel| seen[channel].abs_diff(wanted[channel]) <= 1)
}

fn validated(program: &Path, display: &Display, folder: &Path, line: &str) -> Command {
    let mut command = display.command(program);
    command.current_dir(folder).env("XDG_RUNTIME_DIR", folder).args(line.split_whitespace()).arg("--validate");
    command.args(crate::common::options().device.map(|name| format!("--device={name}")));
    command
}
