//! The whole bloom as one object that records into the caller's command buffer.

mod build;
mod builds;
mod images;
mod key;

use std::time::Duration;

use ash::vk;

use super::Settings;
use crate::gpu::{Error, Gpu, Result};
use crate::graph::Plan;
use build::Build;
use builds::Builds;
pub use images::{BloomImages, ExternalBuffer, ExternalImage, HaloTexture};
use key::ImagesKey;

/// Records the bloom for one view. It never submits or waits.
///
/// When a size, a format or a flag changes it builds what it needs, logs why, and keeps the old until the
/// frames in flight are done with it. Recorders on one [`Gpu`] share their pipelines, and a recorder
/// can move between threads. `docs/embedding.md` walks through it.
pub struct BloomRecorder {
    builds: Builds,
    /// Of the last recording.
    halo: Option<HaloTexture>,
    can_take_back: bool,
    is_timed: bool,
    gpu: Gpu,
}

impl BloomRecorder {
    /// A recorder of which up to `frames_in_flight` recordings are unfinished at once.
    pub fn new(gpu: &Gpu, frames_in_flight: usize) -> Self {
        let builds = Builds::new(frames_in_flight.max(1));
        Self { builds, halo: None, can_take_back: false, is_timed: false, gpu: gpu.clone() }
    }

    /// Builds the images and pipelines for these settings and images now, so that [`record`](Self::record) need not.
    /// What was built before still draws, after an error too.
    ///
    /// Up to eight prepared builds wait beside the one that records, each with its own memory, so recordings can go
    /// back and forth between them. One that has recorded is freed once the scene has had another size for 120
    /// recordings.
    pub fn prepare(&mut self, settings: &Settings, images: &BloomImages) -> Result<&Plan> {
        let key = self.build_if_needed(settings, images)?;
        let build = self.builds.keep(settings, &key);
        build.fit(images)?;
        Ok(build.frame.plan())
    }

    /// Frees all that [`prepare`](Self::prepare) has built, but for what records now, as soon as the device is done
    /// with it. The pipelines stay with the [`Gpu`].
    pub fn forget_prepared(&mut self) {
        self.builds.forget_prepared();
    }

    /// Records the bloom. It binds its own pipelines, descriptor sets, push constants, viewport and
    /// scissor, and leaves them bound. After an error, discard the command buffer's contents.
    ///
    /// # Safety
    /// - `cmd` must be a primary command buffer of the adopted queue family, recording and outside rendering.
    /// - The images and the buffer must be as described, and live until the recording has finished.
    /// - Each recording must be submitted once, in order, to one queue, unless it is [taken back](Self::take_back).
    /// - The recording `frames_in_flight` before this one must have finished, and all must have
    ///   finished before the recorder is dropped. Commands that sample a [`halo`](Self::halo) count as part of its recording.
    /// - With [`name_images`](BloomImages::name_images), no other thread may be naming one of the images.
    pub unsafe fn record(&mut self, cmd: vk::CommandBuffer, settings: &Settings, images: &BloomImages) -> Result<()> {
        (self.halo, self.can_take_back) = (None, false);
        let key = self.build_if_needed(settings, images)?;
        self.builds.turn_to(settings, &key)?;
        self.builds.free_unneeded();
        let build = self.builds.current.as_mut().expect("it has just turned to one");
        // SAFETY: passed on to the caller.
        unsafe {
            images.name(&self.gpu);
            self.halo = build.record(cmd, settings, images)?;
        }
        (self.builds.recordings, self.can_take_back) = (self.builds.recordings + 1, true);
        Ok(())
    }

    /// Forgets the last call of [`record`](Self::record), whose command buffer is being thrown away. The next recording
    /// does again what that one would have left behind, such as a kernel's spectrum.
    ///
    /// It is an error if that call failed, or has been taken back already.
    ///
    /// # Safety
    /// That recording must never be submitted.
    pub unsafe fn take_back(&mut self) -> Result<()> {
        let build = self.builds.current.as_mut().filter(|_| std::mem::take(&mut self.can_take_back));
        let build = build.ok_or_else(|| Error::bad_argument("only the last recording can be taken back, once"))?;
        // SAFETY: passed on to the caller.
        unsafe { build.frame.take_back() }?;
        (self.builds.recordings, self.halo) = (self.builds.recordings - 1, None);
        Ok(())
    }

    /// What the last recording leaves for your shader, if its images were [`for_halo`](BloomImages::for_halo).
    pub fn halo(&self) -> Option<HaloTexture> {
        self.halo
    }

    /// Times each pass on the device, from the next recording on. Until then, no timestamp is written.
    pub fn enable_timing(&mut self) -> Result<()> {
        self.gpu.require_timestamps()?;
        self.builds.all().try_for_each(|build| build.frame.enable_timing())?;
        self.is_timed = true;
        Ok(())
    }

    /// The name and the time of each pass, as [`Frame::pass_times`](crate::frame::Frame::pass_times) gives them.
    pub fn pass_times(&self) -> impl Iterator<Item = (&str, Duration)> {
        let frames = self.builds.current.iter().map(|build| &build.frame);
        frames.flat_map(|it| it.plan().passes.iter().map(|pass| &pass.name[..]).zip(it.pass_times().iter().copied()))
    }

    fn build_if_needed(&mut self, settings: &Settings, images: &BloomImages) -> Result<ImagesKey> {
        settings.validate()?;
        images.check()?;
        let key = ImagesKey::of(images);
        if !self.builds.all().any(|build| build.suits(settings, &key)) {
            let build = match self.build(settings, images) {
                // What is needed now comes before what may be needed later.
                Err(Error::OutOfMemory { .. }) if self.builds.forget_prepared() => self.build(settings, images),
                first_try => first_try,
            };
            self.builds.add(build?);
        }
        Ok(key)
    }

    fn build(&mut self, settings: &Settings, images: &BloomImages) -> Result<Build> {
        let mut build = Build::new(&self.gpu, self.builds.frames_in_flight, settings, ImagesKey::of(images))?;
        build.fit(images)?;
        if self.is_timed {
            build.frame.enable_timing()?;
        }
        let cause = self.builds.all().next().and_then(|old| {
            let setting = old.settings.first_rebuilding_change(settings).map(|key| format!("`{key}` changed"));
            setting.or_else(|| old.key.change_to(&build.key))
        });
        let cause = cause.map_or(String::new(), |cause| format!(", because {cause}"));
        let Plan { extent: vk::Extent2D { width, height }, passes, memory, .. } = build.frame.plan();
        let (passes, bytes) = (passes.len(), memory.bytes);
        log::info!("built the bloom for {width}x{height}: {passes} passes, {bytes} bytes of memory{cause}");
        Ok(build)
    }
}
