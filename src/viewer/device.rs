//! A device whose validation messages fail the work that was done on it.

use super::Error;
use crate::gpu::{Gpu, GpuOptions, Validation};

/// Opens a device, does `work` on it, and closes it.
///
/// With [`GpuOptions::validate`], any message of the layer is an error. So that this covers
/// teardown, return nothing that was made on the device.
pub fn with_gpu<T>(options: &GpuOptions, work: impl FnOnce(&Gpu) -> Result<T, Error>) -> Result<T, Error> {
    let gpu = Gpu::new(options)?;
    let validation = gpu.validation();
    let result = work(&gpu);
    drop(gpu);
    validated(result, validation)
}

pub(super) fn validated<T>(result: Result<T, Error>, validation: Option<Validation>) -> Result<T, Error> {
    let value = result?;
    validation.as_ref().map_or(Ok(()), Validation::check)?;
    Ok(value)
}
