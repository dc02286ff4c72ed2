//! Animations: their keys, for each thing that they drive.

use super::accessor::Array;
use super::error::{Result, Within, fault, lookup};
use super::pointer::Resolver;
use super::schema;
use crate::scene::{Animation, Channel, Interpolation, Target};

/// What a channel costs beside its keys: its lists, its place among the driven, and its time in every pose.
const CHANNEL_OVERHEAD: u64 = 2048;

pub fn read(resolver: &Resolver, animation: &schema::Animation) -> Result<Animation> {
    let mut channels = Vec::new();
    for (index, channel) in animation.channels.iter().enumerate() {
        channels.extend(read_channel(resolver, channel, &animation.samplers).within("channel", index)?);
    }
    Ok(Animation::new(animation.name.clone().unwrap_or_default(), channels))
}

fn read_channel(
    resolver: &Resolver,
    channel: &schema::Channel,
    samplers: &[schema::AnimationSampler],
) -> Result<Vec<Channel>> {
    let (document, targets) = (resolver.document, resolver.targets(&channel.target)?);
    let Some((&first, others)) = targets.split_first() else { return Ok(Vec::new()) };
    let sampler = lookup(samplers, "sampler", channel.sampler)?;
    let interpolation = match sampler.interpolation.as_deref() {
        // A node is never half there.
        None | Some("LINEAR") if matches!(first, Target::Visible(_)) => Interpolation::Step,
        None | Some("LINEAR") => Interpolation::Linear,
        Some("STEP") => Interpolation::Step,
        Some("CUBICSPLINE") => Interpolation::CubicSpline,
        Some(other) => return Err(fault!(Invalid, "{other:?} is not an interpolation")),
    };
    let times = Array::open(document, sampler.input, &[1])?.floats(None)?;
    let values = Array::open(document, sampler.output, &[1, 2, 3, 4])?.floats(None)?;
    document.ledger.add_overhead(targets.len() as u64 * CHANNEL_OVERHEAD)?;
    document.ledger.reserve(others.len(), 4 * (times.len() + values.len()))?;
    let original = Channel { target: first, interpolation, times, values };
    let mut channels: Vec<_> = others.iter().map(|&target| Channel { target, ..original.clone() }).collect();
    channels.push(original);
    Ok(channels)
}
