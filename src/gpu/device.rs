//! The device that everything else is made on.

use std::ffi::{CStr, CString};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{ext, vk};

use super::cache::Cache;
use super::cache_file::CacheFile;
use super::capabilities::Capabilities;
use super::commands::Commands;
use super::extensions::{self, Extensions, MeshCommands, RayCommands, StructureCommands};
use super::requirements::device_name;
use super::{
    Adopt, Allocator, Error, Features, GpuOptions, Instance, Requirements, Result, Validation, device_list, memory,
};

/// A Vulkan device, owned or adopted, with its pipelines.
///
/// Clones share it, and every object made on it holds one, so they can be dropped in any order.
///
/// Threads may open, use and drop devices at the same time. The Vulkan loader can crash on that, so while glowgraph
/// opens or closes a device, other threads wait if they adopt one, name an object or create a swapchain. Instances and
/// devices that you create or destroy yourself are outside this protection.
#[derive(Clone)]
pub struct Gpu(Arc<Shared>);

struct Shared {
    /// Its allocator is always set, until the drop.
    parts: Adopt,
    api_version: u32,
    commands: Commands,
    extensions: Extensions,
    capabilities: Capabilities,
    debug: Option<ext::debug_utils::Device>,
    /// The lock of the queue in `parts`.
    queue: Mutex<vk::Queue>,
    cache: Mutex<Cache>,
    cache_file: Option<CacheFile>,
    /// Set if the device is ours to destroy.
    owner: Option<Instance>,
}

impl Gpu {
    /// Opens a device of our own.
    pub fn new(options: &GpuOptions) -> Result<Self> {
        Instance::new(options)?.open(|_, _| true)
    }

    /// Works on the caller's device.
    ///
    /// # Safety
    /// The objects in `parts` must be as its fields describe, and must outlive this `Gpu`, its clones
    /// and everything made with them.
    pub unsafe fn adopt(parts: Adopt) -> Result<Self> {
        // SAFETY: passed on to the caller.
        unsafe { Self::assemble(parts, None) }
    }

    /// # Safety
    /// As for [`adopt`](Self::adopt).
    pub(super) unsafe fn assemble(mut parts: Adopt, owner: Option<Instance>) -> Result<Self> {
        // SAFETY: the caller vouches for the handles.
        let (api_version, capabilities) = unsafe {
            (
                Requirements::of(&parts.instance, parts.physical, parts.api_version)?.api_version(),
                Capabilities::of(&parts)?,
            )
        };
        parts.more_features.core = parts.features;
        parts.more_features.add_requirements();
        if parts.allocator.is_none() {
            parts.allocator = Some(memory::default_allocator(&parts)?);
        }
        let (commands, extensions, debug) = device_list::search(|| {
            let commands = Commands::load(&parts.instance, &parts.device, api_version);
            // SAFETY: the caller vouches for the handles.
            let extensions = unsafe { Extensions::load(&parts) };
            (commands, extensions, parts.labels.then(|| ext::debug_utils::Device::new(&parts.instance, &parts.device)))
        });
        let path = owner.as_ref().and_then(|owner| owner.options().pipeline_cache_file.as_deref());
        // SAFETY: the caller vouches for the device. Nothing fails after this, so the drop destroys the cache.
        let cache_file = path.map(|path| unsafe { CacheFile::load(&parts.device, &capabilities.properties, path) });
        let cache_file = cache_file.transpose()?;
        Ok(Self(Arc::new(Shared {
            api_version,
            commands,
            extensions,
            capabilities,
            debug,
            queue: Mutex::default(),
            cache: Mutex::default(),
            cache_file,
            parts,
            owner,
        })))
    }

    /// The instance.
    pub fn instance(&self) -> &ash::Instance {
        &self.0.parts.instance
    }

    /// The physical device.
    pub fn physical(&self) -> vk::PhysicalDevice {
        self.0.parts.physical
    }

    /// The device.
    #[inline]
    pub fn device(&self) -> &ash::Device {
        &self.0.parts.device
    }

    /// The queue family that frames are recorded for.
    pub fn queue_family(&self) -> u32 {
        self.0.parts.queue_family
    }

    /// The queue, locked against other threads. The guard holds a copy, so assigning to it changes nothing.
    pub fn queue(&self) -> Result<MutexGuard<'_, vk::Queue>> {
        let queue = self.0.parts.queue.ok_or(Error::NoQueue)?;
        let mut guard = self.0.queue.lock().unwrap_or_else(PoisonError::into_inner);
        *guard = queue;
        Ok(guard)
    }

    /// The Vulkan version in use. Below 1.3, the KHR extensions stand in.
    pub fn api_version(&self) -> u32 {
        self.0.api_version
    }

    /// The device's name.
    pub fn name(&self) -> String {
        device_name(self.properties())
    }

    /// The device's type and limits.
    pub fn properties(&self) -> &vk::PhysicalDeviceProperties {
        &self.0.capabilities.properties
    }

    /// The Vulkan 1.0 features that are enabled.
    pub fn features(&self) -> &vk::PhysicalDeviceFeatures {
        &self.0.parts.features
    }

    /// All the features that are enabled. On an adopted device, they are those that its lender stated.
    pub fn enabled_features(&self) -> &Features {
        &self.0.parts.more_features
    }

    /// The layer's messages, if the device is ours and validation is on.
    pub fn validation(&self) -> Option<Validation> {
        self.0.owner.as_ref()?.validation()
    }

    /// Writes [`GpuOptions::pipeline_cache_file`] now, if the device has one and has compiled anything new.
    ///
    /// Closing the device does this too, but a program that crashes, or that a phone ends, never gets there. So call it
    /// after loading a level, or when the program is suspended. Any thread may. The file is written whole or not at all.
    pub fn save_pipeline_cache(&self) -> Result<()> {
        // SAFETY: the cache is this device's, and lives as long as it does.
        self.0.cache_file.as_ref().map_or(Ok(()), |file| unsafe { file.save(self.device()) })
    }

    /// Names an object for debuggers.
    ///
    /// # Safety
    /// `object` must be alive, of this device, and not in use on another thread.
    pub unsafe fn set_name(&self, object: impl vk::Handle, name: &str) {
        if self.0.debug.is_some() {
            // SAFETY: passed on to the caller.
            unsafe { self.set_label(object, &label(name)) }
        }
    }

    /// [`set_name`](Self::set_name), with no heap allocation.
    ///
    /// # Safety
    /// As for `set_name`.
    pub(crate) unsafe fn set_label(&self, object: impl vk::Handle, name: &CStr) {
        let Some(debug) = &self.0.debug else { return };
        let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(name);
        // SAFETY: passed on to the caller. A name that does not stick harms nothing.
        let _ = device_list::search(|| unsafe { debug.set_debug_utils_object_name(&info) });
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Whether [`features`](Self::features) is known to be complete. Whoever lends a device may leave some out.
    pub(crate) fn is_owned(&self) -> bool {
        self.0.owner.is_some()
    }

    #[inline]
    pub(crate) fn commands(&self) -> &Commands {
        &self.0.commands
    }

    /// The commands and limits of mesh shading, if it is enabled.
    pub(crate) fn mesh_commands(&self) -> Option<&MeshCommands> {
        self.0.extensions.mesh.as_ref()
    }

    pub(crate) fn structure_commands(&self) -> Option<&StructureCommands> {
        self.0.extensions.structures.as_ref()
    }

    pub(crate) fn ray_commands(&self) -> Option<&RayCommands> {
        self.0.extensions.rays.as_ref()
    }

    pub(super) fn indexing_limits(&self) -> vk::PhysicalDeviceDescriptorIndexingProperties<'static> {
        // SAFETY: the handles are alive, and the struct is part of Vulkan 1.2.
        unsafe { extensions::properties(self.instance(), self.physical()) }
    }

    pub(crate) fn debug(&self) -> Option<&ext::debug_utils::Device> {
        self.0.debug.as_ref()
    }

    pub(crate) fn lacks(&self, missing: impl Into<String>) -> Error {
        Error::Unsupported { device: self.name(), missing: missing.into() }
    }

    pub(super) fn capabilities(&self) -> &Capabilities {
        &self.0.capabilities
    }

    pub(super) fn allocator(&self) -> &dyn Allocator {
        self.0.parts.allocator.as_deref().expect("set in `assemble`")
    }

    pub(super) fn pipeline_cache(&self) -> vk::PipelineCache {
        self.0.cache_file.as_ref().map_or(self.0.parts.pipeline_cache, |file| file.cache)
    }

    /// How many threads may compile pipelines at once.
    pub(super) fn compile_threads(&self) -> usize {
        // A lent cache may be one that its driver does not guard against threads.
        let has_lent_cache = self.0.parts.pipeline_cache != vk::PipelineCache::null();
        let cores = || std::thread::available_parallelism().ok().filter(|_| !has_lent_cache);
        self.0.parts.compile_threads.or_else(cores).map_or(1, NonZeroUsize::get)
    }

    pub(super) fn cache(&self) -> MutexGuard<'_, Cache> {
        self.0.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Gpu {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Gpu").field(&self.name()).finish()
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        let device = &self.parts.device;
        // SAFETY: every frame holds a clone of the `Gpu` until its work has finished, so nothing is in use.
        unsafe { self.cache.get_mut().unwrap_or_else(PoisonError::into_inner).destroy(device) };
        if let Some(file) = &self.cache_file {
            // SAFETY: the cache is this device's, and nothing else can reach it now.
            unsafe {
                file.save(device).unwrap_or_else(|error| log::warn!("{error}"));
                device.destroy_pipeline_cache(file.cache, None);
            }
        }
        self.parts.allocator = None;
        if self.owner.is_some() {
            // SAFETY: as above, and our allocator has just given back its memory.
            device_list::change(|| unsafe { device.destroy_device(None) });
        }
    }
}

/// A name as Vulkan takes it.
pub(crate) fn label(name: &str) -> CString {
    CString::new(name.replace('\0', " ")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lent_cache_gets_one_thread_unless_more_are_asked_for() {
        let three = NonZeroUsize::new(3);
        let own = Gpu::new(&GpuOptions { compile_threads: three, ..GpuOptions::default() }).unwrap();
        let threads = |pipeline_cache, compile_threads| {
            // SAFETY: `own` outlives it, and nothing is compiled through the cache.
            unsafe { Gpu::adopt(Adopt { pipeline_cache, compile_threads, ..own.0.parts.clone() }) }
                .unwrap()
                .compile_threads()
        };
        let (lent, cores) = (vk::Handle::from_raw(1), std::thread::available_parallelism().unwrap().get());
        assert_eq!(own.compile_threads(), 3);
        assert_eq!([threads(Default::default(), None), threads(lent, None), threads(lent, three)], [cores, 1, 3]);
    }
}
