//! Lists an instance's devices, and opens the best.

use ash::vk;

use super::features::Agreement;
use super::requirements::device_name;
use super::{Adopt, CheckCall, Error, Gpu, Instance, Result, device_list};

/// A physical device, and whether it can be used.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceReport {
    /// Its handle.
    pub physical: vk::PhysicalDevice,
    /// Its name.
    pub name: String,
    /// Discrete, integrated, CPU and so on.
    pub kind: vk::PhysicalDeviceType,
    /// The Vulkan version that it supports.
    pub api_version: u32,
    /// What it lacks, if anything.
    pub problem: Option<Error>,
}

impl Instance {
    /// Every device, the most preferred first: discrete, integrated, virtual, then software.
    pub fn devices(&self) -> Result<Vec<DeviceReport>> {
        // SAFETY: the instance is alive.
        let devices = match device_list::change(|| unsafe { self.raw().enumerate_physical_devices() }) {
            // The loader's answer when its drivers have no hardware.
            Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
            result => result.call("vkEnumeratePhysicalDevices")?,
        };
        if devices.is_empty() {
            return Err(Error::NoDriver);
        }
        let mut reports: Vec<_> = devices.into_iter().map(|physical| self.report(physical)).collect();
        use vk::PhysicalDeviceType as Kind;
        let preference = [Kind::DISCRETE_GPU, Kind::INTEGRATED_GPU, Kind::VIRTUAL_GPU, Kind::CPU];
        reports.sort_by_key(|report| preference.iter().position(|&kind| kind == report.kind).unwrap_or(usize::MAX));
        Ok(reports)
    }

    /// Opens the device that the options name, or else the most preferred that works, with one
    /// graphics queue from a family that `accepts` (one that can present, say).
    pub fn open(&self, accepts: impl Fn(vk::PhysicalDevice, u32) -> bool) -> Result<Gpu> {
        let mut devices = self.devices()?;
        if let Some(wanted) = &self.options().device {
            let found = devices.iter().map(|device| device.name.clone()).collect();
            devices.retain(|device| device.name.to_lowercase().contains(&wanted.to_lowercase()));
            if devices.is_empty() {
                return Err(Error::NoSuchDevice { wanted: wanted.clone(), found });
            }
        }
        let mut first_problem = None;
        for DeviceReport { physical, name, problem, .. } in devices {
            match (problem, self.families(physical).find(|&family| accepts(physical, family))) {
                (None, Some(family)) => return self.create_device(physical, family),
                (problem, _) => {
                    let no_queue = || Error::Unsupported { device: name, missing: "a suitable graphics queue".into() };
                    first_problem.get_or_insert(problem.unwrap_or_else(no_queue));
                }
            }
        }
        Err(first_problem.unwrap_or(Error::NoDriver))
    }

    fn report(&self, physical: vk::PhysicalDevice) -> DeviceReport {
        // SAFETY: the device is this instance's.
        let properties = unsafe { self.raw().get_physical_device_properties(physical) };
        let name = device_name(&properties);
        // SAFETY: as above.
        let problem = unsafe { Agreement::of(self, physical) }.err();
        DeviceReport { physical, name, kind: properties.device_type, api_version: properties.api_version, problem }
    }

    fn families(&self, physical: vk::PhysicalDevice) -> impl Iterator<Item = u32> {
        // SAFETY: the device is this instance's.
        let families = unsafe { self.raw().get_physical_device_queue_family_properties(physical) };
        let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        (0..).zip(families).filter(move |(_, family)| family.queue_flags.contains(wanted)).map(|(index, _)| index)
    }

    fn create_device(&self, physical: vk::PhysicalDevice, family: u32) -> Result<Gpu> {
        // SAFETY: the device is this instance's.
        let agreement = unsafe { Agreement::of(self, physical) }?;
        // SAFETY: as above, and the family is one of the device's.
        let device = unsafe { agreement.create_device(self, family) }?;

        let mut parts = Adopt::new(self.raw(), physical, &device, family, self.api_version());
        // SAFETY: the queue was just asked for.
        parts.queue = Some(unsafe { device.get_device_queue(family, 0) });
        (parts.features, parts.labels) = (agreement.features.core, self.labels());
        parts.more_features = agreement.features;
        parts.compile_threads = self.options().compile_threads;
        // SAFETY: the device meets the requirements, and is handed over with its instance.
        let gpu = unsafe { Gpu::assemble(parts, Some(self.clone())) };
        // SAFETY: on failure nothing has been made on the device.
        gpu.inspect_err(|_| device_list::change(|| unsafe { device.destroy_device(None) }))
    }
}
