//! Compiles the GLSL stages under `shaders/` that the enabled features use, to `$OUT_DIR/<same path>.spv`.
//! The bloom's stages are compiled again with `LAYERED` defined, to `<same path>.layered.spv`.
//! The tests and benchmarks compile their own, in `tests/common/spirv.rs`.
//!
//! The SPIR-V is left unoptimised: drivers optimise it anyway, and the names stay for debuggers
//! and for the tests that hold push-constant structs against their shaders.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, io, process, thread};

const ROOT: &str = "shaders";
const STAGES: [&str; 3] = ["vert", "frag", "comp"];
/// The folders of `shaders/`, and whether this build uses them.
const FOLDERS: [(&str, bool); 6] = [
    ("bloom", true),
    ("frame", true),
    ("scene", cfg!(feature = "scene")),
    ("viewer", cfg!(feature = "viewer")),
    ("bench", true),
    ("examples", cfg!(feature = "cli")),
];

fn main() {
    println!("cargo::rerun-if-changed={ROOT}");
    if let Err(message) = compile_all() {
        for line in message.lines() {
            println!("cargo::error={line}");
        }
        process::exit(1);
    }
}

fn compile_all() -> Result<(), String> {
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    // Cargo keeps this folder between builds. A removed shader's output would let code that still names it compile.
    fs::remove_dir_all(&out_dir).map_err(|error| format!("{}: {error}", out_dir.display()))?;
    let mut sources = Vec::new();
    for (folder, _) in FOLDERS.into_iter().filter(|&(_, is_used)| is_used) {
        let folder = Path::new(ROOT).join(folder);
        find_stages(&folder, &mut sources).map_err(|error| format!("{}: {error}", folder.display()))?;
    }
    let layered = sources.iter().filter(|source| source.starts_with(Path::new(ROOT).join("bloom")));
    let layered = layered.map(|source| (source, ".layered.spv", Some("LAYERED")));
    let jobs: Vec<_> = sources.iter().map(|source| (source, ".spv", None)).chain(layered).collect();

    let (compiler, next) = (Compiler::new()?, AtomicUsize::new(0));
    let work = || {
        while let Some(&(source, suffix, define)) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            let spirv = compiler.compile(source, define)?;
            let mut target = out_dir.join(source.strip_prefix(ROOT).unwrap_or(source));
            target.as_mut_os_string().push(suffix);
            fs::create_dir_all(target.parent().unwrap_or(&out_dir))
                .and_then(|()| fs::write(&target, spirv))
                .map_err(|error| format!("{}: {error}", target.display()))?;
        }
        Ok(())
    };
    let threads = env::var("NUM_JOBS").ok().and_then(|jobs| jobs.parse().ok()).unwrap_or(1);
    thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().unwrap_or_else(|_| Err("the compiler crashed".into())))
    })
}

fn find_stages(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_stages(&path, found)?;
        } else if path.extension().is_some_and(|e| STAGES.iter().any(|stage| e == *stage)) {
            found.push(path);
        }
    }
    Ok(())
}

#[cfg(feature = "shaderc")]
struct Compiler(shaderc::Compiler);

#[cfg(feature = "shaderc")]
impl Compiler {
    fn new() -> Result<Self, String> {
        shaderc::Compiler::new().map(Self).map_err(|error| error.to_string())
    }

    fn compile(&self, source: &Path, define: Option<&str>) -> Result<Vec<u8>, String> {
        let name = source.to_string_lossy();
        let text = fs::read_to_string(source).map_err(|error| format!("{name}: {error}"))?;
        let kind = match source.extension().and_then(|e| e.to_str()) {
            Some("vert") => shaderc::ShaderKind::Vertex,
            Some("frag") => shaderc::ShaderKind::Fragment,
            _ => shaderc::ShaderKind::Compute,
        };
        let mut options = shaderc::CompileOptions::new().map_err(|error| error.to_string())?;
        options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_2 as u32);
        options.set_warnings_as_errors();
        define.into_iter().for_each(|name| options.add_macro_definition(name, None));
        // Like `glslc -I shaders`: beside the including file first, then from the root.
        options.set_include_callback(|wanted, _, including, _| {
            let beside = Path::new(including).with_file_name(wanted);
            let path = if beside.exists() { beside } else { Path::new(ROOT).join(wanted) };
            let content = fs::read_to_string(&path).map_err(|error| format!("{wanted}: {error}"))?;
            Ok(shaderc::ResolvedInclude { resolved_name: path.to_string_lossy().into_owned(), content })
        });
        match self.0.compile_into_spirv(&text, kind, &name, "main", Some(&options)) {
            Ok(artifact) => Ok(artifact.as_binary_u8().to_vec()),
            Err(shaderc::Error::CompilationError(_, log)) => Err(log),
            Err(error) => Err(format!("{name}: {error}")),
        }
    }
}

#[cfg(not(feature = "shaderc"))]
struct Compiler(PathBuf);

#[cfg(not(feature = "shaderc"))]
impl Compiler {
    fn new() -> Result<Self, String> {
        println!("cargo::rerun-if-env-changed=VULKAN_SDK");
        let in_sdk = env::var_os("VULKAN_SDK").map(|sdk| Path::new(&sdk).join("bin").join("glslc"));
        let runs = |path: &PathBuf| process::Command::new(path).arg("--version").output().is_ok();
        let found = [Some(PathBuf::from("glslc")), in_sdk].into_iter().flatten().find(runs);
        found.map(Self).ok_or_else(|| {
            "glslc is neither on PATH nor under $VULKAN_SDK/bin. Install it (Debian: apt install glslc; \
             elsewhere: the Vulkan SDK), or turn on glowgraph's `shaderc` feature."
                .to_owned()
        })
    }

    fn compile(&self, source: &Path, define: Option<&str>) -> Result<Vec<u8>, String> {
        let output = process::Command::new(&self.0)
            .args(["--target-env=vulkan1.2", "-Werror", "-I", ROOT, "-o", "-"])
            .args(define.map(|name| format!("-D{name}")))
            .arg(source)
            .output()
            .map_err(|error| format!("{}: {error}", self.0.display()))?;
        if output.status.success() { Ok(output.stdout) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
    }
}
