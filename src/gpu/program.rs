//! The shaders of a pipeline of any kind.

use std::sync::Arc;

use ash::vk::{self, ShaderStageFlags as Stage};

use super::{RasterPipeline, RayPipeline, Result, Shader};
use crate::graph::ShaderInterface;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    Raster(Box<RasterPipeline>),
    Compute(Shader),
    Rays(RayPipeline),
}

impl Program {
    /// Its shaders, in the order in which they run.
    pub(crate) fn stages(&self) -> impl Iterator<Item = (&Shader, Stage)> {
        let (raster, compute, rays) = match self {
            Self::Raster(raster) => (Some(raster.stages()), None, None),
            Self::Compute(shader) => (None, Some((shader, Stage::COMPUTE)), None),
            Self::Rays(rays) => (None, None, Some(rays.stages())),
        };
        raster.into_iter().flatten().chain(compute).chain(rays.into_iter().flatten())
    }

    pub(crate) fn interfaces(&self) -> Result<Vec<Arc<ShaderInterface>>> {
        self.stages().map(|(shader, stage)| shader.interface(stage)).collect()
    }

    /// The descriptor types of a raster pipeline's `sets`.
    pub(crate) fn listed_sets(&self) -> &[Vec<vk::DescriptorType>] {
        if let Self::Raster(raster) = self { &raster.sets } else { &[] }
    }

    /// With `new` in every stage that has its name, or `None` if none has. A stage keeps its
    /// specialization constants unless `new` has some.
    pub(crate) fn with_shader(&self, new: &Shader) -> Option<Self> {
        self.stages().find(|(old, _)| old.name() == new.name())?;
        let mut program = self.clone();
        let shaders = match &mut program {
            Self::Raster(raster) => raster.shaders_mut().collect(),
            Self::Compute(shader) => vec![shader],
            Self::Rays(rays) => rays.shaders_mut().collect(),
        };
        shaders.into_iter().filter(|old| old.name() == new.name()).for_each(|old| old.revise(new));
        Some(program)
    }

    /// Whether its shaders have the names of `other`'s and not all of their code, as after a hot reload.
    pub(super) fn is_revision_of(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|program| move || program.stages().map(|(shader, _)| shader));
        ours().map(Shader::name).eq(theirs().map(Shader::name))
            && !ours().map(Shader::code).eq(theirs().map(Shader::code))
    }
}
