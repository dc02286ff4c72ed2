//! What a surface looks like, and what of it glows.

use std::ops::RangeInclusive;

use glam::{Vec3, Vec4};

use super::invalid::{InvalidScene, ensure};
use super::texture::Texture;

/// How a surface's alpha is used.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Alpha is ignored.
    #[default]
    Opaque,
    /// The surface is there only where alpha reaches this cutoff.
    Mask(f32),
    /// The surface covers what is behind it, glow included, by its alpha.
    Blend,
    /// The surface adds its light times its alpha, and hides nothing: flames, beams, sparks.
    Add,
}

/// A glTF metallic-roughness material, with glow. Each texture multiplies its factor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// For people and debuggers.
    pub name: String,
    /// Linear colour and alpha. Vertex colours multiply it. It may pass 1 on an unlit material.
    pub base_color: Vec4,
    /// sRGB colour and alpha.
    pub base_color_texture: Option<Texture>,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror, 1 for matte.
    pub roughness: f32,
    /// Reflectance seen head-on. It replaces `metallic`, for the specular-glossiness workflow.
    pub specular: Option<Vec3>,
    /// From 0 to 1, scales a dielectric's reflections at every angle. With `specular` it has no effect.
    pub dielectric_strength: f32,
    /// Multiplies a dielectric's head-on reflectance of 4%. With `specular` it has no effect.
    pub dielectric_tint: Vec3,
    /// Roughness in green and metallic in blue; or, with `specular`, sRGB specular colour and glossiness in alpha.
    pub metallic_roughness_texture: Option<Texture>,
    /// Tangent-space normals.
    pub normal_texture: Option<Texture>,
    /// Scales the X and Y of `normal_texture`.
    pub normal_scale: f32,
    /// In red, the share of the environment's light that reaches the surface.
    pub occlusion_texture: Option<Texture>,
    /// How much of `occlusion_texture` applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// The colour of the light that the surface gives off.
    pub emissive: Vec3,
    /// Multiplies `emissive`.
    pub emissive_strength: f32,
    /// sRGB colour.
    pub emissive_texture: Option<Texture>,
    /// From 0 to 1, how much of what lies behind shows through a lit dielectric, as through thin glass.
    /// The base colour tints it, and the glow behind too.
    pub transmission: f32,
    /// Transmission in red.
    pub transmission_texture: Option<Texture>,
    /// How far light that is transmitted travels inside, in the mesh's units.
    pub thickness: f32,
    /// What white light has become after `attenuation_distance` inside.
    pub attenuation_color: Vec3,
    /// In the world's units. It may be infinite.
    pub attenuation_distance: f32,
    /// How alpha is used.
    pub alpha_mode: AlphaMode,
    /// Alpha is multiplied by the cosine of the viewing angle to this power, so that a closed
    /// surface looks like a soft volume. 0 is off.
    pub edge_fade: f32,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Shows base colour plus emission, without lighting.
    pub unlit: bool,
    /// The share of the surface's whole shaded colour that glows, from 0 to 1. With `None`, its emission glows.
    pub glow_share: Option<f32>,
    /// The halo's width as a multiple of the usual one, within [`Material::GLOW_RADII`].
    pub glow_radius: f32,
    /// The glow layer: an sRGB texture that is all that the glow-map technique draws of this material.
    pub glow_texture: Option<Texture>,
}

impl Default for Material {
    /// glTF's default: white, rough metal.
    fn default() -> Self {
        Self {
            name: String::new(),
            base_color: Vec4::ONE,
            base_color_texture: None,
            metallic: 1.0,
            roughness: 1.0,
            specular: None,
            dielectric_strength: 1.0,
            dielectric_tint: Vec3::ONE,
            metallic_roughness_texture: None,
            normal_texture: None,
            normal_scale: 1.0,
            occlusion_texture: None,
            occlusion_strength: 1.0,
            emissive: Vec3::ZERO,
            emissive_strength: 1.0,
            emissive_texture: None,
            transmission: 0.0,
            transmission_texture: None,
            thickness: 0.0,
            attenuation_color: Vec3::ONE,
            attenuation_distance: f32::INFINITY,
            alpha_mode: AlphaMode::Opaque,
            edge_fade: 0.0,
            double_sided: false,
            unlit: false,
            glow_share: None,
            glow_radius: 1.0,
            glow_texture: None,
        }
    }
}

impl Material {
    /// The halo radii that a material can have.
    pub const GLOW_RADII: RangeInclusive<f32> = 0.25..=4.0;

    /// A lit surface that does not glow.
    pub fn lit(color: Vec3, metallic: f32, roughness: f32) -> Self {
        Self { base_color: color.extend(1.0), metallic, roughness, ..Self::default() }
    }

    /// A flat colour that does not glow.
    pub fn unlit(color: Vec3) -> Self {
        Self { base_color: color.extend(1.0), unlit: true, ..Self::default() }
    }

    /// A lamp: it shows `light`, and all of it glows.
    pub fn emitter(light: Vec3) -> Self {
        Self { emissive: light, ..Self::unlit(Vec3::ZERO) }
    }

    /// For overlays: unlit, blended, and 9% of it glows.
    pub fn interface(color: Vec4) -> Self {
        let flat = Self { base_color: color, unlit: true, double_sided: true, ..Self::default() };
        flat.with_alpha_mode(AlphaMode::Blend).with_glow_share(0.09)
    }

    /// Sets [`Self::alpha_mode`].
    pub fn with_alpha_mode(self, alpha_mode: AlphaMode) -> Self {
        Self { alpha_mode, ..self }
    }

    /// Sets [`Self::glow_share`].
    pub fn with_glow_share(self, share: f32) -> Self {
        Self { glow_share: Some(share), ..self }
    }

    /// Sets [`Self::glow_radius`].
    pub fn with_glow_radius(self, glow_radius: f32) -> Self {
        Self { glow_radius, ..self }
    }

    /// Every slot, in the order of the shader's bindings.
    pub(super) fn textures(&self) -> [Option<Texture>; 7] {
        [
            self.base_color_texture,
            self.metallic_roughness_texture,
            self.normal_texture,
            self.occlusion_texture,
            self.emissive_texture,
            self.glow_texture,
            self.transmission_texture,
        ]
    }

    pub(super) fn validate(&self, images: usize) -> Result<(), InvalidScene> {
        let specular = self.specular.unwrap_or_default();
        let colors =
            [self.base_color, self.emissive.extend(0.0), specular.extend(0.0), self.dielectric_tint.extend(0.0)];
        ensure!(colors.iter().all(|c| c.is_finite() && c.min_element() >= 0.0), "a colour is negative or not finite");
        let attenuation = self.attenuation_color;
        ensure!(
            attenuation.cmpge(Vec3::ZERO).all() && attenuation.cmple(Vec3::ONE).all(),
            "an attenuation colour is outside 0 to 1"
        );
        let cutoff = if let AlphaMode::Mask(cutoff) = self.alpha_mode { cutoff } else { 0.0 };
        for (name, value, range) in [
            ("metallic", self.metallic, 0.0..=1.0),
            ("roughness", self.roughness, 0.0..=1.0),
            ("dielectric strength", self.dielectric_strength, 0.0..=1.0),
            ("occlusion strength", self.occlusion_strength, 0.0..=1.0),
            ("transmission", self.transmission, 0.0..=1.0),
            ("thickness", self.thickness, 0.0..=f32::MAX),
            ("attenuation distance", self.attenuation_distance, 0.0..=f32::INFINITY),
            ("glow share", self.glow_share.unwrap_or(0.0), 0.0..=1.0),
            ("glow radius", self.glow_radius, Self::GLOW_RADII),
            ("normal scale", self.normal_scale, -1e9..=1e9),
            ("emissive strength", self.emissive_strength, 0.0..=1e9),
            ("edge fade", self.edge_fade, 0.0..=64.0),
            ("alpha cutoff", cutoff, 0.0..=1e9),
        ] {
            ensure!(range.contains(&value), "{name} is {value}, outside {} to {}", range.start(), range.end());
        }
        for texture in self.textures().iter().flatten() {
            texture.image.check(images)?;
            ensure!(texture.sampler.is_core(), "a sampler has a mode that needs a Vulkan extension or feature");
            ensure!(texture.uv_set < 2, "a texture reads UV set {}, and there are two", texture.uv_set);
            ensure!(texture.transform.is_finite(), "a texture transform is not finite");
        }
        Ok(())
    }
}
