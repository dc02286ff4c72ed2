//! Which images and views a device can make.

use ash::vk::{self, ImageCreateFlags as Flags, ImageUsageFlags as U};

use super::{Gpu, image};
use crate::graph::{
    DeviceInfo, ImageInfo, Refusal, are_compatible, aspects, features_for, is_compressed, packed_bytes,
};

impl Gpu {
    /// Checks an image against the limits, since creating one beyond them is undefined.
    pub(super) fn allows_image(&self, info: &ImageInfo, usage: vk::ImageUsageFlags) -> Result<(), Refusal> {
        let ImageInfo { format, extent: vk::Extent2D { width, height }, mips, layers, samples, depth, .. } = *info;
        let ((kind, flags), tiling) = (image::type_and_flags(info), vk::ImageTiling::OPTIMAL);
        let refuse = |reason| Err(Refusal::Unsupported(reason));
        if let Some(flaw) = self.flaw(info, usage) {
            return refuse(flaw);
        }
        // SAFETY: the physical device is alive, and the query takes any format.
        let answer = unsafe {
            self.instance().get_physical_device_image_format_properties(
                self.physical(),
                format,
                kind,
                tiling,
                usage,
                flags,
            )
        };
        let mut most = match answer {
            Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED) => {
                let kind = if info.is_cube() || kind != vk::ImageType::TYPE_2D {
                    format!(" in a {:?} image", info.kind)
                } else {
                    String::new()
                };
                return refuse(format!("{format:?} cannot be used as {usage:?}{kind}"));
            }
            answer => answer.map_err(Refusal::Failed)?,
        };
        if usage.intersects(ATTACHED | U::INPUT_ATTACHMENT) {
            most.max_extent.width = most.max_extent.width.min(self.properties().limits.max_framebuffer_width);
            most.max_extent.height = most.max_extent.height.min(self.properties().limits.max_framebuffer_height);
        }
        let vk::Extent3D { width: widest, height: tallest, depth: deepest } = most.max_extent;
        let most_mips = most.max_mip_levels.min(if samples.as_raw() > 1 { 1 } else { info.max_mips() });
        let bytes = packed_bytes(info, 0, aspects(format)).unwrap_or(1).saturating_mul(samples.as_raw().into());
        if !(1..=widest).contains(&width) || !(1..=tallest).contains(&height) {
            refuse(format!("its size is {width}x{height}, and 1x1 to {widest}x{tallest} is allowed"))
        } else if depth > deepest {
            refuse(format!("it has {depth} slices, and 1 to {deepest} are allowed"))
        } else if !(1..=most_mips).contains(&mips) {
            refuse(format!("it has {mips} mips, and 1 to {most_mips} are allowed"))
        } else if !(1..=most.max_array_layers).contains(&layers) {
            refuse(format!("it has {layers} layers, and 1 to {} are allowed", most.max_array_layers))
        } else if !samples.as_raw().is_power_of_two() || !most.sample_counts.contains(samples) {
            refuse(format!("it has {} samples, and {format:?} allows {:?}", samples.as_raw(), most.sample_counts))
        } else if samples.as_raw() > 1 && usage.contains(vk::ImageUsageFlags::STORAGE) {
            refuse("multisampled storage images are not enabled".into())
        } else if samples.as_raw() > 1 && layers > 1 && self.subset_lacks(|it| it.multisample_array_image) {
            refuse(
                "it is multisampled and has layers, which needs the portability feature multisampleArrayImage".into(),
            )
        } else if bytes > most.max_resource_size {
            refuse(format!("at {width}x{height} it takes more than the {} bytes allowed", most.max_resource_size))
        } else {
            Ok(())
        }
    }

    /// The feature that views of such an image need and this device lacks, if there is one.
    pub(crate) fn lacks_for_view(
        &self,
        info: &ImageInfo,
        kind: vk::ImageViewType,
        format: vk::Format,
    ) -> Option<&'static str> {
        let four_bytes = vk::Format::R8G8B8A8_UNORM..=vk::Format::A8B8G8R8_SRGB_PACK32;
        let has_same_channels = format == info.format
            || is_compressed(format)
            || [format, info.format].iter().all(|it| four_bytes.contains(it));
        if kind == vk::ImageViewType::CUBE_ARRAY && self.features().image_cube_array == vk::FALSE {
            Some("imageCubeArray")
        } else if info.flags.contains(Flags::TYPE_2D_ARRAY_COMPATIBLE)
            && self.subset_lacks(|it| it.image_view2_d_on3_d_image)
        {
            Some("imageView2DOn3DImage of the portability subset")
        } else if !has_same_channels && self.subset_lacks(|it| it.image_view_format_reinterpretation) {
            Some("imageViewFormatReinterpretation of the portability subset")
        } else {
            None
        }
    }

    /// What is wrong with an image whatever its size.
    fn flaw(&self, info: &ImageInfo, usage: U) -> Option<String> {
        let (format, other) = (info.format, info.other_format);
        let has_rates = || {
            let rates: vk::PhysicalDeviceFragmentShadingRateFeaturesKHR = self.enabled_features().get();
            rates.attachment_fragment_shading_rate == vk::TRUE
        };
        let rate = Some(U::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR)
            .filter(|&rate| usage.contains(rate) && has_rates())
            .unwrap_or_default();
        // Anything else needs an extension, or other flags and memory than ours.
        let known = U::TRANSFER_SRC | U::TRANSFER_DST | U::SAMPLED | U::STORAGE | U::INPUT_ATTACHMENT | ATTACHED | rate;
        let others = usage & !U::TRANSIENT_ATTACHMENT;
        Some(if usage.is_empty() {
            "it has no usage flags".into()
        } else if !known.contains(others) {
            format!(
                "glowgraph makes no images with the usage {:?}; create the image yourself, and supply it with `import_raw_image`",
                others & !known
            )
        } else if others != usage && (others.is_empty() || !ATTACHED.contains(others)) {
            "a transient attachment must be a colour or depth attachment, and nothing else".into()
        } else if !(vk::Format::R4G4_UNORM_PACK8..=vk::Format::ASTC_12X12_SRGB_BLOCK).contains(&format) {
            format!("{format:?} is not a format of Vulkan 1.0")
        } else if let Some(flaw) = info.flaw_of_kind() {
            format!("it {flaw}")
        } else if other != vk::Format::UNDEFINED
            && !(info.flags.contains(Flags::MUTABLE_FORMAT) && are_compatible(format, other))
        {
            format!("{format:?} cannot be viewed as {other:?}")
        } else if other != vk::Format::UNDEFINED
            && !(self.format_features(format) | self.format_features(other)).contains(features_for(usage))
        {
            // The query for the limits knows no list of formats, and allows what any format of this size can do.
            format!("neither {format:?} nor {other:?} can be used as {usage:?}")
        } else {
            format!("it needs the feature {}", self.lacks_for_view(info, info.kind, format)?)
        })
    }
}

const ATTACHED: U = U::from_raw(U::COLOR_ATTACHMENT.as_raw() | U::DEPTH_STENCIL_ATTACHMENT.as_raw());
