//! Declaring what a pass's shaders use, and where they find it.

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::pass::Place;
use super::{
    Access, Binding, BindingDetail, BufferHandle, GraphError, Handle, Holds, ImageHandle, PassBuilder, Sampler, Shape,
    Use,
};

/// Drivers keep an array as long as a set's highest binding number.
const LAST_BINDING: u32 = 65535;

impl<B> PassBuilder<'_, B> {
    /// Samples an image.
    pub fn sample(self, image: ImageHandle, sampler: Sampler) -> Self {
        self.access(image, Use::Sampled(sampler))
    }

    /// Reads an image that has no sampler in its binding, as HLSL's `Texture2D` does, or a buffer with a
    /// [`format`](BufferHandle::format) as a uniform texel buffer.
    pub fn texture(self, resource: impl Into<Handle>) -> Self {
        self.access(resource, Use::Texture)
    }

    /// Binds a sampler alone. If a [`texture`](Self::texture) has the same set and number, the two are combined.
    pub fn sampler(self, sampler: Sampler) -> Self {
        self.samplers([sampler])
    }

    /// Binds an array of samplers.
    pub fn samplers(self, samplers: impl IntoIterator<Item = Sampler>) -> Self {
        self.bind_other(samplers.into_iter().map(Holds::Sampler))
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

    /// Puts the binding just declared where the pass's shaders have the variable or block of this name.
    ///
    /// ```
    /// # use glowgraph::graph::*;
    /// # fn declare(pass: PassBuilder<'_>, albedo: ImageHandle, camera: BufferHandle) {
    /// pass.texture(albedo).named("albedo").sampler(Sampler::LINEAR).named("linear").uniform(camera).at(1, 0);
    /// # }
    /// ```
    pub fn named(self, name: impl Into<String>) -> Self {
        self.place("named", Place::Named(name.into()))
    }

    /// Puts the binding just declared in a set, at a number. There can be gaps in both.
    pub fn at(mut self, set: u32, number: u32) -> Self {
        if number > LAST_BINDING {
            let reason = format!("has a binding at {number}, and the last that can be used is {LAST_BINDING}");
            self.fail(|pass| GraphError::BadPass { pass, reason });
        }
        self.place("at", Place::At(set, number))
    }

    /// Puts the image just declared into the pass's latest [`table`](Self::table), at an index that was
    /// [reserved](crate::gpu::TextureTable::reserve) there. It gets its barriers, and takes no binding of its own.
    /// The images of an [`array`](Self::array) take the indices from that one on.
    pub fn indexed(mut self, index: u32) -> Self {
        let accesses = self.last_accesses("indexed");
        self = self.unbound();
        let planned = &mut self.pass().planned;
        let table = planned.bindings.iter().rev().find_map(|detail| match detail.holds {
            Holds::Table { length, .. } => Some((detail.binding, length)),
            _ => None,
        });
        for (nth, access) in (0..).zip(accesses) {
            let (access, element) = (&mut self.pass().planned.accesses[access], index.saturating_add(nth));
            let is_sampled = matches!(access.usage, Use::Sampled(_) | Use::Texture) && access.view.is_some();
            let value = match table {
                _ if !is_sampled => "`indexed`, which is for sampled images".into(),
                None => "`indexed` before `table`".into(),
                Some((_, length)) if element >= length => format!("the index {element}, in a table of {length}"),
                Some((binding, _)) => {
                    access.binding = Some(Binding { element, ..binding });
                    continue;
                }
            };
            let resource = access.resource;
            let resource = self.graph.resources[resource].name.clone();
            self.fail(|pass| GraphError::BadValue { pass, resource, value });
        }
        self
    }

    /// Names the shader stages of the use just declared, for pipelines that the graph does not make. Those of the
    /// pass's own shaders are read from their code. A pass with no shaders has the fragment shader if it is a
    /// raster pass, the compute shader if it is a compute pass, and both if it is raw.
    pub fn stages(mut self, stages: Stages) -> Self {
        for access in self.last_accesses("stages") {
            self.pass().staged.push(access);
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
        self.pass().planned.accesses[accesses].iter_mut().for_each(|access| access.binding = None);
        if let Some(freed) = self.last_binding.take() {
            self.pass().places.retain(|(number, _)| *number != freed);
            self.bindings = freed;
        }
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
            let binding = number.map(|number| Binding { number, element, set: 0 });
            self.pass().planned.accesses[first..].iter_mut().for_each(|access| access.binding = binding);
        }
        self.bindings += u32::from(number.is_some());
        Self { last_binding: number, ..self }
    }

    /// Takes the next binding, with these as its elements.
    pub(crate) fn bind_other(mut self, elements: impl IntoIterator<Item = Holds>) -> Self {
        let number = self.bindings;
        let detail =
            |(element, holds)| BindingDetail { binding: Binding { number, element, set: 0 }, name: None, holds };
        let details = &mut self.pass().planned.bindings;
        details.extend((0..).zip(elements).map(detail));
        if details.last().is_none_or(|last| last.binding.number != number) {
            self.fail(|pass| GraphError::BadPass { pass, reason: "has an array of no samplers".into() });
        }
        Self { last: self.pass().planned.accesses.len(), bindings: number + 1, last_binding: Some(number), ..self }
    }

    fn place(mut self, modifier: &str, place: Place) -> Self {
        let number = self.last_binding;
        let places = &mut self.pass().places;
        let reason = match number {
            None => format!("calls `{modifier}` after something that takes no binding"),
            Some(_) if places.last().map(|(last, _)| *last) == number => "gives one binding two places".into(),
            Some(number) => {
                places.push((number, place));
                return self;
            }
        };
        self.fail(|pass| GraphError::BadPass { pass, reason });
        self
    }
}
