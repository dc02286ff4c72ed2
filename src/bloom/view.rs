//! What can change from frame to frame: the settings, the rectangles and the pre-exposure.

use std::ops::RangeInclusive;

use ash::vk;
use bytemuck::NoUninit;
use glam::{IVec2, UVec2, Vec4};

use super::Settings;
use crate::frame::Pass;
use crate::gpu::{Error, Result};

/// All of an image, as a corner and a size.
pub(super) const WHOLE: Vec4 = Vec4::new(0.0, 0.0, 1.0, 1.0);
/// As `shaders/bloom/pre_exposure.glsl` has it.
const PRE_EXPOSURES: RangeInclusive<f32> = 1e-9..=1e9;

type SettingsOf<W> = Box<dyn Fn(&W) -> &Settings + Send + Sync>;
type Getter<W, T> = Box<dyn Fn(&W) -> T + Send + Sync>;

/// Where each frame's [`Framing`] comes from.
pub(super) struct Live<W> {
    /// What the passes were chosen by.
    pub built: Settings,
    /// The largest view.
    pub size: UVec2,
    pub scene_size: UVec2,
    pub target_size: UVec2,
    pub layers: u32,
    pub settings: Option<SettingsOf<W>>,
    pub viewport: Option<Getter<W, vk::Rect2D>>,
    pub target_viewport: Option<Getter<W, vk::Rect2D>>,
    pub pre_exposure: Option<Getter<W, f32>>,
    pub kernel_version: Option<Getter<W, u64>>,
}

/// One frame's settings, and its rectangles of the scene and the target.
#[derive(Clone, Copy)]
pub(super) struct Framing {
    pub settings: Settings,
    pub origin: IVec2,
    pub size: UVec2,
    pub target: vk::Rect2D,
    pub pre_exposure: f32,
    /// As `shaders/bloom/cover.glsl` takes them.
    covering_vertices: u32,
}

impl Framing {
    pub fn rect(&self) -> vk::Rect2D {
        rect(self.origin, self.size)
    }

    /// Draws over `rect` with these push constants.
    pub fn draw(&self, pass: &mut Pass<'_>, rect: vk::Rect2D, constants: &impl NoUninit) {
        pass.push(constants);
        self.cover(pass, rect);
    }

    /// The same with none.
    pub fn cover(&self, pass: &mut Pass<'_>, rect: vk::Rect2D) {
        pass.set_viewport(rect);
        pass.draw(self.covering_vertices, 1);
    }

    /// The value in the scene's image that the threshold and the limits call 1.
    pub fn white(&self) -> f32 {
        let stops = if self.settings.exposed_threshold { self.settings.exposure } else { 0.0 };
        self.pre_exposure / stops.exp2()
    }

    /// The threshold, the half-width of its knee, the highlight limit and one more, in the scene's units.
    pub fn limits(&self, fourth: f32) -> Vec4 {
        let Settings { threshold, knee, highlight_limit, .. } = self.settings;
        // Shaders ignore the highlight limit while it is off.
        Vec4::new(threshold, threshold * knee, highlight_limit.unwrap_or(0.0), fourth) * self.white()
    }
}

impl<W> Live<W> {
    pub fn new(built: Settings) -> Self {
        let (size, scene_size, target_size, layers) = Default::default();
        let (settings, viewport, target_viewport, pre_exposure, kernel_version) = Default::default();
        Self {
            built,
            size,
            scene_size,
            target_size,
            layers,
            settings,
            viewport,
            target_viewport,
            pre_exposure,
            kernel_version,
        }
    }

    pub fn view(&self, world: &W) -> Framing {
        let in_scene = self.rect_in_scene(world);
        Framing {
            settings: *self.settings.as_ref().map_or(&self.built, |settings| settings(world)),
            origin: origin(in_scene),
            size: size(in_scene.extent),
            target: self.rect_in_target(world),
            pre_exposure: self.pre_exposure.as_ref().map_or(1.0, |pre_exposure| pre_exposure(world)),
            covering_vertices: if self.layers > 1 { 6 } else { 3 },
        }
    }

    fn rect_in_scene(&self, world: &W) -> vk::Rect2D {
        self.viewport.as_ref().map_or(corner(self.size), |viewport| viewport(world))
    }

    /// Unless the caller says otherwise, the view has the same share of the target as of the scene.
    pub fn rect_in_target(&self, world: &W) -> vk::Rect2D {
        if let Some(stated) = &self.target_viewport {
            return stated(world);
        }
        let in_scene = self.rect_in_scene(world);
        let scaled = |point: glam::I64Vec2| point * self.target_size.as_i64vec2() / self.scene_size.as_i64vec2();
        let start = origin(in_scene).as_i64vec2();
        let (start, end) = (scaled(start), scaled(start + size(in_scene.extent).as_i64vec2()));
        rect(start.as_ivec2(), (end - start).as_uvec2())
    }

    /// Whether a pixel of the scene may be more or less than one of the target.
    pub fn scales(&self) -> bool {
        self.scene_size != self.target_size || self.target_viewport.is_some()
    }

    /// Whether only a part of the target may be written.
    pub fn has_viewport(&self) -> bool {
        self.viewport.is_some() || self.target_viewport.is_some()
    }

    pub fn check(&self, view: &Framing) -> Result<()> {
        view.settings.validate()?;
        let problem = if self.built.needs_rebuild(&view.settings) {
            "the bloom's flags or choices have changed; build the graph again".into()
        } else if !is_within(view.rect(), self.scene_size) || view.size.cmpgt(self.size).any() {
            let (wanted, largest, scene) = (place_text(view.rect()), size_text(self.size), size_text(self.scene_size));
            format!("the viewport is {wanted}; it must be 1x1 to {largest}, within a scene of {scene}")
        } else if !is_within(view.target, self.target_size) {
            let (wanted, target) = (place_text(view.target), size_text(self.target_size));
            format!("the target's viewport is {wanted}; it must be 1x1 or more, within a target of {target}")
        } else if !PRE_EXPOSURES.contains(&view.pre_exposure) {
            format!("the pre-exposure is {}, and must be from 1e-9 to 1e9", view.pre_exposure)
        } else {
            return Ok(());
        };
        Err(Error::bad_argument(problem))
    }
}

/// Whether a rectangle has pixels, and all of them are in an image of this size.
fn is_within(rect: vk::Rect2D, image: UVec2) -> bool {
    let end = origin(rect).as_uvec2().saturating_add(size(rect.extent));
    origin(rect).min_element() >= 0 && size(rect.extent).min_element() > 0 && end.cmple(image).all()
}

pub(super) fn size_text(size: UVec2) -> String {
    format!("{}x{}", size.x, size.y)
}

fn place_text(rect: vk::Rect2D) -> String {
    format!("{} at {},{}", size_text(size(rect.extent)), rect.offset.x, rect.offset.y)
}

fn origin(rect: vk::Rect2D) -> IVec2 {
    IVec2::new(rect.offset.x, rect.offset.y)
}

pub(super) fn size(extent: vk::Extent2D) -> UVec2 {
    UVec2::new(extent.width, extent.height)
}

pub(super) fn extent(size: UVec2) -> vk::Extent2D {
    vk::Extent2D { width: size.x, height: size.y }
}

pub(super) fn rect(origin: IVec2, size: UVec2) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x: origin.x, y: origin.y }, extent: extent(size) }
}

/// A rectangle at the top left.
pub(super) fn corner(size: UVec2) -> vk::Rect2D {
    extent(size).into()
}

/// A rectangle's corner and size, in pixels.
pub(super) fn floats(rect: vk::Rect2D) -> Vec4 {
    (origin(rect).as_vec2(), size(rect.extent).as_vec2()).into()
}

/// A corner and a size, from 0 to 1 across an image.
pub(super) fn across(image: UVec2, rect: Vec4) -> Vec4 {
    rect / Vec4::from((image.as_vec2(), image.as_vec2()))
}

/// A size in one push constant, for `packed_size.glsl`. Each side is from 1 to 65,536.
pub(super) fn packed(size: UVec2) -> u32 {
    (size.x - 1) | (size.y - 1) << 16
}

pub(super) fn divided_up(size: UVec2, divisor: u32) -> UVec2 {
    size.map(|length| length.div_ceil(divisor))
}
