//! What outlives any one graph: the street, the shaders, what the keys have chosen, and where the camera was.

use glowgraph::bloom::{Settings, Technique, ToneMap};
use glowgraph::frame::{Frame, Lent};
use glowgraph::glam::Mat4;
use glowgraph::gpu::Gpu;
use glowgraph::vk;

use crate::frame::{Graph, View};
use crate::shaders::Shaders;
use crate::street::Street;
use crate::{Arguments, Result, camera};

pub type StreetFrame = Frame<Lent<View<'static>>>;

pub struct Controls {
    pub occlusion: bool,
    pub culling: bool,
    pub is_half_size: bool,
    pub is_paused: bool,
    pub bloom: Settings,
}

pub struct Renderer {
    pub street: Street,
    pub shaders: Shaders,
    pub controls: Controls,
    pub time: f64,
    pub has_new_shaders: bool,
    is_baseline: bool,
    number: u32,
    previous_camera: Mat4,
}

impl Renderer {
    pub fn new(arguments: &Arguments) -> Result<Self> {
        let mut bloom = Settings::default();
        (bloom.intensity, bloom.tail, bloom.tone_map) = (Some(0.4), 0.45, ToneMap::Aces);
        let (occlusion, culling) = (!arguments.no_occlusion, !arguments.no_culling);
        Ok(Self {
            street: Street::new(),
            shaders: Shaders::new(&arguments.shaders)?,
            controls: Controls { occlusion, culling, is_half_size: false, is_paused: false, bloom },
            time: arguments.time,
            has_new_shaders: false,
            is_baseline: arguments.baseline,
            number: 0,
            previous_camera: camera::at(arguments.time, arguments.size),
        })
    }

    /// Returns whether the key calls for a new graph. The others only set a switch.
    pub fn press(&mut self, key: char) -> bool {
        let Controls { occlusion, culling, is_half_size, is_paused, bloom } = &mut self.controls;
        let mut later = Technique::ALL.iter().skip_while(|&&technique| technique != bloom.technique);
        match key.to_ascii_lowercase() {
            'o' => *occlusion ^= true,
            'c' => *culling ^= true,
            'p' => *is_paused ^= true,
            'h' => *is_half_size ^= true,
            't' => bloom.technique = *later.nth(1).unwrap_or(&Technique::ALL[0]),
            _ => {}
        }
        "htHT".contains(key)
    }

    pub fn storage_images(&self, gpu: &Gpu) -> u32 {
        if self.is_baseline { 4 } else { gpu.properties().limits.max_per_stage_descriptor_storage_images }
    }

    /// An empty graph, at the size that is drawn for an output of this size.
    pub fn graph(&self, output: vk::Extent2D) -> Graph {
        let divisor = if self.controls.is_half_size { 2 } else { 1 };
        Graph::new(vk::Extent2D { width: output.width.div_ceil(divisor), height: output.height.div_ceil(divisor) })
    }

    pub fn view(&self) -> View<'_> {
        let Self { ref street, ref controls, time, number, previous_camera, has_new_shaders, .. } = *self;
        View { street, controls, time, number, previous_camera, has_new_shaders }
    }

    /// Notes that a frame has been submitted.
    pub fn advance(&mut self, frame: &StreetFrame) {
        self.previous_camera = camera::at(self.time, frame.plan().extent);
        (self.number, self.has_new_shaders) = (self.number.wrapping_add(1), false);
    }
}

/// Makes the graph's frame. If there is one already it is rebuilt, and keeps its histories and persistent resources.
pub fn rebuild(gpu: &Gpu, graph: Graph, earlier: Option<StreetFrame>) -> Result<StreetFrame> {
    let frame = match earlier {
        Some(mut frame) => frame.rebuild(graph).map(|()| frame)?,
        None => graph.compile(gpu)?.build(gpu)?,
    };
    frame.plan().warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(frame)
}
