//! Loads glTF 2.0 and GLB files into a [`Scene`]. Every index and size in a file is checked before it is used.

mod accessor;
mod animation;
mod buffers;
mod container;
mod draco;
mod error;
mod files;
mod image;
mod lighting;
mod limits;
mod material;
mod mesh;
mod meshopt;
mod nodes;
mod schema;

use std::path::{Path, PathBuf};

pub use error::{LoadError, LoadErrorKind};
pub use limits::Limits;

use super::Scene;
use super::store::choose;
use buffers::Document;
use error::{Within, lookup, one_line};
use limits::Ledger;

/// What to take from a file, and what it may cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The name or number of the file's scene to show. `None` is the file's default.
    pub scene: Option<String>,
    /// The name or number of the one animation to play. With `None`, see [`Scene::add_animation`].
    pub animation: Option<String>,
    /// Leaves the file's lights as they are. Otherwise lights that would burn the model out are dimmed
    /// together, with a warning.
    pub keep_light_intensity: bool,
    /// The most that the model may ask for.
    pub limits: Limits,
}

/// A loaded glTF file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// What it holds, under [`Lighting::studio`](super::Lighting::studio), dimmed if it has lamps or lights of its own.
    pub scene: Scene,
    /// What was ignored or changed, one line each.
    pub warnings: Vec<String>,
    /// Every file that was read, the model's own included. Watch them to reload it.
    pub files: Vec<PathBuf>,
}

impl Model {
    /// Loads a `.gltf` or `.glb` file with the default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// Loads a `.gltf` or `.glb` file.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, LoadError> {
        let (path, ledger) = (path.as_ref(), Ledger::new(options.limits));
        let loaded = files::read_file(path, &ledger).and_then(|bytes| read(&bytes, path, options, &ledger));
        finish(loaded, path, ledger)
    }

    /// Loads a model that is already in memory. `path` names it in errors, and its URIs are relative to it.
    pub fn from_bytes(bytes: &[u8], path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, LoadError> {
        let (path, ledger) = (path.as_ref(), Ledger::new(options.limits));
        finish(read(bytes, path, options, &ledger), path, ledger)
    }
}

fn read(bytes: &[u8], path: &Path, options: &LoadOptions, ledger: &Ledger) -> error::Result<Scene> {
    let (root, binary_chunk) = container::parse(bytes, ledger)?;
    let document = Document::new(&root, binary_chunk, path.parent().unwrap_or(Path::new("")), ledger);
    let hierarchy = nodes::Hierarchy::check(&document)?;

    let names = root.scenes.iter().map(|scene| scene.name.as_deref().unwrap_or_default());
    let shown = match (&options.scene, root.scene) {
        (Some(wanted), _) => Some(&root.scenes[choose("scene", wanted, names)?]),
        (None, Some(default)) => Some(lookup(&root.scenes, "scene", default)?),
        (None, None) => root.scenes.first(),
    };

    let mut scene = Scene::new();
    let materials = material::Materials::read(&document, &mut scene)?;
    let nodes = hierarchy.add_to(&mut scene, &document, shown, &materials)?;
    for (index, source) in root.animations.iter().enumerate() {
        let reader = animation::Reader { document: &document, scene: &scene, nodes: &nodes, materials: &materials };
        let animation = reader.animation(source).within("animation", index)?;
        scene.add_animation(animation).within("animation", index)?;
    }
    if let Some(animation) = &options.animation {
        scene.play(animation)?;
    }
    scene.nodes.shrink_to_fit();
    scene.meshes.shrink_to_fit();
    scene.materials.shrink_to_fit();
    lighting::light(&mut scene, options.keep_light_intensity, ledger);
    if scene.meshes.iter().all(|mesh| mesh.primitives.is_empty()) {
        ledger.warn("the scene has nothing to draw".to_owned());
    }
    Ok(scene)
}

fn finish(loaded: error::Result<Scene>, path: &Path, ledger: Ledger) -> Result<Model, LoadError> {
    let mut files = ledger.files.into_inner();
    files.sort();
    files.dedup();
    match loaded {
        Ok(scene) => Ok(Model { scene, warnings: ledger.warnings.into_inner(), files }),
        Err(fault) => Err(LoadError { path: path.to_owned(), kind: fault.kind, cause: one_line(&fault.cause), files }),
    }
}
