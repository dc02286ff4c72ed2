//! Gives the graph's own buffers the usage flags of extensions, where a `Use::Other` calls for them.
//!
//! A state may name more than its pass does, and the pass may never run on a device without the feature. So an
//! import need not have these flags, and a device that refuses one only causes a warning.

use std::collections::BTreeSet;

use crate::graph::{Condition, DeviceInfo, PlannedPass, Refusal, Resource, Shape, Use};

/// Returns warnings.
pub fn add_usage(resources: &mut [Resource], passes: &[PlannedPass], device: &dyn DeviceInfo) -> Vec<String> {
    let mut wanted = BTreeSet::new();
    for access in passes.iter().flat_map(|pass| &pass.accesses).filter(|it| it.condition != Condition::NEVER) {
        let (Use::Other(state), origin) = (access.usage, resources[access.resource].origin) else { continue };
        // A history's halves trade places.
        let own = origin.import().is_none().then_some(access.resource).into_iter().chain(origin.other_half());
        wanted.extend(own.flat_map(|index| state.extension_usages().map(move |flags| (index, flags))));
    }
    let mut warnings = Vec::new();
    for (index, flags) in wanted {
        let Resource { name, shape: Shape::Buffer(size, usage), .. } = &mut resources[index] else { continue };
        match (!usage.contains(flags)).then(|| device.buffer_memory(*size, *usage | flags)) {
            Some(Err(Refusal::Unsupported(reason))) => {
                warnings.push(format!("'{name}' does not get all the usage flags that its passes imply: {reason}"));
            }
            _ => *usage |= flags,
        }
    }
    warnings
}
