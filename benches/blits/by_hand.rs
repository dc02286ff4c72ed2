//! The commands of a compiled chain, written out in ash.

use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::ImageInfo;
use glowgraph::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::blits::{Chain, Contender, FORMAT, SIZE, wait_idle};

const COLOR: vk::ImageAspectFlags = vk::ImageAspectFlags::COLOR;
const WHOLE: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: COLOR,
    base_mip_level: 0,
    level_count: 1,
    base_array_layer: 0,
    layer_count: 1,
};

pub struct ByHand {
    first: vk::Image,
    /// Each blit, with the bit of the switch for the one that goes back, or 0.
    steps: Vec<(vk::Image, vk::Image, u32)>,
    count: u32,
    /// Whether a blit back leaves a write in memory that the graph's next image takes over, and so has to flush.
    flushes: bool,
    /// Two frames in flight, the next one first.
    slots: [(vk::CommandPool, vk::CommandBuffer, vk::Fence); 2],
    queue: vk::Queue,
    _images: Vec<Image>,
    gpu: Gpu,
}

impl ByHand {
    pub fn new(gpu: &Gpu, chain: Chain) -> glowgraph::Result<Self> {
        let usage = vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST;
        let images = (0..chain.images).map(|_| Image::new(gpu, "image", ImageInfo::new(FORMAT, SIZE), usage));
        let images = images.collect::<Result<Vec<_>, _>>()?;
        let info = vk::CommandPoolCreateInfo::default().flags(vk::CommandPoolCreateFlags::TRANSIENT);
        let (device, signalled) = (gpu.device(), vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED));
        // SAFETY: each info is complete.
        let slots = [(); 2].map(|()| unsafe {
            let pool = device.create_command_pool(&info.queue_family_index(gpu.queue_family()), None).unwrap();
            let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            (pool, device.allocate_command_buffers(&info).unwrap()[0], device.create_fence(&signalled, None).unwrap())
        });
        let step = |(nth, (source, target)): (_, (usize, usize))| {
            (images[source].raw(), images[target].raw(), chain.switch_after(nth).map_or(0, |switch| 1 << switch))
        };
        let steps = chain.steps().enumerate().map(step).collect();
        Ok(Self {
            first: images[0].raw(),
            steps,
            count: 0,
            flushes: chain.images > 2,
            slots,
            queue: *gpu.queue()?,
            _images: images,
            gpu: gpu.clone(),
        })
    }
}

fn barrier(image: vk::Image, before: (L, S, A), after: (L, S, A)) -> vk::ImageMemoryBarrier2<'static> {
    vk::ImageMemoryBarrier2::default()
        .old_layout(before.0)
        .src_stage_mask(before.1)
        .src_access_mask(before.2)
        .new_layout(after.0)
        .dst_stage_mask(after.1)
        .dst_access_mask(after.2)
        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .image(image)
        .subresource_range(WHOLE)
}

impl Contender for ByHand {
    fn frame(&mut self) {
        self.slots.swap(0, 1);
        self.count += 1;
        let (device, (pool, cmd, fence)) = (self.gpu.device(), self.slots[0]);
        let discarded = (L::UNDEFINED, S::ALL_TRANSFER, A::TRANSFER_WRITE);
        let written = (L::TRANSFER_DST_OPTIMAL, S::ALL_TRANSFER, A::TRANSFER_WRITE);
        let read = (L::TRANSFER_SRC_OPTIMAL, S::BLIT, A::TRANSFER_READ);
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(COLOR).layer_count(1);
        let corners = [vk::Offset3D::default(), vk::Offset3D { x: SIZE.width as i32, y: SIZE.height as i32, z: 1 }];
        let region = [vk::ImageBlit {
            src_subresource: layers,
            src_offsets: corners,
            dst_subresource: layers,
            dst_offsets: corners,
        }];
        let flush =
            [vk::MemoryBarrier2::default().src_stage_mask(S::BLIT).src_access_mask(written.2).dst_stage_mask(S::BLIT)];
        let once = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the slot is free after the wait, and the barriers order the chain within and across frames.
        unsafe {
            let wait = |barriers: &[_]| {
                device.cmd_pipeline_barrier2(cmd, &vk::DependencyInfo::default().image_memory_barriers(barriers))
            };
            device.wait_for_fences(&[fence], true, u64::MAX).unwrap();
            device.reset_fences(&[fence]).unwrap();
            device.reset_command_pool(pool, vk::CommandPoolResetFlags::empty()).unwrap();
            device.begin_command_buffer(cmd, &once).unwrap();
            wait(&[barrier(self.first, discarded, written)]);
            device.cmd_clear_color_image(cmd, self.first, written.0, &Default::default(), &[WHOLE]);
            let blit = |source, target, is_source_ready| {
                if is_source_ready {
                    wait(&[barrier(target, discarded, written)]);
                } else {
                    wait(&[barrier(source, written, read), barrier(target, discarded, written)]);
                }
                device.cmd_blit_image(cmd, source, read.0, target, written.0, &region, vk::Filter::NEAREST);
            };
            let mut went_back = false;
            for &(source, target, switch) in &self.steps {
                if went_back && self.flushes {
                    device.cmd_pipeline_barrier2(cmd, &vk::DependencyInfo::default().memory_barriers(&flush));
                }
                blit(source, target, went_back);
                went_back = self.count & switch != 0;
                if went_back {
                    blit(target, source, false);
                }
            }
            device.end_command_buffer(cmd).unwrap();
            let commands = [vk::CommandBufferSubmitInfo::default().command_buffer(cmd)];
            device
                .queue_submit2(self.queue, &[vk::SubmitInfo2::default().command_buffer_infos(&commands)], fence)
                .unwrap();
        }
    }

    fn wait(&mut self) {
        wait_idle(&self.gpu);
    }
}

impl Drop for ByHand {
    fn drop(&mut self) {
        self.wait();
        for (pool, _, fence) in self.slots {
            // SAFETY: the queue is idle.
            unsafe {
                self.gpu.device().destroy_command_pool(pool, None);
                self.gpu.device().destroy_fence(fence, None);
            }
        }
    }
}
