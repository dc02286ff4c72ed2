//! Draws a scene, as passes of a frame graph.

#[cfg(feature = "viewer")]
mod effort;
mod environment;
mod geometry;
mod layout;
mod lights;
mod parts;
mod passes;
mod pipelines;
mod resolve;
mod shot;
mod textures;

use std::sync::Arc;

use ash::vk;
#[cfg(feature = "viewer")]
pub(crate) use effort::Effort;
pub use shot::Shot;

use super::{Camera, Pose, Scene};
use crate::bloom::{Settings, Source, Technique};
use crate::frame::FrameGraph;
use crate::gpu::{Error, Gpu, Result};
use crate::graph::ImageHandle;
use geometry::Geometry;
use parts::Parts;
use resolve::Resolve;
use textures::Textures;

/// How the glow image is made. Each bloom technique has its own way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GlowOutput {
    /// A second attachment whose alpha carries each emitter's radius: for `natural` and `pyramid`.
    ///
    /// Transparent surfaces blend the two attachments differently. Without the `independentBlend` feature
    /// their scene gets a second geometry pass instead, here and with [`Magnitude`](Self::Magnitude).
    #[default]
    Radius,
    /// A second attachment whose alpha is the emitter's radius itself: for `atomic`.
    Magnitude,
    /// A second, smaller geometry pass of each material's glow layer, or else its usual glow: for `glow-map`.
    Layer {
        /// What the frame's width and height are divided by.
        divisor: u32,
    },
    /// A second geometry pass at half size, with all that does not glow in black: for `fixed-function`.
    HalfSize,
}

impl GlowOutput {
    /// What the bloom reads under these settings. If it reads no glow, that is a pass of its own,
    /// which the graph culls.
    pub fn for_bloom(settings: &Settings) -> Self {
        match settings.technique {
            _ if !settings.enabled || settings.source == Source::Threshold => Self::HalfSize,
            Technique::Natural | Technique::Pyramid | Technique::Convolution => Self::Radius,
            Technique::GlowMap => Self::Layer { divisor: settings.glow_map_divisor },
            Technique::Atomic => Self::Magnitude,
            Technique::FixedFunction => Self::HalfSize,
        }
    }
}

/// What the scene's passes make. Changing any of it takes a new graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RenderOptions {
    /// How the glow image is made.
    pub glow: GlowOutput,
    /// Antialiases edges with four samples a pixel. On by default.
    pub multisample: bool,
    /// Leaves the background transparent black. The scene image is premultiplied.
    pub transparent: bool,
    resolve: Resolve,
    /// Whether the halo is made from the scene's image, where a thin lamp must keep its light.
    scene_glows: bool,
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self {
            glow: GlowOutput::Radius,
            multisample: true,
            transparent: false,
            resolve: Resolve::Average,
            scene_glows: false,
        }
    }
}

impl RenderOptions {
    /// The defaults, with [`GlowOutput::for_bloom`].
    pub fn for_bloom(settings: &Settings) -> Self {
        Self { glow: GlowOutput::for_bloom(settings), ..Self::default() }
    }

    /// Like [`Self::for_bloom`], for a bloom whose output is [`Encoding::Srgb`](crate::bloom::Encoding::Srgb).
    ///
    /// Samples are averaged as they will look after tone mapping, so that the edges of bright lamps are as
    /// smooth as any other. Give each frame's exposure to [`Shot::with_exposure`]. The scene image then holds
    /// less light along those edges, while the glow image keeps all of it. If the bloom takes its light from
    /// the scene, through a threshold, this is the same as `for_bloom`.
    pub fn for_display(settings: &Settings) -> Self {
        let scene_glows = settings.enabled && settings.source != crate::bloom::Source::Glow;
        Self { resolve: Resolve::for_display(settings), scene_glows, ..Self::for_bloom(settings) }
    }

    fn samples(&self) -> vk::SampleCountFlags {
        if self.multisample { vk::SampleCountFlags::TYPE_4 } else { vk::SampleCountFlags::TYPE_1 }
    }
}

/// What the scene's passes leave for those that follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SceneImages {
    /// All the light, as premultiplied RGBA16F of the graph's size.
    pub scene: ImageHandle,
    /// The light that glows, as RGBA16F. [`GlowOutput`] decides its size and its alpha.
    pub glow: ImageHandle,
    /// Reversed depth, 0 where nothing is. It is multisampled if the scene is.
    pub depth: ImageHandle,
    /// The scene as a display is to show it. It is `scene`, unless that keeps its plain average for a threshold.
    pub(crate) shown: ImageHandle,
}

/// A scene's meshes and textures on a device. Clones share them, and so does each graph that draws it.
///
/// ```no_run
/// use glowgraph::frame::{FrameGraph, Runner};
/// use glowgraph::gpu::{Gpu, GpuOptions};
/// use glowgraph::scene::{Model, RenderOptions, SceneRenderer, Shot};
/// use glowgraph::vk;
///
/// let gpu = Gpu::new(&GpuOptions::default())?;
/// let renderer = SceneRenderer::new(&gpu, Model::load("ship.glb")?.scene)?;
///
/// let mut graph = FrameGraph::<Shot>::new(vk::Extent2D { width: 640, height: 360 });
/// let images = renderer.add_passes(&mut graph, &RenderOptions::default(), |shot| shot);
/// let pixels = graph.readback_buffer("pixels", 640 * 360 * 8);
/// graph.transfer("read back").copy_to_buffer(images.scene, pixels);
/// let mut frame = graph.compile(&gpu)?.build(&gpu)?;
///
/// let camera = renderer.scene().framing(640.0 / 360.0).camera();
/// Runner::new(&gpu)?.submit(&mut frame, &renderer.shot(0.0, &camera))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct SceneRenderer(Arc<Uploaded>);

struct Uploaded {
    scene: Arc<Scene>,
    parts: Parts,
    textures: Textures,
    geometry: Geometry,
    gpu: Gpu,
}

impl SceneRenderer {
    /// Uploads the scene, makes its textures' mips and prefilters its environment. It submits to the device's queue, and waits.
    pub fn new(gpu: &Gpu, scene: impl Into<Arc<Scene>>) -> Result<Self> {
        let scene = scene.into();
        let geometry = Geometry::upload(gpu, &scene)?;
        let textures = Textures::upload(gpu, &scene, &geometry.deform)?;
        Ok(Self(Arc::new(Uploaded { parts: Parts::of(&scene), scene, textures, geometry, gpu: gpu.clone() })))
    }

    /// The scene that it draws.
    pub fn scene(&self) -> &Arc<Scene> {
        &self.0.scene
    }

    /// Adds the passes that draw the scene at the graph's size. `shot` finds each frame's [`Shot`] in the
    /// state that the frame is recorded with.
    pub fn add_passes<W>(
        &self,
        graph: &mut FrameGraph<W>,
        options: &RenderOptions,
        shot: impl Fn(&W) -> &Shot + Clone + Send + Sync + 'static,
    ) -> SceneImages {
        passes::add(&self.0, graph, options, shot)
    }

    /// The scene at `time` seconds, seen by `camera`.
    pub fn shot(&self, time: f64, camera: &Camera) -> Shot {
        Shot::new(&self.0, &self.0.scene.pose(time), camera)
    }

    /// Like [`Self::shot`], for a pose of [`Self::scene`] that the caller has made and may have changed.
    pub fn shot_of(&self, pose: &Pose, camera: &Camera) -> Result<Shot> {
        if !std::ptr::eq(pose.scene, &*self.0.scene) {
            return Err(Error::bad_argument("the pose is not of the renderer's scene"));
        }
        Ok(Shot::new(&self.0, pose, camera))
    }
}
