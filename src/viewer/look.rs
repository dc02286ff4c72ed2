//! Everything that decides how the bloom looks.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::textures::{Imports, Textures, check_kernel};
use super::{Error, Views};
use crate::bloom::{Bloom, Settings, Tuning};
use crate::frame::FrameGraph;
use crate::graph::ImageHandle;
use crate::picture::Picture;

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
