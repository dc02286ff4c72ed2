//! A look's pictures on the device, and how a graph gets them.

use ash::vk;
use glam::Mat3;

use super::{Error, Look};
use crate::bloom::Settings;
use crate::frame::{Frame, FrameGraph, upload, upload_strips};
use crate::gpu::{Gpu, Image};
use crate::graph::{ImageHandle, ImageInfo, Import, Options, State};
use crate::picture::{Encoding, Picture};

pub(super) struct Textures {
    pub dirt: Option<Image>,
    pub kernel: Option<Image>,
    pub mask: Option<Image>,
    pub radius_map: Option<Image>,
    /// The least value of the radius map.
    pub narrowest_radius: Option<f32>,
}

impl Textures {
    pub fn of(look: &Look, gpu: &Gpu) -> Result<Self, Error> {
        Ok(Self {
            narrowest_radius: look.radius_map.as_ref().map(|map| greys(map, false).fold(1.0, f32::min)),
            dirt: look.dirt.as_ref().map(|dirt| upload_dirt(gpu, dirt)).transpose()?,
            kernel: look.kernel.as_ref().map(|kernel| upload_kernel(gpu, kernel)).transpose()?,
            mask: look.mask.as_ref().map(|mask| upload_numbers(gpu, "mask", mask, true)).transpose()?,
            radius_map: look
                .radius_map
                .as_ref()
                .map(|map| upload_numbers(gpu, "radius map", map, false))
                .transpose()?,
        })
    }
}

/// Full floats, so that every value reaches the bloom as it is.
pub(super) fn light_info(extent: vk::Extent2D) -> ImageInfo {
    ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, extent)
}

/// In the primaries whose matrix to Rec. 709 is `primaries`.
pub(super) fn upload_light(gpu: &Gpu, name: &str, picture: &Picture, primaries: Mat3) -> crate::Result<Image> {
    let width = picture.extent().width as usize;
    upload_strips(gpu, name, picture.extent(), |rows| {
        let mut pixels = picture.pixels()[rows.start as usize * width..rows.end as usize * width].to_vec();
        picture.make_light(&mut pixels, primaries);
        pixels
    })
}

/// Says why a picture cannot be a kernel, or else how many of its values are NaN, infinite or negative.
pub(super) fn check_kernel(kernel: &Picture) -> Result<usize, String> {
    let (vk::Extent2D { width, height }, most) = (kernel.extent(), Settings::LARGEST_KERNEL);
    if width.max(height) > most {
        return Err(format!("the kernel is {width}x{height}, and its sides may be at most {most}"));
    }
    let linear = kernel.in_encoding(Encoding::Linear);
    let values = || linear.pixels().iter().flat_map(|pixel| &pixel[..3]);
    let is_light = |value: &&f32| (0.0..f32::INFINITY).contains(*value);
    // The device takes a kernel as black if its channels' sums average 1e-30 or less.
    if values().filter(is_light).map(|&value| f64::from(value)).sum::<f64>() <= 3e-30 {
        return Err("the kernel is black, so it would give no halo".into());
    }
    Ok(values().filter(|value| !is_light(value)).count())
}

fn upload_kernel(gpu: &Gpu, kernel: &Picture) -> crate::Result<Image> {
    let flawed = check_kernel(kernel).map_err(crate::Error::bad_argument)?;
    if flawed > 0 {
        log::warn!("{flawed} of the kernel's values are NaN, infinite or negative, and count as 0");
    }
    upload_light(gpu, "kernel", kernel, Mat3::IDENTITY)
}

/// Half floats, which every device can filter, with mips for a texture larger than the frame.
fn upload_dirt(gpu: &Gpu, dirt: &Picture) -> crate::Result<Image> {
    let mut info = ImageInfo::new(vk::Format::R16G16B16A16_SFLOAT, dirt.extent());
    info.mips = info.max_mips();
    let texels = dirt.in_encoding(Encoding::Linear).halves();
    upload(gpu, "lens dirt", info, vk::ImageUsageFlags::empty(), bytemuck::cast_slice(&texels))
}

/// Each pixel's grey. It is a number and no colour, so a PNG's is taken as stored.
fn greys(picture: &Picture, fades_by_alpha: bool) -> impl Iterator<Item = f32> {
    // A linear picture's colours are multiplied by alpha already.
    let fades = fades_by_alpha && picture.encoding() == Encoding::Srgb;
    picture
        .pixels()
        .iter()
        .map(move |&[red, green, blue, alpha]| (red + green + blue) / 3.0 * if fades { alpha } else { 1.0 })
}

fn upload_numbers(gpu: &Gpu, name: &str, picture: &Picture, fades_by_alpha: bool) -> crate::Result<Image> {
    let greys: Vec<f32> = greys(picture, fades_by_alpha).collect();
    let info = ImageInfo::new(vk::Format::R32_SFLOAT, picture.extent());
    upload(gpu, name, info, vk::ImageUsageFlags::empty(), bytemuck::cast_slice(&greys))
}

/// Uploaded images that a graph samples, kept until its frame can be given them.
#[derive(Default)]
pub(super) struct Imports(Vec<(ImageHandle, Image)>);

impl Imports {
    /// An image that is added again keeps its first handle.
    pub fn add<W>(&mut self, graph: &mut FrameGraph<W>, name: &str, image: &Image) -> ImageHandle {
        if let Some((handle, _)) = self.0.iter().find(|(_, known)| known.handle() == image.handle()) {
            return *handle;
        }
        let handle = Self::declare(graph, name, image.info());
        self.supply(handle, image.clone());
        handle
    }

    /// An import whose image is still to be [supplied](Self::supply).
    pub fn declare<W>(graph: &mut FrameGraph<W>, name: &str, info: ImageInfo) -> ImageHandle {
        graph.import_image(name, info.into(), Import::kept_in(State::SAMPLED))
    }

    pub fn supply(&mut self, handle: ImageHandle, image: Image) {
        self.0.push((handle, image));
    }

    pub fn build<W>(self, graph: FrameGraph<W>, gpu: &Gpu, frames_in_flight: usize) -> crate::Result<Frame<W>> {
        let mut frame = graph.compile_with(gpu, Options { frames_in_flight, ..Default::default() })?.build(gpu)?;
        self.0.iter().try_for_each(|(handle, image)| frame.import_image(*handle, image))?;
        Ok(frame)
    }
}
