//! The shaders of one pass, as compiling sees them.

use std::sync::Arc;

use ash::vk::{PipelineStageFlags2 as S, ShaderStageFlags as Stage};

use super::{ShaderBinding, ShaderInterface};

/// Finds the shaders in what a pass carries along. It runs only when a graph is compiled, so that declaring stays cheap.
pub(crate) type ReadShaders<B> = fn(&mut B) -> PassShaders;

#[derive(Default)]
pub(crate) struct PassShaders {
    /// Those of all its pipelines.
    pub all: Vec<Arc<ShaderInterface>>,
    /// Why one is missing there, if one is. Building reports that.
    pub flaw: Option<String>,
    /// The set of the bindings that go by position.
    pub first_set: u32,
    /// The sets that the caller binds.
    pub callers_sets: Vec<u32>,
}

/// The variables that code refers to, each with its shader.
pub(crate) fn variables(shaders: &[Arc<ShaderInterface>]) -> impl Iterator<Item = (&ShaderInterface, &ShaderBinding)> {
    let all = shaders.iter().flat_map(|shader| shader.bindings.iter().map(|variable| (&**shader, variable)));
    all.filter(|(_, variable)| variable.is_referred_to)
}

/// Those of the [`variables`] that are at a set and number.
pub(crate) fn variables_at(
    shaders: &[Arc<ShaderInterface>],
    place: (u32, u32),
) -> impl Iterator<Item = (&ShaderInterface, &ShaderBinding)> {
    variables(shaders).filter(move |(_, variable)| variable.place() == place)
}

/// Each set and number that a name can mean. A variable that code refers to goes before one that is only declared,
/// and a variable's own name before that of a type.
pub(crate) fn places_named(shaders: &[Arc<ShaderInterface>], name: &str) -> Vec<(u32, u32)> {
    let ranked = |it: &ShaderBinding| {
        let nth = it.names.iter().position(|known| known == name)?;
        Some(((!it.is_referred_to, nth > 0), it.place()))
    };
    let mut found: Vec<_> = shaders.iter().flat_map(|shader| &shader.bindings).filter_map(ranked).collect();
    found.sort_unstable();
    found.dedup();
    found.iter().take_while(|(rank, _)| *rank == found[0].0).map(|&(_, place)| place).collect()
}

impl ShaderInterface {
    /// Its stage, as barriers name it.
    pub fn pipeline_stage(&self) -> S {
        match self.stage {
            Stage::VERTEX => S::VERTEX_SHADER,
            Stage::TESSELLATION_CONTROL => S::TESSELLATION_CONTROL_SHADER,
            Stage::TESSELLATION_EVALUATION => S::TESSELLATION_EVALUATION_SHADER,
            Stage::GEOMETRY => S::GEOMETRY_SHADER,
            Stage::TASK_EXT => S::TASK_SHADER_EXT,
            Stage::MESH_EXT => S::MESH_SHADER_EXT,
            Stage::FRAGMENT => S::FRAGMENT_SHADER,
            Stage::COMPUTE => S::COMPUTE_SHADER,
            _ => S::RAY_TRACING_SHADER_KHR,
        }
    }

    /// Whether a barrier for these stages is one for this shader.
    pub fn is_within(&self, stages: S) -> bool {
        let own = self.pipeline_stage();
        stages.contains(own)
            || super::State::BEFORE_RASTERIZATION.contains(own) && stages.contains(S::PRE_RASTERIZATION_SHADERS)
    }
}
