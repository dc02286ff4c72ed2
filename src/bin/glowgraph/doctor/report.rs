//! `glowgraph doctor --report`: one JSON file on a device, for its owner to read and to send.

use std::fmt::{Debug, Display};
use std::io::Write;
use std::path::Path;

use glowgraph::bloom::{Technique, Tuning};
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::graph::DeviceInfo;
use glowgraph::{viewer, vk};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{pictures, version};
use crate::arguments::tuning_name;
use crate::console::print;
use crate::{Result, bench, whole_file};

/// Those that the bloom and the scene pass choose among.
const FORMATS: [vk::Format; 7] = [
    vk::Format::R16G16B16A16_SFLOAT,
    vk::Format::R32G32B32A32_SFLOAT,
    vk::Format::B10G11R11_UFLOAT_PACK32,
    vk::Format::R32_UINT,
    vk::Format::R8G8B8A8_SRGB,
    vk::Format::A2B10G10R10_UNORM_PACK32,
    vk::Format::D32_SFLOAT,
];

pub fn check_destination(path: &Path) -> Result {
    whole_file::check_destination(path).map_err(|error| unwritable(path, error))
}

/// Whatever fails goes into the report. Returns whether every picture matched and the benchmark ran.
pub fn write(path: &Path, options: &GpuOptions, techniques: &[Technique]) -> Result<bool> {
    let (mut pictures, mut all_well) = (Map::new(), true);
    print("\nAgainst the CPU references:\n")?;
    for &technique in techniques {
        let outcome = viewer::with_gpu(options, |gpu| Ok(pictures::compare(gpu, technique)?));
        all_well &= outcome.as_ref().is_ok_and(|comparison| comparison.matches);
        print(&match &outcome {
            Ok(found) => {
                let verdict = if found.matches { "matches" } else { "DIFFERS" };
                format!("  {technique:<15} {verdict} at most {:.2}/255 away\n", found.worst_difference)
            }
            Err(error) => format!("  {technique:<15} FAILS   {error}\n"),
        })?;
        pictures.insert(technique.to_string(), or_error(outcome));
    }
    // The layer would slow down what is timed.
    let mut unvalidated = options.clone();
    unvalidated.validate = false;
    let gpu = Gpu::new(&unvalidated)?;
    let bench = bench::for_report(&gpu, techniques);
    all_well &= bench.is_ok();

    let mut report = describe(&gpu);
    (report["pictures"], report["bench"]) = (pictures.into(), or_error(bench));
    let text = serde_json::to_string_pretty(&report)? + "\n";
    whole_file::replace(path, |file| file.write_all(text.as_bytes())).map_err(|error| unwritable(path, error))?;
    print(&format!("\nWrote {}. Nothing has been sent anywhere.\n", path.display()))?;
    Ok(all_well)
}

fn unwritable(path: &Path, error: std::io::Error) -> Box<dyn std::error::Error> {
    format!("{}: cannot write it: {error}", path.display()).into()
}

fn or_error(outcome: Result<impl Serialize, impl Display>) -> Value {
    outcome.map_or_else(|error| json!({ "error": error.to_string() }), |value| json!(value))
}

/// The model of the device and its driver. Nothing here tells one machine or user from another.
fn describe(gpu: &Gpu) -> Value {
    let (properties, mut driver) = (gpu.properties(), vk::PhysicalDeviceDriverProperties::default());
    // SAFETY: the physical device is alive, and has Vulkan 1.2.
    let (features, memory) = unsafe {
        let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        gpu.instance().get_physical_device_properties2(gpu.physical(), &mut chain);
        let features = gpu.instance().get_physical_device_features(gpu.physical());
        (features, gpu.instance().get_physical_device_memory_properties(gpu.physical()))
    };
    let formats = FORMATS.map(|format| (format!("{format:?}"), json!(format!("{:?}", gpu.format_features(format)))));
    json!({
        "glowgraph": env!("CARGO_PKG_VERSION"),
        "system": format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH),
        "device": {
            "name": gpu.name(),
            "type": format!("{:?}", properties.device_type),
            "vendor_id": properties.vendor_id,
            "device_id": properties.device_id,
            "vulkan": version(properties.api_version),
            "driver": driver.driver_name_as_c_str().unwrap_or_default().to_string_lossy(),
            "driver_info": driver.driver_info_as_c_str().unwrap_or_default().to_string_lossy(),
            "driver_version": properties.driver_version,
            "tuning": tuning_name(Tuning::of(gpu)),
        },
        "limits": fields(&properties.limits),
        "features": fields(&features),
        "memory_heaps": memory.memory_heaps_as_slice().iter().map(fields).collect::<Vec<_>>(),
        "memory_types": memory.memory_types_as_slice().iter().map(fields).collect::<Vec<_>>(),
        "formats": Map::from_iter(formats),
    })
}

/// A Vulkan struct's fields, by way of its `Debug` text: ash has no serialiser, and the limits are over a hundred.
fn fields(value: &impl Debug) -> Value {
    let (text, mut fields) = (format!("{value:#?}"), Vec::<(&str, String)>::new());
    for line in text.lines().filter(|line| line.starts_with(' ')).map(str::trim) {
        match (line.split_once(": "), fields.last_mut()) {
            (Some((name, start)), _) => fields.push((name, start.into())),
            (None, Some((_, array))) => array.push_str(line),
            (None, None) => {}
        }
    }
    let parsed = |text: String| {
        let text = text.trim_end_matches(',').replace(",]", "]");
        serde_json::from_str(&text).unwrap_or(Value::String(text))
    };
    Value::Object(fields.into_iter().map(|(name, text)| (name.into(), parsed(text))).collect())
}
