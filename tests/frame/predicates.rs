//! Conditional rendering, from a buffer whose usage flag the graph infers.

use glowgraph::gpu::{Features, GpuOptions};
use glowgraph::graph::{State, Use};
use glowgraph::vk::{self, AccessFlags2 as A, PipelineStageFlags2 as S};

use crate::common::{shader, with_gpu, with_gpu_options};
use crate::driver::where_supported;
use crate::probe::*;
use crate::support::*;

const PREDICATE: Use = Use::Other(State::memory(S::CONDITIONAL_RENDERING_EXT, A::CONDITIONAL_RENDERING_READ_EXT));

fn options() -> GpuOptions {
    let feature = vk::PhysicalDeviceConditionalRenderingFeaturesEXT::default().conditional_rendering(true);
    let mut options = crate::common::options();
    options.features = Features::default().with(&[vk::EXT_CONDITIONAL_RENDERING_NAME], feature);
    options
}

#[test]
fn a_word_that_a_pass_wrote_decides_whether_a_dispatch_runs() {
    where_supported(options, |options| {
        with_gpu_options(options, |gpu| {
            let mut graph = row();
            let found = [0, 1].map(|word| {
                let (predicate, count) = (graph.buffer("predicate", 4), graph.buffer("count", 4));
                graph.transfer("fill").fill(predicate, word).fill(count, 7);
                let commands = ash::ext::conditional_rendering::Device::new(gpu.instance(), gpu.device()).fp().clone();
                let pass = graph.compute("increment").read_write(count).access(predicate, PREDICATE);
                pass.shader(shader!("tests/passes/increment.comp")).record(move |pass, _| {
                    let info = vk::ConditionalRenderingBeginInfoEXT::default().buffer(pass.buffer(predicate));
                    // SAFETY: the feature is on, the pass declares the buffer, and what begins here also ends here.
                    unsafe {
                        (commands.cmd_begin_conditional_rendering_ext)(pass.raw(), &info);
                        pass.dispatch([1; 3]);
                        (commands.cmd_end_conditional_rendering_ext)(pass.raw());
                    }
                });
                let found = graph.readback_buffer("found", 4);
                graph.transfer("read").copy_buffer(count, found);
                found
            });
            assert_eq!(results(gpu, graph, found).map(|found| words(&found)), [[7], [8]]);
        });
    });
}

#[test]
fn a_device_without_the_feature_builds_the_frame_with_a_warning() {
    with_gpu(|gpu| {
        let mut graph = row();
        let (predicate, found) = (holding(&mut graph, "predicate", &[5u32]), graph.readback_buffer("found", 4));
        let is_supported = graph.switch_if("supported", |_| false);
        graph.compute("conditional").when(is_supported).access(predicate, PREDICATE).pin();
        graph.transfer("read").copy_buffer(predicate, found);
        let frame = build(gpu, graph);
        let expected = "'predicate' does not get all the usage flags that its passes imply: the usage \
                        CONDITIONAL_RENDERING_EXT needs the feature conditionalRendering, which is not enabled";
        assert_eq!(frame.plan().warnings, [expected]);
        assert_eq!(words(&results_of(gpu, frame, [found])[0]), [5]);
    });
}
