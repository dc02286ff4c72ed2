//! The instance.

use std::ffi::CStr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use ash::{ext, khr, vk};

use super::validation::{LAYER, layer_settings};
use super::{CheckCall, Error, Features, Result, Validation, device_list, loader};

/// The first layer that takes its settings through `VK_EXT_layer_settings`. It also follows
/// dynamic rendering, which 1.3.239 does not.
const OLDEST_LAYER: u32 = vk::make_api_version(0, 1, 3, 275);

/// How to open a device of our own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GpuOptions {
    /// Run under the validation layer with synchronization checks. A missing layer is an error.
    pub validate: bool,
    /// Part of the device's name, in any letter case. By default a discrete GPU is preferred.
    pub device: Option<String>,
    /// `vk::API_VERSION_1_3`, or `vk::API_VERSION_1_2` to go through the KHR extensions.
    pub max_api_version: u32,
    /// Name objects and label passes for debuggers, where `VK_EXT_debug_utils` exists.
    pub labels: bool,
    /// More instance extensions to require.
    pub instance_extensions: Vec<&'static CStr>,
    /// More device extensions to require.
    pub device_extensions: Vec<&'static CStr>,
    /// Features to require. A device that lacks one is passed over, and the error names all that it lacks.
    pub features: Features,
    /// Features to enable where the device has them. [`Gpu::enabled_features`](super::Gpu::enabled_features)
    /// tells which it had.
    pub optional_features: Features,
    /// A file that keeps compiled pipelines from one run to the next, in a folder that exists. It is read when the
    /// device opens, and written when it closes and by [`Gpu::save_pipeline_cache`](super::Gpu::save_pipeline_cache).
    /// A file that is missing, damaged or for another driver is ignored, and then replaced.
    pub pipeline_cache_file: Option<PathBuf>,
    /// How many threads may compile pipelines while a frame is built. By default there is one for each core.
    pub compile_threads: Option<NonZeroUsize>,
}

impl Default for GpuOptions {
    fn default() -> Self {
        Self {
            validate: false,
            device: None,
            max_api_version: vk::API_VERSION_1_3,
            labels: true,
            instance_extensions: Vec::new(),
            device_extensions: Vec::new(),
            features: Features::default(),
            optional_features: Features::default(),
            pipeline_cache_file: None,
            compile_threads: None,
        }
    }
}

/// A Vulkan instance of our own. Clones share it, and it lives as long as any device made on it.
#[derive(Clone)]
pub struct Instance(Arc<Shared>);

struct Shared {
    raw: ash::Instance,
    options: GpuOptions,
    api_version: u32,
    debug_utils: bool,
    messenger: vk::DebugUtilsMessengerEXT,
    validation: Option<Validation>,
    entry: ash::Entry,
}

impl Instance {
    /// Loads Vulkan and creates an instance.
    pub fn new(options: &GpuOptions) -> Result<Self> {
        let entry = loader::load()?;
        // SAFETY: the entry comes from the loader, and the instance keeps it.
        unsafe { Self::with_entry(entry, options) }
    }

    /// Creates an instance through a loader of the caller's choice.
    ///
    /// # Safety
    /// `entry`'s functions must behave as Vulkan specifies, for as long as the instance lives.
    pub unsafe fn with_entry(entry: ash::Entry, options: &GpuOptions) -> Result<Self> {
        // SAFETY: these two calls have no preconditions.
        let (version, available) =
            unsafe { (entry.try_enumerate_instance_version(), entry.enumerate_instance_extension_properties(None)) };
        let version = version.call("vkEnumerateInstanceVersion")?.unwrap_or(vk::API_VERSION_1_0);
        let available = available.call("vkEnumerateInstanceExtensionProperties")?;
        let has = |name| has_extension(&available, name);
        let lacks = |missing| Error::Unsupported { device: "the Vulkan installation".into(), missing };
        let api_version = without_patch(version).min(options.max_api_version).min(vk::API_VERSION_1_3);
        if api_version < vk::API_VERSION_1_2 {
            return Err(lacks(format!("Vulkan 1.2 (it has {})", version_text(version.min(options.max_api_version)))));
        }

        let mut extensions = options.instance_extensions.clone();
        if let Some(name) = extensions.iter().find(|name| !has(name)) {
            // Surface extensions come from drivers, so a loader that lists none has found no driver.
            let no_driver = *name == khr::surface::NAME;
            return Err(if no_driver { Error::NoDriver } else { lacks(name.to_string_lossy().into()) });
        }
        let validation = options.validate.then(|| require_layer(&entry).map(|()| Validation::default())).transpose()?;
        let debug_utils = options.validate || options.labels && has(ext::debug_utils::NAME);
        // Without this the loader hides MoltenVK and other portability drivers.
        let portability = has(khr::portability_enumeration::NAME);
        extensions.extend(debug_utils.then_some(ext::debug_utils::NAME));
        // An older loader refuses an extension that it has never heard of. The layer reads its settings either way.
        extensions.extend((options.validate && version >= OLDEST_LAYER).then_some(ext::layer_settings::NAME));
        extensions.extend(portability.then_some(khr::portability_enumeration::NAME));
        extensions.sort_unstable();
        extensions.dedup();
        let extensions: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();

        let application = vk::ApplicationInfo::default().engine_name(c"glowgraph").api_version(api_version);
        let mut info =
            vk::InstanceCreateInfo::default().application_info(&application).enabled_extension_names(&extensions);
        if portability {
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        let (layers, settings) = ([LAYER.as_ptr()], layer_settings());
        let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&settings);
        // Chained here as well, the messenger hears of what is still alive in `vkDestroyInstance`.
        let mut messenger = validation.as_ref().map(Validation::messenger_info);
        if let Some(messenger) = &mut messenger {
            info = info.enabled_layer_names(&layers).push_next(&mut settings).push_next(messenger);
        }
        // SAFETY: `info` points at locals that outlive the call, and at `validation`, which `Shared` keeps.
        let raw = match device_list::change(|| unsafe { entry.create_instance(&info, None) }) {
            Err(vk::Result::ERROR_INCOMPATIBLE_DRIVER) => return Err(Error::NoDriver),
            Err(vk::Result::ERROR_LAYER_NOT_PRESENT) => return Err(Error::NoValidationLayer),
            result => result.call("vkCreateInstance")?,
        };

        let (options, messenger) = (options.clone(), vk::DebugUtilsMessengerEXT::null());
        let mut shared = Shared { raw, options, api_version, debug_utils, messenger, validation, entry };
        if let Some(info) = shared.validation.as_ref().map(Validation::messenger_info) {
            // SAFETY: the extension is enabled, and `Shared` destroys the messenger before its list.
            let messenger = unsafe { shared.debug_functions().create_debug_utils_messenger(&info, None) };
            shared.messenger = messenger.call("vkCreateDebugUtilsMessengerEXT")?;
        }
        Ok(Self(Arc::new(shared)))
    }

    /// The loader.
    pub fn entry(&self) -> &ash::Entry {
        &self.0.entry
    }

    /// The instance.
    pub fn raw(&self) -> &ash::Instance {
        &self.0.raw
    }

    /// The version that the instance was created with.
    pub fn api_version(&self) -> u32 {
        self.0.api_version
    }

    /// The layer's messages, if validation is on.
    pub fn validation(&self) -> Option<Validation> {
        self.0.validation.clone()
    }

    pub(super) fn options(&self) -> &GpuOptions {
        &self.0.options
    }

    pub(super) fn labels(&self) -> bool {
        self.0.debug_utils && self.0.options.labels
    }
}

impl Shared {
    fn debug_functions(&self) -> ext::debug_utils::Instance {
        ext::debug_utils::Instance::new(&self.entry, &self.raw)
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: everything made on the instance holds a clone of it, so nothing is left.
        unsafe {
            if self.messenger != vk::DebugUtilsMessengerEXT::null() {
                self.debug_functions().destroy_debug_utils_messenger(self.messenger, None);
            }
            device_list::change(|| self.raw.destroy_instance(None));
        }
    }
}

fn require_layer(entry: &ash::Entry) -> Result<()> {
    // SAFETY: the call has no preconditions.
    let layers = unsafe { entry.enumerate_instance_layer_properties() }.call("vkEnumerateInstanceLayerProperties")?;
    match layers.iter().find(|layer| layer.layer_name_as_c_str() == Ok(LAYER)).map(|layer| layer.spec_version) {
        None => Err(Error::NoValidationLayer),
        Some(version) if version < OLDEST_LAYER => Err(Error::OldValidationLayer { version: version_text(version) }),
        Some(_) => Ok(()),
    }
}

pub(super) fn has_extension(available: &[vk::ExtensionProperties], name: &CStr) -> bool {
    available.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

pub(super) fn without_patch(version: u32) -> u32 {
    version - vk::api_version_patch(version)
}

pub(super) fn version_text(version: u32) -> String {
    format!("{}.{}.{}", vk::api_version_major(version), vk::api_version_minor(version), vk::api_version_patch(version))
}
