//! The optional features of a device, from the core versions and from extensions.

mod group;
mod negotiate;
mod promoted;

use std::ffi::CStr;
use std::fmt::Debug;

use ash::vk::{self, ExtendsPhysicalDeviceFeatures2, TaggedStructure};
use group::Group;
pub(super) use negotiate::Agreement;

/// A set of device features: those to ask for in [`GpuOptions`](super::GpuOptions), or those that are
/// [enabled](super::Gpu::enabled_features). It starts empty.
///
/// ```
/// use glowgraph::gpu::{Features, GpuOptions};
/// use glowgraph::vk;
///
/// let mut options = GpuOptions::default();
/// options.features.core.depth_clamp = vk::TRUE;
/// options.features.vulkan12.buffer_device_address = vk::TRUE;
/// let mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT::default().mesh_shader(true);
/// options.optional_features = Features::default().with(&[vk::EXT_MESH_SHADER_NAME], mesh);
/// ```
///
/// Only the flags of each struct count. Its `p_next` is never followed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Features {
    /// The features of Vulkan 1.0.
    pub core: vk::PhysicalDeviceFeatures,
    /// The features of Vulkan 1.1.
    pub vulkan11: vk::PhysicalDeviceVulkan11Features<'static>,
    /// The features of Vulkan 1.2.
    pub vulkan12: vk::PhysicalDeviceVulkan12Features<'static>,
    /// The features of Vulkan 1.3. Under Vulkan 1.2, each comes from the extension that it was promoted from.
    pub vulkan13: vk::PhysicalDeviceVulkan13Features<'static>,
    /// One for each struct, and none that a field above contains.
    others: Vec<Group>,
}

impl Features {
    /// Adds the features that are true in one of ash's feature structs.
    ///
    /// `extensions` are the device extension that defines the struct, and those that it depends on. They
    /// are enabled if any of these features is, and a device without all of them has none of the features.
    /// That the list is complete is taken on trust, as is any feature that these depend on.
    ///
    /// A struct that Vulkan 1.1, 1.2 or 1.3 took in needs no extensions, and sets the flags of that field.
    #[must_use]
    pub fn with<T>(mut self, extensions: &[&'static CStr], features: T) -> Self
    where
        T: ExtendsPhysicalDeviceFeatures2 + TaggedStructure + Copy + Debug,
    {
        self.add(&Group { extensions: extensions.to_vec(), ..Group::of(&features) });
        self
    }

    /// Adds what a [`TextureTable`](super::TextureTable) needs, and what lets shaders index it freely.
    #[must_use]
    pub fn with_texture_tables(mut self) -> Self {
        self.vulkan12 = (self.vulkan12.descriptor_binding_partially_bound(true))
            .descriptor_binding_sampled_image_update_after_bind(true)
            .runtime_descriptor_array(true)
            .shader_sampled_image_array_non_uniform_indexing(true);
        self.core.shader_sampled_image_array_dynamic_indexing = vk::TRUE;
        self
    }

    /// Adds acceleration structures, and ray queries in any shader.
    #[must_use]
    pub fn with_ray_queries(self) -> Self {
        self.with_structures(vk::KHR_RAY_QUERY_NAME, vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true))
    }

    /// Adds acceleration structures and [ray-tracing pipelines](super::RayPipeline).
    #[must_use]
    pub fn with_ray_pipelines(self) -> Self {
        let pipelines = vk::PhysicalDeviceRayTracingPipelineFeaturesKHR::default().ray_tracing_pipeline(true);
        self.with_structures(vk::KHR_RAY_TRACING_PIPELINE_NAME, pipelines)
    }

    fn with_structures<T>(mut self, extension: &'static CStr, features: T) -> Self
    where
        T: ExtendsPhysicalDeviceFeatures2 + TaggedStructure + Copy + Debug,
    {
        let needed = [vk::KHR_ACCELERATION_STRUCTURE_NAME, vk::KHR_DEFERRED_HOST_OPERATIONS_NAME, extension];
        let structures = vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default().acceleration_structure(true);
        self.vulkan12.buffer_device_address = vk::TRUE;
        self.with(&needed[..2], structures).with(&needed, features)
    }

    /// One of ash's feature structs, in which the features of this set are true and all others false.
    pub fn get<T>(&self) -> T
    where
        T: ExtendsPhysicalDeviceFeatures2 + TaggedStructure + Copy + Debug + Default,
    {
        let mut wanted = Group::of(&T::default());
        wanted.on = 0;
        self.holder_of(wanted.kind).inspect(|holder| wanted.take_flags(holder));
        wanted.to_struct()
    }

    /// The flags that this set has for a struct, which may be part of a version's.
    fn holder_of(&self, kind: vk::StructureType) -> Option<Group> {
        match promoted::container_of(kind) {
            Group::CORE => Some(Group::of_core(&self.core)),
            promoted::VULKAN_11 => Some(Group::of(&self.vulkan11)),
            promoted::VULKAN_12 => Some(Group::of(&self.vulkan12)),
            promoted::VULKAN_13 => Some(Group::of(&self.vulkan13)),
            _ => self.others.iter().find(|group| group.kind == kind).cloned(),
        }
    }

    fn add(&mut self, group: &Group) {
        let mut holder = self.holder_of(group.kind).unwrap_or_else(|| group.clone());
        holder.take_flags(group);
        match holder.kind {
            Group::CORE => self.core = holder.to_core(),
            promoted::VULKAN_11 => self.vulkan11 = holder.to_struct(),
            promoted::VULKAN_12 => self.vulkan12 = holder.to_struct(),
            promoted::VULKAN_13 => self.vulkan13 = holder.to_struct(),
            kind => {
                holder.extensions.extend(&group.extensions);
                holder.extensions.sort_unstable();
                holder.extensions.dedup();
                self.others.retain(|other| other.kind != kind);
                self.others.push(holder);
            }
        }
    }

    /// The structs that say this to a device of that version. None is empty, and none contains another.
    fn groups(&self, api_version: u32) -> Vec<Group> {
        let mut groups = vec![Group::of_core(&self.core), Group::of(&self.vulkan11), Group::of(&self.vulkan12)];
        let newest = Group::of(&self.vulkan13);
        if api_version >= vk::API_VERSION_1_3 {
            groups.push(newest);
        } else {
            groups.extend(promoted::parts_of_13().map(|mut part| {
                part.take_flags(&newest);
                part
            }));
        }
        groups.extend(self.others.iter().cloned());
        groups.retain(|group| group.on != 0);
        groups
    }
}
