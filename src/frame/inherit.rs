//! Gives histories and persistent resources their first contents: zeros, or what an earlier frame's held.

use std::sync::Arc;

use ash::vk;

use super::Frame;
use super::barriers::Call;
use super::blits::whole_blit;
use super::build::InUse;
use super::resources::Object;
use super::transfers::{SOURCE, TARGET, clear, layers};
use crate::gpu::{Error, Gpu, Result};
use crate::graph::{Bequest, ClearValue, Condition, DeviceInfo, Inherited, Resource, Shape, Subresources, aspects};

/// What an earlier frame has left to this one.
pub(super) struct Heritage {
    bequests: Vec<Bequest>,
    /// By bequest.
    objects: Vec<Object>,
    /// For each of the plan's inherited resources, the barriers on the earlier frame's.
    calls: Vec<Call>,
}

/// An earlier frame, kept until the first recording of its heir has finished.
pub(super) struct Ancestor {
    built: Arc<dyn InUse>,
    recordings: u64,
}

impl<W> Frame<W> {
    /// Takes the place of an earlier frame. This one's histories and persistent resources start with what
    /// those of the same names hold there, whatever else has changed.
    /// [`on_resize`](super::FrameGraph::on_resize) says what becomes of one whose size has changed.
    ///
    /// The first recording makes the copies, and the plan's [`first_frame`](crate::graph::Plan::first_frame) lists
    /// them. It must be submitted after the earlier frame's recordings, to the same queue. Nothing waits:
    /// the earlier frame is kept until that recording has finished. A later recording or wait then frees it,
    /// and the memory allocator may use the heap for that.
    ///
    /// It takes the frame out of `earlier`, and does nothing if there is none. It is an error if this frame
    /// has been recorded, has inherited before or is of another device, and `earlier` then keeps its frame.
    pub fn inherit<V: 'static>(&mut self, earlier: &mut Option<Frame<V>>) -> Result<()> {
        let is_new = self.count == 0 && self.heritage.is_none();
        let Some(built) = Arc::get_mut(&mut self.built).filter(|_| is_new) else {
            return Err(Error::bad_argument("a frame can inherit only once, before its first recording"));
        };
        if earlier.as_ref().is_some_and(|earlier| !earlier.built.gpu.is(&built.gpu)) {
            return Err(Error::bad_argument("a frame cannot inherit from one of another device"));
        }
        let Some(earlier) = earlier.take() else { return Ok(()) };
        let (mut heritage, ancestor) = earlier.into_heritage();
        built.plan.inherit(&heritage.bequests);
        built.first_frame = self.barriers.add_first_frame(&built.plan, &self.objects);
        for Inherited { from, barriers, bequest, .. } in &built.plan.first_frame.inherited {
            let find = |_| (from, Some(heritage.objects[*bequest]));
            heritage.calls.push(self.barriers.add(barriers, Condition::ALWAYS, find));
        }
        built.held().ancestor = ancestor;
        self.heritage = Some(heritage);
        Ok(())
    }

    /// What it leaves, and what keeps that alive. A frame that never ran passes on what it was left.
    fn into_heritage(self) -> (Heritage, Option<Ancestor>)
    where
        W: 'static,
    {
        let (plan, resources) = (&self.built.plan, &self.built.shared.resources);
        if self.count == 0 {
            let (bequests, objects) = self.heritage.map(|it| (it.bequests, it.objects)).unwrap_or_default();
            return (Heritage { bequests, objects, calls: Vec::new() }, self.built.held().ancestor.take());
        }
        let bequests = plan.bequests();
        let object = |bequest: &Bequest| self.imports.object(plan, resources, bequest.resource.0, self.count);
        let objects = bequests.iter().map(object).collect();
        (
            Heritage { bequests, objects, calls: Vec::new() },
            Some(Ancestor { built: self.built, recordings: self.count }),
        )
    }

    /// Lets go of the earlier frames that no unfinished recording reads. A window that is being resized
    /// may record each frame only once, so this looks along the whole line.
    ///
    /// # Safety
    /// As for [`record`](Self::record).
    pub(super) unsafe fn release_ancestors(&self) {
        /// `age` is how many recordings ago the heir's first one was.
        fn release(heir: &dyn InUse, age: u64, in_flight: u64) {
            let ancestor = &mut heir.held().ancestor;
            match ancestor {
                Some(Ancestor { built, recordings }) if age < in_flight => {
                    release(&**built, age + *recordings, in_flight)
                }
                _ => *ancestor = None,
            }
        }
        release(&*self.built, self.count, self.plan().frames_in_flight as u64);
    }

    /// # Safety
    /// As for [`record`](Self::record), after `look_up`.
    pub(super) unsafe fn record_first_frame(&mut self, cmd: vk::CommandBuffer) {
        let (gpu, plan, [before, between, after]) = (&self.built.gpu, &self.built.plan, &self.built.first_frame);
        // SAFETY: passed on to the caller; the barriers put each resource in the state that its clear or copy needs.
        unsafe {
            self.barriers.record(gpu, cmd, before, &self.truth);
            for &index in &plan.first_frame.clears {
                let (resource, object) = (&plan.resources[index], self.objects[index]);
                let all = resource.shape.image().map(|info| aspects(info.format)).unwrap_or_default();
                let part = (resource.whole(), all, resource.bytes(resource.whole()));
                clear(gpu, cmd, object, &part, ClearValue::ZERO);
            }
            self.barriers.record(gpu, cmd, between, &self.truth);
            if let Some(Heritage { objects, calls, .. }) = &self.heritage {
                for (inherited, call) in plan.first_frame.inherited.iter().zip(calls) {
                    self.barriers.record(gpu, cmd, call, &self.truth);
                    let objects = [objects[inherited.bequest], self.objects[inherited.resource]];
                    for barrier in &inherited.barriers {
                        copy(gpu, cmd, inherited, &plan.resources[inherited.resource], barrier.range, objects);
                    }
                }
            }
            self.barriers.record(gpu, cmd, after, &self.truth);
        }
    }
}

/// # Safety
/// `cmd` must be recording, outside rendering, with the two objects ready as a transfer's source and target.
unsafe fn copy(
    gpu: &Gpu,
    cmd: vk::CommandBuffer,
    inherited: &Inherited,
    heir: &Resource,
    range: Subresources,
    [source, target]: [Object; 2],
) {
    let device = gpu.device();
    let (Shape::Image(old, _), Shape::Image(new, _)) = (inherited.from.shape, heir.shape) else {
        let bytes = inherited.from.bytes(range);
        let size = bytes.end.min(heir.bytes(heir.whole()).end) - bytes.start;
        let region = vk::BufferCopy { src_offset: bytes.start, dst_offset: bytes.start, size };
        // SAFETY: passed on to the caller; the bytes are within both.
        return unsafe { device.cmd_copy_buffer(cmd, source.buffer, target.buffer, &[region]) };
    };
    let all = aspects(new.format);
    for first_mip in range.first_mip..range.first_mip + range.mips {
        let range = Subresources { first_mip, mips: 1, ..range };
        if inherited.stretches {
            let is_smooth = all == vk::ImageAspectFlags::COLOR
                && gpu.format_features(new.format).contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
            let filter = if is_smooth { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
            let region = whole_blit([old, new].map(|info| (layers(range, all), info.mip_volume(first_mip))));
            // SAFETY: passed on to the caller; both have this mip and these layers, in a format that can be blitted.
            unsafe { device.cmd_blit_image(cmd, source.image, SOURCE, target.image, TARGET, &[region], filter) };
        } else {
            let [a, b] = [old, new].map(|info| info.mip_volume(first_mip));
            let extent = vk::Extent3D {
                width: a.width.min(b.width),
                height: a.height.min(b.height),
                depth: a.depth.min(b.depth),
            };
            let region =
                vk::ImageCopy::default().src_subresource(layers(range, all)).dst_subresource(layers(range, all));
            // SAFETY: passed on to the caller; the region is within both.
            unsafe { device.cmd_copy_image(cmd, source.image, SOURCE, target.image, TARGET, &[region.extent(extent)]) };
        }
    }
}
