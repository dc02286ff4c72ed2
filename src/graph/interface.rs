//! What a shader's code says about its descriptors, as plain data. `gpu` reads it from SPIR-V.

use std::collections::BTreeMap;
use std::fmt;

use ash::vk::{self, ImageViewType as ViewType};

/// One entry point of a shader, with its specialization constants applied.
#[derive(Debug, Default)]
pub(crate) struct ShaderInterface {
    pub shader: String,
    pub entry_point: String,
    pub stage: vk::ShaderStageFlags,
    /// Every descriptor variable of the module, used or not, by set and binding.
    pub bindings: Vec<ShaderBinding>,
    /// Where the last member of its push-constant block ends, or 0 if it refers to no such block.
    pub push_bytes: u32,
    /// Whether it reads the push constants.
    pub pushed: Reach,
    /// A bit for each output location that a fragment shader may write.
    pub outputs: u32,
    /// The bytes of each specialization constant that is a number, by its id.
    pub constant_bytes: BTreeMap<u32, usize>,
    /// What it does through device addresses.
    pub addresses: ShaderUses,
}

/// One variable of a shader that stands for a descriptor.
#[derive(Clone, Debug)]
pub(crate) struct ShaderBinding {
    /// What the source may call it, the variable's own name first. Empty if the module has no names.
    pub names: Vec<String>,
    pub set: u32,
    pub binding: u32,
    pub kind: vk::DescriptorType,
    /// The least number of descriptors in the binding.
    pub count: u32,
    /// The elements that it uses, if each of its indices is a constant.
    pub elements: Option<Vec<u32>>,
    /// What an image or a texel buffer must be.
    pub view: Option<ShaderImage>,
    /// The format that a storage image or a storage texel buffer states, or `UNDEFINED`.
    pub format: vk::Format,
    /// The least size of a buffer's block. An array at its end counts as one element, or as none if it has no length.
    pub bytes: u64,
    /// Whether any code refers to it, even code that cannot run. Vulkan then wants a descriptor for it.
    pub is_referred_to: bool,
    pub uses: ShaderUses,
}

impl ShaderBinding {
    /// Its set and its number there.
    pub fn place(&self) -> (u32, u32) {
        (self.set, self.binding)
    }
}

/// What code does with a variable.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ShaderUses {
    /// In any way, which includes asking for its size.
    pub accessed: Reach,
    /// Its contents, by an atomic operation too.
    pub read: Reach,
    pub written: Reach,
    /// Whether there is code that writes it, even if that cannot run.
    pub has_write: bool,
}

/// Whether some code can run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reach {
    /// There is none, or constants rule it out.
    #[default]
    Never,
    /// It depends on something that the caller may control, such as a push constant.
    Sometimes,
    /// It depends at most on which invocation it is.
    Always,
}

/// What a shader and an image view must agree on. A texel buffer counts as 1D.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ShaderImage {
    pub kind: ViewType,
    pub is_multisampled: bool,
    pub is_integer: bool,
    pub is_signed: bool,
    /// Whether it is declared as depth, or sampled with a comparison.
    pub is_depth: bool,
}

impl fmt::Display for ShaderImage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            ViewType::TYPE_1D => "1D image",
            ViewType::TYPE_1D_ARRAY => "1D array",
            ViewType::TYPE_2D => "2D image",
            ViewType::TYPE_2D_ARRAY => "2D array",
            ViewType::TYPE_3D => "3D image",
            ViewType::CUBE => "cube",
            _ => "cube array",
        };
        let samples = if self.is_multisampled { "multisampled " } else { "" };
        write!(formatter, "a {samples}{kind} of {}", if self.is_integer { "integers" } else { "floats" })
    }
}
