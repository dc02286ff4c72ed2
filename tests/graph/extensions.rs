//! The usage flags of extensions, which follow from the states that passes name.

use glowgraph::graph::{Import, Shape, State, Use};
use glowgraph::vk::{AccessFlags2 as A, BufferUsageFlags as U, PipelineStageFlags2 as S};

use crate::support::*;

#[test]
fn the_graphs_own_buffers_get_them_and_an_import_needs_none() {
    let (build, storage, address) = (S::ACCELERATION_STRUCTURE_BUILD_KHR, U::STORAGE_BUFFER, U::SHADER_DEVICE_ADDRESS);
    let structure = U::ACCELERATION_STRUCTURE_STORAGE_KHR | address;
    let (feedback, none) = (S::TRANSFORM_FEEDBACK_EXT, U::empty());
    for (stages, access, of_all, of_own) in [
        (S::CONDITIONAL_RENDERING_EXT, A::CONDITIONAL_RENDERING_READ_EXT, none, U::CONDITIONAL_RENDERING_EXT),
        (feedback, A::TRANSFORM_FEEDBACK_WRITE_EXT, none, U::TRANSFORM_FEEDBACK_BUFFER_EXT),
        (S::DRAW_INDIRECT, A::TRANSFORM_FEEDBACK_COUNTER_READ_EXT, none, U::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT),
        (build, A::SHADER_READ, storage, U::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR | address),
        (build, A::ACCELERATION_STRUCTURE_WRITE_KHR, none, structure | storage),
        (S::COMPUTE_SHADER, A::ACCELERATION_STRUCTURE_READ_KHR, none, structure),
        (S::MICROMAP_BUILD_EXT, A::SHADER_READ, storage, U::MICROMAP_BUILD_INPUT_READ_ONLY_EXT | address),
        (build, A::MICROMAP_READ_EXT, none, U::MICROMAP_STORAGE_EXT),
        (S::ALL_COMMANDS, A::SHADER_READ | A::MEMORY_READ, storage, none),
    ] {
        let mut graph = graph();
        let (own, history) = (graph.buffer("own", 4), graph.history_buffer("history", 4));
        let import = graph.import_buffer("import", 4, Import::kept_in(State::UNDEFINED));
        for buffer in [own, history.current, import] {
            graph.raw("fill").access(buffer, Use::CopyTarget).pin();
            graph.raw("use").access(buffer, Use::Other(State::memory(stages, access))).pin();
        }
        let plan = plan(graph);
        let usage = |name| match resource(&plan, name).shape {
            Shape::Buffer(_, usage) => usage & !(U::TRANSFER_SRC | U::TRANSFER_DST),
            other => panic!("{other:?}"),
        };
        assert_eq!(["own", "history", "history (previous)"].map(usage), [of_all | of_own; 3], "{access:?}");
        assert_eq!(usage("import"), of_all, "{access:?}");
    }
}
