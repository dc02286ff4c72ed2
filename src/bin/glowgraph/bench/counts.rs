//! What a frame asks of any device, counted from its plan.

use std::collections::HashSet;

use glowgraph::graph::{Access, PassKind, Plan, PlannedPass, Resource, Use};
use glowgraph::vk;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counts {
    pub passes: usize,
    pub barriers: usize,
    /// Read and written, over the pixels of the graph's size.
    pub bytes_per_pixel: f64,
}

impl Counts {
    /// Of what is recorded with these switches on.
    pub fn of(plan: &Plan, switches: &[bool]) -> Self {
        let ran = plan.with_switches(switches);
        // The bloom has no raw pass, so one of those is the engine's.
        let passes = || ran.passes.iter().filter(|pass| pass.kind != PassKind::Raw);
        let bytes: u64 = passes().map(|pass| bytes_moved(&ran, pass)).sum();
        let pixels = f64::from(ran.extent.width) * f64::from(ran.extent.height);
        Self { passes: passes().count(), barriers: ran.barriers().count(), bytes_per_pixel: bytes as f64 / pixels }
    }
}

fn bytes_moved(plan: &Plan, pass: &PlannedPass) -> u64 {
    let bytes = |counts: fn(&Access) -> bool| -> u64 {
        // A set, so that what is bound twice counts once.
        let accesses = pass.accesses.iter().filter(|access| counts(access));
        let parts: HashSet<_> = accesses.flat_map(|it| it.range.iter().map(|part| (it.resource, part))).collect();
        parts.into_iter().map(|(resource, part)| part_bytes(&plan.resources[resource], part)).sum()
    };
    bytes(reads) + bytes(|access| access.usage.writes())
}

fn reads(access: &Access) -> bool {
    match access.usage {
        // An attachment keeps its contents by loading them, as it must to blend onto them.
        Use::Color | Use::Depth | Use::Other(_) => access.keeps_contents,
        usage => usage == Use::StorageReadWrite || !usage.writes(),
    }
}

/// The size of one mip of one layer, or of one piece of a buffer.
fn part_bytes(resource: &Resource, (mip, layer): (u32, u32)) -> u64 {
    let Some(info) = resource.shape.image() else {
        let mut piece = resource.whole();
        (piece.first_layer, piece.layers) = (layer, 1);
        let bytes = resource.bytes(piece);
        return bytes.end - bytes.start;
    };
    let vk::Extent3D { width, height, depth } = info.mip_volume(mip);
    [width, height, depth, info.samples.as_raw()].map(u64::from).iter().product::<u64>() * texel_bytes(info.format)
}

/// For uncompressed colour formats, whose names start with each channel's bits, as `B10G11R11_UFLOAT_PACK32` does.
fn texel_bytes(format: vk::Format) -> u64 {
    let name = format!("{format:?}");
    let channels = name.split('_').next().unwrap_or_default();
    channels.split(char::is_alphabetic).filter_map(|bits| bits.parse::<u64>().ok()).sum::<u64>() / 8
}
