//! The mistakes that show in one resource or one pass alone.

use std::collections::HashMap;
use std::fmt::Debug;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, FormatFeatureFlags as Features};

use super::{scopes, views};
use crate::graph::condition::Logic;
use crate::graph::pass::Declared;
use crate::graph::{
    Access, Attachment, Condition, DeviceInfo, GraphError, ImageInfo, Origin, PassKind, PlannedPass, Resize, Resource,
    Shape, Use, texel_bytes,
};

/// Far above any device's `maxImageArrayLayers`; it bounds the compiler's own memory.
const MAX_LAYERS: u32 = 1 << 16;

/// Also gives each pass with attachments its area and its view mask.
pub fn all(
    resources: &[Resource],
    passes: &mut [Declared],
    device: &dyn DeviceInfo,
    logic: &mut Logic,
) -> Result<(), GraphError> {
    let mut known = HashMap::new();
    let mut features = |format| *known.entry(format).or_insert_with(|| device.format_features(format));
    for resource in resources {
        if let Some(reason) = flaw(resource).or_else(|| flaw_in_resizing(resource, &mut features)) {
            return Err(GraphError::BadResource { resource: resource.name.clone(), reason });
        }
    }
    let mut order = Vec::new();
    for Declared { planned, load_ops, store_ops, .. } in passes {
        let check = Check { pass: planned, resources };
        check.values(load_ops, store_ops)?;
        planned.accesses.iter().try_for_each(|access| check.access(access, &mut features))?;
        check.pairs(&mut order, logic)?;
        let (area, layers) = if matches!(planned.kind, PassKind::Raster | PassKind::Raw) {
            check.attachments()?
        } else {
            (planned.area, None)
        };
        planned.area = area;
        if planned.view_mask != 0 {
            let views = layers.filter(|&layers| layers <= u32::BITS).ok_or_else(|| {
                let reason = "is multiview, which needs attachments with 1 to 32 layers".into();
                GraphError::BadPass { pass: planned.name.clone(), reason }
            })?;
            planned.view_mask = u32::MAX >> (u32::BITS - views);
        }
    }
    Ok(())
}

pub fn flaw(resource: &Resource) -> Option<String> {
    let info = match resource.shape {
        Shape::Buffer(size, _) if resource.origin == Origin::Persistent && !size.is_multiple_of(4) => {
            return Some(format!("is persistent and has {size} bytes, but only whole words can start as zeros"));
        }
        Shape::Buffer(size, _) => return (size == 0).then(|| "has a size of 0 bytes".into()),
        Shape::Image(info, _) => info,
    };
    let vk::Extent2D { width, height } = info.extent;
    let samples = info.samples.as_raw();
    let exit = if let Origin::Imported(import) = resource.origin { import.exit } else { None };
    Some(if width == 0 || height == 0 {
        format!("has no pixels: its size is {width}x{height}")
    } else if let Some(reason) = info.flaw_of_kind() {
        reason
    } else if !(1..=info.max_mips()).contains(&info.mips) {
        format!("has {} mips, and {width}x{height} allows 1 to {}", info.mips, info.max_mips())
    } else if !(1..=MAX_LAYERS).contains(&info.layers) {
        format!("has {} layers, and 1 to {MAX_LAYERS} are allowed", info.layers)
    } else if !samples.is_power_of_two() || samples > 64 {
        format!("has {samples} samples, which is not a power of two up to 64")
    } else if samples > 1 && info.mips > 1 {
        "is multisampled and has mips".into()
    } else if matches!(resource.origin, Origin::HistoryCurrent(_)) && texel_bytes(info.format).is_none() {
        format!("is a history in {:?}, which the first frame cannot clear", info.format)
    } else if resource.origin == Origin::Persistent && texel_bytes(info.format).is_none() {
        format!("is persistent in {:?}, which the first frame cannot clear", info.format)
    } else if exit
        .is_some_and(|exit| [vk::ImageLayout::UNDEFINED, vk::ImageLayout::PREINITIALIZED].contains(&exit.layout))
    {
        "cannot leave in a layout without contents; use `Import::consumed`".into()
    } else {
        return None;
    })
}

fn flaw_in_resizing(resource: &Resource, features: &mut impl FnMut(vk::Format) -> Features) -> Option<String> {
    Some(match (resource.resize, resource.shape.image()) {
        (Resize::Clear, _) => return None,
        _ if !resource.origin.lasts() => {
            "says what a resize does to it, but is neither persistent nor a history".into()
        }
        (Resize::Crop, _) => return None,
        (Resize::Stretch, None) => "is a buffer, which cannot be stretched".into(),
        (Resize::Stretch, Some(info)) if info.samples.as_raw() > 1 => "is multisampled, and cannot be stretched".into(),
        (Resize::Stretch, Some(info)) if !features(info.format).contains(Features::BLIT_SRC | Features::BLIT_DST) => {
            format!("cannot be stretched: this device does not blit {:?}", info.format)
        }
        (Resize::Stretch, Some(_)) => return None,
    })
}

struct Check<'a> {
    pass: &'a PlannedPass,
    resources: &'a [Resource],
}

impl Check<'_> {
    /// Fails with an error made from the names of the pass and the resource.
    fn fail<T>(&self, access: &Access, error: impl FnOnce(String, String) -> GraphError) -> Result<T, GraphError> {
        Err(error(self.pass.name.clone(), self.resources[access.resource].name.clone()))
    }

    fn access(
        &self,
        access: &Access,
        features: &mut impl FnMut(vk::Format) -> vk::FormatFeatureFlags,
    ) -> Result<(), GraphError> {
        let (target, usage, kind) = (&self.resources[access.resource], access.usage, self.pass.kind);
        if !usage.fits(kind) {
            return self.fail(access, |pass, resource| GraphError::WrongPassKind { pass, resource, kind, usage });
        }
        if usage.writes() && matches!(target.origin, Origin::Upload | Origin::HistoryPrevious(_)) {
            return self.fail(access, |pass, resource| GraphError::ReadOnlyResource { pass, resource });
        }
        match (target.shape.image(), usage.image_needs(target.is_depth())) {
            (Some(info), Some((_, needed))) => {
                self.image_range(access, info)?;
                if let Some(reason) = views::flaw(access, info) {
                    return self.fail(access, |pass, resource| GraphError::BadView { pass, resource, reason });
                }
                let format = access.view.map_or(info.format, |view| view.format);
                let missing = needed & !features(format);
                if missing.is_empty() {
                    return Ok(());
                }
                self.fail(access, |pass, resource| GraphError::UnsupportedFormat { pass, resource, format, missing })
            }
            (None, _) if usage == Use::Texture && access.texel_format.is_none() => {
                let reason = "as a texture: give the buffer's handle a `format`".into();
                self.fail(access, |pass, resource| GraphError::BadView { pass, resource, reason })
            }
            (None, _) if usage.buffer_needs().is_some() => Ok(()),
            _ => self.fail(access, |pass, resource| GraphError::WrongResourceKind { pass, resource, usage }),
        }
    }

    /// Vulkan's enums hold any number, and a driver trusts them.
    fn values(&self, load_ops: &[(usize, LoadOp)], store_ops: &[(usize, StoreOp)]) -> Result<(), GraphError> {
        let refuse = |access: usize, value: &dyn Debug| {
            let value = format!("{value:?}");
            self.fail(&self.pass.accesses[access], |pass, resource| GraphError::BadValue { pass, resource, value })
        };
        let is_filter = |filter| [vk::Filter::NEAREST, vk::Filter::LINEAR].contains(&filter);
        for access in &self.pass.accesses {
            let value = match access.usage {
                Use::BlitSource(filter) if !is_filter(filter) => Some(format!("{filter:?}")),
                Use::Sampled(sampler) => sampler.flaw(),
                Use::Other(state) => scopes::flaw(state, self.resources[access.resource].shape.image().is_some()),
                _ => None,
            };
            if let Some(value) = value {
                return self.fail(access, |pass, resource| GraphError::BadValue { pass, resource, value });
            }
        }
        for &Attachment { access, clear, .. } in &self.pass.attachments {
            if self.resources[self.pass.accesses[access].resource].is_depth() && !clear.suits_depth() {
                return refuse(access, &clear);
            }
        }
        let (loads, stores) = (LoadOp::LOAD..=LoadOp::DONT_CARE, [StoreOp::STORE, StoreOp::DONT_CARE, StoreOp::NONE]);
        load_ops.iter().filter(|(_, op)| !loads.contains(op)).try_for_each(|(access, op)| refuse(*access, op))?;
        store_ops.iter().filter(|(_, op)| !stores.contains(op)).try_for_each(|(access, op)| refuse(*access, op))
    }

    fn image_range(&self, access: &Access, info: &ImageInfo) -> Result<(), GraphError> {
        let (range, usage, ImageInfo { mips, layers, .. }) = (access.range, access.usage, *info);
        let (first, end) = (range.first_mip, range.first_mip.saturating_add(range.mips));
        if first >= end || end > mips {
            return self.fail(access, |pass, resource| GraphError::MipOutOfRange { pass, resource, first, end, mips });
        }
        let (first, end) = (range.first_layer, range.first_layer.saturating_add(range.layers));
        if first >= end || end > layers {
            return self.fail(access, |pass, resource| GraphError::LayerOutOfRange {
                pass,
                resource,
                first,
                end,
                layers,
            });
        }
        if range.mips > 1
            && !matches!(
                usage,
                Use::Sampled(_) | Use::Texture | Use::CopySource | Use::CopyTarget | Use::Clear | Use::Other(_)
            )
        {
            return self.fail(access, |pass, resource| GraphError::SeveralMips { pass, resource, usage });
        }
        if matches!(usage, Use::BlitSource(_) | Use::BlitTarget | Use::Resolve) {
            self.samples(access, 1, info)?;
        }
        Ok(())
    }

    fn samples(&self, access: &Access, expected: u32, info: &ImageInfo) -> Result<(), GraphError> {
        let found = info.samples.as_raw();
        if found == expected {
            return Ok(());
        }
        self.fail(access, |pass, resource| GraphError::SampleCountMismatch { pass, resource, expected, found })
    }

    /// Holds each two accesses that overlap against each other. `order` is room to work in.
    fn pairs(&self, order: &mut Vec<usize>, logic: &mut Logic) -> Result<(), GraphError> {
        let accesses = &self.pass.accesses;
        order.clear();
        order.extend(0..accesses.len());
        order.sort_by_key(|&nth| (accesses[nth].resource, accesses[nth].range.first_layer));
        for group in order.chunk_by(|&a, &b| accesses[a].resource == accesses[b].resource) {
            let usage = accesses[group[0]].usage;
            if !usage.writes() && group.iter().all(|&nth| accesses[nth].usage == usage) {
                continue;
            }
            for (place, &a) in group.iter().enumerate() {
                let end = accesses[a].range.first_layer + accesses[a].range.layers;
                let mut others = group[place + 1..].iter().take_while(|&&b| accesses[b].range.first_layer < end);
                others.try_for_each(|&b| self.pair(&accesses[a.min(b)], &accesses[a.max(b)], logic))?;
            }
        }
        Ok(())
    }

    fn pair(&self, a: &Access, b: &Access, logic: &mut Logic) -> Result<(), GraphError> {
        let both = if a.range.overlaps(b.range) { logic.and(a.condition, b.condition) } else { Condition::NEVER };
        if !logic.can_hold(both) {
            return Ok(());
        }
        let (first, second) = (a.usage, b.usage);
        if first.writes() || second.writes() {
            return self.fail(a, |pass, resource| GraphError::FeedbackLoop { pass, resource, first, second });
        }
        let target = &self.resources[a.resource];
        let [first, second] = [a, b].map(|x| x.usage.state(x.state.stages, target.is_depth(), false).layout);
        if first != second && target.shape.image().is_some() {
            return self.fail(a, |pass, resource| GraphError::LayoutConflict { pass, resource, first, second });
        }
        Ok(())
    }

    /// Checks that the attachments agree, and returns their size and, if there are any, their layers.
    fn attachments(&self) -> Result<(vk::Extent2D, Option<u32>), GraphError> {
        let info_of = |access: &Access| self.resources[access.resource].shape.image().copied();
        let format_of = |access: &Access| access.view.map(|view| view.format);
        let attached =
            || self.pass.accesses.iter().filter(|access| access.usage.is_attachment() && access.is_first_alternative());
        let mut area = Some(self.pass.area).filter(|area| area.width > 0 && area.height > 0);
        let (mut layers, mut samples) = (None, None);
        for (access, info) in attached().filter_map(|access| Some((access, info_of(access)?))) {
            let found = info.mip_extent(access.range.first_mip);
            let expected = *area.get_or_insert(found);
            if found != expected {
                return self.fail(access, |pass, resource| GraphError::AttachmentSizeMismatch {
                    pass,
                    resource,
                    expected,
                    found,
                });
            }
            let found = access.attached_layers(&info);
            let expected = *layers.get_or_insert(found);
            if found != expected {
                return self.fail(access, |pass, resource| GraphError::AttachmentLayerMismatch {
                    pass,
                    resource,
                    expected,
                    found,
                });
            }
            if access.usage != Use::Resolve {
                self.samples(access, *samples.get_or_insert(info.samples.as_raw()), &info)?;
            }
        }
        if let Some(second) = attached().filter(|access| matches!(access.usage, Use::Depth | Use::DepthRead)).nth(1) {
            return self.fail(second, |pass, resource| GraphError::SecondDepthAttachment { pass, resource });
        }
        for (index, target) in self.pass.accesses.iter().enumerate().filter(|(_, a)| a.usage == Use::Resolve) {
            let source = self.pass.attachments.iter().find(|attachment| attachment.resolve == Some(index));
            let source = source.map(|attachment| &self.pass.accesses[attachment.access]);
            let reason = match source.and_then(info_of).zip(info_of(target)) {
                None => "no attachment resolves to it",
                Some(_) if source.is_some_and(|source| source.usage == Use::DepthRead) => "its source is read-only",
                Some((from, _)) if from.samples == vk::SampleCountFlags::TYPE_1 => "its source is not multisampled",
                Some(_) if source.map(format_of) != Some(format_of(target)) => "its source has another format",
                Some(_) if source.map(|it| it.aspects) != Some(target.aspects) => "its source has other aspects",
                Some(_) => continue,
            };
            return self.fail(target, |pass, resource| GraphError::BadResolve { pass, resource, reason });
        }
        let area = area.or((self.pass.kind == PassKind::Raw).then_some(self.pass.area));
        area.map(|area| (area, layers)).ok_or_else(|| GraphError::NoAttachments { pass: self.pass.name.clone() })
    }
}
