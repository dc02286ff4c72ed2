//! What a physical device says of itself.
//!
//! A disguised device's handle is the real one with the disguise's number in its low bits.

use ash::vk::{
    self, PhysicalDevicePortabilitySubsetFeaturesKHR as PortabilityFeatures,
    PhysicalDevicePortabilitySubsetPropertiesKHR as PortabilityLimits, Result as R,
};

use super::{chained, without};
use crate::Disguise;
use crate::hook::wrappers;
use crate::spy::{fault, with};

const NUMBER_BITS: usize = 7;

pub fn bare(physical: usize) -> usize {
    physical & !NUMBER_BITS
}

pub fn disguise_of(physical: usize) -> Disguise {
    with(|spy| spy.disguises.get(physical & NUMBER_BITS).copied().unwrap_or(Disguise::NONE))
}

wrappers! {
    "vkGetPhysicalDeviceProperties" => |call, real; physical: usize, out: *mut vk::PhysicalDeviceProperties| {
        real(bare(physical), out);
        (disguise_of(physical).properties)(&mut *out)
    }
    "vkGetPhysicalDeviceProperties2" | "vkGetPhysicalDeviceProperties2KHR"
    => |call, real; physical: usize, out: *mut vk::PhysicalDeviceProperties2<'static>| {
        without::<PortabilityLimits, _>(out, || real(bare(physical), out));
        let disguise = disguise_of(physical);
        (disguise.properties)(&mut (*out).properties);
        disguise.chains.properties(out);
        if let Some(limits) = chained::<PortabilityLimits>(out) {
            limits.min_vertex_input_binding_stride_alignment = 4;
        }
        if let Some(limits) = chained::<vk::PhysicalDeviceMaintenance3Properties>(out) {
            limits.max_memory_allocation_size = limits.max_memory_allocation_size.min(disguise.max_allocation);
        }
    }
    "vkGetPhysicalDeviceFeatures" => |call, real; physical: usize, out: *mut vk::PhysicalDeviceFeatures| {
        real(bare(physical), out);
        (disguise_of(physical).features)(&mut *out)
    }
    "vkGetPhysicalDeviceFeatures2" | "vkGetPhysicalDeviceFeatures2KHR"
    => |call, real; physical: usize, out: *mut vk::PhysicalDeviceFeatures2<'static>| {
        let ask = || without::<PortabilityFeatures, _>(out, || real(bare(physical), out));
        disguise_of(physical).chains.features(out, ask);
        (disguise_of(physical).features)(&mut (*out).features);
        // It has these two, and lacks all the others.
        if let Some(features) = chained::<PortabilityFeatures>(out) {
            *features = PortabilityFeatures { p_next: features.p_next, ..Default::default() };
            (features.events, features.image_view_format_swizzle) = (vk::TRUE, vk::TRUE);
        }
    }
    "vkGetPhysicalDeviceMemoryProperties" => |call, real; physical: usize, out: *mut vk::PhysicalDeviceMemoryProperties| {
        real(bare(physical), out);
        disguise_of(physical).memory.inspect(|memory| *out = memory.properties());
    }
    "vkGetPhysicalDeviceMemoryProperties2" | "vkGetPhysicalDeviceMemoryProperties2KHR"
    => |call, real; physical: usize, out: *mut vk::PhysicalDeviceMemoryProperties2<'static>| {
        real(bare(physical), out);
        disguise_of(physical).memory.inspect(|memory| (*out).memory_properties = memory.properties());
    }
    "vkGetPhysicalDeviceFormatProperties" => |call, real; physical: usize, format: vk::Format, out: *mut vk::FormatProperties| {
        real(bare(physical), format, out);
        (*out).optimal_tiling_features &= !(disguise_of(physical).lacks_features)(format)
    }
    "vkGetPhysicalDeviceFormatProperties2" | "vkGetPhysicalDeviceFormatProperties2KHR"
    => |call, real; physical: usize, format: vk::Format, out: *mut vk::FormatProperties2<'static>| {
        real(bare(physical), format, out);
        let lacked = (disguise_of(physical).lacks_features)(format);
        (*out).format_properties.optimal_tiling_features &= !lacked;
        if let Some(wide) = chained::<vk::FormatProperties3>(out) {
            wide.optimal_tiling_features &= !vk::FormatFeatureFlags2::from_raw(lacked.as_raw().into());
        }
    }
    "vkGetPhysicalDeviceImageFormatProperties"
    => |call, real; physical: usize, format: vk::Format, kind: vk::ImageType, tiling: i32, usage: vk::ImageUsageFlags, flags: vk::ImageCreateFlags,
        out: *mut vk::ImageFormatProperties| -> R {
        let info = vk::PhysicalDeviceImageFormatInfo2::default().format(format).ty(kind).usage(usage).flags(flags);
        match fault(call).unwrap_or_else(|| real(bare(physical), format, kind, tiling, usage, flags, out)) {
            R::SUCCESS => disguise_of(physical).limit_image(&info, &mut *out),
            failure => failure,
        }
    }
    "vkGetPhysicalDeviceImageFormatProperties2" | "vkGetPhysicalDeviceImageFormatProperties2KHR"
    => |call, real; physical: usize, info: *const vk::PhysicalDeviceImageFormatInfo2<'static>, out: *mut vk::ImageFormatProperties2<'static>| -> R {
        match real(bare(physical), info, out) {
            R::SUCCESS => disguise_of(physical).limit_image(&*info, &mut (*out).image_format_properties),
            failure => failure,
        }
    }
    "vkGetPhysicalDeviceQueueFamilyProperties" => |call, real; physical: usize, count: usize, out: usize| {
        real(bare(physical), count, out)
    }
}
