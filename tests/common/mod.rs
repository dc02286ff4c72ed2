//! What every GPU test shares: a device under the validation layer.
#![allow(dead_code, reason = "each test binary uses its own part")]

pub mod spirv;

use std::sync::Mutex;

use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::vk;

/// One of the shaders under `shaders/`, by its path.
#[allow(unused_macros, reason = "each test binary uses its own part")]
macro_rules! shader {
    ($path:literal) => {{
        let spirv = $crate::common::spirv::of($path);
        // SAFETY: glslc compiled it, and the validation layer checks how it is used.
        unsafe { glowgraph::gpu::Shader::from_spirv($path, spirv) }
    }};
}
#[allow(unused_imports, reason = "each test binary uses its own part")]
pub(crate) use shader;

/// Validation on. The device is lavapipe, unless `GLOWGRAPH_TEST_DEVICE` names another or
/// `VK_ICD_FILENAMES` has already picked the driver.
pub fn options() -> GpuOptions {
    let mut options = GpuOptions::default();
    options.validate = true;
    let lavapipe = || std::env::var_os("VK_ICD_FILENAMES").is_none().then(|| "llvmpipe".to_owned());
    options.device = std::env::var("GLOWGRAPH_TEST_DEVICE").ok().or_else(lavapipe);
    options
}

/// Runs a test on a device of its own, and fails it on any validation message, teardown included.
///
/// With `GLOWGRAPH_TEST_REUSE_DEVICES` set, it takes the device of an earlier test, whose pipelines are compiled
/// already. That is much quicker on a driver with no shader cache, but teardown then goes unchecked.
pub fn with_gpu<T>(test: impl FnOnce(&Gpu) -> T) -> T {
    static IDLE: Mutex<Vec<Gpu>> = Mutex::new(Vec::new());
    if std::env::var_os("GLOWGRAPH_TEST_REUSE_DEVICES").is_none() {
        return with_gpu_options(&options(), test);
    }
    let idle = IDLE.lock().unwrap().pop();
    let gpu = idle.unwrap_or_else(|| Gpu::new(&options()).unwrap_or_else(|error| panic!("{error}")));
    let result = test(&gpu);
    assert_silent(&gpu.validation().expect("validation is off").messages());
    IDLE.lock().unwrap().push(gpu);
    result
}

/// Fails the test if the validation layer has reported anything.
pub fn assert_silent(messages: &[String]) {
    assert!(messages.is_empty(), "the validation layer reported:\n{}", messages.join("\n\n"));
}

/// [`with_gpu`], for options that start from [`options`].
pub fn with_gpu_options<T>(options: &GpuOptions, test: impl FnOnce(&Gpu) -> T) -> T {
    let (result, messages) = messages_of(options, test);
    assert_silent(&messages);
    result
}

/// Runs a test on a device of its own, and returns what the layer reported up to the end of teardown.
pub fn messages_of<T>(options: &GpuOptions, test: impl FnOnce(&Gpu) -> T) -> (T, Vec<String>) {
    messages_on(Gpu::new(options), test)
}

/// [`messages_of`], for a device that has just been opened.
pub fn messages_on<T>(gpu: glowgraph::Result<Gpu>, test: impl FnOnce(&Gpu) -> T) -> (T, Vec<String>) {
    let gpu = gpu.unwrap_or_else(|error| panic!("{error}"));
    let validation = gpu.validation().expect("validation is off");
    let result = test(&gpu);
    drop(gpu);
    assert!(validation.is_final(), "something made on the device outlives the test");
    (result, validation.messages())
}

pub fn extent(width: u32, height: u32) -> vk::Extent2D {
    vk::Extent2D { width, height }
}

/// The project's folder, as of this run. The archive for GPUs names its own, so that its tests neither need nor use
/// the checkout that built them.
pub fn project() -> std::path::PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into()).into()
}

/// The folder of public sample files, for tests marked `#[ignore = "needs GLOWGRAPH_SAMPLES"]`.
pub fn samples() -> std::path::PathBuf {
    std::env::var_os("GLOWGRAPH_SAMPLES").expect("GLOWGRAPH_SAMPLES is not set").into()
}
