//! `glowgraph doctor`, on machines that lack one thing each.

use glowgraph::bloom::Technique;

use crate::command::assert_fails;
use crate::fixtures::Scratch;

#[test]
fn it_lists_the_device_and_the_layer_and_tries_each_technique() {
    let (report, device) = (Scratch::new().run("doctor"), crate::common::with_gpu(|gpu| gpu.name()));
    assert!(report.contains(&device) && report.contains("VK_LAYER_KHRONOS_validation"), "{report}");
    for technique in Technique::ALL {
        let is_good = |line: &str| line.split_whitespace().take(3).eq([technique.name(), "works", "needs"]);
        assert!(report.lines().any(is_good), "{report}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_loader_it_says_what_to_install() {
    let scratch = Scratch::new();
    scratch.write("libvulkan.so.1", "");
    for command in ["doctor", "explain"] {
        assert_fails(scratch.bare(command).env("LD_LIBRARY_PATH", scratch.path("")), &["loader", "libvulkan1"]);
    }
}

#[test]
fn without_a_driver_it_says_what_to_install() {
    let scratch = Scratch::new();
    let none = ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|variable| (variable, scratch.path("none.json")));
    for command in ["doctor", "explain"] {
        assert_fails(scratch.bare(command).envs(none.clone()), &["driver", "mesa-vulkan-drivers"]);
    }
}

#[test]
fn without_the_layer_it_says_what_to_install_and_only_validation_fails() {
    let scratch = Scratch::with_lamp();
    let output = scratch.bare("doctor --technique glow-map").env("VK_LAYER_PATH", scratch.path("")).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("layer is missing; install it"), "{report}");
    for command in ["doctor", "render lamp.gltf -o out.png"] {
        assert_fails(scratch.command(command).env("VK_LAYER_PATH", scratch.path("")), &["layer", "Vulkan SDK"]);
    }
}

#[test]
fn a_validation_message_fails_the_command_and_nothing_is_written() {
    let scratch = Scratch::with_lamp();
    // The layer's advice on best practice is a source of real warnings from correct code.
    let advice = ["", "_ARM", "_AMD", "_NVIDIA"]
        .map(|of| (format!("VK_KHRONOS_VALIDATION_VALIDATE_BEST_PRACTICES{of}"), "true"));
    for frames in ["", "--frames 0..1"] {
        let mut command = scratch.command(&format!("render lamp.gltf --size 32x32 -o out.png {frames}"));
        let output = command.envs(advice.clone()).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains("the validation layer reported"), "{message}");
    }
    assert_eq!(scratch.names(), ["lamp.bin", "lamp.gltf"]);
}
