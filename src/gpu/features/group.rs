//! Any feature struct, as plain data. In Vulkan each is a header followed by nothing but booleans.

use std::ffi::CStr;
use std::fmt::Debug;

use ash::vk::{self, ExtendsPhysicalDeviceFeatures2, TaggedStructure};

const MOST_FLAGS: usize = u64::BITS as usize;

/// The flags of one feature struct.
#[derive(Clone, Debug)]
pub struct Group {
    pub kind: vk::StructureType,
    /// What must be enabled for the device to know the struct.
    pub extensions: Vec<&'static CStr>,
    /// ash's names for the flags, in order.
    pub names: Vec<String>,
    /// A bit for each name.
    pub on: u64,
}

/// Room for any feature struct, laid out as Vulkan takes it.
#[repr(C)]
pub struct Raw {
    pub header: vk::BaseOutStructure<'static>,
    flags: [vk::Bool32; MOST_FLAGS],
}

impl Raw {
    pub fn on(&self) -> u64 {
        self.flags.iter().enumerate().map(|(index, &flag)| u64::from(flag != vk::FALSE) << index).sum()
    }
}

impl Group {
    /// The struct whose flags are those of Vulkan 1.0.
    pub const CORE: vk::StructureType = vk::StructureType::PHYSICAL_DEVICE_FEATURES_2;

    pub fn of<T: ExtendsPhysicalDeviceFeatures2 + TaggedStructure + Debug>(features: &T) -> Self {
        const { assert!(size_of::<T>() <= size_of::<Raw>()) };
        Self::parse(T::STRUCTURE_TYPE, features)
    }

    pub fn of_core(features: &vk::PhysicalDeviceFeatures) -> Self {
        Self::parse(Self::CORE, features)
    }

    /// `Debug` is the only list of a struct's fields that ash has. Its size would not tell a flag from padding.
    fn parse(kind: vk::StructureType, features: &dyn Debug) -> Self {
        let text = format!("{features:?}");
        let fields = text.split(['{', ',', '}']).filter_map(|field| field.trim().split_once(": "));
        let flags = fields.filter(|(name, _)| !["s_type", "p_next", "_marker"].contains(name));
        let mut group = Self { kind, extensions: Vec::new(), names: Vec::new(), on: 0 };
        for (index, (name, value)) in flags.take(MOST_FLAGS).enumerate() {
            group.names.push(name.into());
            group.on |= u64::from(value != "0") << index;
        }
        group
    }

    fn names_on(&self) -> impl Iterator<Item = &String> {
        self.names.iter().enumerate().filter(|(index, _)| self.on >> index & 1 == 1).map(|(_, name)| name)
    }

    /// Turns on each flag that is on under the same name in `other`.
    pub fn take_flags(&mut self, other: &Self) {
        for name in other.names_on() {
            self.on |= self.names.iter().position(|ours| ours == name).map_or(0, |index| 1 << index);
        }
    }

    /// The flags that are on, as the specification spells them.
    pub fn spelled(&self) -> impl Iterator<Item = String> {
        self.names_on().map(|name| spell(name))
    }

    pub fn to_raw(&self) -> Raw {
        let header = vk::BaseOutStructure { s_type: self.kind, ..Default::default() };
        Raw { header, flags: std::array::from_fn(|index| (self.on >> index & 1) as vk::Bool32) }
    }

    /// For the `T` whose group this is.
    pub fn to_struct<T: ExtendsPhysicalDeviceFeatures2 + TaggedStructure + Copy>(&self) -> T {
        const { assert!(size_of::<T>() <= size_of::<Raw>()) };
        // SAFETY: by its traits `T` is a header and booleans, and `Raw` has at least as many.
        unsafe { std::mem::transmute_copy(&self.to_raw()) }
    }

    pub fn to_core(&self) -> vk::PhysicalDeviceFeatures {
        // SAFETY: the struct is 55 booleans, and there are more than that.
        unsafe { std::mem::transmute_copy(&self.to_raw().flags) }
    }
}

fn spell(snake_case: &str) -> String {
    let mut words = snake_case.split('_');
    let mut name = words.next().unwrap_or_default().to_owned();
    for word in words {
        match word {
            "ldr" | "hdr" if name.ends_with("ASTC") => name += &format!("_{}", word.to_uppercase()),
            "etc2" | "astc" | "bc" | "rdma" | "sm" | "a4r4g4b4" | "a4b4g4r4" => name += &word.to_uppercase(),
            _ => {
                let mut letters = word.chars();
                name.extend(letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters));
            }
        }
    }
    name
}
