//! The arguments that say what is shown of a model, and from where.

use std::path::{Path, PathBuf};

use clap::Args;
use glowgraph::picture::Encoding;
use glowgraph::scene::{Environment, LoadOptions};
use glowgraph::viewer::{Viewer, Viewpoint};
use glowgraph::vk;

use crate::Result;
use crate::arguments::{BloomArguments, finite, load_picture};

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct SubjectArguments {
    /// The moment of the animation, which loops
    #[arg(long, value_name = "SECONDS", default_value = "0", allow_negative_numbers = true, value_parser = finite)]
    time: f64,
    /// The scene to show, by name or number [default: the file's own choice]
    #[arg(long, value_name = "NAME")]
    scene: Option<String>,
    /// Play only this animation, by name or number [default: all that do not clash]
    #[arg(long, value_name = "NAME")]
    animation: Option<String>,
    /// Look through this camera of the model, by name or number [default: frame the model from the front]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["yaw", "pitch"])]
    camera: Option<String>,
    /// Frame the model from this far round to the right
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = finite)]
    yaw: Option<f64>,
    /// Frame the model from this far above
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = finite)]
    pitch: Option<f64>,
    /// Keep the model's lights as bright as the file says, even if they burn it out
    #[arg(long)]
    keep_lights: bool,
    /// Light the model by this panorama of 2:1, best an EXR or HDR, and show it as the background
    #[arg(long, value_name = "IMAGE")]
    environment: Option<PathBuf>,
    /// Multiply the panorama's light
    #[arg(long, value_name = "X", default_value = "1", requires = "environment", value_parser = gain)]
    environment_intensity: f32,
    /// Turn the panorama about the vertical
    #[arg(long, value_name = "DEGREES", default_value = "0", requires = "environment", allow_negative_numbers = true, value_parser = finite)]
    environment_yaw: f64,
    /// Keep the plain background, and use the panorama only as light
    #[arg(long, requires = "environment")]
    hide_environment: bool,
    /// Refuse a model that names any file outside this folder
    #[arg(long, value_name = "FOLDER")]
    confine: Option<PathBuf>,
    /// Draw the model however long that takes
    #[arg(long)]
    no_draw_limit: bool,
}

impl SubjectArguments {
    pub fn open(&self, model: &Path, bloom: &BloomArguments) -> Result<Viewer> {
        let mut options = LoadOptions::default();
        (options.scene, options.animation) = (self.scene.clone(), self.animation.clone());
        (options.keep_light_intensity, options.confine_to) = (self.keep_lights, self.confine.clone());
        let mut viewer = Viewer::open(model, &options)?;
        viewer.limits_drawing = !self.no_draw_limit;
        if let Some(path) = &self.environment {
            viewer.set_environment(self.load_environment(path)?);
        }
        viewer.look = bloom.over(viewer.look)?;
        viewer.time = self.time;
        let [yaw, pitch] = [self.yaw, self.pitch].map(|degrees| (degrees.unwrap_or(0.0) % 360.0).to_radians() as f32);
        viewer.viewpoint = match &self.camera {
            Some(name) => Viewpoint::Camera(name.clone()),
            None if self.yaw.or(self.pitch).is_some() => Viewpoint::FramedFrom { yaw, pitch },
            None => Viewpoint::Framed,
        };
        Ok(viewer)
    }

    fn load_environment(&self, path: &Path) -> Result<Environment> {
        let picture = load_picture(path)?.into_encoding(Encoding::Linear);
        let vk::Extent2D { width, height } = picture.extent();
        if width.abs_diff(2 * height) > 2 {
            log::warn!("{}: it is {width}x{height}, and is stretched to a panorama's 2:1", path.display());
        }
        let mut environment = Environment::new(width, height, picture.pixels())?;
        (environment.intensity, environment.is_shown) = (self.environment_intensity, !self.hide_environment);
        environment.yaw = (self.environment_yaw % 360.0).to_radians() as f32;
        Ok(environment)
    }
}

fn gain(text: &str) -> Result<f32, &'static str> {
    text.trim().parse().ok().filter(|gain| (0.0..=1e6).contains(gain)).ok_or("give a number from 0 to 1000000")
}
