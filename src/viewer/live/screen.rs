//! The window's frame: scene, bloom, split or inspected image, and panel.

use std::time::{Duration, Instant};

use ash::vk;

use super::controls::Controls;
use super::painter::{self, Drawing, Painter, Room};
use super::show::{self, Choice, Reading};
use crate::bloom::{Bloom, Encoding, Settings, fine_levels_for};
use crate::frame::{Frame, FrameGraph, Runner};
use crate::gpu::{Gpu, Result};
use crate::graph::{ImageDesc, ImageHandle, ImageInfo, Import, Plan};
use crate::scene::Shot;
use crate::viewer::subject::Uploaded;
use crate::viewer::textures::Imports;
use crate::viewer::{Look, Viewer};
use crate::window::Presenter;

/// Figures that changed any faster could not be read.
const TIMES_LAST: Duration = Duration::from_millis(400);

/// Everything that a graph is built for, apart from the settings and the scene.
#[derive(PartialEq)]
pub struct Layout {
    target: ImageInfo,
    /// The part of the target, at its top left, that the picture takes.
    view: vk::Extent2D,
    is_split: bool,
    halo_only: bool,
    inspected: Option<(String, Reading)>,
    room: Room,
}

impl Layout {
    pub fn new(target: ImageInfo, view: vk::Extent2D, controls: &Controls, look: &Look, painter: &Painter) -> Self {
        let inspected = controls.inspected.clone().map(|name| (name, controls.reading));
        let (is_split, halo_only) = (controls.split.is_some(), look.halo_only);
        Self { target, view, is_split, halo_only, inspected, room: painter.room }
    }
}

/// What changes from frame to frame with no new graph.
pub struct World {
    shot: Shot,
    settings: Settings,
    /// The settings left of the split, and the rectangle there.
    before: (Settings, vk::Rect2D),
    stops: f32,
    drawing: Drawing,
}

impl World {
    pub fn new(shot: Shot, view: vk::Extent2D, viewer: &Viewer, controls: &Controls, painter: &Painter) -> Self {
        let width = ((controls.split.unwrap_or(0.0) * view.width as f32).round() as u32).max(1);
        let settings = viewer.look.settings;
        let before = (without_bloom(settings), vk::Extent2D { width, ..view }.into());
        Self { shot, settings, before, stops: controls.stops, drawing: painter.drawing.clone() }
    }
}

pub struct Screen {
    /// The images that can be inspected.
    pub choices: Vec<Choice>,
    /// Of each pass, once the device has said.
    pub times: Vec<Duration>,
    times_taken: Instant,
    layout: Layout,
    built_with: Settings,
    frame: Frame<World>,
    target: ImageHandle,
    atlas: ImageHandle,
}

impl Screen {
    /// Nothing is waited for, and the device has kept every pipeline that an earlier screen made.
    pub fn new(gpu: &Gpu, layout: Layout, look: &Look, uploaded: &Uploaded) -> Result<Self> {
        let (mut graph, mut imports) = (FrameGraph::<World>::new(layout.view), Imports::default());
        let (format, view) = (layout.target.format, layout.view);
        let target = graph.import_image("screen", layout.target.into(), Import::SWAPCHAIN);
        let is_direct = view == layout.target.extent && layout.inspected.is_none();
        let picture = if is_direct { target } else { graph.image("picture", ImageDesc::color(format)) };

        let (bloom, scene) =
            uploaded.add_scene(&mut graph, look, (picture, Encoding::Srgb), &mut imports, |world| &world.shot);
        bloom.encoding(Encoding::Srgb).live(|world| &world.settings).add_passes(&mut graph, gpu)?;
        if layout.is_split {
            Bloom::new(&without_bloom(look.settings), scene, picture)
                .encoding(Encoding::Srgb)
                .live(|world: &World| &world.before.0)
                .viewport(view, |world| world.before.1)
                .add_passes(&mut graph, gpu)?;
        }

        let choices = show::choices(&graph, &[target, picture]);
        if !is_direct {
            let finished = Choice { name: String::new(), image: picture, info: ImageInfo::new(format, view) };
            let find =
                |(name, reading): &(String, Reading)| Some((choices.iter().find(|c| c.name == *name)?, *reading));
            let (shown, reading) = layout.inspected.as_ref().and_then(find).unwrap_or((&finished, Reading::Finished));
            shown.add_pass(&mut graph, (target, format), view, reading, |world| world.stops);
        }
        let atlas = painter::add_pass(&mut graph, (target, format), layout.room, |world| &world.drawing);

        let mut frame = imports.build(graph, gpu, Runner::FRAMES_IN_FLIGHT)?;
        if gpu.timestamp_bits() > 0 {
            frame.enable_timing()?;
        }
        let (times, times_taken) = (Vec::new(), Instant::now());
        Ok(Self { choices, times, times_taken, layout, built_with: look.settings, frame, target, atlas })
    }

    pub fn suits(&self, layout: &Layout, look: &Look, uploaded: &Uploaded) -> bool {
        // A narrower halo gets the finer levels that it needs, and a wider one gives their memory back.
        let [built, wanted] = [&self.built_with, &look.settings]
            .map(|it| fine_levels_for(it, uploaded.narrowest_radius(it), layout.view.height));
        self.layout == *layout && !self.built_with.needs_rebuild(&look.settings) && built == wanted
    }

    pub fn plan(&self) -> &Plan {
        self.frame.plan()
    }

    /// Which of the plan's switches were on in the last frame.
    pub fn switches(&self) -> &[bool] {
        self.frame.switches()
    }

    /// Returns whether the frame was submitted.
    pub fn present(&mut self, to: &mut Presenter, world: &World, painter: &Painter, is_playing: bool) -> Result<bool> {
        self.frame.import_image(self.atlas, &painter.atlas)?;
        let is_shown = to.present(&mut self.frame, self.target, world)?;
        if !is_playing || self.times.is_empty() || self.times_taken.elapsed() > TIMES_LAST {
            (self.times, self.times_taken) = (self.frame.pass_times().to_vec(), Instant::now());
        }
        Ok(is_shown)
    }
}

fn without_bloom(settings: Settings) -> Settings {
    Settings { enabled: false, ..settings }
}
