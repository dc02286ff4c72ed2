//! A scene to pictures, with no window.

use std::path::Path;

use ash::vk;

use super::readback::Readback;
use super::subject::{Eye, Uploaded};
use super::textures::Imports;
use super::{Error, Viewer, with_gpu};
use crate::frame::{Frame, FrameGraph, Runner};
use crate::gpu::{Gpu, GpuOptions};
use crate::picture::{Encoding, Format, Picture, Precision};
use crate::scene::Shot;

/// A viewer's frame, built once to render any number of moments.
pub struct Offscreen<'v> {
    viewer: &'v Viewer,
    uploaded: Uploaded,
    eye: Eye,
    readback: Readback,
    frame: Frame<Shot>,
    runner: Runner,
}

impl<'v> Offscreen<'v> {
    /// Uploads the scene and builds the frame. [`Encoding::Linear`] skips exposure, tone mapping and dither.
    pub fn new(gpu: &Gpu, viewer: &'v Viewer, size: vk::Extent2D, encoding: Encoding) -> Result<Self, Error> {
        viewer.require_camera_of(&viewer.viewpoint)?;
        let (look, uploaded, eye) = (&viewer.look, viewer.upload(gpu)?, viewer.eye(size)?);
        // The scene is made of half floats, but a halo's tail on its own is too dim for them.
        let is_fine = look.halo_only && encoding == Encoding::Linear;
        let precision = if is_fine { Precision::High } else { Precision::Standard };

        let (mut graph, mut imports) = (FrameGraph::<Shot>::new(size), Imports::default());
        let readback = Readback::new(&mut graph, encoding, precision);
        let (bloom, _) = uploaded.add_scene(
            &mut graph,
            look,
            (readback.target, readback.texels.bloom_encoding()),
            &mut imports,
            |shot| shot,
        );
        readback.texels.suit(bloom).add_passes(&mut graph, gpu)?;
        readback.add_pass(&mut graph);
        Ok(Self { viewer, uploaded, eye, readback, frame: imports.build(graph, gpu, 1)?, runner: Runner::new(gpu)? })
    }

    /// The picture at `time` seconds. It does not depend on what was rendered before.
    pub fn render(&mut self, time: f64) -> Result<Picture, Error> {
        let pose = self.viewer.scene.pose(time);
        if let Some(limit) = &self.uploaded.draw_limit {
            limit.check_frame(&pose, &self.eye.camera(&pose), self.readback.extent)?;
        }
        self.runner.submit(&mut self.frame, &self.viewer.shot(&self.uploaded, self.eye, &pose)?)?;
        self.readback.picture(&mut self.runner, &self.frame)
    }
}

impl Viewer {
    /// Renders [`time`](Self::time) on a device of its own, to the format that the extension names.
    /// After any failure, a validation message included, nothing has been written.
    pub fn save(&self, path: impl AsRef<Path>, size: vk::Extent2D, device: &GpuOptions) -> Result<(), Error> {
        let encoding = Format::for_output(&path)?.encoding();
        Ok(with_gpu(device, |gpu| Offscreen::new(gpu, self, size, encoding)?.render(self.time))?.save(path)?)
    }
}
