//! Ranges of a buffer, and uses that are stated by their stages and accesses.

use glowgraph::graph::{
    BufferHandle, Graph, GraphError as E, HazardKind, NominalDevice, Plan, Sampler, Shape, State, Use,
};
use glowgraph::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::support::{RGBA8, barrier, barriers, graph, names, pass, plan, resource};

fn error(declare: impl FnOnce(&mut Graph, BufferHandle)) -> E {
    let mut graph = graph();
    let buffer = graph.buffer("buffer", 1024);
    declare(&mut graph, buffer);
    graph.compile(&NominalDevice::default()).err().expect("the graph compiled")
}

fn halves() -> Plan {
    let mut graph = graph();
    let buffer = graph.buffer("buffer", 1024);
    let (low, high, spare) = (buffer.range(0..256), buffer.range(256..768), buffer.range(768..1024));
    graph.compute("fill").write(low);
    graph.compute("unread").write(spare);
    graph.compute("copy").read(low).write(high);
    graph.compute("use").read(buffer.range(128..512)).pin();
    plan(graph)
}

#[test]
fn ranges_that_do_not_overlap_have_their_own_barriers_and_are_culled_apart() {
    let plan = halves();
    assert_eq!(names(&plan), ["fill", "copy", "use"]);
    let bytes = |pass| -> Vec<_> {
        let covered = barriers(&plan, pass, "buffer").into_iter().map(|it| resource(&plan, "buffer").bytes(it.range));
        covered.map(|bytes| (bytes.start, bytes.end)).collect()
    };
    // The last pass already sees the part that the second one read.
    assert_eq!([bytes("copy").first(), bytes("use").first()], [Some(&(0, 256)), Some(&(256, 512))]);
    assert_eq!(bytes("use").len(), 1);
    assert!(plan.to_text().contains("storage read 'buffer' bytes 128..512"));
    assert!(plan.to_json().contains(r#""start":128,"end":512"#) && plan.to_dot().contains("bytes 128..512"));
}

#[test]
fn the_checker_holds_a_barrier_to_its_range() {
    let mut plan = halves();
    plan.passes[2].barriers[0].range.first_layer += 1;
    assert_eq!(plan.check()[0].kind, HazardKind::ReadAfterWrite);
}

#[test]
fn ranges_that_overlap_are_unwritten_or_lie_outside_are_named() {
    let found =
        error(|graph, buffer| _ = graph.compute("pass").write(buffer.range(0..260)).read(buffer.range(256..512)));
    assert!(matches!(found, E::FeedbackLoop { .. }), "{found}");
    let found = error(|graph, buffer| {
        graph.compute("fill").write(buffer.range(0..256));
        graph.compute("pass").read(buffer);
    });
    assert_eq!(found.to_string(), "pass 'pass' reads bytes 256..1024 of 'buffer', which nothing has written");
    for (start, end) in [(0, 1025), (8, 8), (9, 8), (u64::MAX - 1, u64::MAX)] {
        let found = error(|graph, buffer| _ = graph.compute("pass").write(buffer.range(start..end)));
        assert_eq!(
            found,
            E::BytesOutOfRange { pass: "pass".into(), resource: "buffer".into(), start, end, size: 1024 }
        );
    }
}

const BUILD: State = State::memory(S::ACCELERATION_STRUCTURE_BUILD_KHR, A::ACCELERATION_STRUCTURE_WRITE_KHR);
const TRACE: State = State::memory(S::RAY_TRACING_SHADER_KHR, A::ACCELERATION_STRUCTURE_READ_KHR);

/// Meshlets are culled in a task shader, and rays are traced against a structure that each frame builds.
fn meshes_and_rays() -> Plan {
    let mut graph = graph();
    let (meshlets, structure) = (graph.buffer("meshlets", 256), graph.persistent_buffer("structure", 256));
    let [lit, shown] = ["lit", "shown"].map(|name| graph.image(name, RGBA8));
    graph.buffer_usage(structure, vk::BufferUsageFlags::ACCELERATION_STRUCTURE_STORAGE_KHR);
    graph.compute("cull").write(meshlets).by_address();
    graph.raw("build").access(structure, Use::Other(BUILD));
    graph.raw("trace").access(structure, Use::Other(TRACE)).write(lit).stages(S::RAY_TRACING_SHADER_KHR);
    let draw = graph.raster("draw").read(meshlets).stages(S::TASK_SHADER_EXT);
    draw.sample(lit, Sampler::NEAREST).stages(S::MESH_SHADER_EXT).color(shown, glowgraph::graph::Load::BLACK).pin();
    plan(graph)
}

#[test]
fn mesh_and_ray_tracing_stages_get_their_barriers_also_from_the_frame_before() {
    let plan = meshes_and_rays();
    let stages = |pass, resource| {
        let barrier = barrier(&plan, pass, resource);
        (barrier.before.stages, barrier.after.stages)
    };
    assert_eq!(stages("build", "structure"), (TRACE.stages, BUILD.stages));
    assert_eq!(stages("trace", "structure"), (BUILD.stages, TRACE.stages));
    assert_eq!(stages("draw", "lit"), (S::RAY_TRACING_SHADER_KHR, S::MESH_SHADER_EXT));
    assert_eq!(stages("draw", "meshlets"), (S::COMPUTE_SHADER, S::TASK_SHADER_EXT));
    assert_eq!(pass(&plan, "cull").accesses[0].binding, None);
    let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS;
    assert_eq!(resource(&plan, "meshlets").shape, Shape::Buffer(256, usage));
}

#[test]
fn the_checker_misses_no_barrier_into_a_mesh_or_ray_tracing_stage_and_no_wrong_stage() {
    let plan = meshes_and_rays();
    for (pass, name) in [(1, "structure"), (2, "structure"), (3, "lit"), (3, "meshlets")] {
        let is_it = |index: Option<usize>| index.is_some_and(|index| plan.resources[index].name == name);
        let nth = plan.passes[pass].barriers.iter().position(|barrier| is_it(barrier.resource)).unwrap();
        let (mut lost, mut late) = (plan.clone(), plan.clone());
        lost.passes[pass].barriers.remove(nth);
        late.passes[pass].barriers[nth].after.stages = S::FRAGMENT_SHADER;
        for broken in [lost, late] {
            assert!(broken.check().iter().any(|hazard| hazard.resource == name), "{name} in pass {pass}");
        }
    }
}

#[test]
fn scratch_space_needs_no_writer_before_it() {
    let mut graph = graph();
    let buffer = graph.buffer("buffer", 16);
    graph.compute("replaced").write(buffer);
    graph.compute("sort").read_write(buffer).scratch().pin();
    let plan = plan(graph);
    assert!(plan.culled == ["replaced"] && plan.to_text().contains("'buffer', scratch"), "{}", plan.to_text());

    let found = error(|graph, buffer| _ = graph.compute("pass").read(buffer).scratch());
    assert!(
        found.to_string().ends_with("`scratch`, which is for a read and write and not for storage read"),
        "{found}"
    );
}

#[test]
fn a_state_that_is_no_use_is_named() {
    for (state, value) in [
        (State::new(L::GENERAL, S::NONE, A::SHADER_WRITE), "the stages NONE"),
        (State::new(L::GENERAL, S::HOST, A::HOST_WRITE), "the stages HOST"),
        (State::new(L::GENERAL, S::COPY, A::NONE), "a state without accesses"),
        (State::new(L::GENERAL, S::MESH_SHADER_EXT, A::TRANSFER_WRITE), "TRANSFER_WRITE, which the stages MESH"),
        (State::memory(S::COPY, A::TRANSFER_WRITE), "the layout UNDEFINED"),
    ] {
        let found = error(|graph, _| {
            let image = graph.image("image", RGBA8);
            graph.raw("pass").access(image, Use::Other(state));
        });
        assert!(found.to_string().starts_with(&format!("pass 'pass' cannot use 'image' with {value}")), "{found}");
    }
}
