//! The shaders of a pipeline of either kind.

use ash::vk::ShaderStageFlags as Stage;

use super::{RasterPipeline, Shader};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    Raster(Box<RasterPipeline>),
    Compute(Shader),
}

impl Program {
    /// Its shaders, in the order in which they run.
    pub(crate) fn stages(&self) -> impl Iterator<Item = (&Shader, Stage)> {
        let (raster, compute) = match self {
            Self::Raster(raster) => (Some(raster.stages()), None),
            Self::Compute(shader) => (None, Some((shader, Stage::COMPUTE))),
        };
        raster.into_iter().flatten().chain(compute)
    }

    /// With `new` in every stage that has its name, or `None` if none has. A stage keeps its
    /// specialization constants unless `new` has some.
    pub(crate) fn with_shader(&self, new: &Shader) -> Option<Self> {
        self.stages().find(|(old, _)| old.name() == new.name())?;
        let mut program = self.clone();
        let shaders = match &mut program {
            Self::Raster(raster) => raster.shaders_mut().collect(),
            Self::Compute(shader) => vec![shader],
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
