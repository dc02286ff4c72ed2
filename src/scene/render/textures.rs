//! Materials' textures on the device, and the descriptor sets that hold them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ash::vk::{self, DescriptorType as Kind};
use glam::{Vec2, Vec4};

use super::environment::{CUBE_SAMPLER, PANORAMA_SAMPLER, Surroundings};
use super::geometry::upload_buffer;
use crate::frame;
use crate::gpu::{Buffer, CheckCall, Gpu, Image, Owned, Result};
use crate::graph::{ImageInfo, State};
use crate::scene::{ImageId, Material, Sampler, Scene, Texture};

const SLOTS: usize = 7;
const SAMPLED: Kind = Kind::COMBINED_IMAGE_SAMPLER;
/// Set 1: the texture slots, their UV placements, the skin and morph data, and the environment's cube and panorama.
pub const SET: [Kind; SLOTS + 4] = {
    let mut set = [SAMPLED; _];
    (set[SLOTS], set[SLOTS + 1]) = (Kind::UNIFORM_BUFFER, Kind::STORAGE_BUFFER);
    set
};
/// The most taps of anisotropic filtering, where the device has it.
const ANISOTROPY: f32 = 16.0;
/// The vectors of [`placements`] that are used.
pub const PLACEMENT_VECTORS: usize = 3 * SLOTS;

/// Three vectors a slot, padded to a multiple of the largest alignment that a device may ask for.
type Placements = [Vec4; 32];

pub struct Textures {
    /// By material. Those without textures share one.
    pub sets: Vec<vk::DescriptorSet>,
    /// That one.
    pub plain: vk::DescriptorSet,
    _surroundings: Surroundings,
    _pool: Owned<vk::DescriptorPool>,
    _placements: Buffer,
    _sources: Sources,
}

impl Textures {
    pub fn upload(gpu: &Gpu, scene: &Scene, deform: &Buffer) -> Result<Self> {
        let (plain, is_textured) = (Material::default(), |m: &&Material| m.textures().iter().any(Option::is_some));
        let owners: Vec<_> = [&plain].into_iter().chain(scene.materials.iter().filter(is_textured)).collect();
        let blocks: Vec<_> = owners.iter().map(|material| placements(material.textures())).collect();
        let reader = State::memory(vk::PipelineStageFlags2::FRAGMENT_SHADER, vk::AccessFlags2::UNIFORM_READ);
        let placements = upload_buffer(gpu, "UV placements", &blocks, vk::BufferUsageFlags::UNIFORM_BUFFER, reader)?;

        let (pool, owned) = allocate(gpu, owners.len())?;
        let mut sources = Sources::default();
        let surroundings = Surroundings::upload(gpu, scene.environment.as_ref().map(|it| &*it.panorama))?;
        let described = |image: &Image, sampler| {
            let (image_view, image_layout) = (image.view(), State::SAMPLED.layout);
            gpu.sampler(sampler).map(|sampler| vk::DescriptorImageInfo { sampler, image_view, image_layout })
        };
        let panorama = match &surroundings.panorama {
            Some(panorama) => described(panorama, PANORAMA_SAMPLER)?,
            None => sources.describe(gpu, scene, None, true)?,
        };
        let environment = [described(&surroundings.cube, CUBE_SAMPLER)?, panorama];
        for (index, (material, &set)) in owners.iter().zip(&owned).enumerate() {
            // Data stays linear; the slot of metallic and roughness holds a colour in the other workflow.
            let srgb = [true, material.specular.is_some(), false, false, true, true, false];
            let slots = material.textures().into_iter().zip(srgb);
            let images =
                slots.map(|(texture, srgb)| sources.describe(gpu, scene, texture, srgb)).collect::<Result<Vec<_>>>()?;
            let range = size_of::<Placements>() as u64;
            let buffers = [
                vk::DescriptorBufferInfo { buffer: placements.raw(), offset: index as u64 * range, range },
                vk::DescriptorBufferInfo { buffer: deform.raw(), offset: 0, range: deform.size() },
            ];
            let writes: [_; SET.len()] = std::array::from_fn(|binding| {
                let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding as u32);
                match binding.checked_sub(SLOTS) {
                    None => write.image_info(&images[binding..=binding]),
                    Some(buffer @ 0..2) => write.buffer_info(&buffers[buffer..=buffer]),
                    Some(later) => write.image_info(&environment[later - 2..later - 1]),
                }
                .descriptor_type(SET[binding])
            });
            // SAFETY: the set is new and has this layout, and all that it names lives as long as it does.
            unsafe {
                gpu.device().update_descriptor_sets(&writes, &[]);
                gpu.set_name(set, &format!("material '{}'", material.name));
            }
        }
        let mut textured = owned[1..].iter();
        let set_of = |material| *is_textured(&material).then(|| textured.next()).flatten().unwrap_or(&owned[0]);
        Ok(Self {
            sets: scene.materials.iter().map(set_of).collect(),
            plain: owned[0],
            _surroundings: surroundings,
            _pool: pool,
            _placements: placements,
            _sources: sources,
        })
    }
}

fn allocate(gpu: &Gpu, count: usize) -> Result<(Owned<vk::DescriptorPool>, Vec<vk::DescriptorSet>)> {
    let sizes = SET.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count: count as u32 });
    let info = vk::DescriptorPoolCreateInfo::default().pool_sizes(&sizes).max_sets(count as u32);
    let layouts = vec![gpu.set_layout(&SET)?; count];
    // SAFETY: the pool is sized for these sets, and passes keep the renderer until the device is done.
    unsafe {
        let pool = gpu.device().create_descriptor_pool(&info, None).call("vkCreateDescriptorPool")?;
        let pool = Owned::new(gpu, pool, "materials");
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
        let sets = gpu.device().allocate_descriptor_sets(&info).call("vkAllocateDescriptorSets")?;
        Ok((pool, sets))
    }
}

/// Choosing a UV set and transforming it is one matrix over both sets.
pub fn placements(textures: [Option<Texture>; SLOTS]) -> Placements {
    let mut block = [Vec4::ZERO; _];
    for (vectors, texture) in block.chunks_mut(3).zip(textures) {
        let Some(Texture { transform, uv_set, .. }) = texture else { continue };
        let spread = |row: Vec2| Vec4::from(if uv_set == 0 { (row, Vec2::ZERO) } else { (Vec2::ZERO, row) });
        let offset = Vec4::from((transform.translation, Vec2::ZERO));
        vectors.copy_from_slice(&[spread(transform.matrix2.row(0)), spread(transform.matrix2.row(1)), offset]);
    }
    block
}

/// Images and samplers, each made when a material first asks for it.
#[derive(Default)]
struct Sources {
    /// By image and whether it is sRGB. `None` is the white texel in empty slots.
    images: HashMap<Option<(ImageId, bool)>, Image>,
    samplers: HashMap<Sampler, Owned<vk::Sampler>>,
}

impl Sources {
    fn describe(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        texture: Option<Texture>,
        srgb: bool,
    ) -> Result<vk::DescriptorImageInfo> {
        let image = match self.images.entry(texture.map(|texture| (texture.image, srgb))) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(upload_image(gpu, scene, texture.map(|texture| texture.image), srgb)?),
        };
        let wanted = texture.map(|texture| texture.sampler).unwrap_or_default();
        let sampler = match self.samplers.entry(wanted) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(create_sampler(gpu, wanted)?),
        };
        Ok(vk::DescriptorImageInfo {
            sampler: **sampler,
            image_view: image.view(),
            image_layout: State::SAMPLED.layout,
        })
    }
}

fn upload_image(gpu: &Gpu, scene: &Scene, id: Option<ImageId>, srgb: bool) -> Result<Image> {
    let (name, [width, height], texels) = match id {
        Some(ImageId(index)) => (format!("image {index}"), scene.images[index].size(), scene.images[index].rgba()),
        None => ("no texture".to_owned(), [1, 1], &[255; 4][..]),
    };
    // Blits of an sRGB format filter in linear light, so the mips keep their brightness.
    let format = if srgb { vk::Format::R8G8B8A8_SRGB } else { vk::Format::R8G8B8A8_UNORM };
    let mut info = ImageInfo::new(format, vk::Extent2D { width, height });
    info.mips = info.max_mips();
    frame::upload(gpu, &name, info, vk::ImageUsageFlags::SAMPLED, texels)
}

fn create_sampler(gpu: &Gpu, sampler: Sampler) -> Result<Owned<vk::Sampler>> {
    // A limit of 0.25 stays on the first mip and still tells minifying from magnifying.
    let max_lod = if sampler.mipmap.is_some() { vk::LOD_CLAMP_NONE } else { 0.25 };
    // Nearest filtering asks for hard texels, which drivers blur once anisotropy is on.
    let is_smooth = [sampler.magnify, sampler.minify] == [vk::Filter::LINEAR; 2] && sampler.mipmap.is_some();
    let info = vk::SamplerCreateInfo::default()
        .anisotropy_enable(is_smooth && gpu.features().sampler_anisotropy == vk::TRUE)
        .max_anisotropy(ANISOTROPY.min(gpu.properties().limits.max_sampler_anisotropy))
        .mag_filter(sampler.magnify)
        .min_filter(sampler.minify)
        .mipmap_mode(sampler.mipmap.unwrap_or(vk::SamplerMipmapMode::NEAREST))
        .address_mode_u(sampler.wrap[0])
        .address_mode_v(sampler.wrap[1])
        .max_lod(max_lod);
    // SAFETY: the scene checked that the modes are core ones, and passes keep the renderer until the device is done.
    unsafe { Ok(Owned::new(gpu, gpu.device().create_sampler(&info, None).call("vkCreateSampler")?, "material")) }
}
