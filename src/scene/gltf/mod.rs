//! Loads glTF 2.0 and GLB files into a [`Scene`]. Every index and size in a file is checked before it is used.

mod accessor;
mod animation;
mod buffers;
mod container;
mod cost;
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
mod pointer;
mod schema;
mod texels;

use std::path::{Path, PathBuf};

pub use error::{LoadError, LoadErrorKind};
pub use limits::Limits;

use super::property::{Detail, Property};
use super::store::choose;
use super::{Scene, Target};
use crate::one_line::one_line;
use buffers::Document;
use error::{LONGEST_MESSAGE, Within, lookup};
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
    /// A folder in which every buffer and image that the model names must lie, links followed. Set it for a
    /// stranger's file. The model itself may lie anywhere.
    pub confine_to: Option<PathBuf>,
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
        let (path, ledger) = (path.as_ref(), Ledger::new(options.limits, 0));
        let loaded = files::read_file(path, &ledger).and_then(|bytes| read(&bytes, path, options, &ledger));
        finish(loaded, path, ledger)
    }

    /// Loads a model that is already in memory. `path` names it in errors, and its URIs are relative to it.
    pub fn from_bytes(bytes: &[u8], path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, LoadError> {
        let (path, ledger) = (path.as_ref(), Ledger::new(options.limits, bytes.len()));
        finish(read(bytes, path, options, &ledger), path, ledger)
    }
}

fn read(bytes: &[u8], path: &Path, options: &LoadOptions, ledger: &Ledger) -> error::Result<Scene> {
    let (root, binary_chunk) = container::parse(bytes, ledger)?;
    let folder = files::Folder::of(path, options.confine_to.as_deref())?;
    let document = Document::new(&root, binary_chunk, &folder, ledger);
    let hierarchy = nodes::Hierarchy::check(&document)?;

    let names = root.scenes.iter().map(|scene| scene.name.as_deref().unwrap_or_default());
    let shown = match (&options.scene, root.scene) {
        (Some(wanted), _) => Some(&root.scenes[choose("scene", wanted, names)?]),
        (None, Some(default)) => Some(lookup(&root.scenes, "scene", default)?),
        (None, None) => root.scenes.first(),
    };
    let shown = hierarchy.members_of(&document, shown)?;

    let (mut scene, mut images) = (Scene::new(), image::Images::new(&document));
    let materials = material::Materials::read(&document, &mut scene, &mut images)?;
    cost::check(&document, &shown, &materials)?;
    let placed = hierarchy.add_to(&mut scene, &document, &shown, &materials)?;
    for (index, source) in root.animations.iter().enumerate() {
        let resolver = pointer::Resolver { document: &document, scene: &scene, placed: &placed, materials: &materials };
        let animation = animation::read(&resolver, source).within("animation", index)?;
        for channel in &animation.channels {
            if let Target::Other(Property(Detail::Uv(material, slot, _))) = channel.target {
                scene.moving_uvs.insert((material, slot), materials.placements[&(material, slot)]);
            }
        }
        scene.add_animation(animation).within("animation", index)?;
    }
    images.decode_into(&mut scene)?;
    materials.warn_of_black_emission(&document, &scene);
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
        Err(fault) => Err(LoadError {
            path: path.to_owned(),
            kind: fault.kind,
            cause: one_line(fault.cause, LONGEST_MESSAGE),
            files,
        }),
    }
}
