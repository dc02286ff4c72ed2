//! Everything that decides how the bloom looks, and bloom on a picture.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::readback::Readback;
use super::textures::{Imports, Textures, check_kernel, light_info, upload_light};
use super::{Error, Views};
use crate::bloom::{Bloom, Settings, Tuning};
use crate::frame::{FrameGraph, Runner};
use crate::gpu::Gpu;
use crate::graph::{ClearValue, ImageHandle};
use crate::picture::{Encoding, Picture, Precision};

/// The bloom's settings, and what goes with them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Look {
    /// The bloom's settings.
    pub settings: Settings,
    /// A lens-dirt texture, for `natural` and `convolution`.
    pub dirt: Option<Arc<Picture>>,
    /// The halo of one lamp, for `convolution`, as for [`Bloom::kernel`]. A black one is an error, and values that are
    /// no light get a warning.
    pub kernel: Option<Arc<Picture>>,
    /// Where halos may fall: white lets them, and black or transparent keeps them off. It is stretched over the frame.
    pub mask: Option<Arc<Picture>>,
    /// Each pixel's radius as a grey, in place of the glow's alpha. It is stretched over the frame, and used by
    /// `atomic`, and by `natural` with per-emitter radius.
    pub radius_map: Option<Arc<Picture>>,
    /// How [`apply`](Self::apply) cuts a picture up.
    pub views: Views,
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

    /// Reads the [`kernel`](Self::kernel) from a file. If it cannot be one, the error names the file.
    pub fn load_kernel(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, picture) = (path.as_ref(), Picture::load(&path)?);
        check_kernel(&picture).map_err(|cause| Error::Unusable { path: path.into(), cause })?;
        self.kernel = Some(Arc::new(picture));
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
        let (views, textures) = (self.views.rects(scene.extent())?, Textures::of(self, gpu)?);
        let (mut graph, mut imports) = (FrameGraph::new(scene.extent()), Imports::default());
        let lights = [Some(("scene", scene)), glow.map(|glow| ("glow", glow))];
        let scene = Imports::declare(&mut graph, "scene", light_info(scene));
        let glow = glow.map(|glow| Imports::declare(&mut graph, "glow", light_info(glow)));
        let readback = Readback::new(&mut graph, encoding, precision);
        if views.len() > 1 {
            // Each view keeps what lies outside it, so the first needs something to keep.
            graph.transfer("clear").clear(readback.target, ClearValue::ZERO);
        }
        for &view in &views {
            let bloom = self.bloom(&mut graph, scene, readback.target, &textures, &mut imports);
            let bloom = glow.into_iter().fold(bloom, Bloom::glow).padding(self.views.padding);
            let narrowest = textures.narrowest_radius.and_then(|emitter| narrowest_radius(&self.settings, emitter));
            let bloom = narrowest.into_iter().fold(bloom, Bloom::narrowest_radius);
            let bloom = if views.len() > 1 { bloom.viewport(view.extent, move |_| view) } else { bloom };
            readback.suit(bloom).add_passes(&mut graph, gpu)?;
        }
        readback.add_pass(&mut graph);
        // Only now, so that a bloom that the device cannot hold is refused before the pictures take its memory.
        for (handle, (name, picture)) in [scene].into_iter().chain(glow).zip(lights.into_iter().flatten()) {
            imports.supply(handle, upload_light(gpu, name, picture)?);
        }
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
        textures: &Textures,
        imports: &mut Imports,
    ) -> Bloom<W> {
        let bloom = Bloom::new(&self.settings, scene, target).halo_only(self.halo_only).premultiplied(self.transparent);
        // Every image that is imported here was uploaded, and so can be blitted from.
        let bloom = self.tuning.into_iter().fold(bloom.may_blit_inputs(true), Bloom::tuning);
        let mut import = |name, image: &Option<_>| image.as_ref().map(|image| imports.add(graph, name, image));
        let bloom = import("lens dirt", &textures.dirt).into_iter().fold(bloom, Bloom::dirt);
        let bloom = import("kernel", &textures.kernel).into_iter().fold(bloom, Bloom::kernel);
        let bloom = import("mask", &textures.mask).into_iter().fold(bloom, Bloom::mask);
        import("radius map", &textures.radius_map).into_iter().fold(bloom, Bloom::radius_map)
    }
}

/// What to tell [`Bloom::narrowest_radius`] if no emitter's radius is under `emitter`. That spares the passes
/// and the memory of fine levels which only a narrower one would need.
pub(super) fn narrowest_radius(settings: &Settings, emitter: f32) -> Option<f32> {
    // An emitter's halo is a mix of those at the half octaves around its radius.
    let rounded_down = ((2.0 * emitter.max(0.25).log2()).floor() / 2.0).exp2();
    settings.per_emitter_radius.then_some(settings.radius * rounded_down)
}
