//! Refuses a small model that would keep the device busy for long.

use std::path::{Path, PathBuf};

use ash::vk;

use super::Error;
use crate::bloom::Tuning;
use crate::gpu::Gpu;
use crate::scene::{Camera, Effort, Pose, Scene};

/// The seconds that a file of up to a megabyte may take. A larger one gets as many for each megabyte.
const SECONDS: f64 = 3.0;
/// A frame counts as no larger than this, since its size is not the model's doing.
pub(super) const USUAL_FRAME: vk::Extent2D = vk::Extent2D { width: 1280, height: 720 };
/// The seconds for one of each kind of work on a software driver. `docs/gltf.md` says how they were measured.
const STYLE: f64 = 0.1;
const IMAGE: f64 = 2.5e-4;
const DRAW: f64 = 1.7e-5;
const VERTEX: f64 = 2e-7;
const PIXEL: f64 = 3.6e-8;
/// How many times as fast a GPU is taken to draw. A generous guess: its watchdog is what stops a frame in the end.
const GPU_SPEED: f64 = 1000.0;

/// What is known of one model's frames on one device.
pub(super) struct DrawLimit {
    path: PathBuf,
    effort: Effort,
    seconds: f64,
    speed: f64,
}

impl DrawLimit {
    /// Fails if the work that no camera can spare is too much already.
    pub fn of(gpu: &Gpu, scene: &Scene, path: &Path, files: &[PathBuf]) -> Result<Self, Error> {
        let bytes: u64 = files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
        let limit = Self {
            path: path.into(),
            effort: Effort::of(scene),
            seconds: SECONDS * (bytes as f64 / f64::from(1 << 20)).max(1.0),
            speed: if Tuning::of(gpu) == Tuning::Software { 1.0 } else { GPU_SPEED },
        };
        limit.check(limit.effort, 0.0).map(|()| limit)
    }

    pub fn check_frame(&self, pose: &Pose, camera: &Camera, size: vk::Extent2D) -> Result<(), Error> {
        let (width, height) = (f64::from(size.width), f64::from(size.height));
        let pixels = (width * height).min((USUAL_FRAME.width * USUAL_FRAME.height).into());
        let check =
            |sparseness| self.check(self.effort.seen_by(pose, camera, (width / height) as f32, sparseness), pixels);
        // One large triangle can sway the quick estimate, so only a thorough one refuses.
        check(32).or_else(|_| check(1))
    }

    fn check(&self, Effort { styles, images, draws, vertices, layers }: Effort, pixels: f64) -> Result<(), Error> {
        let parts = [
            (styles * STYLE, styles, "kinds of material to compile"),
            (images * IMAGE, images, "images to upload"),
            (draws * DRAW, draws, "draw calls"),
            (vertices * VERTEX, vertices, "vertices to draw"),
            (layers * pixels * PIXEL, layers, "layers of surfaces over each pixel"),
        ];
        let seconds = parts.iter().map(|part| part.0).sum::<f64>() / self.speed;
        let Some((_, count, what)) = parts.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(()) };
        if seconds <= self.seconds {
            return Ok(());
        }
        let cause = format!(
            "it has the work of {count:.0} {what}, so a frame would take about {seconds:.1} s, over the limit of {:.1} s \
             for a file of its size",
            self.seconds
        );
        Err(Error::TooMuchToDraw { path: self.path.clone(), cause })
    }
}
