//! Acquire, submit, present, and what to do when one of them fails.

use std::sync::Arc;

use ash::vk;
use winit::window::Window;

use super::surface::{Surface, with_extensions};
use super::swapchain::Swapchain;
use crate::frame::{Frame, Runner};
use crate::gpu::{CheckCall, Error, Gpu, GpuOptions, Instance, Result};
use crate::graph::{ImageHandle, ImageInfo, Import, Origin, Shape, State};

/// A hidden window may never give an image back, and the caller has events to handle.
const ACQUIRE_TIMEOUT_NS: u64 = 250_000_000;
/// How many new surfaces are tried without one frame shown.
const SURFACE_ATTEMPTS: u32 = 3;

/// A window's device and swapchain, with two frames in flight.
///
/// It replaces a swapchain that is out of date or suboptimal, and a surface that is lost. It waits
/// for the queue only then, on a resize, and when it drops.
pub struct Presenter {
    swapchain: Option<Swapchain>,
    surface: Option<Arc<Surface>>,
    runner: Runner,
    gpu: Gpu,
    instance: Instance,
    window: Arc<Window>,
    /// The window size that the swapchain suits; `None` if it has to be replaced.
    made_for: Option<vk::Extent2D>,
    /// Some drivers call every swapchain suboptimal. Once a new one has not helped, no more are made.
    was_suboptimal: bool,
    surfaces_lost: u32,
}

impl Presenter {
    /// Opens a device that can present to `window`.
    pub fn new(window: Arc<Window>, options: &GpuOptions) -> Result<Self> {
        Self::open(Instance::new(&with_extensions(&window, options)?)?, window)
    }

    /// Like [`new`](Self::new), through a loader of the caller's choice.
    ///
    /// # Safety
    /// As for [`Instance::with_entry`].
    pub unsafe fn with_entry(entry: ash::Entry, window: Arc<Window>, options: &GpuOptions) -> Result<Self> {
        // SAFETY: passed on to the caller.
        Self::open(unsafe { Instance::with_entry(entry, &with_extensions(&window, options)?) }?, window)
    }

    fn open(instance: Instance, window: Arc<Window>) -> Result<Self> {
        let surface = Surface::new(&instance, &window)?;
        let gpu = instance.open(|physical, family| surface.is_supported_by(physical, family) == Ok(true))?;
        Ok(Self {
            swapchain: None,
            surface: Some(Arc::new(surface)),
            runner: Runner::new(&gpu)?,
            gpu,
            instance,
            window,
            made_for: None,
            was_suboptimal: false,
            surfaces_lost: 0,
        })
    }

    /// The device.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// Makes the swapchain suit a window of `size`, and says what its images are. They hold sRGB
    /// values, as 8-bit UNORM where the surface offers that.
    ///
    /// `None` means that nothing can be drawn now, as in a minimised window: wait for an event or a
    /// moment, and ask again.
    pub fn prepare(&mut self, size: vk::Extent2D) -> Result<Option<ImageInfo>> {
        if size.width == 0 || size.height == 0 {
            return Ok(None);
        }
        if self.made_for != Some(size)
            && let Err(error) = self.replace_swapchain(size)
        {
            self.recover(error)?;
        }
        Ok(self.swapchain.as_ref().map(|swapchain| swapchain.info))
    }

    /// Acquires an image, imports it as `target`, submits the frame and presents it.
    ///
    /// `target` must be an [`Import::SWAPCHAIN`] like what [`prepare`](Self::prepare) last gave.
    /// Returns whether the frame was submitted; if not, prepare and present again. After
    /// [`Error::DeviceLost`] only a new presenter can go on.
    pub fn present<W: 'static>(&mut self, frame: &mut Frame<W>, target: ImageHandle, world: &W) -> Result<bool> {
        let Some(swapchain) = self.swapchain.as_ref().filter(|_| self.made_for.is_some()) else { return Ok(false) };
        require_fit(swapchain, frame, target)?;
        let acquired = *swapchain.acquired[self.runner.wait_for_slot()?];
        // SAFETY: the slot's last submit has finished, so its semaphore is unsignalled and unused.
        let next = unsafe {
            swapchain.functions.acquire_next_image(swapchain.raw, ACQUIRE_TIMEOUT_NS, acquired, vk::Fence::null())
        };
        let (index, suboptimal_before) = match next {
            Ok(next) => next,
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => return Ok(false),
            Err(result) => return self.recover(Error::of_call("vkAcquireNextImageKHR", result)).map(|()| false),
        };

        let image = &swapchain.images[index as usize];
        let at = |semaphore, stages| [vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(stages)];
        // The image's first barrier starts from this same stage, which chains it to the acquire.
        let waits = at(acquired, State::ACQUIRED.stages);
        let signals = at(*image.rendered, vk::PipelineStageFlags2::ALL_COMMANDS);
        // SAFETY: the image is as declared, and the swapchain waits for the queue before anything of it goes.
        let submitted = unsafe {
            let imported = frame.import_raw_image(target, image.raw, *image.view);
            imported.and_then(|()| self.runner.submit_with(frame, world, &waits, &signals))
        };
        frame.forget_import(target);
        if let Err(error) = submitted {
            self.abandon(&waits);
            return Err(error);
        }

        let (rendered, swapchains, indices) = ([*image.rendered], [swapchain.raw], [index]);
        let info =
            vk::PresentInfoKHR::default().wait_semaphores(&rendered).swapchains(&swapchains).image_indices(&indices);
        self.window.pre_present_notify();
        // SAFETY: the queue is locked, and the submit above leaves the image ready and signals `rendered`.
        let presented = unsafe { swapchain.functions.queue_present(*self.gpu.queue()?, &info) };
        match presented.call("vkQueuePresentKHR") {
            Ok(suboptimal_after) => self.note_shown(suboptimal_before || suboptimal_after),
            Err(error) => self.recover(error)?,
        }
        Ok(true)
    }

    fn note_shown(&mut self, suboptimal: bool) {
        if suboptimal && !self.was_suboptimal {
            self.made_for = None;
        }
        (self.was_suboptimal, self.surfaces_lost) = (suboptimal, 0);
    }

    fn replace_swapchain(&mut self, size: vk::Extent2D) -> Result<()> {
        self.made_for = None;
        let surface = match &self.surface {
            Some(surface) => surface,
            None => {
                let surface = Surface::new(&self.instance, &self.window)?;
                if !surface.is_supported_by(self.gpu.physical(), self.gpu.queue_family())? {
                    return Err(self.gpu.lacks("a queue that can present to the window's new surface"));
                }
                self.surface.insert(Arc::new(surface))
            }
        };
        self.swapchain = Swapchain::new(&self.gpu, surface, size, self.swapchain.take())?;
        self.made_for = self.swapchain.is_some().then_some(size);
        Ok(())
    }

    /// Arranges for the next `prepare` to replace what has failed, or passes the error on.
    fn recover(&mut self, error: Error) -> Result<()> {
        self.made_for = None;
        match error {
            Error::Vulkan { result: vk::Result::ERROR_OUT_OF_DATE_KHR, .. } => Ok(()),
            Error::SurfaceLost { .. } => {
                (self.swapchain, self.surface) = (None, None);
                self.surfaces_lost = self.surfaces_lost.saturating_add(1);
                if self.surfaces_lost <= SURFACE_ATTEMPTS { Ok(()) } else { Err(error) }
            }
            _ => Err(error),
        }
    }

    /// Gives up an image that was acquired and not drawn. Only a new swapchain gets it back, and
    /// its semaphore has to be waited for before it can go.
    fn abandon(&mut self, waits: &[vk::SemaphoreSubmitInfo<'_>]) {
        self.made_for = None;
        if let Ok(queue) = self.gpu.queue() {
            let info = vk::SubmitInfo2::default().wait_semaphore_infos(waits);
            // SAFETY: the queue is locked, and the acquire will signal the semaphore. The caller
            // has the first error to report.
            let _ = unsafe { (self.gpu.commands().queue_submit)(*queue, 1, &info, vk::Fence::null()) };
        }
    }
}

fn require_fit<W>(swapchain: &Swapchain, frame: &Frame<W>, target: ImageHandle) -> Result<()> {
    let resource = frame.resource(target.into())?;
    let reason = match resource.shape {
        _ if resource.origin != Origin::Imported(Import::SWAPCHAIN) => "it is not an `Import::SWAPCHAIN`".into(),
        Shape::Image(info, _) if info != swapchain.info => {
            format!("the swapchain is {:?}, not {info:?}", swapchain.info)
        }
        Shape::Image(_, usage) if !swapchain.usage.contains(usage) => {
            format!("the swapchain lacks the usage {:?}", usage & !swapchain.usage)
        }
        _ => return Ok(()),
    };
    Err(Error::BadImport { resource: resource.name.clone(), reason })
}
