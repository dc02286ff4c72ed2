//! The whole bloom as one object that records into the caller's command buffer.

use ash::vk;

use super::{Bloom, Encoding, Settings};
use crate::frame::{Frame, FrameGraph};
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{ImageDesc, ImageHandle, Import, Options, Plan, State};

/// One of the caller's images: 2D, with one mip, one layer and one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExternalImage {
    image: vk::Image,
    view: vk::ImageView,
    kind: ImageKind,
}

/// What a frame is built for, whichever image is supplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ImageKind {
    format: vk::Format,
    extent: vk::Extent2D,
    import: Import,
}

impl ExternalImage {
    /// An image that is in the first layout when the bloom starts, and is to be left in the second.
    /// The barriers on both sides wait for, and hold up, every stage.
    pub fn new(
        image: vk::Image,
        view: vk::ImageView,
        format: vk::Format,
        extent: vk::Extent2D,
        layouts: [vk::ImageLayout; 2],
    ) -> Self {
        let [entry, exit] = layouts.map(State::any_access);
        Self { image, view, kind: ImageKind { format, extent, import: Import::new(entry, exit) } }
    }

    /// With the exact layouts, stages and accesses before and after, for narrower barriers.
    pub fn states(mut self, import: Import) -> Self {
        self.kind.import = import;
        self
    }
}

/// What one recording reads and writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BloomImages {
    /// Linear light, with the `SAMPLED` usage.
    pub scene: ExternalImage,
    /// What glows, with the `SAMPLED` usage. Without it, the whole scene does.
    pub glow: Option<ExternalImage>,
    /// Another image of the scene's size, with the `COLOR_ATTACHMENT` usage.
    pub target: ExternalImage,
    /// A lens-dirt texture, with the `SAMPLED` usage.
    pub dirt: Option<ExternalImage>,
    /// Whether the glow, or without one the scene, also has the `TRANSFER_SRC` usage. A blit then
    /// takes the place of the first fragment shader, unless there is a viewport.
    pub may_blit_inputs: bool,
    /// What the target's values mean. `None` is [`Encoding::usual_for`] its format.
    pub encoding: Option<Encoding>,
    /// Whether scene and target have premultiplied alpha. Otherwise the target's alpha is 1.
    pub premultiplied: bool,
    /// The only part that is read and written, for split screen and dynamic resolution. It is the render area.
    ///
    /// A transition from `UNDEFINED` discards all of an image, so only the first view of a frame may lend the
    /// target in that layout. Each later view lends every image in the layout that the one before left it in.
    pub viewport: Option<vk::Rect2D>,
    /// The largest viewport to come. With it, a viewport's size can change without a rebuild.
    pub largest_viewport: Option<vk::Extent2D>,
}

impl BloomImages {
    /// From all of a scene and its glow to all of a target.
    pub fn new(scene: ExternalImage, glow: Option<ExternalImage>, target: ExternalImage) -> Self {
        let (dirt, encoding, viewport, largest_viewport) = Default::default();
        Self {
            scene,
            glow,
            target,
            dirt,
            may_blit_inputs: false,
            encoding,
            premultiplied: false,
            viewport,
            largest_viewport,
        }
    }

    fn each(&self) -> [Option<ExternalImage>; 4] {
        [Some(self.scene), self.glow, Some(self.target), self.dirt]
    }

    fn shape(&self) -> Shape {
        Shape {
            images: self.each().map(|image| image.map(|image| image.kind)),
            may_blit_inputs: self.may_blit_inputs,
            encoding: self.encoding,
            premultiplied: self.premultiplied,
            viewport: self.viewport.map(|viewport| self.largest_viewport.unwrap_or(viewport.extent)),
        }
    }
}

/// All of [`BloomImages`] that takes a rebuild to change.
#[derive(PartialEq)]
struct Shape {
    images: [Option<ImageKind>; 4],
    may_blit_inputs: bool,
    encoding: Option<Encoding>,
    premultiplied: bool,
    viewport: Option<vk::Extent2D>,
}

struct Inputs {
    settings: Settings,
    viewport: vk::Rect2D,
}

struct Built {
    frame: Frame<Inputs>,
    handles: [Option<ImageHandle>; 4],
    shape: Shape,
    settings: Settings,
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
    /// - The images must be as described, and live until the recording has finished.
    /// - Each recording must be submitted once, in order, to one queue.
    /// - The recording `frames_in_flight` before this one must have finished, and all must have
    ///   finished before the recorder is dropped.
    pub unsafe fn record(&mut self, cmd: vk::CommandBuffer, settings: &Settings, images: &BloomImages) -> Result<()> {
        let (this, in_flight) = (self.recordings, self.frames_in_flight as u64);
        self.retired.retain(|old| old.last_used.is_some_and(|last| last + in_flight > this));
        let built = self.built_for(settings, images)?;
        let inputs = Inputs { settings: *settings, viewport: images.viewport.unwrap_or_default() };
        // SAFETY: passed on to the caller, and a frame that is replaced lives on in `retired`.
        unsafe {
            for (handle, image) in built.handles.into_iter().flatten().zip(images.each().into_iter().flatten()) {
                built.frame.import_raw_image(handle, image.image, image.view)?;
            }
            built.frame.record(cmd, &inputs)?;
        }
        built.last_used = Some(this);
        self.recordings += 1;
        Ok(())
    }

    fn built_for(&mut self, settings: &Settings, images: &BloomImages) -> Result<&mut Built> {
        settings.validate()?;
        if [Some(images.scene), images.glow, images.dirt]
            .iter()
            .flatten()
            .any(|input| input.image == images.target.image)
        {
            return Err(Error::bad_argument("the bloom's target is also one of its inputs"));
        }
        if images.glow.is_some_and(|glow| glow.image == images.scene.image) {
            return Err(Error::bad_argument(
                "the bloom's glow is its scene; leave the glow out to let the whole scene glow",
            ));
        }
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
        let mut names = ["scene", "glow", "target", "dirt"].into_iter();
        let handles = shape.images.map(|image| {
            let (name, ImageKind { format, extent, import }) = names.next().zip(image)?;
            Some(graph.import_image(name, ImageDesc::color(format).extent(extent), import))
        });
        let [Some(scene), glow, Some(target), dirt] = handles else {
            unreachable!("scene and target are not optional")
        };
        let mut bloom = Bloom::new(settings, scene, target).live(|inputs: &Inputs| &inputs.settings);
        (bloom.glow, bloom.dirt, bloom.encoding) = (glow, dirt, shape.encoding);
        if let Some(largest) = shape.viewport {
            bloom = bloom.viewport(largest, |inputs| inputs.viewport);
        }
        bloom
            .premultiplied(shape.premultiplied)
            .may_blit_inputs(shape.may_blit_inputs)
            .add_passes(&mut graph, &self.gpu)?;
        let options = Options { frames_in_flight: self.frames_in_flight, ..Options::default() };
        let frame = graph.compile_with(&self.gpu, options)?.build(&self.gpu)?;
        Ok(Built { frame, handles, shape, settings: *settings, last_used: None })
    }
}
