//! An environment on the device: its panorama, and a cube with a mip for each step of roughness.

use ash::vk::{self, ImageUsageFlags as Usage};

use crate::frame::{self, FrameGraph, Runner};
use crate::gpu::{Gpu, Image, Result, push_constants, shader};
use crate::graph::{ImageDesc, ImageHandle, ImageInfo, Import, Load, Sampler, State};
use crate::scene::environment::Panorama;

const FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
const SIDE: u32 = 256;
/// The samples for each mip after the first, whose roughness rises in even steps to 1. 0 reads every texel.
const SAMPLES: [u32; 5] = [64, 256, 0, 0, 0];
/// The sharp cube's mips end at the one that `prefilter.frag` reads whole.
const SHARP_MIPS: u32 = 5;
/// The width of the panorama's mip from which the cube is made.
const SOURCE_WIDTH: f32 = 8.0 * SIDE as f32;

pub const CUBE_SAMPLER: Sampler = Sampler::LINEAR.mip_filter(vk::SamplerMipmapMode::LINEAR);
pub const PANORAMA_SAMPLER: Sampler = Sampler::new(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT)
    .address_vw(vk::SamplerAddressMode::CLAMP_TO_EDGE, vk::SamplerAddressMode::CLAMP_TO_EDGE)
    .mip_filter(vk::SamplerMipmapMode::LINEAR);

push_constants! {
    struct Face for ["scene/environment/face.frag"], tested by face_matches_its_shader {
        face: u32,
        texel: f32,
        mip: f32,
    }
}

push_constants! {
    struct Prefilter for ["scene/environment/prefilter.frag"], tested by prefilter_matches_its_shader {
        face: u32,
        alpha: f32,
        samples: u32,
    }
}

/// Without a panorama, the cube is one black texel a face, since the shaders need something bound.
pub struct Surroundings {
    pub cube: Image,
    pub panorama: Option<Image>,
}

impl Surroundings {
    pub fn upload(gpu: &Gpu, panorama: Option<&Panorama>) -> Result<Self> {
        let panorama = panorama.map(|panorama| upload_panorama(gpu, panorama)).transpose()?;
        let (side, mips) = if panorama.is_some() { (SIDE, 1 + SAMPLES.len() as u32) } else { (1, 1) };
        let (desc, extent) =
            (ImageDesc::color(FORMAT).cube(side).mips(mips), vk::Extent2D { width: side, height: side });
        let usage = Usage::SAMPLED | Usage::COLOR_ATTACHMENT | Usage::TRANSFER_DST;
        let cube = Image::new(gpu, "environment", desc.resolve(extent), usage)?;

        let mut graph = FrameGraph::new(extent);
        let target = graph.import_image("environment", desc, Import::new(State::UNDEFINED, State::SAMPLED));
        let mut imports = vec![(target, &cube)];
        if let Some(image) = &panorama {
            let source = graph.import_image("panorama", image.info().into(), Import::kept_in(State::SAMPLED));
            add_prefilter(&mut graph, (source, image.info().extent.width), target);
            imports.push((source, image));
        } else {
            graph.raster("clear").color(target, Load::ZERO);
        }
        let mut frame = graph.compile(gpu)?.build(gpu)?;
        imports.into_iter().try_for_each(|(handle, image)| frame.import_image(handle, image))?;
        let mut runner = Runner::new(gpu)?;
        runner.submit(&mut frame, &())?;
        runner.wait().map(|()| Self { cube, panorama })
    }
}

fn upload_panorama(gpu: &Gpu, panorama: &Panorama) -> Result<Image> {
    let divisor = panorama.width.max(panorama.height).div_ceil(gpu.properties().limits.max_image_dimension2_d);
    let shrunk = (divisor > 1).then(|| panorama.shrunk(divisor));
    let Panorama { width, height, texels, .. } = shrunk.as_ref().unwrap_or(panorama);
    let mut info = ImageInfo::new(FORMAT, vk::Extent2D { width: *width, height: *height });
    info.mips = info.max_mips();
    frame::upload(gpu, "panorama", info, Usage::empty(), bytemuck::cast_slice(texels))
}

fn add_prefilter(graph: &mut FrameGraph<()>, (panorama, width): (ImageHandle, u32), target: ImageHandle) {
    let sharp = graph.image("sharp environment", ImageDesc::color(FORMAT).cube(SIDE).mips(SHARP_MIPS));
    let mip = (width as f32 / SOURCE_WIDTH).log2().ceil().max(0.0);
    for face in 0..6 {
        let pass = graph.raster(format!("face {face}")).sample(panorama, PANORAMA_SAMPLER);
        pass.color(sharp.mip(0).layer(face), Load::Overwrite)
            .fullscreen(shader!("scene/environment/face.frag"), move |()| Face { face, texel: 2.0 / SIDE as f32, mip });
    }
    for mip in 1..SHARP_MIPS {
        graph.transfer(format!("shrink {mip}")).blit(sharp.mip(mip - 1), sharp.mip(mip), vk::Filter::LINEAR);
    }
    graph.transfer("mirror").copy_image(sharp.mip(0), target.mip(0));
    for (mip, samples) in (1..).zip(SAMPLES) {
        let alpha = (mip as f32 / SAMPLES.len() as f32).powi(2);
        for face in 0..6 {
            let pass = graph.raster(format!("prefilter {mip}, face {face}")).sample(sharp, CUBE_SAMPLER);
            pass.color(target.mip(mip).layer(face), Load::Overwrite)
                .fullscreen(shader!("scene/environment/prefilter.frag"), move |()| Prefilter { face, alpha, samples });
        }
    }
}
