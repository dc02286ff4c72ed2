//! The viewer on Wayland, under a headless weston of its own.

use std::ffi::OsStr;
use std::fs::File;
use std::process::{Command, Stdio};

use image::RgbImage;
use tempfile::TempDir;

use crate::display::{Process, wait_for};
use crate::lamp::{self, lamp};
use crate::user::{PICTURE, is_near, shows};

const SOCKET: &str = "wayland-test";

/// A folder for the compositor's socket and for all files.
struct Session(TempDir);

impl Session {
    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("XDG_RUNTIME_DIR", self.0.path()).env("WAYLAND_DISPLAY", SOCKET);
        command.env_remove("DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    /// `--debug` allows screenshots.
    fn compositor(&self) -> Process {
        let mut weston = self.command("weston");
        weston.args(["--backend=headless-backend.so", "--use-pixman", "--debug", "--no-config", "--idle-time=0"]);
        weston.args(["--width=640", "--height=480", &format!("--socket={SOCKET}")]);
        let weston =
            Process(weston.stderr(Stdio::null()).spawn().expect("weston should be installed; run scripts/setup.sh"));
        wait_for("weston", || self.0.path().join(SOCKET).exists().then_some(()));
        weston
    }

    fn glowgraph(&self, line: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_glowgraph"));
        command.args(line.split_whitespace()).arg("--validate");
        command.args(crate::common::options().device.map(|name| format!("--device={name}")));
        command
    }

    /// Writes the model, and gives what `glowgraph render` makes of it.
    fn write_lamp(&self, color: [f32; 3]) -> RgbImage {
        lamp::write(self.0.path(), "lamp.gltf", &lamp(color));
        let line = format!("render lamp.gltf --size {}x{} -o render.png", PICTURE.0, PICTURE.1);
        assert!(self.glowgraph(&line).status().unwrap().success());
        image::open(self.0.path().join("render.png")).unwrap().into_rgb8()
    }

    fn screenshot(&self) -> RgbImage {
        // It names the file after the time.
        let folder = tempfile::tempdir().unwrap();
        let mut command = self.command("weston-screenshooter");
        assert!(Process(command.env("XDG_PICTURES_DIR", folder.path()).spawn().unwrap()).finish().success());
        image::open(std::fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path()).unwrap().into_rgb8()
    }
}

/// The compositor decides where a window goes.
fn shows_anywhere(screen: &RgbImage, wanted: &RgbImage) -> bool {
    let (width, height) = wanted.dimensions();
    let corners = (0..=screen.height() - height).flat_map(|y| (0..=screen.width() - width).map(move |x| (x, y)));
    let has_middle_row = |&(x, y): &(u32, u32)| {
        let matches = |at| is_near(screen[(x + at, y + height / 2)], wanted[(at, height / 2)]);
        matches(width / 2) && (0..width).all(matches)
    };
    let cut_out = |(x, y)| image::imageops::crop_imm(screen, x, y, width, height).to_image();
    corners.filter(has_middle_row).any(|corner| shows(&cut_out(corner), wanted, 0..width, 0..height))
}

#[test]
fn the_viewer_draws_follows_its_file_and_ends_when_the_compositor_does() {
    let session = Session(tempfile::tempdir().unwrap());
    let (weston, log) = (session.compositor(), session.0.path().join("log"));
    let read_log = || std::fs::read_to_string(&log).unwrap();
    let orange = session.write_lamp([1.0, 0.5, 0.1]);
    let mut viewer = session.glowgraph(&format!("view lamp.gltf --size {}x{}", PICTURE.0 + 320, PICTURE.1));
    let mut viewer = Process(viewer.stderr(File::create(&log).unwrap()).spawn().unwrap());
    let mut sees = |what, wanted: &RgbImage| {
        wait_for(what, || {
            assert!(viewer.0.try_wait().unwrap().is_none(), "it ended before {what}: {}", read_log());
            shows_anywhere(&session.screenshot(), wanted).then_some(())
        });
    };
    sees("the first frame", &orange);
    sees("the changed model", &session.write_lamp([0.1, 0.3, 1.0]));
    assert_eq!(read_log(), "");

    drop(weston);
    let (status, log) = (viewer.finish(), read_log());
    assert!(status.code() == Some(1) && !log.contains("VUID") && !log.contains("SYNC-"), "{status}: {log}");
}
