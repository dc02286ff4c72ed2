//! The pipeline cache's file. A software driver's cache stays empty, so the spy supplies its contents.

use std::fs;
use std::path::{Path, PathBuf};

use glowgraph::bloom::{BloomRecorder, Technique};
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::{Error, vk};

use crate::common::options;
use crate::engine::{IN_FLIGHT, View, settings};
use crate::spy;

fn folder() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pipelines");
    (folder, path)
}

fn keeping(path: &Path) -> GpuOptions {
    let mut options = options();
    options.pipeline_cache_file = Some(path.into());
    options
}

fn set_contents(data: &[u8]) {
    spy::with(|spy| spy.cache_data = Some(data.to_vec()));
}

/// Opens and closes a device, and gives the data that its cache was created with.
fn loaded_from(path: &Path) -> Vec<u8> {
    spy::with_gpu(&keeping(path), |_| spy::with(|spy| spy.initial_cache_data.clone()))
}

#[test]
fn what_one_device_compiled_reaches_the_next() {
    let (folder, path) = folder();
    let data = spy::with_gpu(&keeping(&path), |gpu| {
        let view = View::new(gpu, 48, 32);
        BloomRecorder::new(gpu, IN_FLIGHT).prepare(&settings(Technique::Natural), &view.images()).unwrap();
        let cache = spy::with(|spy| spy.pipeline_cache);
        assert!(cache != 0 && !path.exists());
        // SAFETY: the cache lives as long as the device.
        unsafe { gpu.device().get_pipeline_cache_data(vk::Handle::from_raw(cache)) }.unwrap()
    });
    assert!(data.len() >= 32);
    assert_eq!(loaded_from(&path), data);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_stale_or_damaged_file_never_reaches_the_driver_and_is_replaced() {
    let ((_folder, path), data) = (folder(), [7; 100]);
    set_contents(&data);
    assert_eq!(loaded_from(&path), [0u8; 0]);
    let good = fs::read(&path).unwrap();
    // The mark, vendor, device, driver version, pointer size, UUID, length, checksum, and both ends of the data.
    let flipped = [0, 16, 20, 24, 28, 47, 48, 55, 56, 64, good.len() - 1].map(|byte| {
        let mut bad = good.clone();
        bad[byte] ^= 0x40;
        bad
    });
    let cut = [0, 63, 64, good.len() - 1].map(|length| good[..length].to_vec());
    for (nth, bad) in flipped.into_iter().chain(cut).chain([[&good[..], &[0]].concat(), data.to_vec()]).enumerate() {
        fs::write(&path, bad).unwrap();
        assert_eq!(loaded_from(&path), [0u8; 0], "case {nth}");
        assert_eq!(fs::read(&path).unwrap(), good, "case {nth}");
    }

    let huge = 1u64 << 31;
    fs::write(&path, [&good[..48], &huge.to_ne_bytes(), &good[56..]].concat()).unwrap();
    fs::File::options().write(true).open(&path).unwrap().set_len(64 + huge).unwrap();
    assert_eq!(loaded_from(&path), [0u8; 0]);
    assert_eq!(loaded_from(&path), data);

    spy::plan("vkCreatePipelineCache", vk::Result::ERROR_INITIALIZATION_FAILED, 1);
    assert_eq!(loaded_from(&path), [0u8; 0], "a driver that refuses its data gets an empty cache");
}

#[test]
fn the_file_is_written_only_when_the_cache_has_grown() {
    let (_folder, path) = folder();
    set_contents(&[1; 40]);
    loaded_from(&path);
    spy::with_gpu(&keeping(&path), |gpu| {
        let is_rewritten = || {
            fs::write(&path, "another program's").unwrap();
            gpu.save_pipeline_cache().unwrap();
            fs::read(&path).unwrap() != b"another program's"
        };
        assert!(!is_rewritten());
        set_contents(&[2; 80]);
        assert!(is_rewritten());
        assert!(fs::read(&path).unwrap().ends_with(&[2; 80]));
        assert!(!is_rewritten());
    });
    assert_eq!(fs::read(&path).unwrap(), b"another program's");
}

#[test]
fn a_save_that_fails_says_why_and_can_be_tried_again() {
    let (folder, _) = folder();
    let path = folder.path().join("later/pipelines");
    spy::with_gpu(&keeping(&path), |gpu| {
        let error = gpu.save_pipeline_cache().unwrap_err().to_string();
        assert!(
            error.starts_with("cannot write the pipeline cache") && error.contains("there is no folder"),
            "{error}"
        );
        fs::create_dir(path.parent().unwrap()).unwrap();
        spy::plan("vkGetPipelineCacheData", vk::Result::ERROR_OUT_OF_HOST_MEMORY, 1);
        assert!(matches!(gpu.save_pipeline_cache(), Err(Error::OutOfMemory { .. })) && !path.exists());
        gpu.save_pipeline_cache().unwrap();
        assert!(path.is_file());
    });
    spy::with_gpu(&options(), Gpu::save_pipeline_cache).expect("with no file there is nothing to do");
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_folder_is_left_alone() {
    let (folder, pipe) = folder();
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    for path in [&pipe, folder.path()] {
        let error = spy::with_gpu(&keeping(path), Gpu::save_pipeline_cache).unwrap_err().to_string();
        assert!(error.ends_with("it exists, and is not a file") && !path.is_file(), "{error}");
    }
}

#[test]
fn devices_that_share_a_file_leave_it_whole() {
    let (folder, path) = folder();
    let is_whole = |data: &[u8]| data.iter().all(|&byte| usize::from(byte) << 12 == data.len());
    std::thread::scope(|scope| {
        for first in [1, 2] {
            let path = &path;
            scope.spawn(move || {
                spy::with_gpu(&keeping(path), |gpu| {
                    for size in (first..60u8).step_by(2) {
                        set_contents(&vec![size; usize::from(size) << 12]);
                        gpu.save_pipeline_cache().unwrap();
                        assert!(is_whole(&fs::read(path).unwrap()[64..]));
                    }
                });
            });
        }
    });
    assert!(loaded_from(&path).len() >= 58 << 12);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
