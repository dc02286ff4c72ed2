//! Every draw and dispatch but those of mesh shaders, and each way to misuse one.

use glowgraph::frame::{DrawKind, Frame, FrameGraph, Pass, Runner};
use glowgraph::gpu::{Adopt, Gpu, RasterPipeline, VertexLayout};
use glowgraph::graph::{BufferHandle, Load};
use glowgraph::vk::{self, IndexType};

use crate::common::{extent, options, shader, with_gpu, with_gpu_options};
use crate::probe::*;
use crate::support::*;

#[derive(Clone, Copy)]
struct Buffers {
    /// The columns 0 to 7.
    vertices: BufferHandle,
    /// 5, 3 and 1 in 16 bits each, a gap, and then 6 and 2 in 32 bits each.
    indices: BufferHandle,
    /// Two plain draws: of vertex 1, and of vertex 4 twice.
    plain: BufferHandle,
    /// Two indexed draws: of the first index, and of the third with 1 added.
    indexed: BufferHandle,
    /// The numbers 1 and 2.
    counts: BufferHandle,
    /// Two commands that are 28 bytes apart. As plain draws, they are of vertex 0 and of vertex 2. As indexed draws,
    /// they are of the first index and of the third. What lies between them would draw more.
    spaced: BufferHandle,
}

/// A frame that draws points into a row of eight pixels.
struct Points {
    frame: Frame<Commands>,
    runner: Runner,
    buffers: Buffers,
    found: BufferHandle,
}

impl Points {
    fn new(gpu: &Gpu) -> Self {
        let mut graph = FrameGraph::<Commands>::new(extent(8, 1));
        let vertices = holding(&mut graph, "vertices", &[0.0f32, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        let bytes = [bytemuck::cast_slice::<u16, u8>(&[5, 3, 1, 0]), bytemuck::cast_slice(&[6u32, 2])].concat();
        let indices = holding(&mut graph, "indices", &bytes);
        // The commands pass through the device, so that their barrier matters.
        let numbers = [&[1u32, 2][..], &[1, 1, 1, 0, 1, 2, 4, 0], &[1, 1, 0, 0, 0, 1, 1, 2, 1, 0]].concat();
        let numbers = [&numbers[..], &[1, 1, 0, 0, 0, 2, 2, 1, 1, 2, 0, 0]].concat();
        let (numbers, commands) = (holding(&mut graph, "numbers", &numbers), graph.buffer("commands", 128));
        graph.transfer("copy").copy_buffer(numbers, commands);
        let [counts, plain, indexed, spaced] = [0..8, 8..40, 40..80, 80..128].map(|bytes| commands.range(bytes));

        let mut pipeline = RasterPipeline::new(shader!("tests/passes/points.vert"), shader!("tests/paint.frag"));
        let attributes = vec![(0, vk::Format::R32_SFLOAT, 0)];
        pipeline.vertex_layouts = vec![VertexLayout { stride: 4, rate: vk::VertexInputRate::VERTEX, attributes }];
        pipeline.topology = vk::PrimitiveTopology::POINT_LIST;
        let image = graph.image("image", RGBA8);
        let pass =
            graph.raster("draw").color(image, Load::BLACK).vertices(vertices).indices(indices).indirect(commands);
        pass.pipeline(pipeline).record(move |pass, commands| {
            pass.bind_vertices(0, vertices);
            commands(pass);
        });
        let (found, buffers) =
            (read_back(&mut graph, image), Buffers { vertices, indices, plain, indexed, counts, spaced });
        Self { frame: build(gpu, graph), runner: Runner::new(gpu).unwrap(), buffers, found }
    }

    /// The columns that these commands light, or why they cannot be recorded.
    fn draw(&mut self, commands: impl Fn(&mut Pass<'_>, Buffers) + 'static) -> Result<Vec<usize>, String> {
        let buffers = self.buffers;
        let commands: Commands = Box::new(move |pass| commands(pass, buffers));
        self.runner.submit(&mut self.frame, &commands).map_err(|error| error.to_string())?;
        let pixels = pixels(&mut self.runner, &self.frame, self.found);
        Ok((0..8).filter(|&column| pixels[column] == RED).collect())
    }

    /// Like `draw`, with the indices of 16 bits bound.
    fn draw_indexed(&mut self, commands: impl Fn(&mut Pass<'_>, Buffers) + 'static) -> Result<Vec<usize>, String> {
        self.draw(move |pass, it| {
            pass.bind_indices(it.indices.range(0..6), IndexType::UINT16);
            commands(pass, it);
        })
    }
}

#[test]
fn direct_draws_take_their_vertices_indices_and_instances() {
    with_gpu(|gpu| {
        let mut points = Points::new(gpu);
        assert_eq!(points.draw(|pass, _| pass.draw(2, 2)), Ok(vec![0, 1, 2]));
        let from_a_range = points.draw(|pass, it| {
            pass.bind_vertices(0, it.vertices.range(20..28));
            pass.draw(2, 1);
        });
        assert_eq!(from_a_range, Ok(vec![5, 6]));
        assert_eq!(points.draw_indexed(|pass, _| pass.draw_indexed(0..3, 0, 0..1)), Ok(vec![1, 3, 5]));
        assert_eq!(points.draw_indexed(|pass, _| pass.draw_indexed(1..2, -1, 3..5)), Ok(vec![5, 6]));
        assert_eq!(points.draw_indexed(|pass, _| pass.draw_indexed(3..3, 0, 0..1)), Ok(vec![]));
        let wide = points.draw(|pass, it| {
            pass.bind_indices(it.indices.range(8..16), IndexType::UINT32);
            pass.draw_indexed(0..2, 0, 0..1);
        });
        assert_eq!(wide, Ok(vec![2, 6]));
    });
}

#[test]
fn indirect_draws_read_as_many_commands_as_they_are_told() {
    with_gpu(|owned| {
        let mut parts =
            Adopt::new(owned.instance(), owned.physical(), owned.device(), owned.queue_family(), owned.api_version());
        parts.queue = Some(*owned.queue().unwrap());
        // SAFETY: the device outlives the adopted one, and only one of the two submits at a time.
        let without_features = unsafe { Gpu::adopt(parts) }.unwrap();
        for gpu in [owned, &without_features] {
            let mut points = Points::new(gpu);
            let several = |columns: [usize; 3], count: usize| match gpu.features().multi_draw_indirect {
                vk::TRUE => Ok(columns[..count].to_vec()),
                _ => Err(lacks_feature(gpu, "multiDrawIndirect", "draw")),
            };
            assert_eq!(points.draw(|pass, it| pass.draw_indirect(it.plain, 0)), Ok(vec![]));
            assert_eq!(points.draw(|pass, it| pass.draw_indirect(it.plain, 1)), Ok(vec![1]));
            assert_eq!(points.draw(|pass, it| pass.draw_indirect(it.plain, 2)), several([1, 4, 5], 3));
            assert_eq!(points.draw_indexed(|pass, it| pass.draw_indexed_indirect(it.indexed, 1)), Ok(vec![5]));
            assert_eq!(
                points.draw_indexed(|pass, it| pass.draw_indexed_indirect(it.indexed, 2)),
                several([2, 5, 0], 2)
            );
        }
    });
}

#[test]
fn counted_draws_read_their_count_from_a_buffer() {
    let mut asking = options();
    asking.optional_features.vulkan12.draw_indirect_count = vk::TRUE;
    for options in [options(), asking] {
        with_gpu_options(&options, |gpu| {
            let mut points = Points::new(gpu);
            let lit = |columns: &[usize]| match gpu.enabled_features().vulkan12.draw_indirect_count {
                vk::TRUE => Ok(columns.to_vec()),
                _ => Err(lacks_feature(gpu, "drawIndirectCount", "draw")),
            };
            for (start, plain, indexed) in [(0, &[1][..], &[5][..]), (4, &[1, 4, 5], &[2, 5])] {
                let count = points.buffers.counts.range(start..start + 4);
                assert_eq!(points.draw(move |pass, it| pass.draw_indirect_count(it.plain, count)), lit(plain));
                let found = points.draw_indexed(move |pass, it| pass.draw_indexed_indirect_count(it.indexed, count));
                assert_eq!(found, lit(indexed));
            }
        });
    }
}

#[test]
fn strided_draws_skip_what_lies_between_their_commands() {
    let mut options = options();
    options.optional_features.vulkan12.draw_indirect_count = vk::TRUE;
    with_gpu_options(&options, |gpu| {
        let mut points = Points::new(gpu);
        let [one, two] = [0..4, 4..8].map(|bytes| Some(points.buffers.counts.range(bytes)));
        for (kind, end, columns) in [(DrawKind::Plain, 124, [0, 2]), (DrawKind::Indexed, 128, [5, 1])] {
            for (count, counter, drawn) in [(2, None, 2), (1, None, 1), (2, two, 2), (2, one, 1), (1, two, 1)] {
                let found = points.draw_indexed(move |pass, it| {
                    pass.draw_strided(kind, it.spaced.range(80..end), 28, count, counter)
                });
                let lit = (0..8).filter(|column| columns[..drawn].contains(column)).collect();
                let expected = match (counter, gpu.enabled_features().vulkan12.draw_indirect_count) {
                    (Some(_), vk::FALSE) => Err(lacks_feature(gpu, "drawIndirectCount", "draw")),
                    _ => Ok(lit),
                };
                assert_eq!(found, expected, "{kind:?} {count} {counter:?}");
            }
        }
    });
}

#[test]
fn each_misuse_of_a_draw_is_named() {
    type Misuse = fn(&mut Pass<'_>, Buffers);
    let cases: [(Misuse, &str); 16] = [
        (
            |pass, it| pass.draw_strided(DrawKind::Plain, it.plain, 18, 1, None),
            "draws with a stride of 18, which must be a multiple of 4 from 16 up",
        ),
        (
            |pass, it| pass.draw_strided(DrawKind::Indexed, it.indexed, 16, 1, None),
            "draws with a stride of 16, which must be a multiple of 4 from 20 up",
        ),
        (
            |pass, it| pass.draw_strided(DrawKind::Plain, it.plain, 20, 2, None),
            "reads 2 indirect item(s) of 16 bytes, 20 apart, from the bytes 8..40",
        ),
        (
            |pass, it| pass.draw_strided(DrawKind::Plain, it.plain, u32::MAX - 3, u32::MAX, None),
            "reads 4294967295 indirect item(s) of 16 bytes, 4294967292 apart, from the bytes 8..40",
        ),
        (|pass, it| pass.bind_vertices(0, it.indices), "uses 'indices' in a way that it did not declare"),
        (
            |pass, it| pass.bind_vertices(0, it.vertices.range(32..36)),
            "uses 'vertices' in a way that it did not declare",
        ),
        (
            |pass, it| pass.bind_indices(it.vertices, IndexType::UINT16),
            "uses 'vertices' in a way that it did not declare",
        ),
        (
            |pass, it| pass.bind_indices(it.indices, IndexType::NONE_KHR),
            "binds indices of the type NONE_KHR, not UINT16 or UINT32",
        ),
        (
            |pass, it| pass.bind_indices(it.indices.range(2..10), IndexType::UINT32),
            "reads indices or commands from byte 2, which is no multiple of 4",
        ),
        (|pass, _| pass.draw_indexed(0..1, 0, 0..1), "draws with indices before `bind_indices`"),
        (|pass, it| pass.draw_indexed_indirect(it.indexed, 1), "draws with indices before `bind_indices`"),
        (|pass, it| pass.draw_indirect(it.vertices, 1), "uses 'vertices' in a way that it did not declare"),
        (|pass, it| pass.draw_indirect(it.plain, 3), "reads 3 indirect item(s) of 16 bytes from the bytes 8..40"),
        (|pass, _| pass.draw_mesh_tasks([1; 3]), "draws mesh tasks, and its pipeline has no mesh shader"),
        (
            |pass, it| pass.draw_mesh_tasks_indirect(it.plain, 1),
            "draws mesh tasks, and its pipeline has no mesh shader",
        ),
        (|pass, it| pass.dispatch_indirect(it.plain), "needs a Compute pipeline for one of its commands"),
    ];
    with_gpu(|gpu| {
        let mut points = Points::new(gpu);
        let named = |reason: &str| Err(format!("pass 'draw' {reason}"));
        for (misuse, reason) in cases {
            assert_eq!(points.draw(misuse), named(reason));
        }
        let found = points.draw_indexed(|pass, _| pass.draw_indexed(2..4, 0, 0..1));
        assert_eq!(found, named("draws the indices 2..4, and 3 are bound"));
        let most = gpu.properties().limits.max_vertex_input_bindings;
        let found = points.draw(move |pass, it| pass.bind_vertices(most, it.vertices));
        assert_eq!(found, named(&format!("binds vertex buffer {most}, and the device has {most}")));
    });
}

#[test]
fn each_dispatch_starts_its_workgroups_and_each_misuse_is_named() {
    let mut graph = row::<Commands>();
    let (numbers, found) = (holding(&mut graph, "numbers", &[0u32, 4, 3, 2]), graph.readback_buffer("found", 4));
    let pass = graph.compute("count").write(found).indirect(numbers).shader(shader!("tests/passes/groups.comp"));
    pass.record(|pass, commands| commands(pass));
    with_gpu(|gpu| {
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let dispatches: [(Commands, Pixel); 3] = [
            (Box::new(|pass| pass.dispatch([1, 2, 3])), [1, 2, 3, 0]),
            (Box::new(|pass| pass.dispatch_over(extent(17, 8), 8)), [3, 1, 1, 0]),
            (Box::new(move |pass| pass.dispatch_indirect(numbers.range(4..16))), [4, 3, 2, 0]),
        ];
        for (commands, groups) in dispatches {
            runner.submit(&mut frame, &commands).unwrap();
            assert_eq!(pixels(&mut runner, &frame, found), [groups]);
        }
        let most = gpu.properties().limits.max_compute_work_group_count;
        assert_eq!(
            refusal(&mut runner, &mut frame, |pass| pass.dispatch([1, 1, u32::MAX])),
            format!("pass 'count' dispatches [1, 1, 4294967295] workgroups, and the device allows {most:?}")
        );
        assert_eq!(
            refusal(&mut runner, &mut frame, move |pass| pass.dispatch_indirect(numbers.range(8..16))),
            "pass 'count' reads 1 indirect item(s) of 12 bytes from the bytes 8..16"
        );
        assert_eq!(
            refusal(&mut runner, &mut frame, |pass| pass.draw(3, 1)),
            "pass 'count' needs a Raster pipeline for one of its commands"
        );
    });
}
