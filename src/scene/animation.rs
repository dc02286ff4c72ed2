//! Keyframes, and their values between keys.

use glam::Quat;

use super::ids::{MaterialId, NodeId};
use super::invalid::{InvalidScene, ensure};
use super::property::Property;

/// What a channel drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// Three numbers a key.
    Translation(NodeId),
    /// Four numbers a key: a quaternion's X, Y, Z and W.
    Rotation(NodeId),
    /// Three numbers a key.
    Scale(NodeId),
    /// A number for each morph target of the node's mesh.
    Weights(NodeId),
    /// Four numbers a key.
    BaseColor(MaterialId),
    /// Three numbers a key.
    Emissive(MaterialId),
    /// One number a key.
    EmissiveStrength(MaterialId),
    /// One number a key.
    GlowRadius(MaterialId),
    /// One number a key: at 0 the node is not [visible](super::Node::visible).
    Visible(NodeId),
    /// Any other property that `KHR_animation_pointer` drives.
    Other(Property),
}

/// How a value moves between keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// It holds until the next key.
    Step,
    /// In a straight line; rotations take the shortest arc.
    Linear,
    /// On a Hermite spline. Each key has three values: in-tangent, value and out-tangent.
    CubicSpline,
}

/// The keys of one property. Before the first and after the last, the nearest key holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The property.
    pub target: Target,
    /// How it moves between keys.
    pub interpolation: Interpolation,
    /// Each key's time in seconds, in order.
    pub times: Vec<f32>,
    /// Each key's numbers, one key after another.
    pub values: Vec<f32>,
}

impl Channel {
    /// A channel of these keys.
    pub fn new(target: Target, interpolation: Interpolation, times: Vec<f32>, values: Vec<f32>) -> Self {
        Self { target, interpolation, times, values }
    }

    pub(super) fn validate(&self, width: usize) -> Result<(), InvalidScene> {
        ensure!(!self.times.is_empty(), "a channel has no keys");
        ensure!(self.times.iter().chain(&self.values).all(|number| number.is_finite()), "a key is not finite");
        ensure!(self.times.is_sorted(), "key times go backwards");
        let (keys, found) = (self.times.len(), self.values.len());
        let wanted = keys * width * if self.interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        ensure!(found == wanted, "{keys} keys need {wanted} numbers, not {found}");
        Ok(())
    }

    /// Writes the value at `time` to `out`, which is as wide as one value.
    pub(super) fn sample(&self, time: f32, out: &mut [f32]) {
        let width = out.len();
        let element = |index: usize| &self.values[index * width..][..width];
        let cubic = self.interpolation == Interpolation::CubicSpline;
        let value = |key: usize| element(if cubic { key * 3 + 1 } else { key });

        let next = self.times.partition_point(|&key_time| key_time <= time);
        let key = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return out.copy_from_slice(value(key));
        }
        let span = self.times[next] - self.times[key];
        let t = (time - self.times[key]) / span;
        let (from, to) = (value(key), value(next));
        if cubic {
            let (leaving, arriving) = (element(key * 3 + 2), element(next * 3));
            let ease = t * t * (3.0 - 2.0 * t);
            for (i, out) in out.iter_mut().enumerate() {
                let bend = span * t * (1.0 - t) * ((1.0 - t) * leaving[i] - t * arriving[i]);
                *out = from[i] + (to[i] - from[i]) * ease + bend;
            }
        } else if matches!(self.target, Target::Rotation(_)) {
            unit_rotation(from).slerp(unit_rotation(to), t).write_to_slice(out);
        } else {
            for (i, out) in out.iter_mut().enumerate() {
                *out = from[i] + (to[i] - from[i]) * t;
            }
        }
    }
}

/// Quantised and splined quaternions are not of unit length, and a zero one means nothing.
pub(super) fn unit_rotation(xyzw: &[f32]) -> Quat {
    glam::Vec4::from_slice(xyzw).try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
}

/// Channels that share a clock, and loop together when the longest has ended.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Animation {
    /// What [`Scene::play`](super::Scene::play) finds it by.
    pub name: String,
    /// What it drives.
    pub channels: Vec<Channel>,
}

impl Animation {
    /// An animation of these channels.
    pub fn new(name: impl Into<String>, channels: Vec<Channel>) -> Self {
        Self { name: name.into(), channels }
    }

    /// The time of its last key, in seconds.
    pub(super) fn duration(&self) -> f32 {
        self.channels.iter().filter_map(|channel| channel.times.last().copied()).fold(0.0, f32::max)
    }
}
