//! The built-in shaders as MoltenVK would hand them to Metal.

use std::io::Write;
use std::process::{Command, Stdio};

fn metal_source(stage: &str, spirv: &[u8]) -> String {
    let mut command = Command::new("spirv-cross");
    command.args(["-", "--msl", "--msl-version", "20300"]).args(stage.contains("layered").then_some("--msl-multiview"));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the test needs spirv-cross on PATH");
    child.stdin.take().unwrap().write_all(spirv).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{stage} has no Metal source");
    String::from_utf8(output.stdout).unwrap()
}

/// Metal can both read and write a texture only if it has one 32-bit channel, unless the device is of a higher tier.
fn reads_and_writes_wide_texels(source: &str, spirv: &[u8]) -> bool {
    use rspirv::dr::Operand;
    use rspirv::spirv::{ImageFormat as Format, Op};
    let module = rspirv::dr::load_bytes(spirv).unwrap();
    let definition = |id| module.types_global_values.iter().find(|it| it.result_id == Some(id)).unwrap();
    let names = module.debug_names.iter().filter(|it| it.class.opcode == Op::Name);
    let is_both = |name: &str| source.contains(&format!("access::read_write> {name} [["));
    let mut both = names.filter(|it| is_both(it.operands[1].unwrap_literal_string()));
    both.any(|name| {
        let pointer = definition(definition(name.operands[0].unwrap_id_ref()).result_type.unwrap());
        let format = &definition(pointer.operands[1].unwrap_id_ref()).operands[6];
        !matches!(format, Operand::ImageFormat(Format::R32f | Format::R32ui | Format::R32i))
    })
}

/// Older versions of MoltenVK give such an array the size that the constant has by default.
fn sizes_shared_memory_by_a_constant(source: &str) -> bool {
    let arrays = source.lines().map(str::trim).filter(|line| line.starts_with("threadgroup ") && line.ends_with(';'));
    let mut lengths = arrays.filter_map(|line| line.rsplit_once(['[', ','])?.1.trim().split([']', '>']).next());
    lengths.any(|length| length.parse::<u32>().is_err())
}

fn faults(stage: &str) -> [bool; 2] {
    let spirv = crate::common::spirv::of(stage);
    let source = metal_source(stage, &spirv);
    [reads_and_writes_wide_texels(&source, &spirv), sizes_shared_memory_by_a_constant(&source)]
}

#[test]
fn no_shader_reads_and_writes_wide_texels_or_sizes_shared_memory_by_a_constant() {
    for stage in crate::stages::all() {
        let layered = stage.starts_with("bloom").then(|| format!("{stage}.layered"));
        for stage in layered.into_iter().chain([stage]) {
            assert_eq!(faults(&stage), [false; 2], "{stage}");
        }
    }
    assert_eq!(faults("tests/metal/wide_texels.comp"), [true, false]);
    assert_eq!(faults("tests/metal/sized_by_constant.comp"), [false, true]);
    assert_eq!(faults("tests/metal/sized_by_workgroup.comp"), [false, true]);
}
