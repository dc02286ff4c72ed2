//! Makes the states that the caller wrote into scopes that a barrier may have.
//!
//! Vulkan forbids an access flag that none of a scope's stages can perform. Such a flag covers nothing,
//! so it is dropped with a warning, and the barrier means what it did before.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::graph::pass::Declared;
use crate::graph::{Origin, Resource, State};

pub fn drop_impossible_accesses(resources: &mut [Resource], passes: &mut [Declared], warnings: &mut Vec<String>) {
    let mut mend = |state: &mut State, owner: &str, name: &str| {
        let impossible = impossible(*state);
        if !impossible.is_empty() {
            let stages = crate::graph::flag_names(state.stages);
            warnings.push(format!("{owner} '{name}' names {impossible:?}, which the stages {stages} never perform"));
            state.access &= !impossible;
        }
    };
    for Resource { name, origin, .. } in resources {
        let Origin::Imported(import) = origin else { continue };
        mend(&mut import.entry, "the entry state of", name);
        import.exit.iter_mut().for_each(|exit| mend(exit, "the exit state of", name));
    }
    for Declared { planned, .. } in passes {
        for state in planned.barriers.iter_mut().flat_map(|barrier| [&mut barrier.before, &mut barrier.after]) {
            mend(state, "a barrier of pass", &planned.name);
        }
    }
}

/// What keeps a state from being a use in a pass, if anything does.
pub fn flaw(state: State, of_image: bool) -> Option<String> {
    let (stages, impossible) = (crate::graph::flag_names(state.stages), impossible(state));
    Some(if state.stages.is_empty() || state.stages.intersects(S::HOST | S::TOP_OF_PIPE | S::BOTTOM_OF_PIPE) {
        format!("the stages {stages}: a use happens in stages where the device does work")
    } else if state.access.is_empty() {
        "a state without accesses".into()
    } else if !impossible.is_empty() {
        format!("{impossible:?}, which the stages {stages} never perform")
    } else if of_image && [L::UNDEFINED, L::PREINITIALIZED].contains(&state.layout) {
        format!("the layout {:?}, which holds no contents", state.layout)
    } else {
        return None;
    })
}

/// From the specification's table of supported access types. Of extensions' stages it judges only task and mesh.
fn impossible(State { stages, access, .. }: State) -> A {
    let (queue, graphics) = (S::ALL_COMMANDS, S::ALL_COMMANDS | S::ALL_GRAPHICS);
    let before_raster = State::BEFORE_RASTERIZATION | S::PRE_RASTERIZATION_SHADERS;
    let storage = A::SHADER_STORAGE_READ | A::SHADER_STORAGE_WRITE;
    let in_shaders = A::UNIFORM_READ | A::SHADER_READ | A::SHADER_WRITE | A::SHADER_SAMPLED_READ | storage;
    let copies = queue | S::ALL_TRANSFER | S::COPY | S::BLIT | S::RESOLVE;
    let performers = [
        (A::INDIRECT_COMMAND_READ, graphics | S::DRAW_INDIRECT),
        (A::INDEX_READ, graphics | S::VERTEX_INPUT | S::INDEX_INPUT),
        (A::VERTEX_ATTRIBUTE_READ, graphics | S::VERTEX_INPUT | S::VERTEX_ATTRIBUTE_INPUT),
        (in_shaders, graphics | before_raster | S::FRAGMENT_SHADER | S::COMPUTE_SHADER),
        (A::INPUT_ATTACHMENT_READ, graphics | S::FRAGMENT_SHADER),
        (A::COLOR_ATTACHMENT_READ | A::COLOR_ATTACHMENT_WRITE, graphics | S::COLOR_ATTACHMENT_OUTPUT),
        (
            A::DEPTH_STENCIL_ATTACHMENT_READ | A::DEPTH_STENCIL_ATTACHMENT_WRITE,
            graphics | S::EARLY_FRAGMENT_TESTS | S::LATE_FRAGMENT_TESTS,
        ),
        (A::TRANSFER_READ, copies),
        (A::TRANSFER_WRITE, copies | S::CLEAR),
        (A::HOST_READ | A::HOST_WRITE, S::HOST),
    ];
    let core = performers.iter().fold(S::TOP_OF_PIPE | S::BOTTOM_OF_PIPE, |core, &(_, stages)| core | stages);
    let unperformed = performers.into_iter().filter(|&(_, by)| core.contains(stages) && !stages.intersects(by));
    access & unperformed.fold(A::NONE, |all, (accesses, _)| all | accesses)
}
