//! What a channel drives: a node's property or, through `KHR_animation_pointer`, any other that is drawn.

use super::buffers::Document;
use super::error::{Result, lookup};
use super::material::{Materials, TextureRole, is_key};
use super::nodes::Placed;
use super::schema::{self, Whole};
use crate::scene::property::{Detail, Factor, LensPart, LightPart, Property, UvPart};
use crate::scene::{MaterialId, NodeId, Scene, Target};

const GLOSSY: &str = "KHR_materials_pbrSpecularGlossiness";
const SPECULAR: &str = "KHR_materials_specular";
const TRANSMISSION: &str = "KHR_materials_transmission";
const VOLUME: &str = "KHR_materials_volume";

pub struct Resolver<'a> {
    pub document: &'a Document<'a>,
    pub scene: &'a Scene,
    pub placed: &'a Placed,
    pub materials: &'a Materials,
}

impl Resolver<'_> {
    /// A light, a camera or a mesh can be at many nodes, or at none that is shown.
    pub fn targets(&self, target: &schema::ChannelTarget) -> Result<Vec<Target>> {
        let (name, found) = match (&target.extensions.pointer, target.node) {
            (Some(schema::Pointer { pointer }), _) => (pointer, self.follow(&pointer.split('/').collect::<Vec<_>>())?),
            (None, Some(node)) => (&target.path, self.of_node(node, &[&target.path])?),
            (None, None) => return Ok(Vec::new()),
        };
        if found.is_none() {
            self.document.ledger.warn(format!("the animation of {name} is ignored"));
        }
        Ok(found.unwrap_or_default())
    }

    /// `None` for a property that is not drawn.
    fn follow(&self, steps: &[&str]) -> Result<Option<Vec<Target>>> {
        let (list, number, property) = match steps {
            ["", "extensions", "KHR_lights_punctual", list @ "lights", number, property @ ..] => {
                (list, number, property)
            }
            ["", list, number, property @ ..] if *list != "lights" => (list, number, property),
            _ => return Ok(None),
        };
        let Ok(number) = number.parse() else { return Ok(None) };
        let Placed { meshes, cameras, lights, .. } = self.placed;
        Ok(match *list {
            "nodes" => self.of_node(Whole(number), property)?,
            "materials" => self.of_material(self.materials.get(Some(Whole(number)))?.0, property),
            "meshes" => self.of_weights(meshes.get(&number).map_or(&[], Vec::as_slice), property),
            "cameras" => lens_part(property).map(|part| {
                cameras.get(&number).into_iter().flatten().map(|&node| other(Detail::Lens(node, part))).collect()
            }),
            "lights" => light_part(property).map(|part| {
                lights.get(&number).into_iter().flatten().map(|&place| other(Detail::Light(place, part))).collect()
            }),
            _ => None,
        })
    }

    fn of_node(&self, number: Whole, property: &[&str]) -> Result<Option<Vec<Target>>> {
        let node = *lookup(&self.placed.ids, "node", number)?;
        Ok(Some(vec![match property {
            ["translation"] => Target::Translation(node),
            ["rotation"] => Target::Rotation(node),
            ["scale"] => Target::Scale(node),
            ["extensions", "KHR_node_visibility", "visible"] => Target::Visible(node),
            _ => return Ok(self.of_weights(&[node], property)),
        }]))
    }

    fn of_weights(&self, nodes: &[NodeId], property: &[&str]) -> Option<Vec<Target>> {
        let single: Option<usize> = match property {
            ["weights"] => None,
            ["weights", number] => Some(number.parse().ok()?),
            _ => return None,
        };
        let drawn =
            nodes.iter().flat_map(|node| self.placed.instances.get(node).cloned().unwrap_or(node.0..node.0 + 1));
        // All have the same mesh. A node of another scene has none here, and so no weights.
        let morphed = drawn.take_while(|&node| self.scene.nodes[node].weights.len() > single.unwrap_or(0)).map(NodeId);
        Some(morphed.map(|node| single.map_or(Target::Weights(node), |it| other(Detail::Weight(node, it)))).collect())
    }

    fn of_material(&self, id: MaterialId, property: &[&str]) -> Option<Vec<Target>> {
        // Of a material that has both workflows, one is drawn.
        let is_glossy = self.scene.materials[id.0].specular.is_some();
        let unused: &[&str] = if is_glossy { &["pbrMetallicRoughness"] } else { &["extensions", GLOSSY] };
        if property.starts_with(unused) {
            return Some(Vec::new());
        }
        if let [texture @ .., "extensions", "KHR_texture_transform", part] = property {
            let (role, part) = (texture_role(texture)? as usize, uv_part(part)?);
            let is_drawn = self.materials.placements.contains_key(&(id, role));
            return is_drawn.then(|| vec![other(Detail::Uv(id, role, part))]);
        }
        Some(vec![match property {
            ["pbrMetallicRoughness", "baseColorFactor"] | ["extensions", GLOSSY, "diffuseFactor"] => {
                Target::BaseColor(id)
            }
            ["emissiveFactor"] => Target::Emissive(id),
            ["extensions", _, "emissiveStrength"] => Target::EmissiveStrength(id),
            ["extras", key] if is_key(key, "glow_radius") => Target::GlowRadius(id),
            _ => other(Detail::Material(id, factor(property)?)),
        }])
    }
}

fn other(detail: Detail) -> Target {
    Target::Other(Property(detail))
}

fn factor(property: &[&str]) -> Option<Factor> {
    Some(match property {
        ["pbrMetallicRoughness", "metallicFactor"] => Factor::Metallic,
        ["pbrMetallicRoughness", "roughnessFactor"] => Factor::Roughness,
        ["normalTexture", "scale"] => Factor::NormalScale,
        ["occlusionTexture", "strength"] => Factor::OcclusionStrength,
        ["alphaCutoff"] => Factor::AlphaCutoff,
        ["extensions", GLOSSY, "glossinessFactor"] => Factor::Glossiness,
        ["extensions", GLOSSY, "specularFactor"] => Factor::Specular,
        ["extensions", SPECULAR, "specularFactor"] => Factor::DielectricStrength,
        ["extensions", SPECULAR, "specularColorFactor"] => Factor::DielectricTint,
        ["extensions", TRANSMISSION, "transmissionFactor"] => Factor::Transmission,
        ["extensions", VOLUME, "thicknessFactor"] => Factor::Thickness,
        ["extensions", VOLUME, "attenuationColor"] => Factor::AttenuationColor,
        ["extensions", VOLUME, "attenuationDistance"] => Factor::AttenuationDistance,
        ["extras", key] if is_key(key, "glow_share") => Factor::GlowShare,
        _ => return None,
    })
}

fn texture_role(texture: &[&str]) -> Option<TextureRole> {
    Some(match texture {
        ["pbrMetallicRoughness", "baseColorTexture"] | ["extensions", GLOSSY, "diffuseTexture"] => {
            TextureRole::BaseColor
        }
        ["pbrMetallicRoughness", "metallicRoughnessTexture"] => TextureRole::MetallicRoughness,
        ["extensions", GLOSSY, "specularGlossinessTexture"] => TextureRole::MetallicRoughness,
        ["normalTexture"] => TextureRole::Normal,
        ["occlusionTexture"] => TextureRole::Occlusion,
        ["emissiveTexture"] => TextureRole::Emissive,
        ["extensions", TRANSMISSION, "transmissionTexture"] => TextureRole::Transmission,
        ["extras", key] if is_key(key, "glow_texture") => TextureRole::Glow,
        _ => return None,
    })
}

fn uv_part(name: &str) -> Option<UvPart> {
    Some(match name {
        "offset" => UvPart::Offset,
        "rotation" => UvPart::Rotation,
        "scale" => UvPart::Scale,
        _ => return None,
    })
}

fn light_part(property: &[&str]) -> Option<LightPart> {
    Some(match property {
        ["color"] => LightPart::Color,
        ["intensity"] => LightPart::Strength,
        ["range"] => LightPart::Range,
        ["spot", "innerConeAngle"] => LightPart::InnerCone,
        ["spot", "outerConeAngle"] => LightPart::OuterCone,
        _ => return None,
    })
}

fn lens_part(property: &[&str]) -> Option<LensPart> {
    Some(match property {
        ["perspective", "yfov"] | ["orthographic", "ymag"] => LensPart::Height,
        ["perspective" | "orthographic", "znear"] => LensPart::Near,
        ["perspective" | "orthographic", "zfar"] => LensPart::Far,
        _ => return None,
    })
}
