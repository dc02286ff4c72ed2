//! The images and options that a bloom is built from, and whether they go together.

use ash::vk;
use glam::{UVec2, Vec4};

use super::view::{Live, WHOLE, size, size_text};
use super::{Composite, Encoding, Settings, Source, Technique};
use crate::frame::FrameGraph;
use crate::gpu::{Error, Result};
use crate::graph::{BufferHandle, ImageHandle, ImageInfo};

/// What a halo texture does with detail that only an image of the frame's size can hold: `natural`'s finest level, and
/// the core of a kernel image. With neither, both kinds give the same texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HaloKind {
    /// The texture stays small. That light is all there, spread over a few more pixels.
    Small,
    /// The texture grows to the frame's size, which takes a pass of that size.
    Exact,
}

/// Each is as the method of `Bloom` with its name says.
#[derive(Clone, Copy)]
pub(super) struct Inputs {
    pub scene: ImageHandle,
    /// The scene, for a composite in place or a halo texture.
    pub target: ImageHandle,
    pub shown: ImageHandle,
    pub glow: Option<ImageHandle>,
    pub dirt: Option<ImageHandle>,
    pub mask: Option<ImageHandle>,
    pub kernel: Option<ImageHandle>,
    pub radius_map: Option<ImageHandle>,
    pub pre_exposure: Option<PreExposure>,
    pub encoding: Option<Encoding>,
    pub narrowest_radius: Option<f32>,
    pub may_blit_inputs: Option<bool>,
    pub spare_rows: u32,
    pub display_window: Vec4,
    pub is_second_eye: bool,
    pub is_in_place: bool,
    pub premultiplied: bool,
    pub straight_alpha: bool,
    pub halo_only: bool,
    pub halo_texture: Option<HaloKind>,
}

/// Where the device has the pre-exposure.
#[derive(Clone, Copy)]
pub(super) enum PreExposure {
    Image(ImageHandle),
    Buffer(BufferHandle),
}

impl Inputs {
    pub fn new(scene: ImageHandle, target: ImageHandle) -> Self {
        Self {
            scene,
            target,
            shown: scene,
            glow: None,
            dirt: None,
            mask: None,
            kernel: None,
            radius_map: None,
            pre_exposure: None,
            encoding: None,
            narrowest_radius: None,
            may_blit_inputs: None,
            spare_rows: 0,
            display_window: WHOLE,
            is_second_eye: false,
            is_in_place: false,
            premultiplied: false,
            straight_alpha: false,
            halo_only: false,
            halo_texture: None,
        }
    }

    /// The glow image, or else the scene.
    pub fn glow_or_scene(&self) -> ImageHandle {
        self.glow.unwrap_or(self.scene)
    }

    pub fn leaves_scene_out(&self) -> bool {
        self.halo_only || self.halo_texture.is_some()
    }

    /// Whether the halo may have a part that takes an image or a pass of the frame's size.
    pub fn may_be_sharp(&self) -> bool {
        self.halo_texture != Some(HaloKind::Small)
    }

    /// The height that the halo's size is a share of, in pixels.
    pub fn height_of(&self, view: UVec2) -> u32 {
        view.y.saturating_sub(self.spare_rows).max(1)
    }

    pub fn pre_exposure_image(&self) -> Option<ImageHandle> {
        if let Some(PreExposure::Image(image)) = self.pre_exposure { Some(image) } else { None }
    }

    /// Checks everything, and gives `live` its sizes.
    pub fn fit<W>(&self, graph: &mut FrameGraph<W>, live: &mut Live<W>) -> Result<()> {
        live.built.validate()?;
        let scene = usable(graph, "scene", self.scene, &[])?;
        let (same_layers, shared_or_same) = (&[scene.layers], &[1, scene.layers]);
        let target = usable(graph, "target", self.target, same_layers)?;
        self.glow.map(|glow| usable(graph, "glow", glow, same_layers)).transpose()?;
        self.dirt.map(|dirt| usable(graph, "dirt", dirt.mip(0), shared_or_same)).transpose()?;
        self.mask.map(|mask| usable(graph, "mask", mask, shared_or_same)).transpose()?;
        let kernel = self.kernel.map(|kernel| usable(graph, "kernel", kernel.mip(0), &[1])).transpose()?;
        let kernel_size = kernel.map_or(UVec2::ONE, |info| size(info.extent));
        let pre_exposure = self.pre_exposure_image().map(|image| usable(graph, "pre-exposure", image, &[1]));
        let pre_exposure_size = pre_exposure.transpose()?.map_or(UVec2::ONE, |info| size(info.extent));

        (live.scene_size, live.target_size, live.layers) = (size(scene.extent), size(target.extent), scene.layers);
        if live.viewport.is_none() {
            live.size = live.scene_size;
        }
        let (view_text, scene_text) = (size_text(live.size), size_text(live.scene_size));
        let problem = if live.target_viewport.is_none() && live.target_size.cmplt(live.scene_size).any() {
            format!(
                "the bloom's target is {}, and its scene {scene_text}; it may be larger, not smaller",
                size_text(live.target_size)
            )
        } else if live.size.min_element() == 0 || live.size.cmpgt(live.scene_size).any() {
            format!("a viewport of {view_text} does not fit a scene of {scene_text}")
        } else if kernel_size.max_element() > Settings::LARGEST_KERNEL {
            let (size, most) = (size_text(kernel_size), Settings::LARGEST_KERNEL);
            format!("the bloom's kernel is {size}, and its sides may be at most {most}")
        } else if pre_exposure_size != UVec2::ONE {
            format!("the bloom's pre-exposure image is {}, and must be 1x1", size_text(pre_exposure_size))
        } else if let Some(radius) = self.narrowest_radius.filter(|radius| !(radius.is_finite() && *radius > 0.0)) {
            format!("the narrowest radius is {radius}, and must be a number above 0")
        } else if self.halo_texture.is_some() && self.dirt.or(self.mask).is_some() {
            "a halo texture takes no dirt and no mask; apply them in the shader that samples it".into()
        } else if let Some(reason) = self.misfit_in_place(live, target.format).filter(|_| self.is_in_place) {
            format!("the bloom cannot composite in place {reason}")
        } else {
            return self.encoding_for(target.format).require_fit(target.format);
        };
        Err(Error::bad_argument(problem))
    }

    pub fn encoding_for(&self, format: vk::Format) -> Encoding {
        self.encoding.unwrap_or(if self.is_in_place { Encoding::Linear } else { Encoding::usual_for(format) })
    }

    /// In place, the shader cannot read the scene, and so can do only what the blend unit can.
    fn misfit_in_place<W>(&self, live: &Live<W>, format: vk::Format) -> Option<&'static str> {
        let Settings { enabled, technique, composite, source, highlight_limit, .. } = live.built;
        let gives_by_brightness = source != Source::Glow || self.glow.is_none() && highlight_limit.is_some();
        Some(match (technique, composite) {
            _ if self.encoding_for(format) != Encoding::Linear => "with any encoding but `Linear`",
            _ if self.halo_only => "and give the halo only",
            _ if live.target_viewport.is_some() => "with a viewport of the target's own",
            _ if !enabled => return None,
            (Technique::Pyramid, _) => "with the pyramid technique, whose clamp reads the scene",
            (Technique::Natural | Technique::Convolution, Composite::Screen) => {
                "with the screen composite, which reads the scene"
            }
            (Technique::Natural | Technique::Convolution, Composite::EnergyConserving) if gives_by_brightness => {
                "and conserve energy when a threshold or a limit decides what the scene gives"
            }
            _ => return None,
        })
    }
}

/// `layers` lists how many the image may have. If it is empty, any number will do.
fn usable<W>(graph: &mut FrameGraph<W>, role: &str, image: ImageHandle, layers: &[u32]) -> Result<ImageInfo> {
    // The passes are made for one size and format, whichever image a switch picks.
    let shape = |graph: &FrameGraph<W>, image| graph.image_info(image).map(|info| info.without_flags());
    let is_mixed = graph.images_behind(image).into_iter().any(|(one, _)| shape(graph, one) != shape(graph, image));
    let kind_for = |layers| if layers > 1 { vk::ImageViewType::TYPE_2D_ARRAY } else { vk::ImageViewType::TYPE_2D };
    let problem = match graph.image_info(image) {
        _ if is_mixed => "is a choice between images of different sizes or formats".into(),
        None => "is of another graph".into(),
        Some(ImageInfo { extent: vk::Extent2D { width, height }, .. }) if width == 0 || height == 0 => {
            format!("has no pixels: its size is {width}x{height}")
        }
        Some(info) if info.samples != vk::SampleCountFlags::TYPE_1 => "is multisampled; resolve it first".into(),
        Some(info) if info.view_type() != kind_for(info.layers) => {
            format!("is {:?}, not {:?}", info.kind, kind_for(info.layers))
        }
        Some(info) if info.mips != 1 => format!("must be one mip, and has {}", info.mips),
        Some(info) if !layers.is_empty() && !layers.contains(&info.layers) => {
            format!("must have {} layer(s), and has {}", layers[layers.len() - 1], info.layers)
        }
        Some(info) if crate::graph::is_integer(info.format) => format!("has the integer format {:?}", info.format),
        Some(info) => return Ok(info),
    };
    Err(Error::bad_argument(format!("the bloom's {role} image {problem}")))
}
