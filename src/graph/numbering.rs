//! Numbers the subresources of all resources, so that a walk over a frame can keep its state in one vector.
//!
//! A subresource is one mip of one layer of an image, or one piece of a buffer.

use std::ops::Range;

use super::{Access, Resource, Subresources};

pub struct Numbering {
    /// For each resource, the numbers of its subresources, and how many layers it has.
    resources: Vec<(Range<usize>, u32)>,
    count: usize,
}

impl Numbering {
    pub fn new(resources: &[Resource]) -> Self {
        let mut count = 0;
        let mut next = |resource: &Resource| {
            let (whole, first) = (resource.whole(), count);
            count += whole.mips as usize * whole.layers as usize;
            (first..count, whole.layers)
        };
        Self { resources: resources.iter().map(&mut next).collect(), count }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// In the order of [`Subresources::iter`].
    pub fn of_resource(&self, resource: usize) -> Range<usize> {
        self.resources[resource].0.clone()
    }

    pub fn at(&self, resource: usize, (mip, layer): (u32, u32)) -> usize {
        let (numbers, layers) = &self.resources[resource];
        numbers.start + mip as usize * *layers as usize + layer as usize
    }

    /// The mip and the layer of one of a resource's subresources.
    pub fn mip_and_layer(&self, resource: usize, subresource: usize) -> (u32, u32) {
        let (numbers, layers) = &self.resources[resource];
        let (nth, layers) = (subresource - numbers.start, *layers as usize);
        ((nth / layers) as u32, (nth % layers) as u32)
    }

    pub fn of_range(&self, resource: usize, range: Subresources) -> impl Iterator<Item = usize> + use<'_> {
        range.iter().map(move |mip_and_layer| self.at(resource, mip_and_layer))
    }

    pub fn of_access(&self, access: &Access) -> impl Iterator<Item = usize> + use<'_> {
        self.of_range(access.resource, access.range)
    }
}
