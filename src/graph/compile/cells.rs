//! Numbers every mip and layer of every resource, so that each step can keep its state in one vector.

use std::ops::Range;

use crate::graph::{Access, Resource};

pub struct Cells {
    /// For each resource, its cells and its number of layers.
    resources: Vec<(Range<usize>, u32)>,
    count: usize,
}

impl Cells {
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

    /// A resource's cells, in the order of `Subresources::iter`.
    pub fn of_resource(&self, resource: usize) -> Range<usize> {
        self.resources[resource].0.clone()
    }

    pub fn at(&self, resource: usize, (mip, layer): (u32, u32)) -> usize {
        let (cells, layers) = &self.resources[resource];
        cells.start + mip as usize * *layers as usize + layer as usize
    }

    pub fn of_access(&self, access: &Access) -> impl Iterator<Item = usize> + use<'_> {
        let resource = access.resource;
        access.range.iter().map(move |place| self.at(resource, place))
    }
}
