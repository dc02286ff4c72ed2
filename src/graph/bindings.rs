//! Declaring what a pass's shaders use, and where they find it.

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::{Access, Binding, BufferHandle, GraphError, Handle, ImageHandle, PassBuilder, Sampler, Shape, Use};

impl<B> PassBuilder<'_, B> {
    /// Samples an image.
    pub fn sample(self, image: ImageHandle, sampler: Sampler) -> Self {
        self.access(image, Use::Sampled(sampler))
    }

    /// Reads a storage image or buffer.
    pub fn read(self, resource: impl Into<Handle>) -> Self {
        self.access(resource, Use::StorageRead)
    }

    /// Overwrites a storage image or buffer.
    pub fn write(self, resource: impl Into<Handle>) -> Self {
        self.access(resource, Use::StorageWrite)
    }

    /// Reads and writes a storage image or buffer.
    pub fn read_write(self, resource: impl Into<Handle>) -> Self {
        self.access(resource, Use::StorageReadWrite)
    }

    /// Reads a uniform buffer.
    pub fn uniform(self, buffer: BufferHandle) -> Self {
        self.access(buffer, Use::Uniform)
    }

    /// Declares one use of several resources, which shaders see as an array in one binding.
    ///
    /// ```
    /// # use glowgraph::graph::*;
    /// # fn declare(pass: PassBuilder<'_>, pyramid: ImageHandle) {
    /// pass.array((0..8).map(|mip| pyramid.mip(mip)), Use::StorageWrite);
    /// # }
    /// ```
    pub fn array(mut self, resources: impl IntoIterator<Item = impl Into<Handle>>, usage: Use) -> Self {
        let resources: Vec<Handle> = resources.into_iter().map(Into::into).collect();
        let is_image = |handle: &Handle| self.graph.find(*handle).map(|(resource, _)| resource.shape.image().is_some());
        let reason = match resources.first() {
            _ if usage.descriptor(true).is_none() => {
                format!("has an array for {}, which takes no binding", usage.name())
            }
            None => "has an array of no resources".into(),
            Some(first) if resources.iter().filter_map(is_image).any(|it| is_image(first) == Some(!it)) => {
                "has an array of both images and buffers".into()
            }
            Some(_) => return self.bind(resources, usage),
        };
        self.fail(|pass| GraphError::BadPass { pass, reason });
        self
    }

    /// Names the shader stages of the use just declared. Without it they are the fragment shader in a
    /// raster pass, the compute shader in a compute pass, and both in a raw pass.
    pub fn stages(mut self, stages: Stages) -> Self {
        for access in self.last_accesses("stages") {
            let planned = &mut self.pass().planned;
            let allowed = planned.kind.allowed_stages();
            planned.accesses[access].state.stages = stages;
            let Access { usage, resource, .. } = planned.accesses[access];
            if stages.is_empty() || !allowed.contains(stages) || usage.descriptor(true).is_none() {
                let resource = self.graph.resources[resource].name.clone();
                self.fail(|pass| GraphError::WrongStages { pass, resource, stages });
            }
        }
        self
    }

    /// Says that the use just declared takes no binding, because shaders reach the resource through a
    /// descriptor set of the caller's own. It still gets its barriers, and [its view](crate::frame::Pass::view).
    pub fn unbound(mut self) -> Self {
        let accesses = self.last_accesses("unbound");
        let freed = self.pass().planned.accesses[accesses].iter_mut().filter_map(|access| access.binding.take());
        self.bindings -= u32::from(freed.count() > 0);
        self
    }

    /// Says that shaders reach the buffer just declared through [its address](crate::frame::Pass::address).
    /// It takes no binding, and the device needs the feature `bufferDeviceAddress`.
    pub fn by_address(mut self) -> Self {
        for access in self.last_accesses("by_address") {
            let Access { usage, resource, .. } = self.pass().planned.accesses[access];
            // A uniform read is not the access that a shader makes through an address.
            if let (Shape::Buffer(..), false) = (self.graph.resources[resource].shape, usage == Use::Uniform) {
                let choice = self.pass().choices.iter().rfind(|(nth, _)| *nth == access).map(|&(_, handle)| handle);
                let buffer = BufferHandle(choice.unwrap_or(Handle::new(0, resource)).in_graph(self.graph.id));
                self.graph.buffer_usage(buffer, vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS);
            } else {
                let resource = self.graph.resources[resource].name.clone();
                let value = "`by_address`, which is not for images or uniforms".into();
                self.fail(|pass| GraphError::BadValue { pass, resource, value });
            }
        }
        self.unbound()
    }

    /// Adds accesses, which together take the next binding if their use has one.
    pub(super) fn bind(mut self, resources: impl IntoIterator<Item = Handle>, usage: Use) -> Self {
        self.last = self.pass().planned.accesses.len();
        let number = usage.descriptor(true).map(|_| self.bindings);
        for (element, handle) in (0..).zip(resources) {
            let first = self.pass().planned.accesses.len();
            self.add(handle, usage);
            let binding = number.map(|number| Binding { number, element });
            self.pass().planned.accesses[first..].iter_mut().for_each(|access| access.binding = binding);
        }
        self.bindings += u32::from(number.is_some());
        self
    }
}
