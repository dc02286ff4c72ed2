//! What the user can override, seen in the pixels.

use glowgraph::frame::Runner;
use glowgraph::gpu::Buffer;
use glowgraph::graph::{Import, Load, Sampler, State};
use glowgraph::vk::{self, AccessFlags2 as A, AttachmentLoadOp as LoadOp, PipelineStageFlags2 as S};

use crate::common::with_gpu;
use crate::support::*;

#[test]
fn an_overridden_load_op_reaches_the_device() {
    let mut graph = row();
    let [kept, cleared] = ["kept", "cleared"].map(|name| graph.image(name, RGBA8));
    graph.raster("first").color(kept, clear_to(RED)).color(cleared, clear_to(RED)).pin();
    let pass = graph.raster("second").color(kept, clear_to(BLUE)).color(cleared, Load::Keep);
    pass.load_op(kept, LoadOp::LOAD).load_op(cleared, LoadOp::CLEAR);
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [kept, cleared])), [[RED; 4], [[0; 4]; 4]]);
}

#[test]
fn a_partial_write_keeps_the_rest() {
    let mut graph = row();
    let color = graph.image("color", RGBA8);
    graph.raster("all").color(color, clear_to(RED));
    quad(graph.raster("part").color(color, Load::Overwrite).partial().pipeline(quads()), [1.0, 2.0], BLUE, 0.0);
    assert_eq!(with_gpu(|gpu| run(gpu, graph, [color])), [[RED, BLUE, RED, RED]]);
}

#[test]
fn only_a_pinned_pass_is_recorded_for_nothing() {
    let mut graph = row::<std::sync::Mutex<Vec<&str>>>();
    graph.compute("culled").record(|_, ran| ran.lock().unwrap().push("culled"));
    graph.compute("pinned").pin().record(|_, ran| ran.lock().unwrap().push("pinned"));
    let ran = Default::default();
    with_gpu(|gpu| Runner::new(gpu).unwrap().submit(&mut build(gpu, graph), &ran).unwrap());
    assert_eq!(ran.into_inner().unwrap(), ["pinned"]);
}

#[test]
fn a_requested_barrier_orders_raw_commands_on_a_buffer_that_the_graph_does_not_know() {
    with_gpu(|gpu| {
        let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        let (own, mut graph) = (Buffer::new(gpu, "own", 4, usage).unwrap(), row::<Buffer>());
        let result = graph.readback_buffer("result", 4);
        // SAFETY: the buffer has a word, and outlives the runner.
        graph.transfer("fill").pin().record(|pass, own| unsafe {
            pass.device().cmd_fill_buffer(pass.raw(), own.raw(), 0, 4, u32::from_ne_bytes(GREEN));
        });
        let (filled, copied) = (State::memory(S::CLEAR, A::TRANSFER_WRITE), State::memory(S::COPY, A::TRANSFER_READ));
        let pass = graph.transfer("copy").barrier(filled, copied).access(result, glowgraph::graph::Use::CopyTarget);
        // SAFETY: as above, and the target is declared.
        pass.record(move |pass, own| unsafe {
            pass.device().cmd_copy_buffer(
                pass.raw(),
                own.raw(),
                pass.buffer(result),
                &[vk::BufferCopy::default().size(4)],
            );
        });
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &own).unwrap();
        assert_eq!(pixels(&mut runner, &frame, result), [GREEN]);
    });
}

#[test]
fn a_pipeline_of_ones_own_binds_the_passes_set_with_a_raw_import_in_it() {
    use vk::DescriptorType as Kind;
    with_gpu(|gpu| {
        let (device, code) = (gpu.device(), crate::common::spirv::of("tests/count.comp"));
        let set = gpu
            .set_layout(&[
                Kind::STORAGE_BUFFER,
                Kind::STORAGE_BUFFER,
                Kind::COMBINED_IMAGE_SAMPLER,
                Kind::STORAGE_IMAGE,
            ])
            .unwrap();
        // SAFETY: each info is complete, and the layout is the shader's.
        let (layout, pipeline) = unsafe {
            let code = glowgraph::ash::util::read_spv(&mut std::io::Cursor::new(code)).unwrap();
            let module = device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None).unwrap();
            let layout = device
                .create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().set_layouts(&[set]), None)
                .unwrap();
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(module)
                .name(c"main");
            let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout);
            let pipeline = device.create_compute_pipelines(Default::default(), &[info], None).unwrap()[0];
            device.destroy_shader_module(module, None);
            (layout, pipeline)
        };

        let mut graph = row();
        let (before, after) =
            (graph.import_buffer("before", 4, Import::consumed(State::UNDEFINED)), graph.readback_buffer("after", 4));
        let image = graph.history_image("image", RGBA8);
        let pass = graph
            .compute("own")
            .read(before)
            .write(after)
            .sample(image.previous, Sampler::NEAREST)
            .write(image.current);
        // SAFETY: the pipeline suits the pass's bindings, and outlives the runner.
        pass.record(move |pass, _| unsafe {
            let point = vk::PipelineBindPoint::COMPUTE;
            pass.device().cmd_bind_pipeline(pass.raw(), point, pipeline);
            pass.device().cmd_bind_descriptor_sets(pass.raw(), point, layout, 0, &[pass.descriptor_set()], &[]);
            pass.device().cmd_dispatch(pass.raw(), 1, 1, 1);
        });
        let own = Buffer::with_bytes(gpu, "own", &41u32.to_ne_bytes(), vk::BufferUsageFlags::STORAGE_BUFFER).unwrap();
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        // SAFETY: the buffer is as declared, and outlives the runner.
        unsafe { frame.import_raw_buffer(before, own.raw()) }.unwrap();
        runner.submit(&mut frame, &()).unwrap();
        assert_eq!(pixels(&mut runner, &frame, after), [42u32.to_ne_bytes()]);
        // SAFETY: `pixels` has waited for the frame.
        unsafe {
            device.destroy_pipeline(pipeline, None);
            device.destroy_pipeline_layout(layout, None);
        }
    });
}

#[test]
fn resources_that_are_never_used_need_no_memory_and_no_import() {
    let mut graph = row();
    graph.image("image", RGBA8);
    graph.history_buffer("history", 4);
    graph.readback_buffer("readback", 4);
    graph.import_image("import", RGBA8, Import::kept_in(State::SAMPLED));
    with_gpu(|gpu| {
        let mut frame = build(gpu, graph);
        assert_eq!((frame.plan().memory.bytes, frame.plan().memory.host_bytes), (0, 0));
        Runner::new(gpu).unwrap().submit(&mut frame, &()).unwrap();
    });
}
