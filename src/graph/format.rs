//! What the graph needs to know about Vulkan formats.

use ash::vk::{Format, ImageAspectFlags as Aspect};

use super::ImageInfo;

/// Every aspect of a format.
pub(crate) fn aspects(format: Format) -> Aspect {
    match format {
        Format::D16_UNORM | Format::X8_D24_UNORM_PACK32 | Format::D32_SFLOAT => Aspect::DEPTH,
        Format::S8_UINT => Aspect::STENCIL,
        Format::D16_UNORM_S8_UINT | Format::D24_UNORM_S8_UINT | Format::D32_SFLOAT_S8_UINT => {
            Aspect::DEPTH | Aspect::STENCIL
        }
        _ => Aspect::COLOR,
    }
}

/// Bytes of one texel when copied to a buffer (the depth aspect of a depth-stencil format).
/// `None` for compressed and extension formats.
pub(crate) fn texel_bytes(format: Format) -> Option<u64> {
    // The core formats are numbered in runs of equal size; each entry ends one.
    const LAST_OF_SIZE: [(Format, u64); 23] = [
        (Format::R4G4_UNORM_PACK8, 1),
        (Format::A1R5G5B5_UNORM_PACK16, 2),
        (Format::R8_SRGB, 1),
        (Format::R8G8_SRGB, 2),
        (Format::B8G8R8_SRGB, 3),
        (Format::A2B10G10R10_SINT_PACK32, 4),
        (Format::R16_SFLOAT, 2),
        (Format::R16G16_SFLOAT, 4),
        (Format::R16G16B16_SFLOAT, 6),
        (Format::R16G16B16A16_SFLOAT, 8),
        (Format::R32_SFLOAT, 4),
        (Format::R32G32_SFLOAT, 8),
        (Format::R32G32B32_SFLOAT, 12),
        (Format::R32G32B32A32_SFLOAT, 16),
        (Format::R64_SFLOAT, 8),
        (Format::R64G64_SFLOAT, 16),
        (Format::R64G64B64A64_SFLOAT, 32),
        (Format::E5B9G9R9_UFLOAT_PACK32, 4),
        (Format::D16_UNORM, 2),
        (Format::D32_SFLOAT, 4),
        (Format::S8_UINT, 1),
        (Format::D16_UNORM_S8_UINT, 2),
        (Format::D32_SFLOAT_S8_UINT, 4),
    ];
    match format {
        _ if format <= Format::UNDEFINED => None,
        Format::R64G64B64_UINT | Format::R64G64B64_SINT | Format::R64G64B64_SFLOAT => Some(24),
        _ => LAST_OF_SIZE.iter().find(|(last, _)| format <= *last).map(|&(_, bytes)| bytes),
    }
}

/// Whether it is one of Vulkan 1.0's block-compressed formats.
pub(crate) fn is_compressed(format: Format) -> bool {
    (Format::BC1_RGB_UNORM_BLOCK..=Format::ASTC_12X12_SRGB_BLOCK).contains(&format)
}

/// The width, height and bytes of the smallest piece of an image that can be copied to a buffer: one
/// texel, or one block of a compressed format. `None` for extension formats.
pub(crate) fn block_of(format: Format, aspect: Aspect) -> Option<(u32, u32, u64)> {
    #[rustfmt::skip]
    const ASTC: [(u32, u32); 14] = [
        (4, 4), (5, 4), (5, 5), (6, 5), (6, 6), (8, 5), (8, 6), (8, 8),
        (10, 5), (10, 6), (10, 8), (10, 10), (12, 10), (12, 12),
    ];
    let of_eight_bytes = [
        Format::BC1_RGB_UNORM_BLOCK..=Format::BC1_RGBA_SRGB_BLOCK,
        Format::BC4_UNORM_BLOCK..=Format::BC4_SNORM_BLOCK,
        Format::ETC2_R8G8B8_UNORM_BLOCK..=Format::ETC2_R8G8B8A1_SRGB_BLOCK,
        Format::EAC_R11_UNORM_BLOCK..=Format::EAC_R11_SNORM_BLOCK,
    ];
    if !is_compressed(format) {
        return Some((1, 1, if aspect == Aspect::STENCIL { 1 } else { texel_bytes(format)? }));
    }
    let astc = usize::try_from(format.as_raw() - Format::ASTC_4X4_UNORM_BLOCK.as_raw());
    let (width, height) = astc.map_or((4, 4), |nth| ASTC[nth / 2]);
    Some((width, height, if of_eight_bytes.iter().any(|run| run.contains(&format)) { 8 } else { 16 }))
}

/// The bytes of one mip when it is tightly packed in a buffer. `None` for extension formats.
pub(crate) fn packed_bytes(info: &ImageInfo, mip: u32, aspect: Aspect) -> Option<u64> {
    let ((width, height, bytes), size) = (block_of(info.format, aspect)?, info.mip_volume(mip));
    let counts = [size.width.div_ceil(width), size.height.div_ceil(height), size.depth, info.layers];
    Some(counts.map(u64::from).into_iter().fold(bytes, u64::saturating_mul))
}

/// Whether an image of one format can have a view of the other.
pub(crate) fn are_compatible(a: Format, b: Format) -> bool {
    // Compressed formats come in pairs, such as linear and sRGB.
    let pair = |format: Format| (format.as_raw() - Format::BC1_RGB_UNORM_BLOCK.as_raw()) / 2;
    match [a, b].map(is_compressed) {
        [true, true] => pair(a) == pair(b),
        _ => [a, b].map(aspects) == [Aspect::COLOR; 2] && texel_bytes(a).is_some_and(|it| texel_bytes(b) == Some(it)),
    }
}

/// Whether it is an RGBA target that encodes what is written to it as sRGB.
pub(crate) fn is_srgb(format: Format) -> bool {
    matches!(format, Format::R8G8B8A8_SRGB | Format::B8G8R8A8_SRGB | Format::A8B8G8R8_SRGB_PACK32)
}

/// Whether shaders see a colour format's texels as integers, which cannot be filtered or averaged.
pub(crate) fn is_integer(format: Format) -> bool {
    integer_sign(format).is_some()
}

pub(crate) fn is_signed_integer(format: Format) -> bool {
    integer_sign(format) == Some(true)
}

/// For a colour format of integers, whether they are signed.
fn integer_sign(format: Format) -> Option<bool> {
    // Each family lists its unsigned form just before its signed one.
    const UNSIGNED: [Format; 21] = [
        Format::R8_UINT,
        Format::R8G8_UINT,
        Format::R8G8B8_UINT,
        Format::B8G8R8_UINT,
        Format::R8G8B8A8_UINT,
        Format::B8G8R8A8_UINT,
        Format::A8B8G8R8_UINT_PACK32,
        Format::A2R10G10B10_UINT_PACK32,
        Format::A2B10G10R10_UINT_PACK32,
        Format::R16_UINT,
        Format::R16G16_UINT,
        Format::R16G16B16_UINT,
        Format::R16G16B16A16_UINT,
        Format::R32_UINT,
        Format::R32G32_UINT,
        Format::R32G32B32_UINT,
        Format::R32G32B32A32_UINT,
        Format::R64_UINT,
        Format::R64G64_UINT,
        Format::R64G64B64_UINT,
        Format::R64G64B64A64_UINT,
    ];
    UNSIGNED
        .iter()
        .map(|unsigned| format.as_raw().wrapping_sub(unsigned.as_raw()))
        .find(|step| (0..=1).contains(step))
        .map(|step| step == 1)
}
