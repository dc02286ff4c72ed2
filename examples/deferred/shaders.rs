//! Compiles a folder of GLSL with `glslc`, and again whenever a file in it is saved.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use glowgraph::gpu::Shader;

use crate::Result;

const NAMES: [&str; 16] = [
    "cull_early.comp",
    "cull_late.comp",
    "cull_casters.comp",
    "pyramid.comp",
    "pyramid_mip.comp",
    "surface.vert",
    "surface.frag",
    "shadow.vert",
    "clusters.comp",
    "occlusion.frag",
    "shade.frag",
    "haze.comp",
    "reflect.frag",
    "taa.frag",
    "colour_table.comp",
    "grade.frag",
];

pub struct Shaders {
    folder: PathBuf,
    saved: BTreeMap<PathBuf, SystemTime>,
    /// The last code of each shader that both `glslc` and the frame accepted.
    good: BTreeMap<&'static str, Shader>,
    pub errors: BTreeMap<&'static str, String>,
}

impl Shaders {
    pub fn new(folder: &Path) -> Result<Self> {
        let saved = modification_times(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
        let good = compile(folder, &NAMES).map(|(name, shader)| Ok((name, shader?))).collect::<Result<_>>()?;
        Ok(Self { folder: folder.into(), saved, good, errors: BTreeMap::new() })
    }

    pub fn get(&self, name: &str) -> Shader {
        self.good[name].clone()
    }

    /// Offers `replace` the new code of each shader that a save may have changed. Returns whether it took any.
    pub fn reload(&mut self, mut replace: impl FnMut(&Shader) -> Result) -> bool {
        // An editor may take a file away for a moment as it saves. The next poll will find it.
        let Ok(saved) = modification_times(&self.folder) else { return false };
        let before = std::mem::replace(&mut self.saved, saved);
        let is_new = |path: &PathBuf| before.get(path) != self.saved.get(path);
        let has_new_include = self.saved.keys().any(|path| path.extension() == Some("glsl".as_ref()) && is_new(path));
        let stale: Vec<_> =
            NAMES.into_iter().filter(|name| has_new_include || is_new(&self.folder.join(name))).collect();
        let mut took_any = false;
        for (name, compiled) in compile(&self.folder, &stale) {
            match compiled.and_then(|shader| replace(&shader).map(|()| shader)) {
                Ok(shader) => {
                    self.good.insert(name, shader);
                    self.errors.remove(name);
                    took_any = true;
                }
                Err(error) => {
                    eprintln!("{name} keeps its last good code:\n{error}");
                    self.errors.insert(name, error.to_string());
                }
            }
        }
        took_any
    }
}

fn modification_times(folder: &Path) -> std::io::Result<BTreeMap<PathBuf, SystemTime>> {
    let time = |entry: std::fs::DirEntry| Some((entry.path(), entry.path().metadata().ok()?.modified().ok()?));
    Ok(folder.read_dir()?.flatten().filter_map(time).collect())
}

/// Starts all the compilers before it waits for any.
fn compile(folder: &Path, names: &[&'static str]) -> impl Iterator<Item = (&'static str, Result<Shader>)> + use<> {
    let start = |&name: &&'static str| {
        let mut glslc = Command::new("glslc");
        glslc.current_dir(folder).args(["--target-env=vulkan1.2", name, "-o", "-"]);
        (name, glslc.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn())
    };
    let finish = |name, started: std::io::Result<std::process::Child>| {
        let advice = "Install it: it comes with the Vulkan SDK, and in Debian's package glslc";
        let output = started.map_err(|error| format!("cannot run `glslc`: {error}. {advice}"))?.wait_with_output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).trim().into());
        }
        // SAFETY: glslc accepted it, and the frame holds its bindings against its passes. These shaders stay within
        // their resources and match the stages beside them, and whoever edits them takes on that promise.
        Ok(unsafe { Shader::from_spirv(name, output.stdout) })
    };
    names.iter().map(start).collect::<Vec<_>>().into_iter().map(move |(name, started)| (name, finish(name, started)))
}
