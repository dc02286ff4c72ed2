//! The arguments that say what is shown of a model, and from where.

use std::path::Path;

use clap::Args;
use glowgraph::scene::LoadOptions;
use glowgraph::viewer::{Viewer, Viewpoint};

use crate::Result;
use crate::arguments::{BloomArguments, finite};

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
}

impl SubjectArguments {
    pub fn open(&self, model: &Path, bloom: &BloomArguments) -> Result<Viewer> {
        let mut options = LoadOptions::default();
        (options.scene, options.animation) = (self.scene.clone(), self.animation.clone());
        options.keep_light_intensity = self.keep_lights;
        let mut viewer = Viewer::open(model, &options)?;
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
}
