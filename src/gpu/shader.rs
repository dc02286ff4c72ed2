//! SPIR-V with its entry point and specialization constants.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::ffi::CString;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use ash::vk;

use super::{CheckCall, Error, Gpu, Owned, Result, bindings};
use crate::graph::ShaderInterface;

/// What has been read from shaders, by stage. Compiling a graph asks for it, and has no device to keep it in.
static INTERFACES: Mutex<BTreeMap<vk::ShaderStageFlags, HashMap<Shader, Weak<ShaderInterface>>>> =
    Mutex::new(BTreeMap::new());

/// One shader stage. It is plain data: equal shaders share pipelines.
#[derive(Clone, PartialEq, Eq)]
pub struct Shader {
    name: Cow<'static, str>,
    spirv: Cow<'static, [u8]>,
    entry_point: Option<Cow<'static, str>>,
    /// By id.
    constants: BTreeMap<u32, u64>,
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
        Self { name: name.into(), spirv: spirv.into(), entry_point: None, constants: BTreeMap::new() }
    }

    pub(crate) const fn built_in(name: &'static str, spirv: &'static [u8]) -> Self {
        Self { name: Cow::Borrowed(name), spirv: Cow::Borrowed(spirv), entry_point: None, constants: BTreeMap::new() }
    }

    /// With the 32-bit specialization constants 0, 1, 2, ... set to these values, in place of any that were set before.
    pub fn specialized(mut self, constants: impl Into<Vec<u32>>) -> Self {
        self.constants = (0..).zip(constants.into().into_iter().map(u64::from)).collect();
        self
    }

    /// With the specialization constant that has this id, of any width, set to `bits`: an integer, 0 or 1 for a boolean, or
    /// [`f32::to_bits`]. The others stay as they are, so ids can have gaps.
    pub fn constant(mut self, id: u32, bits: u64) -> Self {
        self.constants.insert(id, bits);
        self
    }

    /// With the entry point of this name. Without this call, a stage runs its `main`, or else the only entry point
    /// that the module has for that stage. If there is none, the error lists those that there are.
    pub fn entry_point(mut self, name: impl Into<Cow<'static, str>>) -> Self {
        self.entry_point = Some(name.into());
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn code(&self) -> &[u8] {
        &self.spirv
    }

    /// Takes the code of `new`, its constants if it has any, and its entry point if it names one.
    pub(super) fn revise(&mut self, new: &Self) {
        self.spirv.clone_from(&new.spirv);
        if !new.constants.is_empty() {
            self.constants.clone_from(&new.constants);
        }
        if new.entry_point.is_some() {
            self.entry_point.clone_from(&new.entry_point);
        }
    }

    /// The execution modes of its entry point for this stage; none if it has no such entry point.
    pub(crate) fn modes(&self, stage: vk::ShaderStageFlags) -> Result<Vec<spirv::ExecutionMode>> {
        Ok(bindings::modes(&self.words()?, stage, self.entry_point.as_deref()))
    }

    /// What its entry point for this stage binds and does. The code is read again only if nobody holds the last result.
    pub(crate) fn interface(&self, stage: vk::ShaderStageFlags) -> Result<Arc<ShaderInterface>> {
        let lock = || INTERFACES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(&stage).and_then(|shaders| shaders.get(self)?.upgrade()) {
            return Ok(known);
        }
        let read = bindings::interface(&self.name, &self.words()?, stage, self.entry_point.as_deref(), &self.constants);
        let (interface, key) = (Arc::new(read.map_err(|reason| self.flaw(reason))?), self.clone());
        let mut stages = lock();
        stages.values_mut().for_each(|shaders| shaders.retain(|_, interface| interface.strong_count() > 0));
        // Another thread may have been quicker.
        let kept = stages.entry(stage).or_default().entry(key).or_default();
        Ok(kept.upgrade().unwrap_or_else(|| {
            *kept = Arc::downgrade(&interface);
            interface
        }))
    }

    fn words(&self) -> Result<Vec<u32>> {
        ash::util::read_spv(&mut std::io::Cursor::new(&self.spirv)).map_err(|error| self.flaw(error.to_string()))
    }

    fn flaw(&self, reason: String) -> Error {
        Error::BadShader { shader: self.name.to_string(), reason }
    }

    pub(super) fn load(&self, gpu: &Gpu, stage: vk::ShaderStageFlags) -> Result<Module> {
        let interface = self.interface(stage)?;
        let entry_point = CString::new(&*interface.entry_point).map_err(|error| self.flaw(error.to_string()))?;
        let words = self.words()?;
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        // SAFETY: the code was vouched for in `from_spirv`, and a pipeline does not need its modules to live on.
        let raw = unsafe {
            Owned::new(gpu, gpu.device().create_shader_module(&info, None).call("vkCreateShaderModule")?, &self.name)
        };
        let (mut entries, mut constants) = (Vec::new(), Vec::new());
        for (&constant_id, bits) in &self.constants {
            let size = interface.constant_bytes.get(&constant_id).copied().unwrap_or(4);
            entries.push(vk::SpecializationMapEntry { constant_id, offset: constants.len() as u32, size });
            constants.extend(bits.to_le_bytes());
        }
        Ok(Module { raw, stage, entry_point, entries, constants })
    }
}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, self.spirv.len(), &self.entry_point, &self.constants).hash(state);
    }
}

impl std::fmt::Debug for Shader {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Shader").field(&self.name).field(&self.entry_point).field(&self.constants).finish()
    }
}

/// A shader on the device, while a pipeline is made from it.
pub(super) struct Module {
    raw: Owned<vk::ShaderModule>,
    stage: vk::ShaderStageFlags,
    entry_point: CString,
    entries: Vec<vk::SpecializationMapEntry>,
    constants: Vec<u8>,
}

impl Module {
    pub fn specialization(&self) -> vk::SpecializationInfo<'_> {
        vk::SpecializationInfo::default().map_entries(&self.entries).data(&self.constants)
    }

    pub fn stage<'a>(
        &'a self,
        specialization: &'a vk::SpecializationInfo<'a>,
    ) -> vk::PipelineShaderStageCreateInfo<'a> {
        vk::PipelineShaderStageCreateInfo::default()
            .stage(self.stage)
            .module(*self.raw)
            .name(&self.entry_point)
            .specialization_info(specialization)
    }
}
