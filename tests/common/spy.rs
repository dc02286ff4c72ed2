//! Devices behind the strict driver, which a test can steer and question.
#![allow(dead_code, reason = "each test binary uses its own part")]

use std::num::NonZeroUsize;

use glowgraph::Result;
use glowgraph::gpu::{Gpu, GpuOptions, Instance};
pub use strict_driver::*;

use crate::common::{assert_silent, messages_on, options};

pub fn instance(options: &GpuOptions) -> Result<Instance> {
    with(|spy| spy.real_device = crate::common::options().device.unwrap_or_default().to_lowercase());
    // The spy sees only the test's own thread.
    let mut options = options.clone();
    options.compile_threads.get_or_insert(NonZeroUsize::MIN);
    // SAFETY: the wrappers answer only what the real functions may.
    unsafe { Instance::with_entry(entry(), &options) }
}

pub fn open(options: &GpuOptions) -> Result<Gpu> {
    instance(options)?.open(|_, _| true)
}

/// Like `common::with_gpu_options`. Nothing may be left alive.
pub fn with_gpu<T>(options: &GpuOptions, test: impl FnOnce(&Gpu) -> T) -> T {
    let (result, messages) = messages_on(open(options), test);
    assert_silent(&messages);
    assert_eq!(census(), Default::default());
    result
}

/// Runs a test on a device with this disguise and poison.
pub fn with_strict_gpu<T>(disguise: Disguise, poison: Option<Poison>, test: impl FnOnce(&Gpu) -> T) -> T {
    with(|spy| (spy.disguises, spy.poison) = (vec![disguise], poison));
    with_gpu(&options(), test)
}
