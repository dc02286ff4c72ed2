//! One `vkCmdPipelineBarrier2`, with its scopes spelled out once for all frames.

use ash::vk::ImageLayout;

use super::effects::Touch;
use super::scopes::{self, Stages};
use crate::graph::numbering::Numbering;
use crate::graph::{Barrier, Condition, Plan};

/// A barrier, as the specification's rules see it.
#[derive(Clone, Copy)]
pub struct Dependency {
    pub when: Condition,
    /// `None` if its access scopes cover all memory.
    pub resource: Option<usize>,
    /// The two synchronization scopes.
    pub first: Stages,
    pub second: Stages,
    /// The two access scopes.
    pub source: Touch,
    pub target: Touch,
    /// The old and the new layout, if it changes an image's.
    pub layouts: Option<[ImageLayout; 2]>,
    /// Whether its access scopes include the subresource that it is being applied to.
    pub covers: bool,
}

impl Dependency {
    fn of(plan: &Plan, &Barrier { resource, before, after, condition, .. }: &Barrier) -> Self {
        let is_image = resource.is_some_and(|index| plan.resources[index].shape.image().is_some());
        Self {
            when: condition,
            resource,
            first: scopes::first_scope(before.stages),
            second: scopes::second_scope(after.stages),
            source: Touch { stages: scopes::named(before.stages), access: scopes::accesses(before.access) },
            target: Touch { stages: scopes::named(after.stages), access: scopes::accesses(after.access) },
            layouts: (is_image && before.layout != after.layout).then_some([before.layout, after.layout]),
            covers: true,
        }
    }

    /// As it applies to memory that it does not name. Execution dependencies hold for all resources.
    fn seen_from_afar(self) -> Self {
        Self { covers: self.resource.is_none(), layouts: None, ..self }
    }
}

/// The barriers on one subresource.
pub struct Group {
    pub resource: usize,
    pub subresource: usize,
    /// Those of the call that is recorded first, to flush aliases, and those of the call itself.
    pub calls: [Vec<Dependency>; 2],
}

pub struct PlayedCall {
    /// In the order of their subresources.
    pub groups: Vec<Group>,
    /// Every barrier of the two calls, as it applies to memory that it does not name.
    pub seen_from_afar: [Vec<Dependency>; 2],
}

impl PlayedCall {
    pub fn new<'b>(plan: &Plan, numbering: &Numbering, barriers: impl IntoIterator<Item = &'b Barrier>) -> Self {
        let (mut named, mut seen_from_afar) = (Vec::new(), [Vec::new(), Vec::new()]);
        for barrier in barriers {
            for (call, one) in [barrier.alias_flush(), Some(*barrier)].iter().enumerate() {
                let Some(dependency) = one.as_ref().map(|one| Dependency::of(plan, one)) else { continue };
                seen_from_afar[call].push(dependency.seen_from_afar());
                let Some(resource) = barrier.resource else { continue };
                named.extend(
                    numbering.of_range(resource, barrier.range).map(|number| (number, resource, call, dependency)),
                );
            }
        }
        named.sort_by_key(|&(subresource, ..)| subresource);
        let group = |run: &[(usize, usize, usize, Dependency)]| Group {
            subresource: run[0].0,
            resource: run[0].1,
            calls: [0, 1].map(|call| run.iter().filter(|it| it.2 == call).map(|it| it.3).collect()),
        };
        Self { groups: named.chunk_by(|a, b| a.0 == b.0).map(group).collect(), seen_from_afar }
    }
}
