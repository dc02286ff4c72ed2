//! How long each pass takes on the device.

use std::ffi::c_char;

use crate::arguments::{give_list, require};
use crate::boundary::boundary;
use crate::loader;
use crate::recorder::{glowgraph_recorder, locked};
use crate::result::glowgraph_result;

/// One pass's time on the device. This struct never grows.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_pass_time {
    /// As in the plan and in a debugger's labels.
    pub name: [c_char; 60],
    /// With the barriers before it. It is 0 for a pass that was switched off.
    pub milliseconds: f32,
}

/// Times each pass on the device, from the next recording on. Until then, no timestamp is written.
/// It gives `GLOWGRAPH_ERROR_UNSUPPORTED` if the queue family has no timestamps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_enable_timing(recorder: *mut glowgraph_recorder) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_recorder_enable_timing", || unsafe {
        let mut bloom = locked(recorder)?;
        loader::require_timestamps(&require(recorder, "recorder")?.as_ref().gpu)?;
        Ok(bloom.enable_timing()?)
    })
}

/// Lists the passes with their times. Nothing waits for those, so they are from the recording `frames_in_flight` before
/// the last, and the list is empty until then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_pass_times(
    recorder: *mut glowgraph_recorder,
    count: *mut u32,
    list: *mut glowgraph_pass_time,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_recorder_pass_times", || unsafe {
        let bloom = locked(recorder)?;
        give_list(count, list, || {
            bloom.pass_times().map(|(text, time)| {
                let mut name = [0; 60];
                // The last byte stays zero.
                name[..59].iter_mut().zip(text.bytes()).for_each(|(place, byte)| *place = byte as c_char);
                glowgraph_pass_time { name, milliseconds: time.as_secs_f32() * 1000.0 }
            })
        })
    })
}
