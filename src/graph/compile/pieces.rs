//! Cuts each buffer into pieces at the ends of the ranges that passes use.
//!
//! Every later step then treats a piece as it treats a layer of an image.

use crate::graph::pass::Declared;
use crate::graph::{GraphError, Resource, Shape};

pub fn cut(resources: &mut [Resource], passes: &mut [Declared]) -> Result<(), GraphError> {
    if passes.iter().all(|pass| pass.byte_ranges.is_empty()) {
        return Ok(());
    }
    for Declared { planned, byte_ranges, .. } in passes.iter() {
        for (access, bytes) in byte_ranges {
            let index = planned.accesses[*access].resource;
            let (start, end, Shape::Buffer(size, _)) = (bytes.start, bytes.end, resources[index].shape) else {
                continue;
            };
            if start >= end || end > size {
                let (pass, resource) = (planned.name.clone(), resources[index].name.clone());
                return Err(GraphError::BytesOutOfRange { pass, resource, start, end, size });
            }
            let inside = || [start, end].into_iter().filter(|&cut| cut != 0 && cut != size);
            resources[index].cuts.extend(inside());
            // A history's halves trade places.
            if let Some(other) = resources[index].origin.other_half() {
                resources[other].cuts.extend(inside());
            }
        }
    }
    for Resource { cuts, .. } in resources.iter_mut() {
        cuts.sort_unstable();
        cuts.dedup();
    }
    for Declared { planned, byte_ranges, .. } in passes {
        for access in planned.accesses.iter_mut().filter(|access| !resources[access.resource].cuts.is_empty()) {
            access.range = resources[access.resource].whole();
        }
        for (access, bytes) in byte_ranges {
            let access = &mut planned.accesses[*access];
            let piece_of = |byte| resources[access.resource].cuts.partition_point(|&cut| cut <= byte) as u32;
            let (first, last) = (piece_of(bytes.start), piece_of(bytes.end - 1));
            (access.range.first_layer, access.range.layers) = (first, last + 1 - first);
        }
    }
    Ok(())
}
