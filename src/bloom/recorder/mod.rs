//! The whole bloom as one object that records into the caller's command buffer.

mod images;

use ash::vk;

use super::{Bloom, Settings};
use crate::frame::{Frame, FrameGraph};
use crate::gpu::{Gpu, Result};
use crate::graph::{BufferHandle, ImageDesc, ImageHandle, Options, Plan};
pub use images::{BloomImages, ExternalBuffer, ExternalImage};
use images::{IMAGES, ImageKind, ImagesKey};

struct Inputs {
    settings: Settings,
    viewport: vk::Rect2D,
    target_viewport: vk::Rect2D,
    pre_exposure: f32,
    kernel_version: u64,
}

/// What a frame was built for, and its handles.
struct Built {
    handles: [Option<ImageHandle>; IMAGES.len()],
    buffer: Option<BufferHandle>,
    shape: ImagesKey,
    settings: Settings,
}

/// Records the bloom for one view. It never submits or waits.
///
/// When a size, a format or a flag changes it builds what it needs, and keeps the old until the
/// frames in flight are done with it. Recorders on one [`Gpu`] share their pipelines, and a recorder
/// can move between threads. `docs/embedding.md` walks through it.
pub struct BloomRecorder {
    /// Both are set by the first build that succeeds.
    frame: Option<Frame<Inputs>>,
    built: Option<Built>,
    frames_in_flight: usize,
    gpu: Gpu,
}

impl BloomRecorder {
    /// A recorder of which up to `frames_in_flight` recordings are unfinished at once.
    pub fn new(gpu: &Gpu, frames_in_flight: usize) -> Self {
        Self { frame: None, built: None, frames_in_flight: frames_in_flight.max(1), gpu: gpu.clone() }
    }

    /// Builds the images and pipelines for these settings and images now, so that
    /// [`record`](Self::record) need not. After an error, what was built before still draws.
    pub fn prepare(&mut self, settings: &Settings, images: &BloomImages) -> Result<&Plan> {
        Ok(self.built_for(settings, images)?.0.plan())
    }

    /// Records the bloom. It binds its own pipelines, descriptor sets, push constants, viewport and
    /// scissor, and leaves them bound. After an error, discard the command buffer's contents.
    ///
    /// # Safety
    /// - `cmd` must be a primary command buffer of the adopted queue family, recording and outside rendering.
    /// - The images and the buffer must be as described, and live until the recording has finished.
    /// - Each recording must be submitted once, in order, to one queue.
    /// - The recording `frames_in_flight` before this one must have finished, and all must have
    ///   finished before the recorder is dropped.
    pub unsafe fn record(&mut self, cmd: vk::CommandBuffer, settings: &Settings, images: &BloomImages) -> Result<()> {
        let (frame, built) = self.built_for(settings, images)?;
        let inputs = Inputs {
            kernel_version: images.kernel_version,
            settings: *settings,
            viewport: images.viewport.unwrap_or_default(),
            target_viewport: images.target_viewport.unwrap_or_default(),
            pre_exposure: images.pre_exposure.unwrap_or(1.0),
        };
        // SAFETY: passed on to the caller.
        unsafe {
            for (handle, image) in built.handles.into_iter().flatten().zip(images.each().into_iter().flatten()) {
                frame.import_raw_image(handle, image.image, image.view)?;
            }
            if let Some((handle, lent)) = built.buffer.zip(images.pre_exposure_buffer) {
                frame.import_raw_buffer(handle, lent.buffer)?;
            }
            frame.record(cmd, &inputs)
        }
    }

    fn built_for(&mut self, settings: &Settings, images: &BloomImages) -> Result<(&mut Frame<Inputs>, &Built)> {
        settings.validate()?;
        images.check()?;
        let shape = images.shape();
        if self.built.as_ref().is_none_or(|built| built.shape != shape || built.settings.needs_rebuild(settings)) {
            let (mut frame, built) = self.build(settings, shape)?;
            frame.inherit(&mut self.frame)?;
            (self.frame, self.built) = (Some(frame), Some(built));
        }
        Ok(self.frame.as_mut().zip(self.built.as_ref()).expect("both have been set"))
    }

    fn build(&self, settings: &Settings, shape: ImagesKey) -> Result<(Frame<Inputs>, Built)> {
        let mut graph = FrameGraph::new(shape.images[0].map(|scene| scene.extent).unwrap_or_default());
        let mut names = IMAGES.into_iter();
        let handles = shape.images.map(|image| {
            let (name, ImageKind { format, extent, layers, import }) = names.next().zip(image)?;
            Some(graph.import_image(name, ImageDesc::color(format).extent(extent).layers(layers), import))
        });
        let [Some(scene), glow, target, dirt, mask, pre_exposure, kernel] = handles else {
            unreachable!("there is always a scene")
        };
        let bloom = target.map_or(Bloom::in_place(settings, scene), |target| Bloom::new(settings, scene, target));
        let mut bloom = bloom.live(|inputs: &Inputs| &inputs.settings);
        (bloom.inputs.glow, bloom.inputs.dirt, bloom.inputs.mask) = (glow, dirt, mask);
        (bloom.inputs.encoding, bloom.inputs.narrowest_radius) = (shape.encoding, shape.narrowest_radius);
        if let Some(largest) = shape.viewport {
            bloom = bloom.viewport(largest, |inputs| inputs.viewport);
        }
        if shape.has_target_viewport {
            bloom = bloom.target_viewport(|inputs| inputs.target_viewport);
        }
        if shape.is_pre_exposed {
            bloom = bloom.pre_exposure(|inputs| inputs.pre_exposure);
        }
        bloom = pre_exposure.into_iter().fold(bloom, Bloom::pre_exposure_image);
        bloom = kernel.into_iter().fold(bloom, Bloom::kernel).kernel_version(|inputs| inputs.kernel_version);
        let mut buffer = None;
        if let Some((offset, import)) = shape.buffer {
            let float = offset..offset.saturating_add(size_of::<f32>() as u64);
            let whole = *buffer.insert(graph.import_buffer("pre-exposure buffer", float.end, import));
            bloom = bloom.pre_exposure_buffer(whole.range(float));
        }
        bloom
            .premultiplied(shape.premultiplied)
            .may_blit_inputs(shape.may_blit_inputs)
            .add_passes(&mut graph, &self.gpu)?;
        let options = Options { frames_in_flight: self.frames_in_flight, ..Options::default() };
        let frame = graph.compile_with(&self.gpu, options)?.build(&self.gpu)?;
        let Plan { extent: vk::Extent2D { width, height }, passes, memory, .. } = frame.plan();
        log::info!("built the bloom for {width}x{height}: {} passes, {} bytes of memory", passes.len(), memory.bytes);
        Ok((frame, Built { handles, buffer, shape, settings: *settings }))
    }
}
