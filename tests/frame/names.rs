//! Bindings by the shader's own names, and by set and number.

use glowgraph::frame::{Body, FrameGraph, Runner};
use glowgraph::gpu::{RasterPipeline, Shader};
use glowgraph::graph::{BufferHandle, ImageHandle, Load, NominalDevice, PassBuilder, Sampler, Use};
use glowgraph::vk;

use crate::common::{shader, with_gpu};
use crate::probe::*;
use crate::support::*;

type Builder<'g> = PassBuilder<'g, Body<()>>;

const REPEAT: Sampler = Sampler::new(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
const SHADED: [Pixel; 4] = [[1, 10, 51, 255], [2, 20, 51, 255], [3, 30, 51, 255], [4, 40, 51, 255]];

#[derive(Clone, Copy)]
struct Inputs {
    albedo: ImageHandle,
    normal: ImageHandle,
    light: BufferHandle,
}

/// A pass with a fragment shader and the bindings that `bind` gives it, and its target.
fn shading(shader: Shader, bind: impl FnOnce(Builder<'_>, Inputs) -> Builder<'_>) -> (FrameGraph, ImageHandle) {
    let mut graph = row();
    let [albedo, normal, target] = ["albedo map", "normal map", "target"].map(|name| graph.image(name, RGBA8));
    put(&mut graph, albedo, &greys([1, 2, 3, 4]));
    put(&mut graph, normal, &greys([10, 20, 30, 40]));
    let inputs = Inputs { albedo, normal, light: holding(&mut graph, "lamp", &[0.2f32]) };
    bind(graph.raster("shade"), inputs).color(target, Load::Overwrite).pin().fullscreen(shader, |_| ());
    (graph, target)
}

fn surface() -> Shader {
    shader!("tests/names/surface.frag")
}

fn by_name(pass: Builder<'_>, Inputs { albedo, normal, light }: Inputs) -> Builder<'_> {
    let pass = pass.uniform(light).named("light").samplers([Sampler::NEAREST, REPEAT]).named("taps");
    pass.texture(normal).named("normal").sample(albedo, Sampler::NEAREST).named("albedo")
}

fn mistake(shader: Shader, bind: impl FnOnce(Builder<'_>, Inputs) -> Builder<'_>) -> String {
    shading(shader, bind).0.compile(&NominalDevice::default()).err().unwrap().to_string()
}

#[test]
fn names_and_places_reach_any_set_in_any_order() {
    fn by_place(pass: Builder<'_>, Inputs { albedo, normal, light }: Inputs) -> Builder<'_> {
        let pass = pass.sample(albedo, Sampler::NEAREST).at(0, 3).texture(normal).at(0, 9);
        // A block answers to its type's name too.
        pass.samplers([Sampler::NEAREST, REPEAT]).at(2, 1).uniform(light).named("Light")
    }
    for (graph, target) in [shading(surface(), by_name), shading(surface(), by_place)] {
        assert_eq!(with_gpu(|gpu| run(gpu, graph, [target])), [SHADED]);
    }
}

#[test]
fn bindings_without_a_place_still_count_from_zero() {
    let (graph, target) = shading(shader!("tests/bindings/separate.frag"), |pass, inputs| {
        pass.sampler(Sampler::NEAREST).named("taps").texture(inputs.normal)
    });
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [target])), [greys([10, 20, 30, 40])]);
}

#[test]
fn a_texture_and_a_sampler_in_one_place_are_combined() {
    let (graph, target) = shading(shader!("tests/names/shared_place.frag"), |pass, inputs| {
        pass.sampler(REPEAT).named("taps").texture(inputs.albedo).named("source")
    });
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [target])), [greys([1, 2, 3, 4])]);
}

#[test]
fn arrays_of_textures_and_samplers_in_one_place_are_combined_in_pairs() {
    let (graph, _) = shading(shader!("tests/passes/red.frag"), |pass, Inputs { albedo, normal, .. }| {
        pass.array([albedo, normal], Use::Texture).at(0, 7).samplers([REPEAT, Sampler::LINEAR]).at(0, 7)
    });
    let compiled = graph.compile(&NominalDevice::default()).unwrap();
    let uses = compiled.plan().passes[2].accesses.iter().map(|access| access.usage);
    assert!(uses.eq([Use::Sampled(REPEAT), Use::Sampled(Sampler::LINEAR), Use::Color]));
}

#[test]
fn a_name_that_only_shares_the_place_of_what_is_used_is_a_warning() {
    let (graph, _) = shading(shader!("tests/names/shared_place.frag"), |pass, inputs| {
        pass.sample(inputs.normal, REPEAT).named("unused")
    });
    let warnings = with_gpu(|gpu| build(gpu, graph).plan().warnings.clone());
    assert_eq!(
        warnings,
        ["pass 'shade' binds `unused`, which its shaders do not use; they have `source` in its place"]
    );
}

#[test]
fn a_wrong_name_lists_those_that_exist() {
    let found = mistake(surface(), |pass, inputs| pass.texture(inputs.normal).named("normals"));
    assert_eq!(found, "pass 'shade' binds `normals`, but its shaders have only `albedo`, `light`, `normal`, `taps`");

    let found = mistake(shader!("tests/passes/red.frag"), |pass, inputs| pass.texture(inputs.normal).named("normal"));
    assert_eq!(found, "pass 'shade' binds `normal`, but its shaders have no bindings");

    let mut module = rspirv::dr::load_bytes(crate::common::spirv::of("tests/names/surface.frag")).unwrap();
    module.debug_names.clear();
    let code = bytemuck::cast_slice(&rspirv::binary::Assemble::assemble(&module)).to_vec();
    // SAFETY: it is valid without its names, and never runs.
    let [stripped, damaged] = [code, vec![1, 2, 3]].map(|code| unsafe { Shader::from_spirv("theirs", code) });
    assert!(mistake(stripped, by_name).ends_with("the names were stripped from its shaders; bind with `at`"));
    assert!(mistake(damaged, by_name).starts_with("pass 'shade' binds `light`, but cannot load shader 'theirs'"));
}

#[test]
fn places_that_cannot_be_are_named() {
    let found = mistake(surface(), |pass, inputs| by_name(pass, inputs).texture(inputs.albedo).at(0, 9));
    assert_eq!(found, "pass 'shade' has two bindings at binding 9 of set 0 (`normal`)");
    let found = mistake(surface(), |pass, inputs| pass.texture(inputs.albedo).named("albedo").at(0, 9));
    assert_eq!(found, "pass 'shade' gives one binding two places");
    let found = mistake(surface(), |pass, inputs| pass.texture(inputs.albedo).unbound().named("albedo"));
    assert_eq!(found, "pass 'shade' calls `named` after something that takes no binding");
    let found = mistake(surface(), |pass, inputs| pass.texture(inputs.albedo).at(0, u32::MAX));
    assert_eq!(found, "pass 'shade' has a binding at 4294967295, and the last that can be used is 65535");
    assert_eq!(mistake(surface(), |pass, _| pass.samplers([])), "pass 'shade' has an array of no samplers");

    let found = mistake(shader!("tests/bindings/separate.frag"), |pass, inputs| {
        pass.pipeline(RasterPipeline::fullscreen(shader!("tests/names/moved.frag")))
            .texture(inputs.albedo)
            .named("source")
    });
    assert!(
        found.ends_with("have that name at binding 0 of set 0 and at binding 1 of set 0; bind with `at`"),
        "{found}"
    );

    let found = mistake(surface(), |pass, inputs| {
        let mut pipeline = RasterPipeline::fullscreen(surface());
        pipeline.sets = vec![vec![], vec![]];
        by_name(pass.pipeline(pipeline), inputs)
    });
    assert_eq!(found, "pass 'shade' binds binding 4 of set 2 (`light`), but its commands bind that set themselves");
}

#[test]
fn a_binding_that_is_forgotten_or_of_another_type_is_named() {
    with_gpu(|gpu| {
        let error = |(graph, _): (FrameGraph, _)| graph.compile(gpu).unwrap().build(gpu).err().unwrap().to_string();
        let found = error(shading(surface(), |pass, inputs| pass.sample(inputs.albedo, REPEAT).named("albedo")));
        assert!(
            found.ends_with("needs SAMPLED_IMAGE at binding 9 (`normal`), but the pass binds nothing there"),
            "{found}"
        );
        let found = error(shading(surface(), |pass, inputs| pass.texture(inputs.albedo).named("albedo")));
        assert!(found.ends_with("(`albedo`), but the pass declares SAMPLED_IMAGE there, for 'albedo map'"), "{found}");
        let found = error(shading(surface(), |pass, inputs| by_name(pass, inputs).sampler(REPEAT).at(u32::MAX, 0)));
        assert!(found.contains("lacks room for 4294967296 descriptor sets"), "{found}");
    });
}

#[test]
fn the_plan_shows_names_and_places() {
    let compiled = shading(surface(), by_name).0.compile(&NominalDevice::default()).unwrap();
    let text = compiled.plan().to_text();
    for line in ["set 0 binding 9 (`normal`): 'normal map'", "set 2 binding 1 (`taps`): a sampler, NEAREST REPEAT"] {
        assert!(text.contains(line), "{text}");
    }
    let json: serde_json::Value = serde_json::from_str(&compiled.plan().to_json()).unwrap();
    let (access, binding) = (&json["passes"][2]["accesses"][0], &json["passes"][2]["bindings"][4]);
    assert_eq!([&access["set"], &access["binding"], &binding["set"], &binding["binding"]], [2, 4, 2, 4]);
    assert_eq!([&binding["name"], &binding["holds"]], ["light", "resources"]);
}

#[test]
fn a_replaced_shader_cannot_move_a_name() {
    let named = |path| {
        // SAFETY: glslc compiled it, and the validation layer checks how it is used.
        unsafe { Shader::from_spirv("live", crate::common::spirv::of(path)) }
    };
    let (mut graph, target) = shading(named("tests/bindings/separate.frag"), |pass, inputs| {
        pass.sample(inputs.albedo, REPEAT).named("source").sample(inputs.normal, REPEAT).named("taps")
    });
    let result = read_back(&mut graph, target);
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let error = frame.replace_shader(&named("tests/names/moved.frag")).unwrap_err().to_string();
        let expected = "binds `source` at binding 0 of set 0, where the new shader does not have it; rebuild the frame";
        assert!(error.ends_with(expected), "{error}");
        assert_eq!(frame.replace_shader(&named("tests/tint.frag")), Ok(1));
        assert_eq!(frame.replace_shader(&named("tests/bindings/separate.frag")), Ok(1));
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(pixels(&mut runner, &frame, result), greys([1, 2, 3, 4]));
    });
}
