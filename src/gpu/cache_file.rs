//! Keeps a `VkPipelineCache` in a file.
//!
//! Drivers can crash on a cache that is damaged or is another driver's. So the file has a header of our own, and the
//! driver gets only the very bytes that it once gave.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::{CheckCall, Error, Result};
use crate::whole_file;

/// A later format takes another mark.
const MARK: [u8; 16] = *b"glowgraph cache1";
const MAX_BYTES: u64 = 1 << 30;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    mark: [u8; 16],
    driver: Driver,
    length: u64,
    checksum: u64,
}

/// Who can read a cache. Some drivers keep their UUID when their format changes, so it is not enough.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Driver {
    vendor: u32,
    device: u32,
    version: u32,
    pointer_bits: u32,
    uuid: [u8; vk::UUID_SIZE],
}

/// A pipeline cache and its file. The device's owner destroys the cache.
pub(super) struct CacheFile {
    pub cache: vk::PipelineCache,
    path: PathBuf,
    driver: Driver,
    /// The cache's size when it was loaded or last saved. Its bytes would not tell whether it has changed, since a
    /// driver may list the same pipelines in another order.
    saved_size: Mutex<Option<usize>>,
}

impl CacheFile {
    /// Creates a cache, which is empty unless the file is good.
    ///
    /// # Safety
    /// The device must be alive, and have these properties.
    pub unsafe fn load(device: &ash::Device, properties: &vk::PhysicalDeviceProperties, path: &Path) -> Result<Self> {
        // The working directory may have changed by the time of saving.
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let driver = Driver {
            vendor: properties.vendor_id,
            device: properties.device_id,
            version: properties.driver_version,
            pointer_bits: usize::BITS,
            uuid: properties.pipeline_cache_uuid,
        };
        let create = |data: &[u8]| {
            let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
            // SAFETY: the device is alive, and any data came from its driver.
            unsafe { device.create_pipeline_cache(&info, None) }.call("vkCreatePipelineCache")
        };
        let loaded = read(&path, driver).and_then(|data| create(&data).map_err(io::Error::other));
        let (cache, saved_size) = match loaded {
            // SAFETY: the cache was just made on this device.
            Ok(cache) => (cache, unsafe { size_of_data(device, cache) }.ok()),
            Err(reason) => {
                log::info!("starting without the pipeline cache {}: {reason}", path.display());
                (create(&[])?, None)
            }
        };
        Ok(Self { cache, path, driver, saved_size: Mutex::new(saved_size) })
    }

    /// Replaces the file, unless the cache has gained nothing.
    ///
    /// # Safety
    /// `device` must be the one that it was loaded on, and the cache must not have been destroyed.
    pub unsafe fn save(&self, device: &ash::Device) -> Result<()> {
        let mut saved_size = self.saved_size.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: passed on to the caller. The driver guards the cache against threads that compile meanwhile.
        let size = unsafe { size_of_data(device, self.cache) }?;
        if *saved_size == Some(size) && self.path.is_file() {
            return Ok(());
        }
        // SAFETY: as above.
        let data = unsafe { device.get_pipeline_cache_data(self.cache) }.call("vkGetPipelineCacheData")?;
        write(&self.path, self.driver, &data)
            .map_err(|reason| Error::CacheFile { path: self.path.clone(), reason: reason.to_string() })?;
        *saved_size = Some(size);
        Ok(())
    }
}

/// # Safety
/// The cache must be a live one of this device.
unsafe fn size_of_data(device: &ash::Device, cache: vk::PipelineCache) -> Result<usize> {
    let (get, mut size) = (device.fp_v1_0().get_pipeline_cache_data, 0);
    // SAFETY: passed on to the caller. With no room for data, it writes only the size.
    unsafe { get(device.handle(), cache, &mut size, std::ptr::null_mut()) }.result().call("vkGetPipelineCacheData")?;
    Ok(size)
}

fn read(path: &Path, driver: Driver) -> io::Result<Vec<u8>> {
    let require = |holds: bool, otherwise: &str| if holds { Ok(()) } else { Err(io::Error::other(otherwise)) };
    // Opening a pipe would wait for its writer.
    require(fs::metadata(path)?.is_file(), "it is not a file")?;
    let (mut file, mut header) = (File::open(path)?, Header::zeroed());
    let length = file.metadata()?.len().checked_sub(size_of::<Header>() as u64);
    require(length.is_some(), "it is too short")?;
    file.read_exact(bytemuck::bytes_of_mut(&mut header))?;
    require(header.mark == MARK, "it is not a pipeline cache of this version of glowgraph")?;
    require(header.driver == driver, "it is for another device or driver")?;
    require(length == Some(header.length), "its length is not what its header says")?;
    require(header.length <= MAX_BYTES, "it is larger than 1 GiB")?;
    let mut data = Vec::new();
    data.try_reserve_exact(header.length as usize)?;
    file.take(header.length).read_to_end(&mut data)?;
    require(checksum(&data) == header.checksum, "it is damaged")?;
    Ok(data)
}

fn write(path: &Path, driver: Driver, data: &[u8]) -> io::Result<()> {
    let header = Header { mark: MARK, driver, length: data.len() as u64, checksum: checksum(data) };
    if header.length > MAX_BYTES {
        return Err(io::Error::other("it has grown beyond 1 GiB"));
    }
    whole_file::check_destination(path)?;
    whole_file::replace(path, |file| file.write_all(bytemuck::bytes_of(&header)).and_then(|()| file.write_all(data)))
}

/// A later Rust may hash in another way, which costs one start with an empty cache.
fn checksum(data: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(data);
    hasher.finish()
}
