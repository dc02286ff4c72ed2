//! Gives each resource the usage flags and the lifetime that its passes imply.

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, ImageUsageFlags as U};

use crate::graph::{Condition, ImageInfo, Origin, PassKind, PlannedPass, Resource, Shape, View};

pub fn infer(resources: &mut [Resource], passes: &mut [PlannedPass]) {
    // Whether its contents ever pass through memory. A tile GPU keeps the other attachments on the chip.
    let mut leaves_pass = vec![false; resources.len()];
    for (index, pass) in passes.iter_mut().enumerate() {
        for (nth, access) in pass.accesses.iter_mut().enumerate() {
            // The side of an `either` that the pass's own switches rule out needs nothing.
            if access.condition == Condition::NEVER {
                access.view = None;
                continue;
            }
            let resource = &mut resources[access.resource];
            resource.extend_life(index);
            let depth = resource.is_depth();
            match &mut resource.shape {
                Shape::Image(info, usage) => {
                    *usage |= access.usage.image_needs(depth).unwrap_or_default().0;
                    access.view.into_iter().for_each(|view| allow_view(info, view));
                }
                Shape::Buffer(_, usage) if access.descriptor() == Some(vk::DescriptorType::STORAGE_TEXEL_BUFFER) => {
                    *usage |= vk::BufferUsageFlags::STORAGE_TEXEL_BUFFER;
                }
                Shape::Buffer(_, usage) => *usage |= access.usage.buffer_needs().unwrap_or_default(),
            }
            let attachment = pass.attachments.iter().find(|attachment| attachment.access == nth);
            // A raw pass may begin its rendering more than once.
            leaves_pass[access.resource] |= pass.kind == PassKind::Raw
                || attachment.is_none_or(|it| it.load == LoadOp::LOAD || it.store == StoreOp::STORE);
        }
    }
    for (resource, leaves_pass) in resources.iter_mut().zip(leaves_pass) {
        if resource.origin == Origin::Persistent {
            resource.shape = transferable(resource.shape);
        } else if let (Shape::Image(_, usage), Origin::Transient) = (&mut resource.shape, resource.origin)
            && resource.lifetime.is_some()
            && !leaves_pass
            && (U::COLOR_ATTACHMENT | U::DEPTH_STENCIL_ATTACHMENT).contains(*usage)
        {
            *usage |= U::TRANSIENT_ATTACHMENT;
        }
    }
    join_histories(resources);
}

fn allow_view(info: &mut ImageInfo, view: View) {
    if view.format != info.format {
        info.allow_format(view.format);
    }
    if info.is_volume() && view.kind != vk::ImageViewType::TYPE_3D {
        info.flags |= vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE;
    }
}

/// The first frame clears what lasts, and a later frame may inherit it.
fn transferable(shape: Shape) -> Shape {
    match shape {
        Shape::Image(info, usage) => Shape::Image(info, usage | U::TRANSFER_SRC | U::TRANSFER_DST),
        Shape::Buffer(size, usage) => {
            Shape::Buffer(size, usage | vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST)
        }
    }
}

/// A history's halves trade places, so each needs what either does.
fn join_histories(resources: &mut [Resource]) {
    for current in 0..resources.len() {
        let Origin::HistoryCurrent(previous) = resources[current].origin else { continue };
        if resources[current].lifetime.is_none() {
            continue;
        }
        let shape = transferable(match (resources[current].shape, resources[previous].shape) {
            (Shape::Image(mut info, a), Shape::Image(other, b)) => {
                if other.flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT) {
                    info.allow_format(other.other_format);
                }
                Shape::Image(ImageInfo { flags: info.flags | other.flags, ..info }, a | b)
            }
            (Shape::Buffer(size, a), Shape::Buffer(_, b)) => Shape::Buffer(size, a | b),
            (shape, _) => shape,
        });
        (resources[current].shape, resources[previous].shape) = (shape, shape);
    }
}
