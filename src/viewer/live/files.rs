//! The window's files: reloading, dropping and saving. A bad file changes nothing but the message.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use super::watch::Watch;
use crate::bloom::Technique;
use crate::gpu::Gpu;
use crate::picture::{Format, Picture};
use crate::scene::LoadOptions;
use crate::viewer::look::SettingsFile;
use crate::viewer::subject::Uploaded;
use crate::viewer::textures::Textures;
use crate::viewer::{Error, Look, Viewer, Viewpoint};

const USUAL_SETTINGS_FILE: &str = "bloom.toml";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Model,
    Settings,
    Image,
}

/// What an image is to the bloom.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Dirt,
    Mask,
    Kernel,
}

impl Role {
    pub const ALL: [(Self, &str); 3] = [(Self::Dirt, "lens dirt"), (Self::Mask, "mask"), (Self::Kernel, "kernel")];

    pub fn image_in(self, look: &mut Look) -> &mut Option<Arc<Picture>> {
        match self {
            Self::Dirt => &mut look.dirt,
            Self::Mask => &mut look.mask,
            Self::Kernel => &mut look.kernel,
        }
    }
}

pub struct Files {
    /// The last failure of each kind of file, until one of that kind succeeds.
    pub problems: BTreeMap<Topic, String>,
    /// Where Save writes, as typed.
    pub save_path: String,
    /// What was last saved or loaded, to tell whether there is anything new.
    pub saved: Option<crate::bloom::Settings>,
    /// What the panel has said that a dropped image becomes.
    pub picked_role: Option<Role>,
    /// A file that is not ours, and that the next Save replaces all the same.
    may_replace: Option<PathBuf>,
    model: Watch,
    settings: Watch,
    loading: Option<Loading>,
    /// An image on its way to the device, or none in place of one that is there.
    image: Option<(Role, Option<Picture>)>,
}

/// A model on its way in, while the window goes on drawing.
struct Loading {
    thread: JoinHandle<Result<Viewer, Error>>,
    path: PathBuf,
    is_reload: bool,
}

impl Files {
    pub fn new(viewer: &Viewer) -> Self {
        let mut files = Self {
            problems: BTreeMap::new(),
            save_path: USUAL_SETTINGS_FILE.into(),
            saved: None,
            may_replace: None,
            model: Watch::of(viewer.model.iter().flat_map(|model| &model.files)),
            settings: Watch::default(),
            loading: None,
            picked_role: None,
            image: None,
        };
        files.follow_settings(viewer);
        // Options may have changed the settings since they were loaded.
        files.saved = None;
        files
    }

    /// What a dropped image becomes. Until the panel says, that is the kernel of a convolution, and else dirt.
    pub fn role(&self, look: &Look) -> Role {
        self.picked_role.unwrap_or(if look.settings.technique == Technique::Convolution {
            Role::Kernel
        } else {
            Role::Dirt
        })
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    /// Returns whether there is something new to show.
    pub fn poll(&mut self, viewer: &mut Viewer) -> bool {
        let settings = viewer.look.file.as_ref().filter(|_| self.settings.has_changed()).map(|file| file.path.clone());
        if let Some(path) = &settings {
            self.load_settings(path, viewer);
        }
        let model = viewer.model.as_ref().filter(|_| self.loading.is_none() && self.model.has_changed());
        if let Some(model) = model {
            self.load_model(&model.path, model.options.clone(), true);
        }
        settings.is_some() || model.is_some() || self.loading.as_ref().is_some_and(|load| load.thread.is_finished())
    }

    /// Opens a dropped file as what its extension says.
    pub fn open(&mut self, path: &Path, viewer: &mut Viewer) {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            self.load_settings(path, viewer);
        } else if Format::of_extension(path).is_some() {
            self.image =
                self.note(Topic::Image, Picture::load(path)).map(|image| (self.role(&viewer.look), Some(image)));
        } else {
            let confine_to = viewer.model.as_ref().and_then(|model| model.options.confine_to.clone());
            self.load_model(path, LoadOptions { confine_to, ..LoadOptions::default() }, false);
        }
    }

    pub fn remove_image(&mut self, role: Role) {
        self.image = Some((role, None));
    }

    pub fn save(&mut self, viewer: &mut Viewer) {
        let look = &mut viewer.look;
        // A path that is not Unicode would not survive the text field.
        let ours = look.file.as_ref().filter(|file| file.path.to_string_lossy() == self.save_path);
        let path = ours.map_or_else(|| PathBuf::from(self.save_path.trim()), |file| file.path.clone());
        if ours.is_none() && path.is_file() && self.may_replace.replace(path.clone()).as_ref() != Some(&path) {
            self.note(Topic::Settings, Err::<(), _>(format!("{} exists; save again to replace it", path.display())));
        } else if self.note(Topic::Settings, look.settings.save(&path)).is_some() {
            let beneath = look.file.as_ref().map(|file| file.beneath).unwrap_or_default();
            (look.file, self.may_replace) = (Some(SettingsFile { path, beneath }), None);
            self.settings = Watch::default();
            self.follow_settings(viewer);
        }
    }

    /// Puts what has been read on the device. Returns whether `uploaded` has changed.
    pub fn deliver(
        &mut self,
        gpu: &Gpu,
        viewer: &mut Viewer,
        uploaded: &mut Uploaded,
        home: &mut Viewpoint,
    ) -> Result<bool, Error> {
        let mut has_changed = false;
        if let Some((role, image)) = self.image.take() {
            let mut look = viewer.look.clone();
            if role == Role::Kernel && image.is_some() {
                look.settings.technique = Technique::Convolution;
            }
            *role.image_in(&mut look) = image.map(Arc::new);
            if let Some(textures) = self.note_unless_fatal(Topic::Image, Textures::of(&look, gpu))? {
                (viewer.look, uploaded.textures, has_changed) = (look, textures, true);
            }
        }
        if let Some(Loading { thread, path, is_reload }) = self.loading.take_if(|load| load.thread.is_finished()) {
            let crashed = |_| Err(Error::Unusable { path, cause: "the loader crashed".into() });
            let loaded = thread.join().unwrap_or_else(crashed);
            match &loaded {
                Ok(Viewer { model: Some(model), .. }) if is_reload => self.model.follow(&model.files),
                // The mend may be a file that the last good model did not have.
                Err(Error::Model(error)) if is_reload => self.model.follow(error.files.iter().chain([&error.path])),
                _ => {}
            }
            let staged = loaded.and_then(|new| stage(gpu, new, viewer, is_reload.then_some(home)));
            if let Some((new, on_device)) = self.note_unless_fatal(Topic::Model, staged)? {
                if !is_reload {
                    *home = Viewpoint::default();
                    self.model = Watch::of(new.model.iter().flat_map(|model| &model.files));
                }
                (*viewer, *uploaded, has_changed) = (new, on_device, true);
            }
        }
        Ok(has_changed)
    }

    fn load_model(&mut self, path: &Path, options: LoadOptions, is_reload: bool) {
        let owned = path.to_owned();
        let thread = std::thread::Builder::new().spawn(move || Viewer::open(owned, &options));
        match thread {
            Ok(thread) => self.loading = Some(Loading { thread, path: path.into(), is_reload }),
            Err(error) => drop(self.note(Topic::Model, Err::<(), _>(format!("{}: {error}", path.display())))),
        }
    }

    fn load_settings(&mut self, path: &Path, viewer: &mut Viewer) {
        if self.note(Topic::Settings, viewer.look.load_settings(path)).is_some() {
            self.follow_settings(viewer);
        }
    }

    fn follow_settings(&mut self, viewer: &Viewer) {
        if let Some(file) = &viewer.look.file {
            self.settings.follow([&file.path]);
            (self.save_path, self.saved) = (file.path.to_string_lossy().into(), Some(viewer.look.settings));
        }
    }

    fn note<T>(&mut self, topic: Topic, result: Result<T, impl ToString>) -> Option<T> {
        self.problems.remove(&topic);
        let problem = |error: String| {
            log::warn!("{error}");
            self.problems.insert(topic, error);
        };
        result.map_err(|error| error.to_string()).map_err(problem).ok()
    }

    fn note_unless_fatal<T>(&mut self, topic: Topic, result: Result<T, Error>) -> Result<Option<T>, Error> {
        match result {
            Err(error @ Error::Gpu(crate::Error::DeviceLost { .. })) => Err(error),
            _ => Ok(self.note(topic, result)),
        }
    }
}

/// Gives a new model the old one's look and environment, and after a reload its place in space and time, and uploads it.
fn stage(gpu: &Gpu, mut new: Viewer, old: &Viewer, home: Option<&Viewpoint>) -> Result<(Viewer, Uploaded), Error> {
    (new.look, new.limits_drawing) = (old.look.clone(), old.limits_drawing);
    old.scene.environment.iter().for_each(|environment| new.set_environment(environment.clone()));
    if new.scene.varies_glow_radius() && !old.scene.varies_glow_radius() {
        new.look.settings.per_emitter_radius = true;
    }
    if let Some(home) = home {
        // The camera that F goes back to must still be there.
        new.require_camera_of(home)?;
        (new.viewpoint, new.time) = (old.viewpoint.clone(), old.time);
    }
    let uploaded = new.upload_for_window(gpu)?;
    Ok((new, uploaded))
}
