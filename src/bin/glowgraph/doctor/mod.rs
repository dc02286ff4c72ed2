//! `glowgraph doctor`: what this machine has, what it lacks, and how to get it.

mod pictures;
mod reference;
mod report;

use std::path::PathBuf;

use clap::Args;
use glowgraph::bloom::Technique;
use glowgraph::gpu::{DeviceReport, Gpu, GpuOptions, Instance};
use glowgraph::picture::{Encoding, Picture, Precision};
use glowgraph::scene::Scene;
use glowgraph::viewer::{self, Look, Offscreen, Viewer};
use glowgraph::{Error, vk};

use crate::Result;
use crate::arguments::{DeviceArguments, technique_parser};
use crate::console::print;

const TRIAL_SIZE: vk::Extent2D = vk::Extent2D { width: 32, height: 32 };
/// The light that goes into each trial.
const GREY: f32 = 0.25;

#[derive(Args)]
pub struct Doctor {
    /// Try only this technique [default: all]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = technique_parser())]
    technique: Option<Technique>,
    /// Also write a JSON file with the chosen device's limits, pictures and times; nothing is sent
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Doctor {
    /// Fails if the device that the other commands would use cannot do all that was tried.
    pub fn run(self) -> Result {
        let options = self.device.options();
        self.report.as_deref().map(report::check_destination).transpose()?;
        let instance = Instance::new(&GpuOptions::default())?;
        print(&format!("Vulkan loader: found, and used as Vulkan {}\n", version(instance.api_version())))?;
        print(&layers(&instance)?)?;

        let devices = instance.devices()?;
        let chosen = Gpu::new(&options).map(|gpu| gpu.name());
        let mut chosen_works = true;
        for device in &devices {
            let is_chosen = chosen.as_ref() == Ok(&device.name);
            print(&heading(device, is_chosen))?;
            if let Some(problem) = &device.problem {
                print(&format!("  cannot be used: {problem}\n"))?;
            } else if is_chosen || options.device.is_none() && chosen.is_ok() {
                let works = self.try_out(device, &options)?;
                chosen_works &= works || !is_chosen;
            }
        }
        let chosen = chosen?;
        if let Some(path) = &self.report {
            chosen_works &= report::write(path, &options, self.techniques())?;
        }
        if chosen_works { Ok(()) } else { Err(format!("{chosen} failed a trial; --device picks another").into()) }
    }

    fn techniques(&self) -> &[Technique] {
        self.technique.as_ref().map_or(Technique::ALL, std::slice::from_ref)
    }

    /// Runs a tiny frame of each kind, which finds whatever a list of features would miss.
    fn try_out(&self, device: &DeviceReport, options: &GpuOptions) -> Result<bool> {
        let mut options = options.clone();
        options.device = Some(device.name.clone());
        let mut works = true;
        let mut trial = |name: &str, needs: &str, draw: &dyn Fn(&Gpu) -> Result<Picture, viewer::Error>| {
            let outcome = viewer::with_gpu(&options, draw).map_err(|error| error.to_string()).and_then(require_grey);
            works &= outcome.is_ok();
            match outcome {
                Ok(()) => print(&format!("  {name:<15} works   needs {needs}\n")),
                Err(error) => print(&format!("  {name:<15} FAILS   needs {needs}\n    {error}\n")),
            }
        };

        let grey = vec![[GREY, GREY, GREY, 1.0]; (TRIAL_SIZE.width * TRIAL_SIZE.height) as usize];
        let grey = Picture::new(TRIAL_SIZE, Encoding::Linear, grey);
        for &technique in self.techniques() {
            let mut look = Look::default();
            look.settings.technique = technique;
            let bloom = |gpu: &Gpu| look.apply(gpu, &grey, None, Encoding::Srgb, Precision::Standard);
            trial(technique.name(), needs(technique), &bloom)?;
        }
        let mut empty = Scene::new();
        empty.lighting.background = glowgraph::glam::Vec3::splat(GREY);
        let mut empty = Viewer::new(empty);
        empty.look.settings.enabled = false;
        let scene = |gpu: &Gpu| Offscreen::new(gpu, &empty, TRIAL_SIZE, Encoding::Srgb)?.render(0.0);
        trial("scene pass", "RGBA16F and D32 attachments with 4 samples", &scene)?;
        Ok(works)
    }
}

/// A driver can accept every call and draw nothing. A halo may brighten the grey, but not as far as white.
fn require_grey(picture: Picture) -> Result<(), String> {
    let middle = (TRIAL_SIZE.height / 2 * TRIAL_SIZE.width + TRIAL_SIZE.width / 2) as usize;
    let [red, green, blue, _] = picture.pixels()[middle];
    if [red, green, blue].iter().all(|value| (0.4..0.98).contains(value) && (value - green).abs() < 0.05) {
        return Ok(());
    }
    Err(format!("every call succeeded, but a pixel that should be grey is ({red:.2}, {green:.2}, {blue:.2})"))
}

fn needs(technique: Technique) -> &'static str {
    match technique {
        Technique::Atomic => "RGBA16F to draw to and filter, compute, R32_UINT image atomics",
        Technique::FixedFunction => "RGBA16F to draw to, filter, blit and blend",
        _ => "RGBA16F to draw to, filter and blit",
    }
}

fn layers(instance: &Instance) -> Result<String> {
    // SAFETY: the call has no preconditions.
    let layers = unsafe { instance.entry().enumerate_instance_layer_properties() }?;
    let mut text = String::from(if layers.is_empty() { "\nLayers: none\n" } else { "\nLayers:\n" });
    for layer in &layers {
        let name = layer.layer_name_as_c_str().unwrap_or_default().to_string_lossy();
        text += &format!("  {name} {}\n", version(layer.spec_version));
    }
    let mut validating = GpuOptions::default();
    validating.validate = true;
    Ok(match Instance::new(&validating) {
        Ok(_) => text + "--validate: works\n",
        Err(Error::NoDriver) => text,
        Err(error) => text + &format!("--validate: {error}\n"),
    })
}

fn heading(device: &DeviceReport, is_chosen: bool) -> String {
    let kind = match device.kind {
        vk::PhysicalDeviceType::DISCRETE_GPU => "discrete GPU",
        vk::PhysicalDeviceType::INTEGRATED_GPU => "integrated GPU",
        vk::PhysicalDeviceType::VIRTUAL_GPU => "virtual GPU",
        vk::PhysicalDeviceType::CPU => "software",
        _ => "unknown kind",
    };
    let mark = if is_chosen { " (chosen)" } else { "" };
    format!("\nDevice: {}, {kind}, Vulkan {}{mark}\n", device.name, version(device.api_version))
}

fn version(packed: u32) -> String {
    let release = format!("{}.{}", vk::api_version_major(packed), vk::api_version_minor(packed));
    match vk::api_version_patch(packed) {
        0 => release,
        patch => format!("{release}.{patch}"),
    }
}
