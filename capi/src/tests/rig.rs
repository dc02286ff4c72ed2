//! What a C program would write around each call.

use std::ffi::{CStr, c_char};
use std::ptr;
use std::sync::OnceLock;

use glowgraph::bloom::Settings;
use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::State;
use glowgraph::{ash, vk};

use super::engine::{Engine, IN_FLIGHT, View};
use crate::arguments::Growable;
use crate::boundary::glowgraph_last_error;
pub use crate::context::*;
pub use crate::images::{glowgraph_buffer, glowgraph_image, glowgraph_images};
pub use crate::recorder::*;
pub use crate::requirements::*;
pub(crate) use crate::result::*;
pub(crate) use crate::settings::*;

pub const HEADER: &str = include_str!("../../../include/glowgraph.h");

/// Zeros, with `struct_size` set.
pub fn blank<T: Growable>() -> T {
    let mut value: T = unsafe { std::mem::zeroed() };
    unsafe { (&raw mut value).cast::<usize>().write(size_of::<T>()) };
    value
}

pub fn last_error() -> String {
    unsafe { CStr::from_ptr(glowgraph_last_error()) }.to_str().unwrap().into()
}

#[track_caller]
pub fn succeeds(result: glowgraph_result) {
    assert_eq!(result, GLOWGRAPH_SUCCESS, "{}", last_error());
}

/// `cause` is the part of the message after the function's name, or the start of that.
#[track_caller]
pub fn fails(result: glowgraph_result, code: glowgraph_result, cause: &str) {
    let message = last_error();
    assert_eq!(result, code, "expected \"{cause}\"; the last error is \"{message}\"");
    let (function, found) = message.split_once(": ").unwrap();
    assert!(function.starts_with("glowgraph_") && found.starts_with(cause), "expected \"{cause}\" in \"{message}\"");
}

/// Asks a function that gives text for its size, and then for the text.
pub fn text_from(give: impl Fn(*mut usize, *mut c_char) -> glowgraph_result) -> String {
    let mut size = 0;
    succeeds(give(&mut size, ptr::null_mut()));
    let mut text = vec![b'?'; size];
    succeeds(give(&mut size, text.as_mut_ptr().cast()));
    CStr::from_bytes_with_nul(&text).unwrap().to_str().unwrap().into()
}

pub fn loader() -> vk::PFN_vkGetInstanceProcAddr {
    static ENTRY: OnceLock<ash::Entry> = OnceLock::new();
    ENTRY.get_or_init(|| unsafe { ash::Entry::load() }.unwrap()).static_fn().get_instance_proc_addr
}

/// Only what is needed.
pub fn info(theirs: &Gpu) -> glowgraph_context_info {
    glowgraph_context_info {
        get_instance_proc_addr: Some(loader()),
        instance: theirs.instance().handle(),
        physical_device: theirs.physical(),
        device: theirs.device().handle(),
        api_version: theirs.api_version(),
        queue_family: theirs.queue_family(),
        ..blank()
    }
}

/// For a device from `spy::with_gpu`.
pub fn spied_info(theirs: &Gpu) -> glowgraph_context_info {
    glowgraph_context_info { get_instance_proc_addr: Some(super::spy::get_instance_proc_addr), ..info(theirs) }
}

/// Creates a context that must not come to be.
pub fn refuse(info: &glowgraph_context_info) -> glowgraph_result {
    let mut context = ptr::dangling_mut();
    let result = unsafe { glowgraph_context_create(info, &mut context) };
    assert!(context.is_null());
    result
}

pub fn defaults() -> glowgraph_settings {
    glowgraph_settings::of(&Settings::default())
}

/// The images of a view, as `View::images` lends them in Rust.
#[derive(Clone, Copy)]
pub struct Lent {
    pub scene: glowgraph_image,
    pub target: glowgraph_image,
}

impl Lent {
    pub fn of(view: &View) -> Self {
        let lend = |own: &Image, layout_before, layout_after| glowgraph_image {
            image: own.raw(),
            view: own.view(),
            format: own.info().format,
            extent: own.info().extent,
            layout_before,
            layout_after,
            ..blank()
        };
        Self {
            scene: lend(&view.scene, State::SAMPLED.layout, State::SAMPLED.layout),
            target: lend(&view.target, vk::ImageLayout::UNDEFINED, State::TRANSFER_SOURCE.layout),
        }
    }

    pub fn images(&self) -> glowgraph_images {
        glowgraph_images { scene: &self.scene, target: &self.target, ..blank() }
    }
}

/// A recorder that has outlived its context, as the header allows.
pub struct Recorder(pub *mut glowgraph_recorder);

unsafe impl Sync for Recorder {}

impl Recorder {
    pub fn new(info: &glowgraph_context_info) -> Self {
        let (mut context, mut recorder) = (ptr::null_mut(), ptr::null_mut());
        unsafe {
            succeeds(glowgraph_context_create(info, &mut context));
            succeeds(glowgraph_recorder_create(context, IN_FLIGHT as u32, &mut recorder));
            succeeds(glowgraph_context_destroy(context));
        }
        Self(recorder)
    }

    pub fn prepare(&self, settings: &glowgraph_settings, images: &glowgraph_images) -> glowgraph_result {
        unsafe { glowgraph_recorder_prepare(self.0, settings, images) }
    }

    /// Submits the frame, unless recording fails.
    pub fn draw(
        &self,
        engine: &mut Engine,
        settings: &glowgraph_settings,
        images: &glowgraph_images,
    ) -> glowgraph_result {
        let mut result = GLOWGRAPH_SUCCESS;
        _ = engine.frame(|cmd| {
            result = unsafe { glowgraph_recorder_record(self.0, cmd, settings, images) };
            if result == GLOWGRAPH_SUCCESS { Ok(()) } else { Err(glowgraph::Error::NoQueue) }
        });
        result
    }

    /// What `engine::picture` gives in Rust.
    pub fn picture(&self, theirs: &Gpu, settings: &glowgraph_settings) -> Vec<u8> {
        let view = View::new(theirs, 48, 32);
        succeeds(self.draw(&mut Engine::new(theirs), settings, &Lent::of(&view).images()));
        view.picture()
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        succeeds(unsafe { glowgraph_recorder_destroy(self.0) });
    }
}
