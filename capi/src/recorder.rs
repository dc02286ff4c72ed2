//! `BloomRecorder` for C.

use std::ffi::c_char;
use std::sync::{Mutex, MutexGuard, TryLockError};

use glowgraph::bloom::{BloomImages, BloomRecorder, Settings};
use glowgraph::gpu::Gpu;

use crate::arguments::{create, give_text, require, require_handle};
use crate::boundary::boundary;
use crate::context::glowgraph_context;
use crate::images::{self, glowgraph_images};
use crate::messages::Listener;
use crate::result::*;
use crate::settings::{self, glowgraph_settings};
use crate::vulkan::*;

const MOST_FRAMES_IN_FLIGHT: u32 = 64;

/// Records the bloom for one view, and owns the images in between.
pub struct glowgraph_recorder {
    /// It is never waited for. It turns two calls at once, and a call after a panic, into errors.
    pub(crate) bloom: Mutex<BloomRecorder>,
    pub(crate) gpu: Gpu,
    listener: Listener,
}

/// Creates a recorder of which up to `frames_in_flight` recordings, from 1 to 64, are unfinished at once.
/// After an error, `*recorder` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_create(
    context: *const glowgraph_context,
    frames_in_flight: u32,
    recorder: *mut *mut glowgraph_recorder,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_recorder_create", || unsafe {
        create(recorder, "recorder", || {
            let glowgraph_context { gpu, listener } = require(context, "context")?.as_ref();
            listener.listen();
            if !(1..=MOST_FRAMES_IN_FLIGHT).contains(&frames_in_flight) {
                let range = format!("from 1 to {MOST_FRAMES_IN_FLIGHT}");
                return Err(Failure::invalid(format!("`frames_in_flight` is {frames_in_flight}, and must be {range}")));
            }
            let bloom = Mutex::new(BloomRecorder::new(gpu, frames_in_flight as usize));
            Ok(glowgraph_recorder { bloom, gpu: gpu.clone(), listener: *listener })
        })
    })
}

/// Destroys a recorder, or does nothing if it is null. The device must have finished all of its recordings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_destroy(recorder: *mut glowgraph_recorder) -> glowgraph_result {
    boundary("glowgraph_recorder_destroy", || {
        if !recorder.is_null() {
            // SAFETY: it is from `create`, and neither the host nor the device uses it again, as the header requires.
            let recorder = unsafe { Box::from_raw(recorder) };
            recorder.listener.listen();
        }
        Ok(())
    })
}

/// Records the bloom into a primary command buffer, outside rendering. It leaves its own pipelines, descriptor sets,
/// push constants, viewport and scissor bound.
///
/// Submit each recording once, in order, to one queue, or take it back. Before you record, the recording that is
/// `frames_in_flight` older must have finished. After an error, discard what the command buffer holds.
///
/// Other images of the same size and format, other layouts and stages, and other numbers need no rebuild.
/// For another size, format, switch or choice, the recorder rebuilds its images, and frees the old ones once the
/// frames in flight are done with them. Only that allocates, and new layouts, stages and image views.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_record(
    recorder: *mut glowgraph_recorder,
    command_buffer: VkCommandBuffer,
    settings: *const glowgraph_settings,
    images: *const glowgraph_images,
) -> glowgraph_result {
    // SAFETY: the header passes on all that `BloomRecorder::record` asks, and what is not null is valid.
    boundary("glowgraph_recorder_record", || unsafe {
        with_bloom(recorder, settings, images, |bloom, settings, images| {
            Ok(bloom.record(require_handle(command_buffer, "command_buffer")?, settings, images)?)
        })
    })
}

/// Forgets the last recording, whose command buffer you are throwing away and will never submit. The next one does
/// again what that would have left behind, such as a kernel's spectrum. A recording that failed needs no such call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_take_back(recorder: *mut glowgraph_recorder) -> glowgraph_result {
    // SAFETY: the header passes on what `BloomRecorder::take_back` asks, and what is not null is valid.
    boundary("glowgraph_recorder_take_back", || unsafe { Ok(locked(recorder)?.take_back()?) })
}

/// Builds the images and pipelines for these settings and images now, so that recording need not.
/// What was built before still draws, after an error too.
///
/// Up to eight prepared builds wait beside the one that records, each with its own memory, so recordings can go back
/// and forth between them. One that has recorded is freed once the scene has had another size for 120 recordings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_prepare(
    recorder: *mut glowgraph_recorder,
    settings: *const glowgraph_settings,
    images: *const glowgraph_images,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_recorder_prepare", || unsafe {
        with_bloom(recorder, settings, images, |bloom, settings, images| {
            Ok(bloom.prepare(settings, images).map(drop)?)
        })
    })
}

/// Frees all that was prepared, but for what records now, as soon as the device is done with it. The pipelines stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_forget_prepared(recorder: *mut glowgraph_recorder) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_recorder_forget_prepared", || unsafe { locked(recorder) }.map(|mut it| it.forget_prepared()))
}

/// Prepares, and gives the plan as text for a person to read: every pass, barrier and byte of memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_plan_text(
    recorder: *mut glowgraph_recorder,
    settings: *const glowgraph_settings,
    images: *const glowgraph_images,
    size: *mut usize,
    text: *mut c_char,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_recorder_plan_text", || unsafe {
        with_bloom(recorder, settings, images, |bloom, settings, images| {
            give_text(size, text, || Ok(bloom.prepare(settings, images)?.to_text()))
        })
    })
}

/// # Safety
/// Each pointer, and each one in `images`, must be null or valid.
unsafe fn with_bloom(
    recorder: *const glowgraph_recorder,
    settings: *const glowgraph_settings,
    images: *const glowgraph_images,
    work: impl FnOnce(&mut BloomRecorder, &Settings, &BloomImages) -> Outcome,
) -> Outcome {
    // SAFETY: passed on to the caller.
    unsafe {
        let (mut bloom, limits) = (locked(recorder)?, &(*recorder).gpu.properties().limits);
        work(&mut bloom, &settings::read(settings)?, &images::read(images, limits)?)
    }
}

/// Takes the recorder for the rest of this call, whose messages then go to its context's callback.
///
/// # Safety
/// `recorder` must be null, or valid while the result is used.
pub(crate) unsafe fn locked<'a>(recorder: *const glowgraph_recorder) -> Outcome<MutexGuard<'a, BloomRecorder>> {
    // SAFETY: passed on to the caller.
    let recorder = unsafe { require(recorder, "recorder")?.as_ref() };
    recorder.listener.listen();
    recorder.bloom.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => Failure::new(GLOWGRAPH_ERROR_BUSY, "another call is using the recorder"),
        TryLockError::Poisoned(_) => {
            Failure::new(GLOWGRAPH_ERROR_INTERNAL, "an earlier call on this recorder met a bug; destroy it")
        }
    })
}
