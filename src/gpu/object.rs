//! Vulkan objects that destroy themselves.

use std::ops::Deref;

use ash::vk;

use super::Gpu;

pub(crate) trait Destroy: vk::Handle + Copy {
    /// # Safety
    /// The object must be `device`'s, and no longer in use.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! destroyed_by {
    ($($kind:ident: $function:ident,)*) => {$(
        impl Destroy for vk::$kind {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: passed on to the caller.
                unsafe { device.$function(self, None) }
            }
        }
    )*};
}

destroyed_by! {
    Buffer: destroy_buffer,
    BufferView: destroy_buffer_view,
    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    Fence: destroy_fence,
    Image: destroy_image,
    ImageView: destroy_image_view,
    QueryPool: destroy_query_pool,
    Sampler: destroy_sampler,
    Semaphore: destroy_semaphore,
    ShaderModule: destroy_shader_module,
}

/// An object with its device, destroyed on drop.
pub(crate) struct Owned<T: Destroy> {
    raw: T,
    gpu: Gpu,
}

impl<T: Destroy> Owned<T> {
    /// Takes an object over, and names it.
    ///
    /// # Safety
    /// `raw` must be a new object of `gpu`, and the device must have finished with it when this drops.
    pub unsafe fn new(gpu: &Gpu, raw: T, name: &str) -> Self {
        // SAFETY: passed on to the caller.
        unsafe {
            gpu.set_name(raw, name);
            Self::unnamed(gpu, raw)
        }
    }

    /// Without a name, which would take a heap allocation.
    ///
    /// # Safety
    /// As for [`new`](Self::new).
    pub unsafe fn unnamed(gpu: &Gpu, raw: T) -> Self {
        Self { raw, gpu: gpu.clone() }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.raw
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: promised to `new`.
        unsafe { self.raw.destroy(self.gpu.device()) }
    }
}
