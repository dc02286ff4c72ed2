//! Any bytes as a model. Whatever loads must also pose and frame.

#![no_main]

use std::sync::LazyLock;

use glowgraph::scene::{LoadOptions, Model};

/// Empty, and all that a model's paths can reach.
static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = LoadOptions::default();
    (options.limits.total_bytes, options.confine_to) = (16 << 20, Some(FOLDER.path().into()));
    match Model::from_bytes(bytes, FOLDER.path().join("model"), &options) {
        Ok(Model { scene, .. }) => {
            let pose = scene.pose(0.4);
            assert!(scene.cameras().iter().all(|&node| pose.camera(node).is_some()));
            assert!(scene.framing(1.5).camera().position.is_finite());
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});
