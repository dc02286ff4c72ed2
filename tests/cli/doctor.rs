//! `glowgraph doctor`, on machines that lack one thing each.

use base64::Engine;
use glowgraph::bloom::Technique;
use serde_json::{Value, json};

use crate::command::assert_fails;
use crate::fixtures::{Scratch, decode, difference};

#[test]
fn it_lists_the_device_and_the_layer_and_tries_each_technique() {
    let (report, device) = (Scratch::new().run("doctor"), crate::common::with_gpu(|gpu| gpu.name()));
    assert!(report.contains(&device) && report.contains("VK_LAYER_KHRONOS_validation"), "{report}");
    for technique in Technique::ALL {
        let is_good = |line: &str| line.split_whitespace().take(3).eq([technique.name(), "works", "needs"]);
        assert!(report.lines().any(is_good), "{report}");
    }
}

#[test]
fn its_report_has_the_device_its_limits_each_picture_and_the_times() {
    let scratch = Scratch::new();
    scratch.run("doctor --report report.json");
    let text = std::fs::read_to_string(scratch.path("report.json")).unwrap();
    let report: Value = serde_json::from_str(&text).unwrap();
    let (name, limits) = crate::common::with_gpu(|gpu| (gpu.name(), gpu.properties().limits));
    assert_eq!(report["device"]["name"], name);
    assert_eq!(report["limits"]["max_image_dimension2_d"], limits.max_image_dimension2_d);
    assert_eq!(report["limits"]["max_compute_work_group_size"], json!(limits.max_compute_work_group_size));
    for technique in Technique::ALL {
        let found = &report["pictures"][technique.name()];
        let [drawn, expected] = ["picture", "reference"].map(|key| {
            let png = found[key].as_str().unwrap().strip_prefix("data:image/png;base64,").unwrap();
            decode(&base64::engine::general_purpose::STANDARD.decode(png).unwrap()).unwrap()
        });
        assert!(found["matches"] == true && difference(&drawn, &expected).1 < 0.01, "{technique}");
        assert!(report["bench"].to_string().contains(technique.name()), "{}", report["bench"]);
    }
    assert!(!text.contains(scratch.path("").to_str().unwrap()) && scratch.names() == ["report.json"]);
    assert_fails(&mut scratch.command("doctor --report no/report.json"), &["no/report.json", "no folder"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_stale_driver_manifest_is_shown_and_does_not_fail_validation() {
    let scratch = Scratch::with_lamp();
    let stale = r#"{ "file_format_version": "1.0.0", "ICD": { "library_path": "./gone.so", "api_version": "1.3.0" } }"#;
    let stale = scratch.write("stale.json", stale).display().to_string();
    let mut command = scratch.command("render lamp.gltf --size 32x32 -o out.png");
    match std::env::var("VK_ICD_FILENAMES") {
        Ok(good) => command.env("VK_ICD_FILENAMES", format!("{stale}:{good}")).env_remove("VK_DRIVER_FILES"),
        Err(_) => command.env("VK_ADD_DRIVER_FILES", stale),
    };
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && message.contains("loader says") && message.contains("gone.so"), "{message}");
    assert_eq!(scratch.load("out.png").extent().width, 32);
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

#[test]
fn the_layers_notices_on_its_own_settings_are_shown_and_fail_nothing() {
    let scratch = Scratch::with_lamp();
    let mut render = scratch.command("render lamp.gltf --size 32x32 -o out.png --no-bloom");
    let output = render.env("VK_KHRONOS_VALIDATION_GPUAV_ENABLE", "1").output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && message.contains("warning: the validation layer says"), "{message}");
}
