//! What is shown: a scene, the place it is seen from, and its look.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ash::vk;

use super::draw_limit::{DrawLimit, USUAL_FRAME};
use super::look::narrowest_radius;
use super::textures::{Imports, Textures};
use super::{Error, Look};
use crate::bloom::{Bloom, Encoding, Settings};
use crate::frame::FrameGraph;
use crate::gpu::Gpu;
use crate::graph::{ImageDesc, ImageHandle, Import, Plan};
use crate::scene::{
    Camera, Environment, LoadOptions, Model, NodeId, Orbit, Pose, RenderOptions, Scene, SceneRenderer, Shot,
};

/// A scene with its bloom, to [`save`](Self::save) as a picture or to [`run`](Self::run) in a window.
pub struct Viewer {
    /// The bloom.
    pub look: Look,
    /// Where the scene is seen from. In a window, that is until the mouse moves it.
    pub viewpoint: Viewpoint,
    /// In seconds: the moment that is saved, or at which a window starts.
    pub time: f64,
    /// Whether a window shows its panel. It does by default, and the P key switches it.
    pub shows_panel: bool,
    /// Whether a model from a file is refused if a frame would take long for so small a file. It is by default.
    pub limits_drawing: bool,
    pub(super) scene: Arc<Scene>,
    pub(super) model: Option<ModelFile>,
}

/// Where a scene is seen from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Viewpoint {
    /// From the front, as close as shows all of it. See [`Scene::framing`].
    #[default]
    Framed,
    /// From these angles, as close as shows all of it.
    FramedFrom {
        /// As [`Orbit::yaw`].
        yaw: f32,
        /// As [`Orbit::pitch`].
        pitch: f32,
    },
    /// From exactly here.
    Orbit(Orbit),
    /// Through the scene's camera with this name or number.
    Camera(String),
}

/// A [`Viewpoint`] worked out for one scene and one shape of frame.
#[derive(Clone, Copy)]
pub(super) enum Eye {
    Orbit(Orbit),
    Node(NodeId),
}

/// Where a scene came from.
#[derive(Clone)]
pub(super) struct ModelFile {
    pub path: PathBuf,
    pub options: LoadOptions,
    /// Its buffers and images too.
    pub files: Vec<PathBuf>,
}

/// What a viewer keeps on a device.
pub(super) struct Uploaded {
    pub renderer: SceneRenderer,
    pub textures: Textures,
    narrowest_emitter: f32,
    pub draw_limit: Option<DrawLimit>,
}

impl Viewer {
    /// A scene with the default look, and with per-emitter radius if a material asks for it.
    pub fn new(scene: impl Into<Arc<Scene>>) -> Self {
        let (scene, mut look) = (scene.into(), Look::default());
        look.settings.per_emitter_radius = scene.varies_glow_radius();
        Self {
            look,
            viewpoint: Viewpoint::default(),
            time: 0.0,
            shows_panel: true,
            limits_drawing: true,
            scene,
            model: None,
        }
    }

    /// Loads a glTF or GLB file, and logs its warnings. A window reloads it when it changes.
    pub fn open(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let Model { scene, warnings, files, .. } = Model::load_with(path, options)?;
        warnings.iter().for_each(|warning| crate::picture::warn(path, warning));
        Ok(Self { model: Some(ModelFile { path: path.into(), options: options.clone(), files }), ..Self::new(scene) })
    }

    /// Lights the scene by a panorama, in place of its sky and suns. A window keeps it for every model it loads.
    pub fn set_environment(&mut self, environment: Environment) {
        let scene = Arc::make_mut(&mut self.scene);
        (scene.environment, scene.lighting.suns) = (Some(environment), [None; 3]);
    }

    /// The frame that a window of this size draws with its panel hidden.
    pub fn plan(&self, gpu: &Gpu, size: vk::Extent2D) -> Result<Plan, Error> {
        let mut graph = FrameGraph::<Shot>::new(size);
        let screen = graph.import_image("screen", ImageDesc::color(vk::Format::B8G8R8A8_UNORM), Import::SWAPCHAIN);
        let (bloom, _) = self.upload_under(gpu, None)?.add_scene(
            &mut graph,
            &self.look,
            (screen, Encoding::Srgb),
            &mut Imports::default(),
            |shot| shot,
        );
        bloom.add_passes(&mut graph, gpu)?;
        Ok(graph.compile(gpu)?.plan().clone())
    }

    pub(super) fn upload(&self, gpu: &Gpu) -> Result<Uploaded, Error> {
        let limited = self.model.as_ref().filter(|_| self.limits_drawing);
        let draw_limit = limited.map(|model| DrawLimit::of(gpu, &self.scene, &model.path, &model.files)).transpose()?;
        self.upload_under(gpu, draw_limit)
    }

    /// A window checks only its first view, since any later one is the user's choice.
    pub(super) fn upload_for_window(&self, gpu: &Gpu) -> Result<Uploaded, Error> {
        let uploaded = self.upload(gpu)?;
        if let Some(limit) = &uploaded.draw_limit {
            let pose = self.scene.pose(self.time);
            limit.check_frame(&pose, &self.eye(USUAL_FRAME)?.camera(&pose), USUAL_FRAME)?;
        }
        Ok(uploaded)
    }

    fn upload_under(&self, gpu: &Gpu, draw_limit: Option<DrawLimit>) -> Result<Uploaded, Error> {
        let renderer = SceneRenderer::new(gpu, self.scene.clone()).map_err(|error| match error {
            crate::Error::DeviceLost { .. } => error.into(),
            _ => self.blame_model(error),
        })?;
        let textures = Textures::of(&self.look, gpu)?;
        let narrowest_emitter = textures.narrowest_radius.unwrap_or_else(|| self.scene.narrowest_glow_radius());
        Ok(Uploaded { renderer, textures, narrowest_emitter, draw_limit })
    }

    pub(super) fn eye(&self, size: vk::Extent2D) -> Result<Eye, Error> {
        let aspect = size.width as f32 / size.height.max(1) as f32;
        Ok(match &self.viewpoint {
            Viewpoint::Framed => Eye::Orbit(self.scene.framing(aspect)),
            Viewpoint::FramedFrom { yaw, pitch } => Eye::Orbit(self.scene.framing_from(aspect, *yaw, *pitch)),
            Viewpoint::Orbit(orbit) => Eye::Orbit(*orbit),
            Viewpoint::Camera(name) => Eye::Node(self.camera(name)?),
        })
    }

    /// Fails if the viewpoint names a camera that the scene lacks.
    pub(super) fn require_camera_of(&self, viewpoint: &Viewpoint) -> Result<(), Error> {
        if let Viewpoint::Camera(name) = viewpoint { self.camera(name).map(drop) } else { Ok(()) }
    }

    fn camera(&self, name: &str) -> Result<NodeId, Error> {
        self.scene.find_camera(name).map_err(|error| self.blame_model(error))
    }

    pub(super) fn shot(&self, uploaded: &Uploaded, eye: Eye, pose: &Pose) -> Result<Shot, Error> {
        Ok(uploaded.renderer.shot_of(pose, &eye.camera(pose))?.with_exposure(self.look.settings.exposure))
    }

    fn blame_model(&self, error: impl std::fmt::Display + Into<Error>) -> Error {
        match &self.model {
            Some(model) => Error::Unusable { path: model.path.clone(), cause: error.to_string() },
            None => error.into(),
        }
    }
}

impl Eye {
    pub fn camera(self, pose: &Pose<'_>) -> Camera {
        match self {
            Self::Orbit(orbit) => orbit.camera(),
            Self::Node(node) => pose.camera(node).expect("`find_camera` gives only nodes that hold one"),
        }
    }
}

impl Uploaded {
    pub fn narrowest_radius(&self, settings: &Settings) -> Option<f32> {
        narrowest_radius(settings, self.narrowest_emitter)
    }

    /// Adds the scene's passes. Returns the bloom from there to `target`, still to be added, and the scene's image.
    pub fn add_scene<W: 'static>(
        &self,
        graph: &mut FrameGraph<W>,
        look: &Look,
        (target, encoding): (ImageHandle, Encoding),
        imports: &mut Imports,
        shot: fn(&W) -> &Shot,
    ) -> (Bloom<W>, ImageHandle) {
        let mut options = match encoding {
            Encoding::Srgb => RenderOptions::for_display(&look.settings),
            _ => RenderOptions::for_bloom(&look.settings),
        };
        options.transparent = look.transparent;
        let images = self.renderer.add_passes(graph, &options, shot);
        let bloom =
            look.bloom(graph, images.scene, target, &self.textures, imports).glow(images.glow).shown(images.shown);
        (self.narrowest_radius(&look.settings).into_iter().fold(bloom, Bloom::narrowest_radius), images.shown)
    }
}
