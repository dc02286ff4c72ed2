//! The whole bloom as one object that records into the caller's command buffer.

mod images;

use ash::vk;

use super::{Bloom, Settings};
use crate::frame::{Frame, FrameGraph};
use crate::gpu::{Gpu, Result};
use crate::graph::{BufferHandle, ImageDesc, ImageHandle, Options, Plan};
pub use images::{BloomImages, ExternalBuffer, ExternalImage};
use images::{IMAGES, ImageKind, Shape};

struct Inputs {
    settings: Settings,
    viewport: vk::Rect2D,
    target_viewport: vk::Rect2D,
    pre_exposure: f32,
    kernel_changes: u64,
}

struct Built {
    frame: Frame<Inputs>,
    handles: [Option<ImageHandle>; IMAGES.len()],
    buffer: Option<BufferHandle>,
    shape: Shape,
    settings: Settings,
    /// The last kernel's handles and version, and how often they have changed.
    kernel: (Option<(vk::Image, vk::ImageView, u64)>, u64),
    /// The number of the recorder's last recording of it, if there was one.
    last_used: Option<u64>,
}

/// Records the bloom for one view. It never submits or waits.
///
/// When a size, a format or a switch changes it builds what it needs, and keeps the old until the
/// frames in flight are done with it. Recorders on one [`Gpu`] share their pipelines, and a recorder
/// can move between threads. `docs/embedding.md` walks through it.
pub struct BloomRecorder {
    current: Option<Built>,
    retired: Vec<Built>,
    recordings: u64,
    frames_in_flight: usize,
    gpu: Gpu,
}

impl BloomRecorder {
    /// A recorder of which up to `frames_in_flight` recordings are unfinished at once.
    pub fn new(gpu: &Gpu, frames_in_flight: usize) -> Self {
        Self {
            current: None,
            retired: Vec::new(),
            recordings: 0,
            frames_in_flight: frames_in_flight.max(1),
            gpu: gpu.clone(),
        }
    }

    /// Builds the images and pipelines for these settings and images now, so that
    /// [`record`](Self::record) need not. After an error, what was built before still draws.
    pub fn prepare(&mut self, settings: &Settings, images: &BloomImages) -> Result<&Plan> {
        Ok(self.built_for(settings, images)?.frame.plan())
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
        let (this, in_flight) = (self.recordings, self.frames_in_flight as u64);
        self.retired.retain(|old| old.last_used.is_some_and(|last| last + in_flight > this));
        let built = self.built_for(settings, images)?;
        let kernel = images.kernel.map(|kernel| (kernel.image, kernel.view, images.kernel_version));
        built.kernel = (kernel, built.kernel.1 + u64::from(kernel != built.kernel.0));
        let inputs = Inputs {
            kernel_changes: built.kernel.1,
            settings: *settings,
            viewport: images.viewport.unwrap_or_default(),
            target_viewport: images.target_viewport.unwrap_or_default(),
            pre_exposure: images.pre_exposure.unwrap_or(1.0),
        };
        // SAFETY: passed on to the caller, and a frame that is replaced lives on in `retired`.
        unsafe {
            for (handle, image) in built.handles.into_iter().flatten().zip(images.each().into_iter().flatten()) {
                built.frame.import_raw_image(handle, image.image, image.view)?;
            }
            if let Some((handle, lent)) = built.buffer.zip(images.pre_exposure_buffer) {
                built.frame.import_raw_buffer(handle, lent.buffer)?;
            }
            built.frame.record(cmd, &inputs)?;
        }
        built.last_used = Some(this);
        self.recordings += 1;
        Ok(())
    }

    fn built_for(&mut self, settings: &Settings, images: &BloomImages) -> Result<&mut Built> {
        settings.validate()?;
        images.check()?;
        let shape = images.shape();
        let built = match self.current.take_if(|built| built.shape == shape && !built.settings.needs_rebuild(settings))
        {
            Some(built) => built,
            None => self.build(settings, shape)?,
        };
        self.retired.extend(self.current.take().filter(|old| old.last_used.is_some()));
        Ok(self.current.insert(built))
    }

    fn build(&self, settings: &Settings, shape: Shape) -> Result<Built> {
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
        bloom = kernel.into_iter().fold(bloom, Bloom::kernel).kernel_version(|inputs| inputs.kernel_changes);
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
        Ok(Built { frame, handles, buffer, shape, settings: *settings, kernel: (None, 0), last_used: None })
    }
}
