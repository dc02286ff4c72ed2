//! The frame for one size and one choice of settings, and how the caller's images are lent to it.

use std::cell::Cell;

use ash::vk;

use super::images::{BloomImages, HaloTexture, IMAGES};
use super::key::{ImageKey, ImagesKey};
use crate::bloom::{Bloom, Halo, HaloNumbers, Settings};
use crate::frame::{Frame, FrameGraph};
use crate::gpu::{Error, Gpu, Image, Result};
use crate::graph::{BufferHandle, GraphError, Handle, ImageDesc, ImageHandle, Import, Options, Shape, State};

/// What one recording gives the frame, and gets back from it.
pub struct Exchange {
    settings: Settings,
    viewport: vk::Rect2D,
    target_viewport: vk::Rect2D,
    pre_exposure: f32,
    kernel_version: u64,
    halo_numbers: Cell<HaloNumbers>,
}

pub struct Build {
    pub frame: Frame<Exchange>,
    pub key: ImagesKey,
    pub settings: Settings,
    pub handles: Handles,
    /// Whether it is kept while other builds record.
    pub is_prepared: bool,
    /// How many recordings there had been when another build took its place.
    pub left_at: Option<u64>,
}

pub struct Handles {
    images: [Option<ImageHandle>; IMAGES.len()],
    pre_exposure: Option<BufferHandle>,
    halo: Option<Image>,
}

impl Build {
    pub fn new(gpu: &Gpu, frames_in_flight: usize, settings: &Settings, key: ImagesKey) -> Result<Self> {
        let mut graph = FrameGraph::new(key.scene_extent());
        let (bloom, mut handles) = declare(&mut graph, settings, &key);
        let halo = match key.halo {
            Some(_) => Some(bloom.add_halo_passes(&mut graph, gpu).map(|halo| hand_over(&mut graph, halo))?),
            None => bloom.add_passes(&mut graph, gpu).map(|()| None)?,
        };
        let options = Options { frames_in_flight, ..Options::default() };
        let mut frame = graph.compile_with(gpu, options).map_err(blaming_the_layout)?.build(gpu)?;
        if let Some(halo) = halo
            && let Shape::Image(info, usage) = frame.resource(halo.into())?.shape
        {
            let image = handles.halo.insert(Image::new(gpu, "bloom halo", info, usage | vk::ImageUsageFlags::SAMPLED)?);
            frame.import_image(halo, image)?;
        }
        Ok(Self { frame, key, settings: *settings, handles, is_prepared: false, left_at: None })
    }

    pub fn suits(&self, settings: &Settings, key: &ImagesKey) -> bool {
        self.key == *key && !self.settings.needs_rebuild(settings)
    }

    /// Gives the plan the images' states, and holds what it does against the usage that they state.
    pub fn fit(&mut self, images: &BloomImages) -> Result<()> {
        let scene = self.handles.images[0].expect("there is always a scene");
        // What is left of the array repeats the scene, so that nothing is allocated.
        let mut states = [(Handle::from(scene), images.scene.import); IMAGES.len() + 1];
        for ((handle, lent), state) in self.handles.images.into_iter().zip(images.each()).zip(&mut states) {
            let Some((handle, lent)) = handle.zip(lent) else { continue };
            *state = (handle.into(), lent.import);
            let resource = self.frame.resource(handle.into())?;
            if let (Shape::Image(_, needed), Some(usage)) = (resource.shape, lent.usage)
                && !usage.contains(needed)
            {
                let reason = format!("it lacks the usage {:?}", needed & !usage);
                return Err(Error::BadImport { resource: resource.name.clone(), reason });
            }
        }
        if let Some((handle, lent)) = self.handles.pre_exposure.zip(images.pre_exposure_buffer) {
            states[IMAGES.len()] = (handle.into(), lent.import);
        }
        self.frame.set_import_states(&states)
    }

    /// Returns the halo texture, if it makes one.
    ///
    /// # Safety
    /// As for `BloomRecorder::record`, and it must suit the settings and the images.
    pub unsafe fn record(
        &mut self,
        cmd: vk::CommandBuffer,
        settings: &Settings,
        images: &BloomImages,
    ) -> Result<Option<HaloTexture>> {
        self.fit(images)?;
        let exchange = Exchange {
            settings: *settings,
            viewport: images.viewport.unwrap_or_default(),
            target_viewport: images.target_viewport.unwrap_or_default(),
            pre_exposure: images.pre_exposure.unwrap_or(1.0),
            kernel_version: images.kernel_version,
            halo_numbers: Cell::default(),
        };
        // SAFETY: passed on to the caller.
        unsafe {
            for (handle, lent) in self.handles.images.into_iter().flatten().zip(images.each().into_iter().flatten()) {
                self.frame.import_raw_image(handle, lent.image, lent.view)?;
            }
            if let Some((handle, lent)) = self.handles.pre_exposure.zip(images.pre_exposure_buffer) {
                self.frame.import_raw_buffer(handle, lent.buffer)?;
            }
            self.frame.record(cmd, &exchange)?;
        }
        Ok(self.handles.halo.as_ref().map(|image| HaloTexture {
            image: image.raw(),
            view: image.view(),
            format: image.info().format,
            extent: image.info().extent,
            numbers: exchange.halo_numbers.get(),
        }))
    }
}

/// The imports get states that ask for the least, which each recording replaces with the caller's.
fn declare(graph: &mut FrameGraph<Exchange>, settings: &Settings, key: &ImagesKey) -> (Bloom<Exchange>, Handles) {
    let images = std::array::from_fn(|nth| {
        let ImageKey { format, extent, layers, has_contents } = key.images[nth]?;
        let import = Import::new(if has_contents { State::SAMPLED } else { State::UNDEFINED }, State::SAMPLED);
        Some(graph.import_image(IMAGES[nth], ImageDesc::color(format).extent(extent).layers(layers), import))
    });
    let [Some(scene), glow, target, dirt, mask, pre_exposure_image, kernel] = images else {
        unreachable!("there is always a scene")
    };
    let mut bloom = match (key.halo, target) {
        (Some(kind), _) => Bloom::for_halo(settings, scene, kind),
        (None, Some(target)) => Bloom::new(settings, scene, target),
        (None, None) => Bloom::in_place(settings, scene),
    };
    bloom = bloom.live(|exchange: &Exchange| &exchange.settings);
    (bloom.inputs.glow, bloom.inputs.dirt, bloom.inputs.mask) = (glow, dirt, mask);
    (bloom.inputs.encoding, bloom.inputs.narrowest_radius) = (key.encoding, key.narrowest_radius);
    if let Some(largest) = key.largest_viewport {
        bloom = bloom.viewport(largest, |exchange| exchange.viewport);
    }
    if key.has_target_viewport {
        bloom = bloom.target_viewport(|exchange| exchange.target_viewport);
    }
    if key.is_pre_exposed {
        bloom = bloom.pre_exposure(|exchange| exchange.pre_exposure);
    }
    bloom = pre_exposure_image.into_iter().fold(bloom, Bloom::pre_exposure_image);
    bloom = kernel.into_iter().fold(bloom, Bloom::kernel).kernel_version(|exchange| exchange.kernel_version);
    let mut pre_exposure = None;
    if let Some(offset) = key.pre_exposure_offset {
        let (float, state) = (offset..offset.saturating_add(size_of::<f32>() as u64), State::UNDEFINED);
        let whole = *pre_exposure.insert(graph.import_buffer("pre-exposure buffer", float.end, Import::kept_in(state)));
        bloom = bloom.pre_exposure_buffer(whole.range(float));
    }
    let bloom = bloom.premultiplied(key.premultiplied).may_blit_inputs(key.may_blit_inputs);
    (bloom, Handles { images, pre_exposure, halo: None })
}

/// Makes the halo outlast the frame, for any later command to sample until the next recording.
fn hand_over(graph: &mut FrameGraph<Exchange>, Halo { image, numbers }: Halo) -> ImageHandle {
    let [entry, exit] = [vk::ImageLayout::UNDEFINED, HaloTexture::LAYOUT].map(State::any_access);
    graph.turn_into_import(image, Import::new(entry, exit));
    graph.prepare("bloom hand over", move |prepare, exchange| {
        exchange.halo_numbers.set(prepare.prepared(numbers).copied().unwrap_or_default());
    });
    image
}

/// The caller wrote no graph, so an error must speak of what was lent.
fn blaming_the_layout(error: GraphError) -> Error {
    match error {
        GraphError::ReadOfUnwritten { resource, .. } => {
            let reason = "the bloom reads it, and its layout before the bloom is UNDEFINED, which discards it".into();
            Error::BadImport { resource, reason }
        }
        other => other.into(),
    }
}
