//! Every built-in shader through AMD's compiler, for four generations of chips.
//!
//! Frames are built on the tests' device, and each pipeline that it is asked for is created again on
//! every chip. With `--nocapture` this prints the table in `docs/performance.md`.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/lamp.rs"]
mod lamp;
#[path = "../common/spy.rs"]
mod spy;
#[path = "../common/stages.rs"]
mod stages;

mod frames;
mod radv;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use glowgraph::gpu::Gpu;

use frames::Setup;
use radv::{Chip, Statistics};
use spy::Disguise;

const FAMILIES: [&str; 4] = ["polaris10", "navi21", "vangogh", "gfx1100"];

/// One stage of one pipeline.
struct Compiled {
    shader: String,
    /// In the order of [`FAMILIES`].
    figures: [Statistics; 4],
}

impl Compiled {
    fn spills_on(&self) -> Vec<&str> {
        let spills =
            |it: &Statistics| ["Spilled SGPRs", "Spilled VGPRs", "Scratch size"].iter().any(|&name| it[name] > 0);
        FAMILIES
            .into_iter()
            .zip(&self.figures)
            .filter(|(_, figures)| spills(figures))
            .map(|(family, _)| family)
            .collect()
    }

    fn row(&self) -> String {
        let cell = |it: &Statistics| format!("{} / {} / {}", it["Instructions"], it["VGPRs"], it["Subgroups per SIMD"]);
        format!("| `{}` | {} |", self.shader, self.figures.each_ref().map(cell).join(" | "))
    }
}

/// What the chips make of each pipeline that `build` creates.
fn compile(chips: &Rc<[Chip; 4]>, disguise: Disguise, build: impl FnOnce(&Gpu)) -> Vec<Compiled> {
    let (found, chips) = (Rc::new(RefCell::new(Vec::new())), chips.clone());
    let list = found.clone();
    let watcher = move |pipeline: &spy::NewPipeline<'_>| {
        let by_chip = chips.each_ref().map(|chip| chip.compile(pipeline));
        list.borrow_mut().extend(pipeline.shaders.iter().enumerate().map(|(stage, (shader, _))| Compiled {
            shader: shader.clone(),
            figures: by_chip.each_ref().map(|stages| stages[stage].clone()),
        }));
    };
    spy::with(|spy| spy.watcher = Some(Box::new(watcher)));
    spy::with_strict_gpu(disguise, None, build);
    found.take()
}

#[test]
fn every_shader_compiles_and_none_of_the_blooms_spills() {
    // SAFETY: this is the binary's only test, and it has started no thread.
    let chips = Rc::new(FAMILIES.map(|family| unsafe { Chip::open(family) }));
    assert_eq!(compile(&chips, Disguise::DISCRETE, frames::spiller)[0].spills_on(), FAMILIES, "a spill goes unseen");

    println!("| Shader | {} |", FAMILIES.join(" | "));
    let default = compile(&chips, Disguise::DISCRETE, |gpu| Setup::default_bloom().build(gpu));
    default.iter().filter(|it| it.shader.ends_with(".frag")).for_each(|it| println!("{}", it.row()));

    let mut bloom = compile(&chips, Disguise::DISCRETE, |gpu| Setup::all().iter().for_each(|setup| setup.build(gpu)));
    bloom.extend(compile(&chips, Disguise::LEAST, |gpu| Setup::in_full_floats().build(gpu)));
    bloom.extend(compile(&chips, Disguise::DISCRETE, |gpu| Setup::tall_convolution().build(gpu)));
    let most = bloom.iter().max_by_key(|it| it.figures.iter().map(|figures| figures["VGPRs"]).max()).unwrap();
    println!("Of the bloom's {} stages, the most registers go to\n{}", bloom.len(), most.row());
    for compiled in &bloom {
        assert_eq!(compiled.spills_on(), [""; 0], "{} spills: {:#?}", compiled.shader, compiled.figures);
    }

    let others =
        compile(&chips, Disguise::DISCRETE, |gpu| [frames::scenes, frames::tools].iter().for_each(|build| build(gpu)));
    let compiled: BTreeSet<_> = bloom.into_iter().chain(others).map(|it| it.shader).collect();
    assert_eq!(compiled, stages::all().into_iter().collect(), "a shader needs a frame in frames.rs");
}
