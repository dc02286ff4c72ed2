//! Animations of nodes and, through `KHR_animation_pointer`, of materials.

use super::accessor::Array;
use super::buffers::Document;
use super::error::{Result, Within, fault, lookup};
use super::material::{Materials, is_key};
use super::schema::{self, Whole};
use crate::scene::{Animation, Channel, Interpolation, NodeId, Scene, Target};

pub struct Reader<'a> {
    pub document: &'a Document<'a>,
    pub scene: &'a Scene,
    pub nodes: &'a [NodeId],
    pub materials: &'a Materials,
}

impl Reader<'_> {
    pub fn animation(&self, animation: &schema::Animation) -> Result<Animation> {
        let mut channels = Vec::new();
        for (index, channel) in animation.channels.iter().enumerate() {
            channels.extend(self.channel(channel, &animation.samplers).within("channel", index)?);
        }
        Ok(Animation::new(animation.name.clone().unwrap_or_default(), channels))
    }

    fn channel(&self, channel: &schema::Channel, samplers: &[schema::AnimationSampler]) -> Result<Option<Channel>> {
        let Some(target) = self.target(&channel.target)? else { return Ok(None) };
        let sampler = lookup(samplers, "sampler", channel.sampler)?;
        let interpolation = match sampler.interpolation.as_deref() {
            None | Some("LINEAR") => Interpolation::Linear,
            Some("STEP") => Interpolation::Step,
            Some("CUBICSPLINE") => Interpolation::CubicSpline,
            Some(other) => return Err(fault!(Invalid, "{other:?} is not an interpolation")),
        };
        let times = Array::open(self.document, sampler.input, &[1])?.floats(None)?;
        let values = Array::open(self.document, sampler.output, &[1, 3, 4])?.floats(None)?;
        Ok(Some(Channel { target, interpolation, times, values }))
    }

    fn target(&self, target: &schema::ChannelTarget) -> Result<Option<Target>> {
        let Some(schema::Pointer { pointer }) = &target.extensions.pointer else {
            return target.node.map_or(Ok(None), |node| self.node_target(node, &target.path));
        };
        let steps: Vec<_> = pointer.split('/').collect();
        let index = steps.get(2).and_then(|step| step.parse().ok()).map(Whole);
        let material = || self.materials.get(index).map(|(id, _)| id);
        Ok(Some(match (&steps[..], index) {
            (["", "nodes", _, path], Some(node)) => return self.node_target(node, path),
            (["", "materials", _, property @ ..], Some(_)) => match property {
                ["pbrMetallicRoughness", "baseColorFactor"] => Target::BaseColor(material()?),
                ["emissiveFactor"] => Target::Emissive(material()?),
                ["extensions", _, "emissiveStrength"] => Target::EmissiveStrength(material()?),
                ["extras", key] if is_key(key, "glow_radius") => Target::GlowRadius(material()?),
                _ => return self.ignore(pointer),
            },
            _ => return self.ignore(pointer),
        }))
    }

    fn node_target(&self, node: Whole, path: &str) -> Result<Option<Target>> {
        let node = *lookup(self.nodes, "node", node)?;
        Ok(match path {
            "translation" => Some(Target::Translation(node)),
            "rotation" => Some(Target::Rotation(node)),
            "scale" => Some(Target::Scale(node)),
            // A node of another scene has no mesh here, and so no weights.
            "weights" => (!self.scene.nodes[node.0].weights.is_empty()).then_some(Target::Weights(node)),
            _ => return self.ignore(path),
        })
    }

    fn ignore(&self, property: &str) -> Result<Option<Target>> {
        self.document.ledger.warn(format!("the animation of {property} is ignored"));
        Ok(None)
    }
}
