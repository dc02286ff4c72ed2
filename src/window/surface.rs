//! A window's Vulkan surface.

use std::sync::Arc;

use ash::{khr, vk};
use winit::raw_window_handle::{HandleError, HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use winit::window::Window;

use crate::gpu::{CheckCall, Error, GpuOptions, Instance, Result};

/// It keeps its window and instance alive.
pub(super) struct Surface {
    pub raw: vk::SurfaceKHR,
    pub functions: khr::surface::Instance,
    _window: Arc<Window>,
    _instance: Instance,
}

impl Surface {
    pub fn new(instance: &Instance, window: &Arc<Window>) -> Result<Self> {
        let (display, handle) = handles(window)?;
        let (entry, raw_instance) = (instance.entry(), instance.raw());
        // SAFETY: the handles are those of `window`, which outlives the surface.
        let raw = unsafe { ash_window::create_surface(entry, raw_instance, display, handle, None) };
        Ok(Self {
            raw: raw.call("the creation of a surface")?,
            functions: khr::surface::Instance::new(entry, raw_instance),
            _window: window.clone(),
            _instance: instance.clone(),
        })
    }

    pub fn is_supported_by(&self, physical: vk::PhysicalDevice, family: u32) -> Result<bool> {
        // SAFETY: the surface is alive, and the device is of its instance.
        unsafe { self.functions.get_physical_device_surface_support(physical, family, self.raw) }
            .call("vkGetPhysicalDeviceSurfaceSupportKHR")
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: each swapchain holds its surface, so none is left.
        unsafe { self.functions.destroy_surface(self.raw, None) }
    }
}

/// `options` with the extensions that presenting to this window takes.
pub(super) fn with_extensions(window: &Window, options: &GpuOptions) -> Result<GpuOptions> {
    let (display, _) = handles(window)?;
    let names = ash_window::enumerate_required_extensions(display).call("the query for surface extensions")?;
    let mut options = options.clone();
    // SAFETY: the names are ash's string constants.
    options.instance_extensions.extend(names.iter().map(|&name| unsafe { std::ffi::CStr::from_ptr(name) }));
    options.device_extensions.push(khr::swapchain::NAME);
    Ok(options)
}

fn handles(window: &Window) -> Result<(RawDisplayHandle, RawWindowHandle)> {
    let display = window.display_handle().map_err(no_handle)?.as_raw();
    let handles = (display, window.window_handle().map_err(no_handle)?.as_raw());
    #[cfg(target_os = "linux")]
    let handles = as_xcb(handles).unwrap_or(handles);
    Ok(handles)
}

/// winit gives Xlib's handles, and some drivers, such as SwiftShader, present only through XCB.
#[cfg(target_os = "linux")]
fn as_xcb(handles: (RawDisplayHandle, RawWindowHandle)) -> Option<(RawDisplayHandle, RawWindowHandle)> {
    use winit::raw_window_handle::{XcbDisplayHandle, XcbWindowHandle};
    let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) = handles else { return None };
    let library = x11_dl::xlib_xcb::Xlib_xcb::open().ok()?;
    // SAFETY: the display is that of a live window, and its connection lasts as long as it does.
    let connection = unsafe { (library.XGetXCBConnection)(display.display?.as_ptr().cast()) };
    let display = XcbDisplayHandle::new(Some(std::ptr::NonNull::new(connection)?), display.screen);
    let window = XcbWindowHandle::new(u32::try_from(window.window).ok()?.try_into().ok()?);
    Some((display.into(), window.into()))
}

fn no_handle(error: HandleError) -> Error {
    Error::bad_argument(format!("the window cannot be drawn to: {error}"))
}
