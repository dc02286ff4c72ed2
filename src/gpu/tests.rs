//! Pipelines with the caller's set layouts, and with replaced shaders.

use ash::vk::{DescriptorType as Kind, ShaderStageFlags as Stage};

use super::*;

fn with_gpu(test: impl FnOnce(&Gpu)) {
    let gpu = Gpu::new(&GpuOptions { validate: true, ..GpuOptions::default() }).unwrap();
    let validation = gpu.validation().unwrap();
    test(&gpu);
    drop(gpu);
    assert_eq!(validation.messages(), [""; 0]);
}

fn shader(path: &'static str) -> Shader {
    // SAFETY: glslc compiled it, and the layer checks how it is used.
    unsafe { Shader::from_spirv(path, crate::test_spirv::of(path)) }
}

/// A new wrapper of a layout with one binding.
fn wrapped(gpu: &Gpu, kind: Kind) -> SetLayout {
    // SAFETY: the layout lives as long as the device, and the layer holds it against the shaders.
    unsafe { SetLayout::from_raw(gpu.set_layout(&[kind]).unwrap()) }
}

/// For a shader with a storage buffer in set 1 and a uniform buffer in set 2.
fn key(bindings: &[(Kind, u32)], own_sets: &[(u32, &SetLayout)]) -> PipelineKey {
    let own_sets: Vec<_> = own_sets.iter().map(|&(number, layout)| (number, layout.clone())).collect();
    let ours = || (0..).zip(bindings).map(|(number, &(kind, count))| LayoutBinding::new(number, kind, count)).collect();
    let sets = free_sets(&own_sets).map(|number| (number, ours()));
    PipelineKey {
        program: Program::Compute(shader("tests/pipelines/sets.comp")),
        targets: Targets::default(),
        layout: LayoutKey { sets: sets.take(bindings.len().min(1)).collect(), push_bytes: LayoutKey::USUAL_PUSH_BYTES },
        own_sets: own_sets.clone(),
    }
}

#[test]
fn our_sets_take_the_numbers_that_the_callers_leave() {
    with_gpu(|gpu| {
        let make = |key| gpu.pipelines(&[&key]).map(|made| made[0].0.raw).map_err(|it| it.to_string());
        let (storage, uniform) = (wrapped(gpu, Kind::STORAGE_BUFFER), wrapped(gpu, Kind::UNIFORM_BUFFER));
        // The layer reports a layout that does not suit the shader.
        let first = make(key(&[(Kind::STORAGE_BUFFER, 2)], &[(0, &uniform), (2, &uniform)])).unwrap();
        assert_eq!(make(key(&[(Kind::STORAGE_BUFFER, 2)], &[(0, &uniform), (2, &uniform)])), Ok(first));
        let other = wrapped(gpu, Kind::UNIFORM_BUFFER);
        assert_ne!(make(key(&[(Kind::STORAGE_BUFFER, 2)], &[(0, &uniform), (2, &other)])).unwrap(), first);
        make(key(&[], &[(2, &uniform), (1, &storage)])).unwrap();

        let twice = make(key(&[], &[(1, &storage), (1, &uniform)]));
        assert_eq!(twice.unwrap_err(), "a pipeline has two layouts for descriptor set 1");
        let most = gpu.properties().limits.max_bound_descriptor_sets;
        let beyond = make(key(&[], &[(u32::MAX, &storage)])).unwrap_err();
        assert!(beyond.ends_with(&format!("lacks room for 4294967296 descriptor sets (it has {most})")), "{beyond}");
        let long = make(key(&[(Kind::STORAGE_BUFFER, u32::MAX); 2], &[])).unwrap_err();
        assert!(long.contains("room for the 8589934590 STORAGE_BUFFER bindings"), "{long}");
        assert_eq!(gpu.layout_of(&[LayoutBinding::new(0, Kind::STORAGE_BUFFER, 1)]), Ok(storage.raw()));
    });
}

#[test]
fn a_fresh_set_layout_for_each_rebuild_leaves_nothing_behind() {
    with_gpu(|gpu| {
        let mut frame = None;
        for _ in 0..1000 {
            let (storage, uniform) = (wrapped(gpu, Kind::STORAGE_BUFFER), wrapped(gpu, Kind::UNIFORM_BUFFER));
            frame.replace(gpu.pipelines(&[&key(&[], &[(1, &storage), (2, &uniform)])]).unwrap());
        }
        assert_eq!(gpu.cache().layouts.len(), 0);
        assert_eq!(gpu.free_unused_pipelines(), 1, "only the one that was in use during the last rebuild is left");
    });
}

#[test]
fn a_replaced_shader_keeps_its_constants_unless_it_brings_some() {
    let [old, new] = [b"old", b"new"].map(|code| Shader::built_in("patch", code));
    let program = |control: &Shader, evaluation: &Shader| {
        let pipeline = RasterPipeline::fullscreen(shader("tests/paint.frag"));
        Program::Raster(pipeline.tessellation(control.clone(), evaluation.clone(), 3).into())
    };
    let with = |shader: &Shader, constant| shader.clone().specialized([constant]);
    let before = program(&with(&old, 1), &old);
    assert_eq!(before.with_shader(&new), Some(program(&with(&new, 1), &new)));
    assert_eq!(before.with_shader(&with(&new, 2)), Some(program(&with(&new, 2), &with(&new, 2))));
    assert_eq!(before.with_shader(&Shader::built_in("other", b"new")), None);
    assert!(before.with_shader(&new).unwrap().is_revision_of(&before));
    assert_eq!(Program::Compute(with(&old, 1)).with_shader(&new), Some(Program::Compute(with(&new, 1))));
}

#[test]
fn the_length_of_an_array_follows_its_specialization_constant() {
    let lengths = |shader: Shader| {
        shader.interface(Stage::COMPUTE).unwrap().bindings.iter().map(|it| it.count).collect::<Vec<_>>()
    };
    assert_eq!(lengths(shader("tests/pipelines/lengths.comp")), [2, 3]);
    assert_eq!(lengths(shader("tests/pipelines/lengths.comp").specialized([5])), [5, 9]);
}
