//! The layer's advice on best practice for AMD, NVIDIA and Arm. validation.md must answer each kind that it gives.

use std::collections::BTreeSet;

use crate::example::program;
use crate::examples::run;
use crate::{GPUS, driver};

/// The kinds of advice on one frame of an example, without the prefix that they all have.
fn advice(gpu: &str, example: &std::path::Path, options: &str) -> BTreeSet<String> {
    let mut command = driver::command(gpu, example);
    let vendors = ["", "_AMD", "_NVIDIA", "_ARM"];
    command.envs(vendors.map(|vendor| (format!("VK_KHRONOS_VALIDATION_VALIDATE_BEST_PRACTICES{vendor}"), "1")));
    let (printed, _) = run(command, &format!("--size 640x360 {options}"));
    assert!(printed.contains("the validation layer reported"), "{printed}");
    let ids = printed.lines().filter_map(|line| Some(line.strip_prefix('[')?.split_once(']')?.0));
    ids.map(|id| id.trim_start_matches("BestPractices-").to_owned()).collect()
}

#[test]
#[ignore = "needs scripts/setup.sh --ci"]
fn the_manual_answers_each_kind_of_advice_and_no_other() {
    let (_, section) = include_str!("../../validation.md").split_once("### The layer's advice").unwrap();
    let rows = section.lines().skip(1).take_while(|line| !line.starts_with('#'));
    let answered: BTreeSet<_> =
        rows.filter_map(|row| Some(row.strip_prefix("| `")?.split_once('`')?.0.into())).collect();

    let (spaceship, deferred, mut given) = (program("spaceship"), program("deferred"), BTreeSet::new());
    for gpu in GPUS {
        for (example, options) in [(&spaceship, ""), (&deferred, "--frames 1")] {
            given.extend(advice(gpu, example, options));
        }
    }
    let techniques = glowgraph::bloom::Technique::ALL.iter().map(|technique| format!("--technique {technique}"));
    for options in techniques.chain(["--preset cinema".into(), "--preset anamorphic".into()]) {
        given.extend(advice(GPUS[0], &spaceship, &options));
    }
    assert_eq!(given, answered);
}
