//! A stand-in for an engine: its own images, command buffers, fences and submits.

use glowgraph::bloom::{BloomImages, BloomRecorder, ExternalImage, Settings, Technique};
use glowgraph::frame::{download, upload};
use glowgraph::gpu::{Adopt, Gpu, Image};
use glowgraph::graph::{ImageInfo, State};
use glowgraph::{Result, vk};

use crate::common::extent;

pub const IN_FLIGHT: usize = 2;

pub fn settings(technique: Technique) -> Settings {
    let mut settings = Settings::default();
    settings.technique = technique;
    settings
}

/// What the engine lends: its device, with no queue.
pub fn parts(theirs: &Gpu) -> Adopt {
    let mut parts =
        Adopt::new(theirs.instance(), theirs.physical(), theirs.device(), theirs.queue_family(), theirs.api_version());
    // The spy sees only the test's own thread.
    parts.compile_threads = Some(std::num::NonZeroUsize::MIN);
    parts
}

pub fn adopt(parts: Adopt) -> Gpu {
    // SAFETY: each test keeps the engine's device until its end.
    unsafe { Gpu::adopt(parts) }.unwrap()
}

/// A black scene with a lamp in the middle, and a target.
pub struct View {
    pub scene: Image,
    pub target: Image,
}

impl View {
    pub fn new(theirs: &Gpu, width: u32, height: u32) -> Self {
        let (size, format) = (extent(width, height), vk::Format::R16G16B16A16_SFLOAT);
        let is_lamp = |index: u32| (index % width).abs_diff(width / 2) < 2 && (index / width).abs_diff(height / 2) < 2;
        let texel =
            |index| if is_lamp(index) { [40.0, 20.0, 5.0, 1.0] } else { [0.0, 0.0, 0.0, 1.0] }.map(half::f16::from_f32);
        let texels: Vec<_> = (0..width * height).map(texel).collect();
        let scene = upload(
            theirs,
            "their scene",
            ImageInfo::new(format, size),
            vk::ImageUsageFlags::empty(),
            bytemuck::cast_slice(&texels),
        );
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let target = Image::new(theirs, "their target", ImageInfo::new(vk::Format::R8G8B8A8_SRGB, size), usage);
        Self { scene: scene.unwrap(), target: target.unwrap() }
    }

    pub fn images(&self) -> BloomImages {
        self.images_with(Image::view)
    }

    /// With no views, so that each recording has to create them.
    pub fn bare_images(&self) -> BloomImages {
        self.images_with(|_| vk::ImageView::null())
    }

    fn images_with(&self, view: fn(&Image) -> vk::ImageView) -> BloomImages {
        let external = |image: &Image, layouts| {
            ExternalImage::new(image.raw(), view(image), image.info().format, image.info().extent, layouts)
        };
        let target = external(&self.target, [vk::ImageLayout::UNDEFINED, State::TRANSFER_SOURCE.layout]);
        BloomImages::new(external(&self.scene, [State::SAMPLED.layout; 2]), None, target)
    }

    /// The target, which must show a halo beside the lamp.
    pub fn picture(&self) -> Vec<u8> {
        let (picture, size) = (download(&self.target, State::TRANSFER_SOURCE).unwrap(), self.target.info().extent);
        let beside = 4 * (size.height / 2 * size.width + size.width / 2 + 2) as usize;
        assert!(picture[beside] > 8, "there is no halo: {:?}", &picture[beside..][..4]);
        picture
    }
}

pub struct Engine {
    pool: vk::CommandPool,
    slots: Vec<(vk::CommandBuffer, vk::Fence)>,
    frames: usize,
    gpu: Gpu,
}

impl Engine {
    pub fn new(theirs: &Gpu) -> Self {
        let device = theirs.device();
        let info = vk::CommandPoolCreateInfo::default().flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
        let signalled = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
        // SAFETY: each info is complete.
        unsafe {
            let pool = device.create_command_pool(&info.queue_family_index(theirs.queue_family()), None).unwrap();
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(IN_FLIGHT as u32);
            let commands = device.allocate_command_buffers(&info).unwrap().into_iter();
            let slots = commands.map(|cmd| (cmd, device.create_fence(&signalled, None).unwrap())).collect();
            Self { pool, slots, frames: 0, gpu: theirs.clone() }
        }
    }

    /// Waits for the frame before the last, and submits what `record` records, unless that fails.
    pub fn frame(&mut self, record: impl FnOnce(vk::CommandBuffer) -> Result<()>) -> Result<()> {
        let (device, (cmd, fence)) = (self.gpu.device(), self.slots[self.frames % IN_FLIGHT]);
        // SAFETY: the slot is free after the wait.
        unsafe {
            device.wait_for_fences(&[fence], true, u64::MAX).unwrap();
            device.begin_command_buffer(cmd, &Default::default()).unwrap();
            let recorded = record(cmd);
            device.end_command_buffer(cmd).unwrap();
            recorded?;
            device.reset_fences(&[fence]).unwrap();
            device
                .queue_submit(*self.gpu.queue()?, &[vk::SubmitInfo::default().command_buffers(&[cmd])], fence)
                .unwrap();
        }
        self.frames += 1;
        Ok(())
    }

    /// The caller must [`wait`](Self::wait) before it drops the recorder or the view.
    pub fn draw(&mut self, recorder: &mut BloomRecorder, settings: &Settings, view: &View) {
        // SAFETY: `frame` keeps two frames in flight, in order.
        self.frame(|cmd| unsafe { recorder.record(cmd, settings, &view.images()) }).unwrap();
    }

    pub fn wait(&self) {
        // SAFETY: the queue is locked.
        unsafe { self.gpu.device().queue_wait_idle(*self.gpu.queue().unwrap()) }.unwrap();
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.wait();
        // SAFETY: the queue is idle.
        unsafe {
            self.slots.iter().for_each(|&(_, fence)| self.gpu.device().destroy_fence(fence, None));
            self.gpu.device().destroy_command_pool(self.pool, None);
        }
    }
}

/// One frame of bloom, recorded on `ours`, which is `theirs` or adopts it.
pub fn picture(theirs: &Gpu, ours: &Gpu, technique: Technique) -> Vec<u8> {
    picture_with(theirs, ours, &settings(technique))
}

pub fn picture_with(theirs: &Gpu, ours: &Gpu, settings: &Settings) -> Vec<u8> {
    let (view, mut recorder) = (View::new(theirs, 48, 32), BloomRecorder::new(ours, IN_FLIGHT));
    Engine::new(theirs).draw(&mut recorder, settings, &view);
    view.picture()
}
