//! The groups of arguments that commands share.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use glowgraph::bloom::{Preset, Settings, Source, Technique, ToneMap, Tuning};
use glowgraph::gpu::GpuOptions;
use glowgraph::picture::Picture;
use glowgraph::viewer::Look;

use crate::{Result, console};

/// Lists an enum's names in `--help`, and parses them in any letter case.
macro_rules! choice {
    ($kind:ty) => {
        PossibleValuesParser::new(<$kind>::ALL.iter().map(|choice| choice.name())).try_map(|name| name.parse::<$kind>())
    };
}

pub fn technique_parser() -> impl TypedValueParser<Value = Technique> {
    choice!(Technique)
}

/// As `--tuning` takes it, and as reports give it.
pub fn tuning_name(tuning: Tuning) -> &'static str {
    if tuning == Tuning::Hardware { "hardware" } else { "software" }
}

fn tuning_parser() -> impl TypedValueParser<Value = Tuning> {
    let [hardware, software] = [Tuning::Hardware, Tuning::Software].map(tuning_name);
    PossibleValuesParser::new([hardware, software])
        .map(move |name| if name.eq_ignore_ascii_case(hardware) { Tuning::Hardware } else { Tuning::Software })
}

pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("give a number, such as 1.5")
}

#[derive(Args)]
#[command(next_help_heading = "Bloom")]
pub struct BloomArguments {
    /// A look to start from; the settings file and the other options override it
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = choice!(Preset))]
    preset: Option<Preset>,
    /// How the halo is made [default: natural, or convolution with --kernel]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = technique_parser())]
    technique: Option<Technique>,
    /// A TOML file of bloom settings; the options here override it
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// Set any key of the settings file, over the file and the other options; repeat it for more
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Use the formats and shaders for a GPU or for a software driver [default: by the device's type]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = tuning_parser())]
    tuning: Option<Tuning>,
    /// The halo's gain, 0 to 16 [default: 0.3 for natural and convolution, otherwise 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    intensity: Option<f32>,
    /// The halo's width as a multiple of the usual, 0.0625 to 16 (natural, atomic and convolution) [default: 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    radius: Option<f32>,
    /// Let only the light above this brightness glow; 1 is white, after --exposure
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    threshold: Option<f32>,
    /// A lens-dirt image that lights up in the halo (natural and convolution)
    #[arg(long, value_name = "IMAGE")]
    dirt: Option<PathBuf>,
    /// The halo of one lamp, which lies at its centre; at radius 1 it is as tall as the frame (convolution)
    #[arg(long, value_name = "IMAGE")]
    kernel: Option<PathBuf>,
    /// Where halos may fall: white lets them, and black or transparent keeps them off
    #[arg(long, value_name = "IMAGE")]
    pub mask: Option<PathBuf>,
    /// Exposure in stops; .exr and .hdr output is not exposed [default: 0]
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    exposure: Option<f32>,
    /// The tone mapper; .exr and .hdr output ignores it [default: shoulder; none for a PNG or JPEG input]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = choice!(ToneMap))]
    tone_map: Option<ToneMap>,
    /// Switch the bloom off
    #[arg(long, conflicts_with = "halo_only")]
    no_bloom: bool,
    /// Give the halo alone, without the scene, the intensity or any clamp
    #[arg(long)]
    halo_only: bool,
}

impl BloomArguments {
    /// `look` with the preset over it, the settings file over that, and the options over all.
    pub fn over(&self, look: Look) -> Result<Look> {
        self.over_adjusted(look, |_| ())
    }

    /// The same, with a command's own defaults between the preset and the file.
    pub fn over_adjusted(&self, mut look: Look, adjust: impl FnOnce(&mut Settings)) -> Result<Look> {
        look.settings = self.preset.into_iter().fold(look.settings, Settings::with_preset);
        adjust(&mut look.settings);
        if let Some(path) = &self.settings {
            // Under the file as well, for a window to fall back on when it reloads the file.
            self.apply_to(&mut look.settings)?;
            look.load_settings(path)?;
        }
        self.apply_to(&mut look.settings)?;

        let technique = look.settings.technique;
        warn_if_unused(
            "--radius",
            self.radius.is_some(),
            technique,
            &[Technique::Natural, Technique::Atomic, Technique::Convolution],
        );
        warn_if_unused("--dirt", self.dirt.is_some(), technique, &[Technique::Natural, Technique::Convolution]);
        warn_if_unused("--kernel", self.kernel.is_some(), technique, &[Technique::Convolution]);
        self.kernel.iter().try_for_each(|path| look.load_kernel(path))?;
        look.dirt = self.dirt.as_ref().map(|path| load_picture(path)).transpose()?.map(Arc::new);
        look.mask = self.mask.as_ref().map(|path| load_picture(path)).transpose()?.map(Arc::new);
        (look.halo_only, look.tuning) = (self.halo_only, self.tuning);
        Ok(look)
    }

    fn apply_to(&self, settings: &mut Settings) -> Result {
        settings.enabled &= !self.no_bloom;
        settings.technique =
            self.technique.or(self.kernel.as_ref().map(|_| Technique::Convolution)).unwrap_or(settings.technique);
        settings.intensity = self.intensity.or(settings.intensity);
        settings.radius = self.radius.unwrap_or(settings.radius);
        settings.exposure = self.exposure.unwrap_or(settings.exposure);
        settings.tone_map = self.tone_map.unwrap_or(settings.tone_map);
        if let Some(threshold) = self.threshold {
            (settings.threshold, settings.exposed_threshold) = (threshold, true);
            if settings.source == Source::Glow {
                settings.source = Source::Threshold;
            }
        }
        for assignment in &self.set {
            *settings = settings.overridden_by_assignment(assignment).map_err(|error| format!("--set: {error}"))?;
        }
        Ok(settings.validate()?)
    }
}

/// Counts its values that are not finite, for the warning at the end.
pub fn load_picture(path: &Path) -> Result<Picture> {
    let picture = Picture::load(path)?;
    console::count_not_finite(path, picture.count_not_finite());
    Ok(picture)
}

pub fn warn_if_unused(option: &str, given: bool, technique: Technique, users: &[Technique]) {
    if given && !users.contains(&technique) {
        log::warn!("the {technique} technique does not use {option}");
    }
}

#[derive(Args)]
#[command(next_help_heading = "Device")]
pub struct DeviceArguments {
    /// Use the device with this in its name; `glowgraph doctor` lists them [default: a discrete GPU first]
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Run under the validation layer with synchronization checks; fail on any message, or without the layer
    #[arg(long)]
    validate: bool,
}

impl DeviceArguments {
    pub fn options(&self) -> GpuOptions {
        let mut options = GpuOptions::default();
        (options.device, options.validate) = (self.device.clone(), self.validate);
        options
    }
}
