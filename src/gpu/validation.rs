//! Collects what the validation layer reports.

use std::ffi::{CStr, c_void};
use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;

use super::{Error, Result};

pub(super) const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// The layer's warnings on its own settings, as when GPU-assisted validation turns on the features that it needs.
const NOTICES: [&str; 2] = ["VALIDATION-SETTINGS", "WARNING-Setting-Limit-Adjusted"];

/// The validation layer's errors and warnings for one instance. What the loader or a driver has to say, and what
/// the layer says of its own settings, is logged as a warning and is not among them.
///
/// Keep a clone past the last [`Gpu`](super::Gpu) to see those of teardown too.
#[derive(Clone, Debug, Default)]
pub struct Validation(Arc<Mutex<Vec<String>>>);

impl Validation {
    /// The messages so far.
    pub fn messages(&self) -> Vec<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// [`Error::Validation`] if there has been any message.
    pub fn check(&self) -> Result<()> {
        let messages = self.messages();
        if messages.is_empty() { Ok(()) } else { Err(Error::Validation { messages }) }
    }

    /// Whether the instance is gone and this is the last clone, so that teardown has been heard.
    pub fn is_final(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }

    /// The messenger points into `self`, which must outlive it.
    pub(super) fn messenger_info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::ERROR | Severity::WARNING)
            .message_type(Kind::GENERAL | Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(collect))
            .user_data(Arc::as_ptr(&self.0).cast_mut().cast())
    }
}

/// Synchronization checks, with those of shader accesses, which are off by default.
pub(super) fn layer_settings() -> [vk::LayerSettingEXT<'static>; 2] {
    static ON: vk::Bool32 = vk::TRUE;
    [c"validate_sync", c"syncval_shader_accesses_heuristic"].map(|name| vk::LayerSettingEXT {
        value_count: 1,
        p_values: (&raw const ON).cast(),
        ..vk::LayerSettingEXT::default().layer_name(LAYER).setting_name(name).ty(vk::LayerSettingTypeEXT::BOOL32)
    })
}

unsafe extern "system" fn collect(
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    kind: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    messages: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the sender passes valid data, and `messages` is the list from `messenger_info`.
    let (id, text, number, messages) = unsafe {
        let (data, messages) = (&*data, &*messages.cast::<Mutex<Vec<String>>>());
        (data.message_id_name_as_c_str(), data.message_as_c_str(), data.message_id_number, messages)
    };
    let [id, text] = [id, text].map(|part| part.unwrap_or_default().to_string_lossy());
    // The layer numbers every message by a hash of its name. The loader and Mesa's drivers give 0.
    let is_loader = id == "Loader Message";
    if is_loader || (number == 0 && !kind.contains(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)) {
        log::warn!("the Vulkan {} says: {text}", if is_loader { "loader" } else { "driver" });
        return vk::FALSE;
    }
    if NOTICES.contains(&&*id) && severity != vk::DebugUtilsMessageSeverityFlagsEXT::ERROR {
        log::warn!("the validation layer says: {text}");
        return vk::FALSE;
    }
    let message = format!("[{id}] {text}");
    log::error!("{message}");
    messages.lock().unwrap_or_else(PoisonError::into_inner).push(message);
    vk::FALSE
}
