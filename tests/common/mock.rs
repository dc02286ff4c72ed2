//! Khronos's mock driver, with mesh shading and ray tracing. It draws nothing, but the layer checks every call.
//!
//! The loader picks its drivers once for each process, so a test runs itself again through `scripts/strict.sh`.

use std::process::Command;

use glowgraph::gpu::{Features, Gpu, GpuOptions};
use glowgraph::vk;

use crate::common::{assert_silent, messages_of};

/// Validation on, with task and mesh shaders, ray-tracing pipelines, ray queries and buffer addresses.
pub fn options() -> GpuOptions {
    let mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT::default().task_shader(true).mesh_shader(true);
    let structures = vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default().acceleration_structure(true);
    let pipelines = vk::PhysicalDeviceRayTracingPipelineFeaturesKHR::default().ray_tracing_pipeline(true);
    let mut options = GpuOptions::default();
    options.validate = true;
    options.features = Features::default()
        .with(&[vk::EXT_MESH_SHADER_NAME], mesh.multiview_mesh_shader(true))
        .with(&[vk::KHR_ACCELERATION_STRUCTURE_NAME, vk::KHR_DEFERRED_HOST_OPERATIONS_NAME], structures)
        .with(&[vk::KHR_RAY_TRACING_PIPELINE_NAME], pipelines)
        .with(&[vk::KHR_RAY_QUERY_NAME], vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true));
    options.features.vulkan12.buffer_device_address = vk::TRUE;
    options
}

/// Runs a test on the mock device, and fails it on any validation message. It must be all that its `#[test]` does.
pub fn with_gpu(test: impl FnOnce(&Gpu)) {
    in_process(|| {
        let ((), messages) = messages_of(&options(), test);
        assert_silent(&messages);
    });
}

/// Runs a test where the mock is the only driver, for it to open with [`options`].
pub fn in_process(test: impl FnOnce()) {
    if std::env::var("STRICT_PROFILE").is_ok_and(|profile| profile == "mock") {
        return test();
    }
    let thread = std::thread::current();
    let name = thread.name().expect("the harness names each test's thread after it");
    let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/strict.sh"));
    script.args(["mock", "clean"]).arg(std::env::current_exe().unwrap()).args(["--exact", name]);
    let output = script.env_remove("STRICT_DRIVER").output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && text.contains(" 1 passed"), "{text}");
}
