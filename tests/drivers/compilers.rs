//! Every built-in shader through the compilers of AMD, Qualcomm and Apple.
//!
//! With `--nocapture` this prints the figures in `docs/performance.md`.

use std::collections::{BTreeMap, BTreeSet};

use glowgraph::ash::khr::pipeline_executable_properties as executables;
use glowgraph::gpu::{Features, Gpu};
use glowgraph::vk;

use crate::frames::{self, Setup};
use crate::{ALL_GPUS, GPUS, driver, spy, stages};

/// A compiler's own names for its figures.
pub struct Names {
    pub instructions: &'static str,
    registers: &'static str,
    occupancy: &'static str,
    /// Any of these is above 0 if a shader keeps values in memory.
    spills: &'static [&'static str],
}

impl Names {
    pub fn of(driver: &str) -> Self {
        let ([instructions, registers, occupancy], spills): (_, &[_]) = match driver.split('-').next() {
            Some("radv") => {
                (["Instructions", "VGPRs", "Subgroups per SIMD"], &["Spilled SGPRs", "Spilled VGPRs", "Scratch size"])
            }
            Some("turnip") => {
                (["Instruction Count", "Registers used", "Max Waves Per Core"], &["STP Count", "LDP Count"])
            }
            _ => (["Instructions", "GPRs", "Threads"], &["Spills", "Fills", "Scratch"]),
        };
        Self { instructions, registers, occupancy, spills }
    }
}

/// One stage of one pipeline.
#[derive(Debug)]
pub struct Compiled {
    pub shader: String,
    figures: BTreeMap<String, u64>,
}

impl Compiled {
    pub fn figure(&self, name: &str) -> u64 {
        *self.figures.get(name).unwrap_or_else(|| panic!("there is no {name} in {self:#?}"))
    }

    fn spills(&self, names: &Names) -> bool {
        names.spills.iter().any(|name| self.figure(name) > 0)
    }

    fn row(&self, names: &Names) -> String {
        let figures = [names.instructions, names.registers, names.occupancy].map(|name| self.figure(name).to_string());
        format!("| `{}` | {} |", self.shader, figures.join(" / "))
    }
}

/// Gives `test` a function that builds something, and returns what the compiler made of each new pipeline.
pub fn with_compiler(test: impl FnOnce(&dyn Fn(&dyn Fn(&Gpu)) -> Vec<Compiled>)) {
    let feature = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
    let mut options = crate::common::options();
    options.features = Features::default().with(&[executables::NAME], feature);
    spy::with_gpu(&options, |gpu| {
        test(&|build| {
            spy::with(|spy| spy.pipelines = Some(Vec::new()));
            build(gpu);
            let pipelines = spy::with(|spy| spy.pipelines.take()).unwrap();
            pipelines.into_iter().flat_map(|pipeline| statistics(gpu, pipeline)).collect()
        })
    });
}

/// A driver may make several executables of one stage, as Turnip does of a vertex shader for binning.
fn statistics(gpu: &Gpu, spy::NewPipeline { pipeline, shaders }: spy::NewPipeline) -> Vec<Compiled> {
    let functions = executables::Device::new(gpu.instance(), gpu.device());
    // SAFETY: the device's cache keeps the pipeline, whose statistics were captured.
    let all =
        unsafe { functions.get_pipeline_executable_properties(&vk::PipelineInfoKHR::default().pipeline(pipeline)) };
    let compiled = |(index, executable): (u32, vk::PipelineExecutablePropertiesKHR)| {
        let (_, shader) = shaders.iter().find(|(stage, _)| executable.stages.contains(*stage)).unwrap();
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
        // SAFETY: as above, and each value is read in the format that it states.
        let figures = unsafe {
            let figures = functions.get_pipeline_executable_statistics(&info).unwrap().into_iter();
            let whole_numbers = figures.filter(|it| it.format == vk::PipelineExecutableStatisticFormatKHR::UINT64);
            whole_numbers.map(|it| (it.name_as_c_str().unwrap().to_string_lossy().into(), it.value.u64)).collect()
        };
        Compiled { shader: shader.clone(), figures }
    };
    (0..).zip(all.unwrap()).map(compiled).collect()
}

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn no_shader_of_the_bloom_spills() {
    driver::on_each(&ALL_GPUS, |driver| {
        let names = Names::of(driver);
        with_compiler(|compile| {
            assert!(compile(&frames::spiller)[0].spills(&names), "a spill goes unseen");
            let mut bloom = compile(&|gpu| _ = Setup::default_bloom().build(gpu));
            println!("| Shader | {driver} |");
            bloom.iter().filter(|it| it.shader.ends_with(".frag")).for_each(|it| println!("{}", it.row(&names)));

            Setup::all().iter().for_each(|setup| bloom.extend(compile(&|gpu| _ = setup.build(gpu))));
            let most = bloom.iter().max_by_key(|it| it.figure(names.registers)).unwrap();
            println!("Of the bloom's {} stages, the most registers go to\n{}", bloom.len(), most.row(&names));
            let spilling: Vec<_> = bloom.iter().filter(|it| it.spills(&names)).collect();
            assert!(spilling.is_empty(), "{spilling:#?}");

            if GPUS.contains(&driver) {
                let others = compile(&frames::scenes).into_iter().chain(compile(&frames::tools));
                let compiled: BTreeSet<_> =
                    bloom.into_iter().chain(others).map(|it| it.shader.replace(".layered", "")).collect();
                assert_eq!(compiled, stages::all().into_iter().collect(), "a shader needs a frame in frames.rs");
            }
        });
    });
}
