//! Everything that decides how the bloom looks, and bloom on a picture.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ash::vk;

use super::Error;
use super::readback::Readback;
use crate::bloom::{Bloom, Settings, Tuning};
use crate::frame::{FrameGraph, Runner, upload};
use crate::gpu::{Gpu, Image};
use crate::graph::{ImageHandle, ImageInfo, Import, State};
use crate::picture::{Encoding, Picture, Precision};

/// The bloom's settings, and what goes with them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Look {
    /// The bloom's settings.
    pub settings: Settings,
    /// A lens-dirt texture, for `natural`.
    pub dirt: Option<Arc<Picture>>,
    /// Gives the halo without the scene.
    pub halo_only: bool,
    /// Gives pictures an alpha channel, where otherwise they lie over black or the scene's sky.
    pub transparent: bool,
    /// Overrides [`Tuning::of`] the device.
    pub tuning: Option<Tuning>,
    pub(super) file: Option<SettingsFile>,
}

/// Where settings came from, and what they were before that.
#[derive(Clone, Debug)]
pub(super) struct SettingsFile {
    pub path: PathBuf,
    pub beneath: Settings,
}

impl Look {
    /// Overrides the settings with those in a file. A window reloads it when it changes, and saves to it.
    pub fn load_settings(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, beneath) = (path.as_ref(), self.file.as_ref().map_or(self.settings, |file| file.beneath));
        self.settings = beneath.overridden_by_file(path)?;
        self.file = Some(SettingsFile { path: path.to_owned(), beneath });
        Ok(())
    }

    /// Blooms a picture. `glow` is as for [`Bloom::glow`]; without it, all of `scene` glows.
    pub fn apply(
        &self,
        gpu: &Gpu,
        scene: &Picture,
        glow: Option<&Picture>,
        encoding: Encoding,
        precision: Precision,
    ) -> Result<Picture, Error> {
        let mut graph = FrameGraph::new(scene.extent());
        let mut imports = Imports::default();
        let scene = imports.add(&mut graph, "scene", &upload_light(gpu, "scene", scene)?);
        let readback = Readback::new(&mut graph, self, encoding, precision);
        let mut bloom = self.bloom(&mut graph, scene, readback.target, self.upload_dirt(gpu)?.as_ref(), &mut imports);
        if let Some(glow) = glow {
            bloom = bloom.glow(imports.add(&mut graph, "glow", &upload_light(gpu, "glow", glow)?));
        }
        bloom.encoding(readback.encoding()).add_passes(&mut graph, gpu)?;
        readback.add_pass(&mut graph);
        let mut frame = imports.build(graph, gpu, 1)?;
        let mut runner = Runner::new(gpu)?;
        runner.submit(&mut frame, &())?;
        readback.picture(&mut runner, &frame)
    }

    pub(super) fn bloom<W: 'static>(
        &self,
        graph: &mut FrameGraph<W>,
        scene: ImageHandle,
        target: ImageHandle,
        dirt: Option<&Image>,
        imports: &mut Imports,
    ) -> Bloom<W> {
        let bloom = Bloom::new(&self.settings, scene, target).halo_only(self.halo_only).premultiplied(self.transparent);
        // Every image that is imported here was uploaded, and so can be blitted from.
        let bloom = self.tuning.into_iter().fold(bloom.may_blit_inputs(true), Bloom::tuning);
        match dirt {
            Some(dirt) => bloom.dirt(imports.add(graph, "lens dirt", dirt)),
            None => bloom,
        }
    }

    /// Half floats, which every device can filter, with mips for a texture larger than the frame.
    pub(super) fn upload_dirt(&self, gpu: &Gpu) -> Result<Option<Image>, Error> {
        let Some(dirt) = &self.dirt else { return Ok(None) };
        let mut info = ImageInfo::new(vk::Format::R16G16B16A16_SFLOAT, dirt.extent());
        info.mips = info.max_mips();
        let texels = dirt.in_encoding(Encoding::Linear).halves();
        Ok(Some(upload(gpu, "lens dirt", info, vk::ImageUsageFlags::empty(), bytemuck::cast_slice(&texels))?))
    }
}

/// Full floats, so that every value reaches the bloom as it is.
fn upload_light(gpu: &Gpu, name: &str, picture: &Picture) -> crate::Result<Image> {
    let info = ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, picture.extent());
    let linear = picture.in_encoding(Encoding::Linear);
    upload(gpu, name, info, vk::ImageUsageFlags::empty(), bytemuck::cast_slice(linear.pixels()))
}

/// Uploaded images that a graph samples, kept until its frame can be given them.
#[derive(Default)]
pub(super) struct Imports(Vec<(ImageHandle, Image)>);

impl Imports {
    pub fn add<W>(&mut self, graph: &mut FrameGraph<W>, name: &str, image: &Image) -> ImageHandle {
        let handle = graph.import_image(name, image.info().into(), Import::kept_in(State::SAMPLED));
        self.0.push((handle, image.clone()));
        handle
    }

    pub fn build<W>(
        self,
        graph: FrameGraph<W>,
        gpu: &Gpu,
        frames_in_flight: usize,
    ) -> crate::Result<crate::frame::Frame<W>> {
        let options = crate::graph::Options { frames_in_flight, ..Default::default() };
        let mut frame = graph.compile_with(gpu, options)?.build(gpu)?;
        self.0.iter().try_for_each(|(handle, image)| frame.import_image(*handle, image))?;
        Ok(frame)
    }
}
