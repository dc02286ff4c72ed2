//! Materials, with the glow that artists set in `extras`.

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;

use glam::{Vec2, Vec3, Vec4};
use serde::Deserialize;
use serde_json::Value;

use super::buffers::Document;
use super::error::{Result, Within, fault, lookup};
use super::image::{self, Images};
use super::schema::{self, TextureInfo, Whole};
use crate::one_line::one_line;
use crate::scene::property::UvParts;
use crate::scene::{AlphaMode, Material, MaterialId, Sampler, Scene, Target, Texture};

/// The file's numbers for the two UV sets that a material reads.
type UvSets = [Option<usize>; 2];

/// The places in [`Material::textures`].
#[derive(Clone, Copy)]
pub enum TextureRole {
    BaseColor,
    MetallicRoughness,
    Normal,
    Occlusion,
    Emissive,
    Glow,
    Transmission,
}

/// The file's materials, which keep their numbers in the scene.
pub struct Materials {
    listed: Vec<(MaterialId, UvSets)>,
    /// glTF's default material, for primitives that name none.
    default: MaterialId,
    /// Each texture's transform, by material and role.
    pub placements: BTreeMap<(MaterialId, usize), UvParts>,
}

impl Materials {
    pub fn read<'a>(document: &'a Document<'a>, scene: &mut Scene, images: &mut Images<'a>) -> Result<Self> {
        let (mut listed, mut placements) = (Vec::new(), BTreeMap::new());
        for (index, source) in document.root.materials.iter().enumerate() {
            let label = label(index, source);
            let mut reader =
                Reader { document, scene, images, uv_sets: [None; 2], placements: Vec::new(), label: &label };
            let material = reader.material(source).within("material", &label)?;
            let (uv_sets, placed) = (reader.uv_sets, reader.placements);
            let id = scene.add_material(material).within("material", &label)?;
            placements.extend(placed.into_iter().map(|(role, parts)| ((id, role as usize), parts)));
            listed.push((id, uv_sets));
        }
        Ok(Self { listed, default: scene.add_material(Material::default())?, placements })
    }

    pub fn get(&self, index: Option<Whole>) -> Result<(MaterialId, UvSets)> {
        index.map_or(Ok((self.default, [None; 2])), |index| lookup(&self.listed, "material", index).copied())
    }

    /// Warns of emissive textures that nothing ever lights, a common slip in exporters.
    pub fn warn_of_black_emission(&self, document: &Document, scene: &Scene) {
        let channels = scene.all_animations().flat_map(|animation| &animation.channels);
        let animated: HashSet<_> = channels.map(|channel| channel.target).collect();
        for (index, &(id, _)) in self.listed.iter().enumerate() {
            let material = &scene.materials[id.0];
            let is_black = material.emissive == Vec3::ZERO && !animated.contains(&Target::Emissive(id));
            if is_black && material.emissive_texture.is_some() {
                let label = label(index, &document.root.materials[index]);
                let cause = "its emissiveFactor is missing or black, and multiplies the texture; set it to [1, 1, 1]";
                document.ledger.warn(format!("material {label}: its emissive texture gives no light: {cause}"));
            }
        }
    }
}

fn label(index: usize, material: &schema::Material) -> String {
    material.name.as_ref().map_or(index.to_string(), |name| format!("{index} {:?}", one_line(name, 100)))
}

/// Whether an `extras` key is `wanted`, in any letter case and with or without separators.
pub fn is_key(key: &str, wanted: &str) -> bool {
    let letters = |text: &str| text.replace(['_', '-', ' '], "").to_lowercase();
    letters(key) == letters(wanted)
}

struct Reader<'a, 'r> {
    document: &'a Document<'a>,
    scene: &'r mut Scene,
    images: &'r mut Images<'a>,
    uv_sets: UvSets,
    placements: Vec<(TextureRole, UvParts)>,
    label: &'r str,
}

impl Reader<'_, '_> {
    fn material(&mut self, source: &schema::Material) -> Result<Material> {
        let unit = |factor: Option<f32>| factor.unwrap_or(1.0).clamp(0.0, 1.0);
        let color = |factor: Option<[f32; 4]>| factor.map_or(Vec4::ONE, Vec4::from).max(Vec4::ZERO);
        let mut material = Material {
            name: source.name.clone().unwrap_or_default(),
            double_sided: source.double_sided,
            unlit: source.extensions.unlit.is_some(),
            alpha_mode: match source.alpha_mode.as_deref() {
                None | Some("OPAQUE") => AlphaMode::Opaque,
                Some("MASK") => AlphaMode::Mask(source.alpha_cutoff.unwrap_or(0.5)),
                Some("BLEND") => AlphaMode::Blend,
                Some(other) => return Err(fault!(Invalid, "{other:?} is not an alpha mode")),
            },
            ..Material::default()
        };
        let (pbr, glossy) = (&source.pbr_metallic_roughness, source.extensions.specular_glossiness.as_ref());
        let (base, surface) = if let Some(glossy) = glossy.filter(|_| !material.unlit) {
            material.base_color = color(glossy.diffuse_factor);
            material.specular = Some(glossy.specular_factor.map_or(Vec3::ONE, Vec3::from).clamp(Vec3::ZERO, Vec3::ONE));
            material.roughness = 1.0 - unit(glossy.glossiness_factor);
            (&glossy.diffuse_texture, &glossy.specular_glossiness_texture)
        } else {
            material.base_color = color(pbr.base_color_factor);
            (material.metallic, material.roughness) = (unit(pbr.metallic_factor), unit(pbr.roughness_factor));
            (&pbr.base_color_texture, &pbr.metallic_roughness_texture)
        };
        material.base_color_texture = self.texture(TextureRole::BaseColor, base)?;
        // On an unlit material the rest is a fallback for viewers without that extension.
        if !material.unlit {
            material.metallic_roughness_texture = self.texture(TextureRole::MetallicRoughness, surface)?;
            material.normal_texture = self.texture(TextureRole::Normal, &source.normal_texture)?;
            material.normal_scale = source.normal_texture.as_ref().and_then(|info| info.scale).unwrap_or(1.0);
            material.emissive = Vec3::from(source.emissive_factor).max(Vec3::ZERO);
            material.emissive_strength = source.extensions.emissive.emissive_strength.unwrap_or(1.0);
            material.emissive_texture = self.texture(TextureRole::Emissive, &source.emissive_texture)?;
            material.occlusion_texture = self.texture(TextureRole::Occlusion, &source.occlusion_texture)?;
            material.occlusion_strength = unit(source.occlusion_texture.as_ref().and_then(|info| info.strength));
            material.transmission = source.extensions.transmission.transmission_factor.clamp(0.0, 1.0);
            material.transmission_texture =
                self.texture(TextureRole::Transmission, &source.extensions.transmission.transmission_texture)?;
            self.specular(&source.extensions.specular, &mut material);
            self.volume(&source.extensions.volume, &mut material);
        }
        self.glow(&source.extras, &mut material)?;
        Ok(material)
    }

    fn specular(&self, source: &schema::Specular, material: &mut Material) {
        material.dielectric_strength = source.specular_factor.unwrap_or(1.0).clamp(0.0, 1.0);
        material.dielectric_tint = source.specular_color_factor.map_or(Vec3::ONE, Vec3::from).max(Vec3::ZERO);
        if source.specular_texture.is_some() || source.specular_color_texture.is_some() {
            self.warn("the textures of KHR_materials_specular are left out".into());
        }
    }

    fn volume(&self, source: &schema::Volume, material: &mut Material) {
        material.thickness = source.thickness_factor.clamp(0.0, f32::MAX);
        material.attenuation_color =
            source.attenuation_color.map_or(Vec3::ONE, Vec3::from).clamp(Vec3::ZERO, Vec3::ONE);
        material.attenuation_distance = source.attenuation_distance.filter(|&it| it > 0.0).unwrap_or(f32::INFINITY);
        let absorbs = material.attenuation_distance.is_finite() && material.attenuation_color != Vec3::ONE;
        if absorbs && source.thickness_texture.is_some() {
            self.warn("its thickness texture is left out, so it is tinted as where it is thickest".into());
        }
    }

    fn glow(&mut self, extras: &Value, material: &mut Material) -> Result<()> {
        for (key, value) in extras.as_object().into_iter().flatten() {
            if is_key(key, "glow_share") {
                material.glow_share = self.number(key, value, 0.0..=1.0);
            } else if is_key(key, "glow_radius") {
                material.glow_radius = self.number(key, value, Material::GLOW_RADII).unwrap_or(1.0);
            } else if is_key(key, "glow_texture") {
                let numbered = Whole::deserialize(value).map(|index| TextureInfo { index, ..TextureInfo::default() });
                let info = numbered.or_else(|_| TextureInfo::deserialize(value));
                let info =
                    info.map_err(|_| fault!(Invalid, "{key} is {value}, not a texture's number or a textureInfo"))?;
                material.glow_texture = self.texture(TextureRole::Glow, &Some(info))?;
            } else if key.to_lowercase().starts_with("glow") {
                self.warn(format!("{key} is ignored; the keys are glow_share, glow_radius and glow_texture"));
            }
        }
        Ok(())
    }

    /// A custom property is easily left as text in Blender, so a number in quotes counts.
    fn number(&self, key: &str, value: &Value, range: RangeInclusive<f32>) -> Option<f32> {
        let (low, high) = range.into_inner();
        let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|number| number.is_finite());
        let used = number.map(|number| (number as f32).clamp(low, high));
        match used {
            None => self.warn(format!("{key} is {value}, not a number from {low} to {high}, and is ignored")),
            Some(used) if Some(used) != number.map(|number| number as f32) => {
                self.warn(format!("{key} is {value}, outside {low} to {high}; {used} is used"));
            }
            Some(_) => {}
        }
        used
    }

    fn texture(&mut self, role: TextureRole, info: &Option<TextureInfo>) -> Result<Option<Texture>> {
        let Some(info) = info else { return Ok(None) };
        let root = self.document.root;
        let texture = lookup(&root.textures, "texture", info.index)?;
        let placement = &info.extensions.transform;
        let set = placement.tex_coord.unwrap_or(info.tex_coord).0;
        let Some(uv_set) = self.uv_sets.iter().position(|used| used.is_none_or(|used| used == set)) else {
            self.warn(format!("texture {} reads a third UV set and is left out", info.index.0));
            return Ok(None);
        };
        let Some(image) = self.images.add(self.scene, texture, self.label)? else {
            self.warn(format!("texture {} has no PNG, JPEG, WebP or KTX2 image and is left out", info.index.0));
            return Ok(None);
        };
        self.uv_sets[uv_set] = Some(set);
        let sampler = match texture.sampler {
            Some(index) => image::sampler(lookup(&root.samplers, "sampler", index)?).within("sampler", index.0)?,
            None => Sampler::default(),
        };
        let scale = placement.scale.map_or(Vec2::ONE, Vec2::from);
        let parts = UvParts { offset: placement.offset.into(), rotation: placement.rotation, scale };
        self.placements.push((role, parts));
        Ok(Some(Texture { image, sampler, uv_set, transform: parts.transform() }))
    }

    fn warn(&self, warning: String) {
        self.document.ledger.warn(format!("material {}: {warning}", self.label));
    }
}
