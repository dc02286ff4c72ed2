//! Materials, with the glow that artists set in `extras`.

use std::ops::RangeInclusive;

use glam::{Affine2, Vec2, Vec3, Vec4};
use serde::Deserialize;
use serde_json::Value;

use super::buffers::Document;
use super::error::{Result, Within, fault, lookup};
use super::image;
use super::schema::{self, TextureInfo, Whole};
use crate::scene::{AlphaMode, ImageId, Material, MaterialId, Sampler, Scene, Texture};

/// The file's numbers for the two UV sets that a material reads.
type UvSets = [Option<usize>; 2];

/// The file's materials, which keep their numbers in the scene.
pub struct Materials {
    listed: Vec<(MaterialId, UvSets)>,
    /// glTF's default material, for primitives that name none.
    default: MaterialId,
}

impl Materials {
    pub fn read(document: &Document, scene: &mut Scene) -> Result<Self> {
        let mut images = vec![None; document.root.images.len()];
        let mut listed = Vec::new();
        for (index, source) in document.root.materials.iter().enumerate() {
            let label = source.name.as_ref().map_or(index.to_string(), |name| format!("{index} {name:?}"));
            let mut reader = Reader { document, scene, images: &mut images, uv_sets: [None; 2], label: &label };
            let material = reader.material(source).within("material", &label)?;
            let uv_sets = reader.uv_sets;
            listed.push((scene.add_material(material).within("material", &label)?, uv_sets));
        }
        Ok(Self { listed, default: scene.add_material(Material::default())? })
    }

    pub fn get(&self, index: Option<Whole>) -> Result<(MaterialId, UvSets)> {
        index.map_or(Ok((self.default, [None; 2])), |index| lookup(&self.listed, "material", index).copied())
    }
}

/// Whether an `extras` key is `wanted`, in any letter case and with or without separators.
pub fn is_key(key: &str, wanted: &str) -> bool {
    let letters = |text: &str| text.replace(['_', '-', ' '], "").to_lowercase();
    letters(key) == letters(wanted)
}

struct Reader<'a> {
    document: &'a Document<'a>,
    scene: &'a mut Scene,
    /// The file's images that are already decoded.
    images: &'a mut [Option<ImageId>],
    uv_sets: UvSets,
    label: &'a str,
}

impl Reader<'_> {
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
        material.base_color_texture = self.texture(base)?;
        // On an unlit material the rest is a fallback for viewers without that extension.
        if !material.unlit {
            material.metallic_roughness_texture = self.texture(surface)?;
            material.normal_texture = self.texture(&source.normal_texture)?;
            material.normal_scale = source.normal_texture.as_ref().and_then(|info| info.scale).unwrap_or(1.0);
            material.emissive = Vec3::from(source.emissive_factor).max(Vec3::ZERO);
            material.emissive_strength = source.extensions.emissive.emissive_strength.unwrap_or(1.0);
            material.emissive_texture = self.texture(&source.emissive_texture)?;
            material.occlusion_texture = self.texture(&source.occlusion_texture)?;
            material.occlusion_strength = unit(source.occlusion_texture.as_ref().and_then(|info| info.strength));
            material.transmission = source.extensions.transmission.transmission_factor.clamp(0.0, 1.0);
            material.transmission_texture = self.texture(&source.extensions.transmission.transmission_texture)?;
            self.specular(&source.extensions.specular, &mut material);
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
                material.glow_texture = self.texture(&Some(info))?;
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

    fn texture(&mut self, info: &Option<TextureInfo>) -> Result<Option<Texture>> {
        let Some(info) = info else { return Ok(None) };
        let root = self.document.root;
        let texture = lookup(&root.textures, "texture", info.index)?;
        let Some(source) = texture.source else {
            self.warn(format!("texture {} has no PNG or JPEG image and is left out", info.index.0));
            return Ok(None);
        };
        let placement = &info.extensions.transform;
        let set = placement.tex_coord.unwrap_or(info.tex_coord).0;
        let Some(uv_set) = self.uv_sets.iter().position(|used| used.is_none_or(|used| used == set)) else {
            self.warn(format!("texture {} reads a third UV set and is left out", info.index.0));
            return Ok(None);
        };
        self.uv_sets[uv_set] = Some(set);
        let sampler = match texture.sampler {
            Some(index) => image::sampler(lookup(&root.samplers, "sampler", index)?).within("sampler", index.0)?,
            None => Sampler::default(),
        };
        // V points down, so glTF's counter-clockwise turn is a negative angle.
        let scale = placement.scale.map_or(Vec2::ONE, Vec2::from);
        let transform = Affine2::from_scale_angle_translation(scale, -placement.rotation, placement.offset.into());
        Ok(Some(Texture { image: self.image(source)?, sampler, uv_set, transform }))
    }

    fn image(&mut self, index: Whole) -> Result<ImageId> {
        if let Some(id) = *lookup(self.images, "image", index)? {
            return Ok(id);
        }
        let image = image::read(self.document, &self.document.root.images[index.0]).within("image", index.0)?;
        Ok(*self.images[index.0].insert(self.scene.add_image(image)))
    }

    fn warn(&self, warning: String) {
        self.document.ledger.warn(format!("material {}: {warning}", self.label));
    }
}
