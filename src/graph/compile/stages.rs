//! Takes from a pass's shaders in which stages each access happens, and whether a write also reads.

use ash::vk::{DescriptorType as Kind, PipelineStageFlags2 as S};

use crate::graph::pass::Declared;
use crate::graph::{Access, PassKind, PassShaders, Reach, ShaderInterface, Use, variables_at};

pub fn infer(Declared { planned, staged, also_read, .. }: &mut Declared, shaders: &PassShaders) {
    if shaders.all.is_empty() {
        return;
    }
    let of_rays = S::RAY_TRACING_SHADER_KHR;
    let only_traces = planned.kind == PassKind::Compute && shaders.all.iter().all(|it| it.is_within(of_rays));
    for (nth, access) in planned.accesses.iter_mut().enumerate().filter(|(_, it)| it.descriptor().is_some()) {
        let is_staged = staged.binary_search(&nth).is_ok();
        if only_traces && !is_staged {
            access.state.stages = of_rays;
        }
        let mut users: Vec<&ShaderInterface> = Vec::new();
        if let Some(binding) = access.binding {
            // Code that cannot run counts too, as it does for a validation layer.
            let used = || variables_at(&shaders.all, binding.place());
            users.extend(used().map(|(shader, _)| shader));
            // A raw pass may use its set with any pipeline.
            if !users.is_empty() && !is_staged && planned.kind != PassKind::Raw {
                access.state.stages = S::NONE;
            }
            if access.usage == Use::StorageWrite && used().any(|(_, it)| it.uses.read != Reach::Never) {
                access.usage = Use::StorageReadWrite;
                also_read.push(nth);
            }
        } else if !is_staged {
            users.extend(shaders.all.iter().map(|it| &**it).filter(|it| may_reach(it, access, &shaders.callers_sets)));
        }
        for shader in users {
            access.state.stages |=
                if shader.is_within(access.state.stages) { S::NONE } else { shader.pipeline_stage() };
        }
    }
}

/// The code does not say which resource is behind an address, or in a set of the caller's, so it can be any.
fn may_reach(shader: &ShaderInterface, access: &Access, callers_sets: &[u32]) -> bool {
    let is_image = access.view.is_some();
    let holds_images = |kind| [Kind::COMBINED_IMAGE_SAMPLER, Kind::SAMPLED_IMAGE, Kind::STORAGE_IMAGE].contains(&kind);
    let in_sets =
        shader.bindings.iter().filter(|it| callers_sets.contains(&it.set) && holds_images(it.kind) == is_image);
    let mut all = in_sets.map(|variable| variable.uses).chain((!is_image).then_some(shader.addresses));
    access.usage == Use::Structure
        || all.any(|uses| Reach::Never != if access.usage.reads() { uses.accessed } else { uses.written })
}
