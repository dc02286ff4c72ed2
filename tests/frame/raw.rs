//! Uses that are stated by hand, extra usage flags, and passes that do everything themselves.

use glowgraph::frame::{Pass, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{ClearValue, ImageDesc, ImageHandle, Load, Sampler, Shape, State, Use};
use glowgraph::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::common::{extent, shader, with_gpu};
use crate::probe::*;
use crate::support::*;

const ALL_OF_IT: vk::ImageSubresourceLayers = vk::ImageSubresourceLayers {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    mip_level: 0,
    base_array_layer: 0,
    layer_count: 1,
};

#[test]
fn stated_uses_get_their_layouts_barriers_and_usage_flags() {
    let mut graph = row();
    let samples = graph.image("samples", RGBA8.samples(vk::SampleCountFlags::TYPE_4));
    let [resolved, shown] = ["resolved", "shown"].map(|name| graph.image(name, RGBA8));
    let (updated, found) = (graph.buffer("updated", 4), graph.readback_buffer("found", 4));
    quad(graph.raster("draw").color(samples, Load::BLACK).pipeline(quads()), [1.0, 3.0], GREEN, 0.0);
    let [read, written] =
        [A::TRANSFER_READ, A::TRANSFER_WRITE].map(|it| Use::Other(State::new(L::GENERAL, S::RESOLVE, it)));
    let pass = graph.transfer("resolve").access(samples, read).access(resolved, written);
    pass.access(updated, Use::Other(State::memory(S::ALL_TRANSFER, A::TRANSFER_WRITE))).record(move |pass, _| {
        let region = vk::ImageResolve::default().src_subresource(ALL_OF_IT).dst_subresource(ALL_OF_IT);
        let (from, to, region) = (pass.image(samples), pass.image(resolved), region.extent(extent(4, 1).into()));
        // SAFETY: the pass has declared these uses, and the regions are within the resources.
        unsafe {
            pass.device().cmd_resolve_image(pass.raw(), from, L::GENERAL, to, L::GENERAL, &[region]);
            pass.device().cmd_update_buffer(pass.raw(), pass.buffer(updated), 0, &BLUE);
        }
    });
    scale(&mut graph, resolved, shown, 1.0);
    graph.transfer("read").copy_buffer(updated, found);
    let shown = read_back(&mut graph, shown);
    assert_eq!(with_gpu(|gpu| results(gpu, graph, [shown, found])), [vec![BLACK, GREEN, GREEN, BLACK], vec![BLUE]]);
}

#[test]
fn a_stated_layout_that_the_image_cannot_have_is_named() {
    let both = ImageDesc::depth().format(vk::Format::D32_SFLOAT_S8_UINT);
    let cases = [
        (RGBA8, L::DEPTH_READ_ONLY_OPTIMAL, "a layout for depth and stencil images"),
        (both, L::DEPTH_READ_ONLY_OPTIMAL, "a layout for depth alone, and the image's barriers cover its stencil too"),
        (
            both,
            L::STENCIL_READ_ONLY_OPTIMAL,
            "a layout for stencil alone, and the image's barriers cover its depth too",
        ),
        (
            RGBA8,
            L::ATTACHMENT_OPTIMAL,
            "a layout for images with a usage of COLOR_ATTACHMENT | DEPTH_STENCIL_ATTACHMENT",
        ),
    ];
    with_gpu(|gpu| {
        for (desc, layout, reason) in cases {
            let found = build_error(gpu, |graph, _| {
                let (image, state) =
                    (graph.image("own", desc), State::new(layout, S::COMPUTE_SHADER, A::SHADER_SAMPLED_READ));
                graph.transfer("clear").clear(image, ClearValue::ZERO);
                graph.compute("pass").access(image, Use::Other(state)).pin();
            });
            assert_eq!(found, format!("'own' cannot be in {layout:?}, which is {reason}"));
        }
    });
}

#[test]
fn extra_usage_flags_allow_commands_that_no_declared_use_implies() {
    let mut graph = row();
    let (image, buffer, found) =
        (graph.image("image", RGBA8), graph.buffer("buffer", 16), graph.readback_buffer("found", 16));
    graph.image_usage(image, vk::ImageUsageFlags::TRANSFER_SRC);
    graph.buffer_usage(buffer, vk::BufferUsageFlags::TRANSFER_DST);
    graph.raster("clear").color(image, clear_to(RED));
    let [read, written] = [A::MEMORY_READ, A::MEMORY_WRITE].map(|it| Use::Other(State::new(L::GENERAL, S::COPY, it)));
    graph.raw("copy").access(image, read).access(buffer, written).record(move |pass, _| {
        let region = vk::BufferImageCopy::default().image_subresource(ALL_OF_IT).image_extent(extent(4, 1).into());
        let (image, buffer) = (pass.image(image), pass.buffer(buffer));
        // SAFETY: the pass has declared both uses, and the region is within both.
        unsafe { pass.device().cmd_copy_image_to_buffer(pass.raw(), image, L::GENERAL, buffer, &[region]) };
    });
    graph.transfer("read").copy_buffer(buffer, found);
    with_gpu(|gpu| {
        let frame = build(gpu, graph);
        let expected = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        assert_eq!(frame.plan().resources[buffer.index()].shape, Shape::Buffer(16, expected));
        assert_eq!(results_of(gpu, frame, [found]), [[RED; 4]]);

        let found = build_error(gpu, |graph, image| {
            graph.image_usage(image, vk::ImageUsageFlags::VIDEO_DECODE_DST_KHR);
            graph.raster("pass").color(image, Load::BLACK).pin();
        });
        assert_eq!(
            found,
            "this device cannot make 'image': glowgraph makes no images with the usage VIDEO_DECODE_DST_KHR; \
             create the image yourself, and supply it with `import_raw_image`"
        );
    });
}

/// Begins rendering to one of a raw pass's attachments, runs `draw`, and ends it.
fn render(pass: &mut Pass<'_>, image: ImageHandle, flags: vk::RenderingFlags, draw: impl FnOnce(&mut Pass<'_>)) {
    let colors = [pass.attachment(image)];
    let info = vk::RenderingInfo::default().flags(flags).render_area(pass.area().into()).layer_count(1);
    // SAFETY: a raw pass is outside rendering, and the graph has put the attachment in its layout.
    unsafe { pass.device().cmd_begin_rendering(pass.raw(), &info.color_attachments(&colors)) };
    draw(pass);
    // SAFETY: rendering has begun.
    unsafe { pass.device().cmd_end_rendering(pass.raw()) };
}

#[test]
fn a_raw_pass_dispatches_and_then_begins_its_own_rendering() {
    let mut graph = row();
    let (samples, image) =
        (graph.image("samples", RGBA8.samples(vk::SampleCountFlags::TYPE_4)), graph.image("image", RGBA8));
    let groups = graph.readback_buffer("groups", 4);
    let pass = graph.raw("both").write(groups).color(samples, clear_to(BLUE)).resolve(samples, image);
    pass.shader(shader!("tests/passes/groups.comp")).pipeline(quads()).record(move |pass, _| {
        pass.dispatch([3, 2, 1]);
        render(pass, samples, vk::RenderingFlags::empty(), |pass| {
            pass.bind_pipeline(1);
            pass.set_viewport(pass.area().into());
            pass.push(&[0.0f32, 0.0, 0.5, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0]);
            // SAFETY: rendering has begun, with all that the pipeline needs.
            unsafe { pass.device().cmd_draw(pass.raw(), 4, 1, 0, 0) };
        });
    });
    let image = read_back(&mut graph, image);
    assert_eq!(with_gpu(|gpu| results(gpu, graph, [image, groups])), [vec![RED, RED, BLUE, BLUE], vec![[3, 2, 1, 0]]]);
}

/// A pool, and a secondary command buffer for each frame in flight.
fn secondaries(gpu: &Gpu) -> (vk::CommandPool, Vec<vk::CommandBuffer>) {
    let info = vk::CommandPoolCreateInfo::default().flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
    // SAFETY: each info is complete.
    unsafe {
        let pool = gpu.device().create_command_pool(&info.queue_family_index(gpu.queue_family()), None).unwrap();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).level(vk::CommandBufferLevel::SECONDARY);
        (pool, gpu.device().allocate_command_buffers(&info.command_buffer_count(2)).unwrap())
    }
}

/// Records the pass's pipeline, set and a fullscreen draw into a secondary command buffer.
fn record_secondary(pass: &mut Pass<'_>, cmd: vk::CommandBuffer) {
    let mut rendering = vk::CommandBufferInheritanceRenderingInfo::default()
        .color_attachment_formats(&[FORMAT])
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let inheritance = vk::CommandBufferInheritanceInfo::default().push_next(&mut rendering);
    let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::RENDER_PASS_CONTINUE);
    let (device, graphics, tint) = (pass.device(), vk::PipelineBindPoint::GRAPHICS, floats([255, 0, 255, 255]));
    // SAFETY: the device is done with this slot's command buffer, and all the handles are the pass's.
    unsafe {
        device.begin_command_buffer(cmd, &begin.inheritance_info(&inheritance)).unwrap();
        device.cmd_bind_pipeline(cmd, graphics, pass.pipeline(0));
        device.cmd_bind_descriptor_sets(cmd, graphics, pass.layout(), 0, &[pass.descriptor_set()], &[]);
        device.cmd_push_constants(cmd, pass.layout(), vk::ShaderStageFlags::ALL, 0, bytemuck::bytes_of(&tint));
        device.cmd_set_viewport(cmd, 0, &[vk::Viewport::default().width(4.0).height(1.0).max_depth(1.0)]);
        device.cmd_set_scissor(cmd, 0, &[pass.area().into()]);
        device.cmd_draw(cmd, 3, 1, 0, 0);
        device.end_command_buffer(cmd).unwrap();
    }
}

#[test]
fn a_raw_pass_runs_secondary_command_buffers_and_the_next_pass_binds_everything_again() {
    with_gpu(|gpu| {
        let (mut graph, (pool, buffers)) = (row(), secondaries(gpu));
        let source = image_of(&mut graph, RGBA8, &[RED, GREEN, BLUE, BLACK]);
        let [tinted, shown] = ["tinted", "shown"].map(|name| graph.image(name, RGBA8));
        let pass = graph.raw("secondary").sample(source, Sampler::NEAREST).color(tinted, Load::Overwrite);
        pass.pipeline(glowgraph::gpu::RasterPipeline::fullscreen(shader!("tests/tint.frag"))).record(move |pass, _| {
            let cmd = buffers[pass.slot()];
            record_secondary(pass, cmd);
            render(pass, tinted, vk::RenderingFlags::CONTENTS_SECONDARY_COMMAND_BUFFERS, |pass| {
                // SAFETY: it was recorded for this rendering.
                unsafe { pass.device().cmd_execute_commands(pass.raw(), &[cmd]) };
            });
        });
        scale(&mut graph, tinted, shown, 1.0);
        assert_eq!(run(gpu, graph, [shown]), [[RED, BLACK, BLUE, BLACK]]);
        // SAFETY: the frames have finished.
        unsafe { gpu.device().destroy_command_pool(pool, None) };
    });
}

#[test]
fn a_raw_pass_cannot_draw_through_the_safe_calls() {
    let mut graph = row::<Commands>();
    let image = graph.image("image", RGBA8);
    graph.raw("raw").color(image, Load::BLACK).pipeline(quads()).pin().record(|pass, commands| commands(pass));
    let found = with_gpu(|gpu| refusal(&mut Runner::new(gpu).unwrap(), &mut build(gpu, graph), |pass| pass.draw(4, 1)));
    assert_eq!(found, "pass 'raw' is raw: it begins its own rendering, and draws through ash");
}
