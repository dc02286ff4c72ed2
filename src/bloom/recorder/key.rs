//! All of [`BloomImages`] that takes a rebuild to change.

use ash::vk;

use super::images::{BloomImages, ExternalImage, IMAGES, TARGET};
use crate::bloom::view::{size, size_text};
use crate::bloom::{Encoding, HaloKind};

/// What a frame is built for, whichever image is supplied and in whichever states.
#[derive(Clone, Copy, PartialEq)]
pub struct ImageKey {
    pub format: vk::Format,
    pub extent: vk::Extent2D,
    pub layers: u32,
    /// Whether the bloom may read it.
    pub has_contents: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct ImagesKey {
    pub images: [Option<ImageKey>; IMAGES.len()],
    pub pre_exposure_offset: Option<u64>,
    pub halo: Option<HaloKind>,
    pub may_blit_inputs: bool,
    pub encoding: Option<Encoding>,
    pub premultiplied: bool,
    pub largest_viewport: Option<vk::Extent2D>,
    pub has_target_viewport: bool,
    pub narrowest_radius: Option<f32>,
    pub is_pre_exposed: bool,
}

impl ImagesKey {
    pub fn of(images: &BloomImages) -> Self {
        let key = |nth: usize, ExternalImage { format, extent, layers, import, .. }| {
            let has_contents = nth != TARGET && import.entry.layout != vk::ImageLayout::UNDEFINED;
            ImageKey { format, extent, layers, has_contents }
        };
        let each = images.each();
        Self {
            images: std::array::from_fn(|nth| each[nth].map(|image| key(nth, image))),
            pre_exposure_offset: images.pre_exposure_buffer.map(|lent| lent.offset),
            halo: images.halo,
            may_blit_inputs: images.may_blit_inputs,
            encoding: images.encoding,
            premultiplied: images.premultiplied,
            largest_viewport: images.viewport.map(|viewport| images.largest_viewport.unwrap_or(viewport.extent)),
            has_target_viewport: images.target_viewport.is_some(),
            narrowest_radius: images.narrowest_radius,
            is_pre_exposed: images.pre_exposure.is_some(),
        }
    }

    pub fn scene_extent(&self) -> vk::Extent2D {
        self.images[0].map(|scene| scene.extent).unwrap_or_default()
    }

    /// The first thing in which `next` differs, in words.
    pub fn change_to(&self, next: &Self) -> Option<String> {
        if let Some(nth) = (0..IMAGES.len()).find(|&nth| self.images[nth] != next.images[nth]) {
            let [old, new] = [self, next].map(|key| key.images[nth].map_or("none".into(), ImageKey::text));
            let change = if old == new {
                "is lent in UNDEFINED only at times".into()
            } else {
                format!("went from {old} to {new}")
            };
            return Some(format!("the {} image {change}", IMAGES[nth]));
        }
        let fields = [
            ("halo", self.halo != next.halo),
            ("pre_exposure_buffer", self.pre_exposure_offset != next.pre_exposure_offset),
            ("may_blit_inputs", self.may_blit_inputs != next.may_blit_inputs),
            ("encoding", self.encoding != next.encoding),
            ("premultiplied", self.premultiplied != next.premultiplied),
            ("viewport` or `largest_viewport", self.largest_viewport != next.largest_viewport),
            ("target_viewport", self.has_target_viewport != next.has_target_viewport),
            ("narrowest_radius", self.narrowest_radius != next.narrowest_radius),
            ("pre_exposure", self.is_pre_exposed != next.is_pre_exposed),
        ];
        fields.into_iter().find(|&(_, differs)| differs).map(|(name, _)| format!("`{name}` changed"))
    }
}

impl ImageKey {
    fn text(self) -> String {
        let layers = if self.layers == 1 { String::new() } else { format!(" in {} layers", self.layers) };
        format!("{} {:?}{layers}", size_text(size(self.extent)), self.format)
    }
}
