//! Whole frames on the GPUs' drivers, with no message from the layer.

use glowgraph::bloom::{Preset, Settings, Technique};
use glowgraph::graph::DeviceInfo;

use crate::common::with_gpu;
use crate::frames::Setup;
use crate::trial::Bench;
use crate::{ALL_GPUS, GPUS, driver, random};

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn every_technique_and_preset_is_submitted() {
    driver::on_each(&ALL_GPUS, |_| {
        let techniques = Technique::ALL.iter().map(|&technique| {
            let mut settings = Settings::default();
            settings.technique = technique;
            settings
        });
        let presets = Preset::ALL.iter().map(|&preset| Settings::default().with_preset(preset));
        with_gpu(|gpu| techniques.chain(presets).for_each(|settings| Setup::with_settings(settings).submit(gpu)));
    });
}

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn random_graphs_are_submitted() {
    driver::on_each(&GPUS, |driver| {
        with_gpu(|gpu| {
            assert_eq!(gpu.lazy_memory_types() != 0, driver.starts_with("turnip"), "{}", gpu.name());
            let mut bench = Bench::new(gpu);
            for seed in 0..100 {
                let trial = bench.prepare(seed, random::options(seed, false));
                bench.outputs(trial);
                gpu.validation().unwrap().check().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            }
        });
    });
}
