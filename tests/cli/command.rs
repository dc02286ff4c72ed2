//! Running the command in a scratch folder, and what holds for all of its subcommands.

use std::process::{Command, Output};

use glowgraph::picture::Picture;

use crate::fixtures::{Scratch, gradient};
use crate::lamp;

impl Scratch {
    /// A folder with `lamp.gltf`, whose lamp is orange and moves.
    pub fn with_lamp() -> Self {
        let scratch = Self::new();
        lamp::write(&scratch.path(""), "lamp.gltf", &lamp::moving(lamp::lamp([1.0, 0.5, 0.1])));
        scratch
    }

    /// The command with these words as its arguments, with no display.
    pub fn bare(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_glowgraph"));
        command.current_dir(self.path("")).args(line.split_whitespace());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        // Without this, Mesa's device selection complains on standard error.
        command.env("XDG_RUNTIME_DIR", self.path(""));
        command
    }

    /// Like [`bare`](Self::bare), on the tests' device and under validation.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.bare(line);
        command.arg("--validate").args(crate::common::options().device.map(|name| format!("--device={name}")));
        command
    }

    /// Standard output of a run that must succeed without a word on standard error.
    pub fn run(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success() && stderr.is_empty(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// Standard error of a run that must succeed.
    pub fn warnings(&self, line: &str) -> String {
        let Output { status, stderr, .. } = self.command(line).output().unwrap();
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stderr).unwrap()
    }

    /// What a run writes to a file with this extension.
    pub fn picture(&self, line: &str, extension: &str) -> Picture {
        self.run(&format!("{line} -o out.{extension}"));
        self.load(&format!("out.{extension}"))
    }
}

/// Asserts an exit code of 1 and one line of error with all these words.
pub fn assert_fails(command: &mut Command, words: &[&str]) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    let is_one_line = message.starts_with("error: ") && message.lines().count() == 1;
    let is_named = words.iter().all(|word| message.contains(word));
    assert!(output.status.code() == Some(1) && is_one_line && is_named, "{command:?}: {message}");
}

#[test]
fn bad_input_is_one_line_with_file_and_cause_and_the_old_output_stays() {
    let scratch = Scratch::with_lamp();
    let png = std::fs::read(scratch.save("in.png", &gradient())).unwrap();
    scratch.write("cut.png", &png[..png.len() / 2]);
    scratch.write("empty.glb", "");
    scratch.write("typo.toml", "version = 1\nradios = 2\n");
    scratch.save("wide.png", &crate::fixtures::paint(40, 2, gradient().encoding(), |_, _| [1.0; 4]));
    let mut model = lamp::lamp([1.0; 3]);
    model["buffers"][0]["uri"] = "gone.bin".into();
    lamp::write(&scratch.path(""), "holed.gltf", &model);
    scratch.write("out.png", "old");
    let before = scratch.names();

    for (line, words) in [
        ("apply missing.png -o out.png", &["missing.png", "cannot read"][..]),
        ("apply cut.png -o out.png", &["cut.png", "cut off"]),
        ("apply lamp.gltf -o out.png", &["lamp.gltf", "not a PNG"]),
        ("apply in.png -o out.png --glow wide.png", &["wide.png", "40x2", "24x20"]),
        ("apply in.png -o out.png --radius-map cut.png", &["cut.png", "cut off"]),
        ("apply in.png -o out.png --dirt missing.png", &["missing.png"]),
        ("apply in.png -o out.png --settings typo.toml", &["typo.toml", "line 2", "radios"]),
        ("apply in.png -o out.png --radius 100", &["radius", "0.0625 to 16"]),
        ("apply in.png -o out.png --intensity nan", &["intensity", "0 to 16"]),
        ("apply in.png -o out.gif", &["out.gif", ".png"]),
        ("apply in.png -o no/out.png", &["no/out.png", "no folder"]),
        ("apply in.png -o out.png --device abacus", &["abacus", "the devices are"]),
        ("render empty.glb -o out.png", &["empty.glb", "empty"]),
        ("render in.png -o out.png", &["in.png"]),
        ("render holed.gltf -o out.png", &["holed.gltf", "gone.bin"]),
        ("render lamp.gltf -o out.png --camera far", &["lamp.gltf", "far", "close"]),
        ("render lamp.gltf -o out.png --scene 7", &["lamp.gltf", "dark"]),
        ("render lamp.gltf -o out.png --animation run", &["lamp.gltf", "run"]),
        ("render lamp.gltf -o out.jpg --transparent", &["out.jpg", "no alpha"]),
        ("explain missing.glb", &["missing.glb"]),
        ("view empty.glb", &["empty.glb", "empty"]),
        ("view lamp.gltf", &["no display", "glowgraph render"]),
    ] {
        assert_fails(&mut scratch.bare(line), words);
    }
    assert_eq!(scratch.names(), before);
    assert_eq!(std::fs::read(scratch.path("out.png")).unwrap(), b"old");
}

#[test]
fn a_bad_argument_says_what_is_allowed() {
    let scratch = Scratch::new();
    for (option, allowed) in [
        ("--size 0x10", "1 to 16384"),
        ("--size 9000x9000", "67108864"),
        ("--size big", "WIDTHxHEIGHT"),
        ("--time inf", "a number"),
        ("--technique blur", "fixed-function"),
        ("--frames 5..1", "before the first"),
        ("--frames 0..1 --fps 0", "0.001"),
        ("--fps 30", "--frames"),
        ("--no-bloom --halo-only", "cannot be used with"),
    ] {
        let output = scratch.bare(&format!("render a.glb -o a.png {option}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(allowed), "{option}: {message}");
    }
}

#[test]
fn the_manual_has_every_option() {
    let (scratch, manual) = (Scratch::new(), include_str!("../../docs/cli.md"));
    for command in ["render", "apply", "view", "explain", "bench", "doctor"] {
        let help = String::from_utf8(scratch.bare(&format!("{command} --help")).output().unwrap().stdout).unwrap();
        assert!(["--technique", "--validate", "--device"].iter().all(|option| help.contains(option)), "{help}");
        let words = help.split(|letter: char| !letter.is_alphabetic() && letter != '-');
        for option in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(option), "{command} {option}");
        }
    }
}
