//! Gives each resource the usage flags and the lifetime that its passes imply.

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, ImageUsageFlags as U};

use crate::graph::{Origin, PlannedPass, Resource, Shape};

pub fn infer(resources: &mut [Resource], passes: &[PlannedPass]) {
    // Whether its contents ever pass through memory. A tile GPU keeps the other attachments on the chip.
    let mut leaves_pass = vec![false; resources.len()];
    for (index, pass) in passes.iter().enumerate() {
        for (nth, access) in pass.accesses.iter().enumerate() {
            let resource = &mut resources[access.resource];
            resource.lifetime = Some(resource.lifetime.as_ref().map_or(index, |life| *life.start())..=index);
            let depth = resource.is_depth();
            match &mut resource.shape {
                Shape::Image(_, usage) => *usage |= access.usage.image_needs(depth).unwrap_or_default().0,
                Shape::Buffer(_, usage) => *usage |= access.usage.buffer_needs().unwrap_or_default(),
            }
            let attachment = pass.attachments.iter().find(|attachment| attachment.access == nth);
            leaves_pass[access.resource] |=
                attachment.is_none_or(|it| it.load == LoadOp::LOAD || it.store == StoreOp::STORE);
        }
    }
    for (resource, leaves_pass) in resources.iter_mut().zip(leaves_pass) {
        if let (Shape::Image(_, usage), Origin::Transient) = (&mut resource.shape, resource.origin)
            && resource.lifetime.is_some()
            && !leaves_pass
        {
            *usage |= U::TRANSIENT_ATTACHMENT;
        }
    }
    join_histories(resources);
}

/// A history's halves trade places, and the first frame clears one.
fn join_histories(resources: &mut [Resource]) {
    for current in 0..resources.len() {
        let Origin::HistoryCurrent(previous) = resources[current].origin else { continue };
        if resources[current].lifetime.is_none() {
            continue;
        }
        let shape = match (resources[current].shape, resources[previous].shape) {
            (Shape::Image(info, a), Shape::Image(_, b)) => Shape::Image(info, a | b | U::TRANSFER_DST),
            (Shape::Buffer(size, a), Shape::Buffer(_, b)) => {
                Shape::Buffer(size, a | b | vk::BufferUsageFlags::TRANSFER_DST)
            }
            (shape, _) => shape,
        };
        (resources[current].shape, resources[previous].shape) = (shape, shape);
    }
}
