//! `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshopt::ffi;

use super::error::{Result, fault};
use super::limits::Ledger;
use super::schema::Meshopt;
use crate::scene::invalid::ensure;

pub fn decode(view: &Meshopt, packed: &[u8], ledger: &Ledger) -> Result<Vec<u8>> {
    let (count, stride) = (view.count.0, view.byte_stride.0);
    let (mode, filter_name) = (view.mode.as_str(), view.filter.as_deref().unwrap_or("NONE"));
    // The C library asserts these conditions, and would abort the process.
    let (decoder, fits): (unsafe extern "C" fn(_, _, _, _, _) -> _, _) = match mode {
        "ATTRIBUTES" => (ffi::meshopt_decodeVertexBuffer, (4..=256).contains(&stride) && stride.is_multiple_of(4)),
        "TRIANGLES" => (ffi::meshopt_decodeIndexBuffer, matches!(stride, 2 | 4) && count.is_multiple_of(3)),
        "INDICES" => (ffi::meshopt_decodeIndexSequence, matches!(stride, 2 | 4)),
        _ => return Err(fault!(Invalid, "{mode:?} is not a meshopt mode")),
    };
    ensure!(fits && count > 0, "meshopt mode {mode} cannot hold {count} elements of {stride} bytes");
    let (filter, fits): (Option<unsafe extern "C" fn(_, _, _)>, _) = match filter_name {
        "NONE" => (None, true),
        "OCTAHEDRAL" => (Some(ffi::meshopt_decodeFilterOct), matches!(stride, 4 | 8)),
        "QUATERNION" => (Some(ffi::meshopt_decodeFilterQuat), stride == 8),
        "EXPONENTIAL" => (Some(ffi::meshopt_decodeFilterExp), stride.is_multiple_of(4)),
        "COLOR" => (Some(ffi::meshopt_decodeFilterColor), matches!(stride, 4 | 8)),
        _ => return Err(fault!(Invalid, "{filter_name:?} is not a meshopt filter")),
    };
    ensure!(fits, "meshopt filter {filter_name} cannot work on elements of {stride} bytes");

    ledger.reserve(count, stride)?;
    // Words, because the decoders write whole 16- and 32-bit values.
    let mut words = vec![0u32; (count * stride).div_ceil(4)];
    let out = words.as_mut_ptr().cast();
    // SAFETY: `out` has room for `count` aligned elements of `stride` bytes, `packed` is passed with its
    // length, and the decoders are made for untrusted input once the conditions above hold.
    let status = unsafe { decoder(out, count, stride, packed.as_ptr(), packed.len()) };
    ensure!(status == 0, "its meshopt data is damaged");
    if let Some(filter) = filter {
        // SAFETY: the same buffer, with a stride that this filter accepts.
        unsafe { filter(out, count, stride) };
    }
    Ok(bytemuck::cast_slice(&words)[..count * stride].to_vec())
}
