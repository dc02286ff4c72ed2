//! SPIR-V with its specialization constants.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};

use ash::vk;

use super::{CheckCall, Error, Gpu, Owned, Result, ShaderBinding, bindings};

/// One shader stage, whose entry point is `main`. It is plain data: equal shaders share pipelines.
#[derive(Clone, PartialEq, Eq)]
pub struct Shader {
    name: Cow<'static, str>,
    spirv: Cow<'static, [u8]>,
    constants: Vec<u32>,
}

/// One of this crate's shaders, by its path under `shaders/`.
macro_rules! shader {
    ($path:literal) => {
        $crate::gpu::Shader::built_in($path, include_bytes!(concat!(env!("OUT_DIR"), "/", $path, ".spv")))
    };
}
pub(crate) use shader;

impl Shader {
    /// A shader from the bytes of a SPIR-V module.
    ///
    /// # Safety
    /// The module, and each pipeline that it is put in, must be valid for the device. Each draw or
    /// dispatch with it must find the bindings, vertex buffers and constants that it uses, and must
    /// stay within their bounds and write only what its pass declares as written. Building a frame
    /// catches the mistakes about bindings that show in the SPIR-V.
    ///
    /// The same goes for what it reaches through addresses, and for the arguments of indirect draws and
    /// dispatches with it, which must be valid for the device.
    pub unsafe fn from_spirv(name: impl Into<Cow<'static, str>>, spirv: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { name: name.into(), spirv: spirv.into(), constants: Vec::new() }
    }

    pub(crate) const fn built_in(name: &'static str, spirv: &'static [u8]) -> Self {
        Self { name: Cow::Borrowed(name), spirv: Cow::Borrowed(spirv), constants: Vec::new() }
    }

    /// With the 32-bit specialization constants 0, 1, 2, ... set to these values.
    pub fn specialized(mut self, constants: impl Into<Vec<u32>>) -> Self {
        self.constants = constants.into();
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn code(&self) -> &[u8] {
        &self.spirv
    }

    /// Takes the code of `new`, and its constants if it has any.
    pub(super) fn revise(&mut self, new: &Self) {
        self.spirv.clone_from(&new.spirv);
        if !new.constants.is_empty() {
            self.constants.clone_from(&new.constants);
        }
    }

    /// The execution modes of its `main` for this stage; none if it has no such `main`.
    pub(crate) fn modes(&self, stage: vk::ShaderStageFlags) -> Result<Vec<spirv::ExecutionMode>> {
        Ok(bindings::modes(&self.words()?, stage))
    }

    /// The descriptors that its `main` for this stage uses.
    pub(super) fn bindings(&self, stage: vk::ShaderStageFlags) -> Result<Vec<ShaderBinding>> {
        let found = bindings::of(&self.name, &self.words()?, stage, &self.constants);
        found.ok_or_else(|| self.flaw(format!("it has no `main` for the {stage:?} stage")))
    }

    fn words(&self) -> Result<Vec<u32>> {
        ash::util::read_spv(&mut std::io::Cursor::new(&self.spirv)).map_err(|error| self.flaw(error.to_string()))
    }

    fn flaw(&self, reason: String) -> Error {
        Error::BadShader { shader: self.name.to_string(), reason }
    }

    /// For a stage whose [`bindings`](Self::bindings) were found, which shows that it has a `main`.
    pub(super) fn load(&self, gpu: &Gpu, stage: vk::ShaderStageFlags) -> Result<Module<'_>> {
        let words = self.words()?;
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        // SAFETY: the code was vouched for in `from_spirv`, and a pipeline does not need its modules to live on.
        let raw = unsafe {
            Owned::new(gpu, gpu.device().create_shader_module(&info, None).call("vkCreateShaderModule")?, &self.name)
        };
        let entry = |id| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 };
        Ok(Module {
            raw,
            stage,
            entries: (0..self.constants.len() as u32).map(entry).collect(),
            constants: &self.constants,
        })
    }
}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, self.spirv.len(), &self.constants).hash(state);
    }
}

impl std::fmt::Debug for Shader {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Shader").field(&self.name).field(&self.constants).finish()
    }
}

/// A shader on the device, while a pipeline is made from it.
pub(super) struct Module<'a> {
    raw: Owned<vk::ShaderModule>,
    stage: vk::ShaderStageFlags,
    entries: Vec<vk::SpecializationMapEntry>,
    constants: &'a [u32],
}

impl Module<'_> {
    pub fn specialization(&self) -> vk::SpecializationInfo<'_> {
        vk::SpecializationInfo::default().map_entries(&self.entries).data(bytemuck::cast_slice(self.constants))
    }

    pub fn stage<'a>(&self, specialization: &'a vk::SpecializationInfo<'a>) -> vk::PipelineShaderStageCreateInfo<'a> {
        vk::PipelineShaderStageCreateInfo::default()
            .stage(self.stage)
            .module(*self.raw)
            .name(c"main")
            .specialization_info(specialization)
    }
}
