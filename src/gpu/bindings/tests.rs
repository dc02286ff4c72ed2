//! What is read from modules in each language, and from damaged ones.

use std::sync::Arc;

use ash::vk::{DescriptorType as Kind, Format, ImageViewType as ViewType};

use super::*;
use crate::gpu::Shader;
use crate::graph::Reach::{Always, Never, Sometimes};
use crate::graph::ShaderUses;

const POINTERS: (&str, &[&str]) = ("reader/pointers.spvasm", &["--target-env=vulkan1.1"]);

fn shader((path, options): (&'static str, &[&str])) -> Shader {
    // SAFETY: it never reaches a device.
    unsafe { Shader::from_spirv(path, crate::test_spirv::with(&format!("tests/{path}"), options)) }
}

fn find<'a>(interface: &'a ShaderInterface, name: &str) -> &'a ShaderBinding {
    interface.bindings.iter().find(|it| it.names.iter().any(|it| it == name)).unwrap_or_else(|| panic!("no {name}"))
}

/// Of the bindings that it refers to.
fn names(shader: Shader, stage: Stage) -> Vec<String> {
    let interface = shader.interface(stage).unwrap();
    interface.bindings.iter().filter(|it| it.is_referred_to).map(|it| it.names.join(" ")).collect()
}

fn reaches(ShaderUses { accessed, read, written, .. }: ShaderUses) -> [Reach; 3] {
    [accessed, read, written]
}

#[test]
fn a_write_behind_a_limit_is_as_sure_as_the_limit() {
    let limits = shader(("bindings/limits.comp", &[]));
    let writes = |shader: Shader| shader.interface(Stage::COMPUTE).unwrap();
    let (off, on) = (writes(limits.clone()), writes(limits.constant(1200, 4).constant(7, 4)));
    for (name, expected) in [
        ("by_constant", [Never, Always]),
        ("by_signed", [Never, Always]),
        ("by_loop", [Never, Sometimes]),
        ("by_push", [Sometimes; 2]),
        ("by_data", [Sometimes; 2]),
        ("by_size", [Always; 2]),
        ("by_literal", [Always; 2]),
        ("by_changed", [Sometimes; 2]),
        ("after_return", [Never, Always]),
        ("counts", [Never; 2]),
    ] {
        assert_eq!([&off, &on].map(|it| find(it, name).uses.written), expected, "{name}");
        assert!(find(&off, name).is_referred_to);
    }
}

#[test]
fn each_kind_of_descriptor_is_read_alike_in_each_version_of_spirv() {
    let (read, asked, updated) = ([Always, Always, Never], [Always, Never, Never], [Always; 3]);
    let expected = [
        ("camera Camera", Kind::UNIFORM_BUFFER, 1, 56, read),
        ("Counter count", Kind::STORAGE_BUFFER, 1, 4, updated),
        ("Lights", Kind::STORAGE_BUFFER, 1, 16, asked),
        ("skins Bones", Kind::UNIFORM_BUFFER, 2, 64, read),
        ("shadow", Kind::SAMPLED_IMAGE, 1, 0, read),
        ("comparison", Kind::SAMPLER, 1, 0, read),
        ("measured", Kind::SAMPLED_IMAGE, 1, 0, asked),
        ("sparse", Kind::COMBINED_IMAGE_SAMPLER, 1, 0, read),
        ("table", Kind::UNIFORM_TEXEL_BUFFER, 1, 0, read),
        ("tally", Kind::STORAGE_TEXEL_BUFFER, 1, 0, updated),
        ("volume", Kind::STORAGE_IMAGE, 1, 0, [Always, Never, Always]),
        ("below", Kind::INPUT_ATTACHMENT, 1, 0, read),
        ("flat_maps", Kind::COMBINED_IMAGE_SAMPLER, 2, 0, read),
        ("cube_maps", Kind::COMBINED_IMAGE_SAMPLER, 2, 0, read),
        ("all_maps", Kind::COMBINED_IMAGE_SAMPLER, 1, 0, read),
        ("grid", Kind::COMBINED_IMAGE_SAMPLER, 6, 0, read),
        ("only_in_debug", Kind::COMBINED_IMAGE_SAMPLER, 1, 0, [Never; 3]),
        ("unused", Kind::COMBINED_IMAGE_SAMPLER, 1, 0, [Never; 3]),
    ];
    for target in ["--target-env=vulkan1.0", "--target-env=vulkan1.1", "--target-spv=spv1.4", "--target-env=vulkan1.3"]
    {
        // glslc warns of the array of arrays.
        let interface = shader(("reader/kinds.frag", &[target, "-w", "-g"])).interface(Stage::FRAGMENT).unwrap();
        assert_eq!(interface.bindings.len(), expected.len());
        for (it, expected) in interface.bindings.iter().zip(expected) {
            assert_eq!((&*it.names.join(" "), it.kind, it.count, it.bytes, reaches(it.uses)), expected, "{target}");
            assert_eq!(it.is_referred_to, expected.0 != "unused");
        }
        assert_eq!((interface.push_bytes, interface.pushed, interface.outputs), (192, Always, 0b1101));
        assert_eq!(reaches(interface.addresses), [Never; 3]);
    }
}

#[test]
fn images_state_their_views_and_formats() {
    let interface = shader(("reader/kinds.frag", &["-w"])).interface(Stage::FRAGMENT).unwrap();
    let plain = ShaderImage {
        kind: ViewType::TYPE_2D,
        is_multisampled: false,
        is_integer: false,
        is_signed: false,
        is_depth: false,
    };
    let integers = ShaderImage { is_integer: true, ..plain };
    for (name, view, format) in [
        ("shadow", ShaderImage { is_depth: true, ..plain }, Format::UNDEFINED),
        ("measured", ShaderImage { is_multisampled: true, ..plain }, Format::UNDEFINED),
        ("sparse", ShaderImage { kind: ViewType::TYPE_2D_ARRAY, is_signed: true, ..integers }, Format::UNDEFINED),
        ("tally", ShaderImage { kind: ViewType::TYPE_1D, ..integers }, Format::R32_UINT),
        ("volume", ShaderImage { kind: ViewType::TYPE_3D, ..plain }, Format::R16G16B16A16_SFLOAT),
        ("cube_maps", ShaderImage { kind: ViewType::CUBE, ..plain }, Format::UNDEFINED),
    ] {
        assert_eq!((find(&interface, name).view, find(&interface, name).format), (Some(view), format), "{name}");
    }
}

#[test]
fn two_arrays_on_one_binding_each_have_their_own_elements() {
    let kinds = shader(("reader/kinds.frag", &["-w"]));
    let [plain, debug] = [0, 1].map(|flag| kinds.clone().specialized([flag]).interface(Stage::FRAGMENT).unwrap());
    let elements = ["flat_maps", "cube_maps", "all_maps", "grid", "shadow", "only_in_debug"];
    let expected: [Option<&[u32]>; 6] = [Some(&[0]), Some(&[1]), None, Some(&[4]), Some(&[0]), Some(&[])];
    assert_eq!(elements.map(|name| find(&plain, name).elements.as_deref()), expected);
    assert_eq!((&find(&debug, "flat_maps").elements, debug.outputs), (&Some(vec![0, 1]), 0b11101));
}

#[test]
fn rays_read_their_structures_and_addresses_are_followed() {
    for (writes, written) in [(0, Never), (1, Always)] {
        let interface = shader(("reader/rays.rgen", &[])).specialized([writes]).interface(Stage::RAYGEN_KHR).unwrap();
        for binding in ["traced", "queried"].map(|name| find(&interface, name)) {
            assert_eq!((binding.kind, binding.uses.read), (Kind::ACCELERATION_STRUCTURE_KHR, Always));
        }
        assert_eq!((interface.push_bytes, reaches(interface.addresses)), (8, [Always, Always, written]));
    }
}

#[test]
fn pointers_and_handles_are_followed_wherever_they_go() {
    let (may_read, may_write) = ([Sometimes, Sometimes, Never], [Sometimes, Never, Sometimes]);
    let (reads, writes) = ([Always, Always, Never], [Always, Never, Always]);
    let cases: [(_, &[_]); 5] = [
        ("choices", &[("a", may_write), ("b", may_write), ("c", may_read), ("d", may_read)]),
        ("calls", &[("a", writes), ("b", [Never; 3]), ("c", may_read)]),
        ("locals", &[("d", may_write), ("image", [Sometimes, Never, Never])]),
        ("matrices", &[("a", reads), ("b", writes)]),
        ("unclear", &[("a", may_read), ("b", [Never; 3])]),
    ];
    for (entry_point, expected) in cases {
        let interface = shader(POINTERS).entry_point(entry_point).interface(Stage::COMPUTE).unwrap();
        let used = interface.bindings.iter().filter(|it| it.is_referred_to);
        assert_eq!(Vec::from_iter(used.map(|it| (&*it.names[0], reaches(it.uses)))), expected, "{entry_point}");
        // Both come from decoration groups.
        assert_eq!((find(&interface, "d").set, find(&interface, "d").bytes), (3, 20));
    }
}

#[test]
fn an_entry_point_is_the_named_one_or_main_or_the_only_one() {
    let found =
        |shader: Shader, stage| shader.interface(stage).map(|it| it.entry_point.clone()).map_err(|it| it.to_string());
    let vertex = shader(("languages/frame.hlsl", &["-fshader-stage=vert", "-fentry-point=VSMain"]));
    assert_eq!(found(vertex.clone(), Stage::VERTEX).unwrap(), "VSMain");
    let wrong = found(vertex.entry_point("main"), Stage::VERTEX).unwrap_err();
    assert!(wrong.ends_with("it has no `main` for the VERTEX stage; it has `VSMain` (VERTEX)"), "{wrong}");
    let several = found(shader(POINTERS), Stage::COMPUTE).unwrap_err();
    assert!(several.contains("it has `choices` (COMPUTE), `calls` (COMPUTE), "), "{several}");
    assert!(several.ends_with("`unclear` (COMPUTE). Choose one with `Shader::entry_point`"), "{several}");

    let mut revised = shader(POINTERS).entry_point("calls");
    revised.revise(&shader(POINTERS));
    assert_eq!(found(revised.clone(), Stage::COMPUTE).unwrap(), "calls");
    revised.revise(&shader(POINTERS).entry_point("locals"));
    assert_eq!(found(revised, Stage::COMPUTE).unwrap(), "locals");
}

#[test]
fn an_interface_is_shared_while_somebody_holds_it() {
    let read =
        |constant| shader(("bindings/limits.comp", &[])).constant(99, constant).interface(Stage::COMPUTE).unwrap();
    let first = read(1);
    assert!(Arc::ptr_eq(&first, &read(1)) && !Arc::ptr_eq(&first, &read(2)));
    assert_eq!(Arc::strong_count(&first), 1);
}

#[test]
fn hlsl_buffers_take_no_name_from_a_type_that_they_share() {
    let hlsl = shader(("reader/names.hlsl", &["-fshader-stage=comp", "-fauto-bind-uniforms"]));
    let expected = ["$Global loose", "sun", "moon", "before", "after", "list", "list@count", "Camera"];
    assert_eq!(names(hlsl, Stage::COMPUTE), expected);
}

#[test]
#[ignore = "needs slangc and naga: scripts/setup.sh --ci"]
fn slang_and_wgsl_have_the_names_of_their_sources() {
    // With `-g2`, Slang's code is full of instructions for debuggers.
    for options in [&[][..], &["-g2"]] {
        let slang = shader(("languages/frame.slang", options));
        let expected = ["material", "material.albedo", "material.pattern", "material.nearest"];
        assert_eq!(names(slang.clone(), Stage::FRAGMENT), expected);
        assert_eq!(names(slang, Stage::COMPUTE), ["outCorners", "outPattern"]);
    }
    let loose = shader(("reader/names.slang", &[]));
    assert_eq!(names(loose.clone().entry_point("first"), Stage::COMPUTE), ["globalParams", "sky.clouds", "output"]);
    assert!(find(&loose.entry_point("second").interface(Stage::COMPUTE).unwrap(), "output").is_referred_to);

    let wgsl = shader(("languages/frame.wgsl", &[]));
    assert_eq!(names(wgsl.clone(), Stage::FRAGMENT), ["material", "albedo", "pattern", "nearest"]);
    assert_eq!(names(wgsl, Stage::VERTEX), ["corners"]);
}

#[test]
fn damaged_code_is_read_without_a_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    for (source, stage, name) in [
        (("bindings/guarded.comp", &[][..]), Stage::COMPUTE, "main"),
        (("reader/kinds.frag", &["-w"]), Stage::FRAGMENT, "main"),
        (POINTERS, Stage::COMPUTE, "locals"),
    ] {
        let words = ash::util::read_spv(&mut std::io::Cursor::new(shader(source).code())).unwrap();
        let read = |words: &[u32]| interface("damaged", words, stage, Some(name), &[(0, 3)].into());
        let count = |words: &[u32]| read(words).map_or(0, |found| found.bindings.len());
        let sound = count(&words);
        assert!(sound >= 3);
        for index in (0..words.len()).step_by(words.len() / 1000 + 1) {
            assert!(count(&words[..index]) <= sound);
            // Another id, another length, and anything at all.
            for word in [0, u32::MAX, random.u32(..64), words[index] ^ 1 << 16, random.u32(..)] {
                let mut damaged = words.clone();
                damaged[index] = word;
                assert!(count(&damaged) <= sound + 1);
            }
        }
    }
}
