//! Acceleration structures, with the memory that they live in.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk::{
    self, AccelerationStructureTypeKHR as Level, BufferUsageFlags as Usage, BuildAccelerationStructureFlagsKHR as Flags,
};

use super::extensions::StructureCommands;
use super::{Buffer, CheckCall, Error, Geometry, Gpu, Result, StructureInstance};

/// What rays are traced through. A graph [imports](crate::graph::Graph::import_structure) it, and its passes build, refit and
/// read it. It keeps its contents and its address from one graph to the next.
///
/// Clones share it, and a frame keeps it alive while it is in use. It needs
/// [`Features::with_ray_queries`](super::Features::with_ray_queries) or [`with_ray_pipelines`](super::Features::with_ray_pipelines).
#[derive(Clone)]
pub struct AccelerationStructure(pub(crate) Arc<Structure>);

pub(crate) struct Structure {
    pub name: String,
    pub raw: vk::AccelerationStructureKHR,
    pub buffer: Buffer,
    pub geometries: Vec<Geometry>,
    /// With no geometries and no scratch memory.
    pub info: vk::AccelerationStructureBuildGeometryInfoKHR<'static>,
    pub sizes: vk::AccelerationStructureBuildSizesInfoKHR<'static>,
    address: vk::DeviceAddress,
    built: Mutex<Option<u32>>,
}

impl AccelerationStructure {
    /// A bottom-level structure, such as one mesh. Only with `ALLOW_UPDATE` among the flags can it be refitted.
    ///
    /// # Safety
    /// What each build reads must be valid for Vulkan: above all, no index may lie beyond its geometry's vertices. A build
    /// must have been submitted before anything reads or refits the structure, and a refit may only move what was built.
    pub unsafe fn bottom(gpu: &Gpu, name: &str, geometries: &[Geometry], flags: Flags) -> Result<Self> {
        Self::new(gpu, name, Level::BOTTOM_LEVEL, geometries.to_vec(), flags)
    }

    /// A top-level structure for up to this many [instances](Self::instance).
    ///
    /// # Safety
    /// As for [`bottom`](Self::bottom). Each instance's structure must be built, and must live for as long as frames
    /// use this one. If a graph builds it, that graph must import it.
    pub unsafe fn top(gpu: &Gpu, name: &str, instances: u32, flags: Flags) -> Result<Self> {
        Self::new(gpu, name, Level::TOP_LEVEL, vec![Geometry::instances(instances)], flags)
    }

    /// One placement of this bottom-level structure, for the buffer that a top-level one is built from.
    pub fn instance(&self, transform: glam::Mat4) -> StructureInstance {
        StructureInstance::new(self.address(), transform)
    }

    /// Its address, which a shader can turn into a structure to trace.
    pub fn address(&self) -> vk::DeviceAddress {
        self.0.address
    }

    /// The structure.
    pub fn raw(&self) -> vk::AccelerationStructureKHR {
        self.0.raw
    }

    fn new(gpu: &Gpu, name: &str, level: Level, geometries: Vec<Geometry>, flags: Flags) -> Result<Self> {
        let lacks = || gpu.lacks(format!("the feature accelerationStructure, which '{name}' needs"));
        let (commands, limits) = gpu.structure_commands().ok_or_else(lacks)?;
        let counts: Vec<_> = geometries.iter().map(|geometry| geometry.primitives).collect();
        let (count, total) = (counts.len() as u64, counts.iter().copied().map(u64::from).sum::<u64>());
        let most = if level == Level::TOP_LEVEL { limits.max_instance_count } else { limits.max_primitive_count };
        let is_mixed =
            geometries.windows(2).any(|pair| pair[0].info(|| 0).geometry_type != pair[1].info(|| 0).geometry_type);
        let checked = geometries.iter().try_for_each(|geometry| geometry.check(gpu)).and_then(|()| match () {
            _ if count == 0 => Err("it has nothing to hold".into()),
            _ if is_mixed => Err("it has both triangles and boxes".into()),
            _ if count > limits.max_geometry_count || total > most => Err(format!(
                "it has {total} primitives in {count} geometries, and the device allows {most} in {}",
                limits.max_geometry_count
            )),
            _ if flags.contains(Flags::PREFER_FAST_TRACE | Flags::PREFER_FAST_BUILD) => {
                Err("it prefers both a fast trace and a fast build".into())
            }
            _ => Ok(()),
        });
        checked.map_err(|reason| {
            Error::bad_argument(format!("cannot make the acceleration structure '{name}': {reason}"))
        })?;

        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default().ty(level).flags(flags);
        let (infos, mut sizes) = (Vec::from_iter(geometries.iter().map(|it| it.info(|| 0))), Default::default());
        let on_device = vk::AccelerationStructureBuildTypeKHR::DEVICE;
        // SAFETY: the geometries were checked, and each has its count. This call ignores their addresses.
        unsafe {
            commands.get_acceleration_structure_build_sizes(on_device, &info.geometries(&infos), &counts, &mut sizes)
        };
        let size = sizes.acceleration_structure_size;
        let buffer =
            Buffer::new(gpu, name, size, Usage::ACCELERATION_STRUCTURE_STORAGE_KHR | Usage::SHADER_DEVICE_ADDRESS)?;
        let create = vk::AccelerationStructureCreateInfoKHR::default().buffer(buffer.raw()).size(size).ty(level);
        // SAFETY: the buffer is bound and large enough, and outlives the structure, which is new when it is named.
        let (raw, address) = unsafe {
            let raw = commands.create_acceleration_structure(&create, None).call("vkCreateAccelerationStructureKHR")?;
            gpu.set_name(raw, name);
            let of = vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(raw);
            (raw, commands.get_acceleration_structure_device_address(&of))
        };
        let (info, built) = (info.dst_acceleration_structure(raw), Mutex::default());
        Ok(Self(Arc::new(Structure { name: name.into(), raw, buffer, geometries, info, sizes, address, built })))
    }
}

impl Structure {
    pub fn is_top(&self) -> bool {
        self.info.ty == Level::TOP_LEVEL
    }

    /// How many primitives its first geometry had in the last build, if there has been one.
    pub fn built(&self) -> MutexGuard<'_, Option<u32>> {
        self.built.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn commands(&self) -> &StructureCommands {
        self.buffer.gpu().structure_commands().expect("it was made with them")
    }
}

impl Drop for Structure {
    fn drop(&mut self) {
        // SAFETY: each frame that uses it holds a clone until its work has finished.
        unsafe { self.commands().0.destroy_acceleration_structure(self.raw, None) }
    }
}
