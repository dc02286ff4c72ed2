//! The kinds of access that only some steps make, so that tests can show that their seeds reach each.

use std::collections::BTreeMap;

use glowgraph::graph::{Access, Holds, Party, Plan, PlannedPass, Reason, Use};
use glowgraph::vk::{Format, PipelineStageFlags2 as S};

/// Those of all graphs.
pub const USUAL: [&str; 14] = [
    "copy between formats",
    "inferred read",
    "inferred texel read",
    "inferred vertex stage",
    "mip chain",
    "named in a second set",
    "placeholder",
    "rectangle of a buffer",
    "rectangle of an image",
    "storage image write",
    "storage texel read",
    "storage texel write",
    "texture",
    "uniform texel read",
];
/// Those of [`with_features`](super::RandomGraph::with_features).
pub const OPTIONAL: [&str; 5] = ["build", "indexed image", "query", "query in a vertex shader", "refit"];

fn kinds_of(plan: &Plan, pass: &PlannedPass, access: &Access) -> impl Iterator<Item = &'static str> + use<> {
    let (usage, image) = (access.usage, plan.resources[access.resource].shape.image());
    let is_in = |what: &str| pass.name.rsplit('/').next().unwrap().starts_with(what);
    let place = access.binding.map(|it| (it.set, it.number));
    let detail = pass.bindings.iter().find(|it| place == Some((it.binding.set, it.binding.number)));
    let (is_texels, in_vertices) = (access.texel_format.is_some(), access.state.stages == S::VERTEX_SHADER);
    let all = [
        ("copy between formats", image.is_some_and(|it| [Format::R32_UINT, Format::R32G32_UINT].contains(&it.format))),
        ("inferred read", is_in("unsaid read") && usage == Use::StorageReadWrite),
        ("inferred texel read", is_texels && usage == Use::StorageReadWrite),
        ("inferred vertex stage", is_in("look up") && in_vertices),
        ("mip chain", pass.name.contains(" mip ")),
        ("named in a second set", detail.is_some_and(|it| it.binding.set == 1 && it.holds == Holds::Resources)),
        ("placeholder", detail.is_some_and(|it| matches!(it.holds, Holds::Placeholder { .. }))),
        ("rectangle of a buffer", is_in("rectangle") && image.is_none() && usage.writes()),
        ("rectangle of an image", is_in("rectangle") && image.is_some() && usage.writes()),
        ("storage image write", image.is_some() && usage == Use::StorageWrite),
        ("storage texel read", is_texels && usage == Use::StorageRead),
        ("storage texel write", is_texels && usage == Use::StorageWrite),
        ("texture", image.is_some() && usage == Use::Texture),
        ("uniform texel read", is_texels && usage == Use::Texture),
        ("build", is_in("build")),
        ("indexed image", detail.is_some_and(|it| matches!(it.holds, Holds::Table { .. }))),
        ("query", usage == Use::Structure),
        ("query in a vertex shader", usage == Use::Structure && access.state.stages.contains(S::VERTEX_SHADER)),
        ("refit", is_in("refit")),
    ];
    all.into_iter().filter_map(|(kind, is_so)| is_so.then_some(kind))
}

/// Removes in turn each barrier that an access of these kinds needs, and counts by kind the losses that the checker
/// notices. It must notice each, unless the barrier waits for readers or for memory, which another may do too.
pub fn lose_barriers(seed: u64, plan: &Plan, noticed: &mut BTreeMap<&'static str, usize>) {
    for (nth, barrier) in plan.barriers().enumerate() {
        let Party::Access { pass, access, .. } = barrier.needed_by else { continue };
        let kinds: Vec<_> = kinds_of(plan, &plan.passes[pass], &plan.passes[pass].accesses[access]).collect();
        if kinds.is_empty() {
            continue;
        }
        let mut broken = plan.clone();
        broken.remove_barrier(nth);
        if broken.check().is_empty() {
            let may_be_spare = matches!(barrier.reason, Reason::WriteAfterRead | Reason::MemoryReuse);
            assert!(may_be_spare, "seed {seed}: {}", plan.describe(barrier));
        } else {
            kinds.into_iter().for_each(|kind| *noticed.entry(kind).or_default() += 1);
        }
    }
}
