//! Fills the bindings that a pass leaves empty because its variant of a shader never uses them.
//!
//! Vulkan wants a valid descriptor for whatever the code refers to, even behind a constant that is false.
//! So the plan gains a few tiny resources. Those that are only read are persistent, and need no barrier.

use std::collections::{HashMap, HashSet};

use ash::vk::{self, DescriptorType as Kind, Format, ImageViewType as ViewType};

use crate::graph::{
    Access, Binding, BindingDetail, Handle, Holds, ImageDesc, Origin, PassShaders, PlannedPass, Reach, Resource,
    Sampler, ShaderBinding, ShaderImage, Shape, Use, variables, variables_at,
};

/// The resource for each shape and kind of read, which all passes share.
#[derive(Default)]
pub struct Placeholders(HashMap<(Shape, Use), usize>);

impl Placeholders {
    pub fn fill(&mut self, pass: &mut PlannedPass, shaders: &PassShaders, resources: &mut Vec<Resource>) {
        let is_idle = |variable: &ShaderBinding| variable.uses.accessed == Reach::Never;
        let mut filled = None;
        for (_, variable) in
            variables(&shaders.all).filter(|(_, it)| is_idle(it) && !shaders.callers_sets.contains(&it.set))
        {
            let filled = filled.get_or_insert_with(|| {
                let of_accesses = pass.accesses.iter().filter_map(|access| access.binding);
                of_accesses.chain(pass.bindings.iter().map(|it| it.binding)).map(Binding::place).collect::<HashSet<_>>()
            });
            let place @ (set, number) = variable.place();
            let there = || variables_at(&shaders.all, place).map(|(_, variable)| variable);
            if !there().all(is_idle) || variable.kind == Kind::INPUT_ATTACHMENT || !filled.insert(place) {
                continue;
            }
            // An image and a sampler can share a binding.
            let variable = there().find(|it| it.kind != Kind::SAMPLER).unwrap_or(variable);
            let kind =
                if there().all(|it| it.kind == variable.kind) { variable.kind } else { Kind::COMBINED_IMAGE_SAMPLER };
            let (binding, count) = (Binding { number, element: 0, set }, there().map(|it| it.count).max().unwrap_or(1));
            let (name, holds) = (variable.names.first().cloned(), Holds::Placeholder { kind, count });
            pass.bindings.push(BindingDetail { binding, name, holds });

            let Some((shape, usage)) = shape_and_use(variable, kind, there().any(|it| it.uses.has_write)) else {
                continue;
            };
            for element in 0..count {
                let mut handle = Handle::new(0, self.resource(shape, usage, resources));
                handle.kind = shape.image().and(variable.view).map(|view| view.kind);
                handle.format = variable.view.map(|view| format(variable, view));
                let access = Access::new(&resources[handle.index], handle, usage, pass.kind.usual_stages());
                let binding = Some(Binding { element, ..binding });
                pass.accesses.push(Access { binding, keeps_contents: !usage.writes(), ..access });
            }
        }
    }

    fn resource(&mut self, shape: Shape, usage: Use, resources: &mut Vec<Resource>) -> usize {
        let mut add = |origin| {
            resources.push(Resource::new(format!("(placeholder {})", resources.len()), shape, origin));
            resources.len() - 1
        };
        // A validation layer takes even a write that cannot run for real, so that gets scratch memory and its barrier.
        if usage.writes() {
            add(Origin::Transient)
        } else {
            *self.0.entry((shape, usage)).or_insert_with(|| add(Origin::Persistent))
        }
    }
}

/// `None` for a sampler and for an acceleration structure, which building makes.
fn shape_and_use(variable: &ShaderBinding, kind: Kind, has_write: bool) -> Option<(Shape, Use)> {
    // It holds the widest texel too.
    let buffer = Shape::Buffer(variable.bytes.max(32).next_multiple_of(4), vk::BufferUsageFlags::empty());
    let image = || {
        let (view, one) = (variable.view?, vk::Extent2D { width: 1, height: 1 });
        let desc = ImageDesc::color(format(variable, view));
        let desc = match view.kind {
            _ if view.is_multisampled => desc.samples(vk::SampleCountFlags::TYPE_4),
            ViewType::CUBE | ViewType::CUBE_ARRAY => desc.cube(1),
            ViewType::TYPE_1D | ViewType::TYPE_1D_ARRAY => desc.line(1),
            ViewType::TYPE_3D => desc.volume(1),
            _ => desc,
        };
        Some(Shape::Image(desc.resolve(one), vk::ImageUsageFlags::empty()))
    };
    let storage = if has_write { Use::StorageReadWrite } else { Use::StorageRead };
    Some(match kind {
        Kind::COMBINED_IMAGE_SAMPLER => (image()?, Use::Sampled(Sampler::NEAREST)),
        Kind::SAMPLED_IMAGE => (image()?, Use::Texture),
        Kind::STORAGE_IMAGE => (image()?, storage),
        Kind::UNIFORM_TEXEL_BUFFER => (buffer, Use::Texture),
        Kind::STORAGE_BUFFER | Kind::STORAGE_TEXEL_BUFFER => (buffer, storage),
        Kind::UNIFORM_BUFFER => (buffer, Use::Uniform),
        _ => return None,
    })
}

/// One that every device has for such a variable.
fn format(variable: &ShaderBinding, view: ShaderImage) -> Format {
    match view {
        _ if variable.format != Format::UNDEFINED => variable.format,
        ShaderImage { is_integer: true, is_signed: true, .. } => Format::R32_SINT,
        ShaderImage { is_integer: true, .. } => Format::R32_UINT,
        ShaderImage { is_depth: true, .. } => Format::D16_UNORM,
        _ => Format::R8G8B8A8_UNORM,
    }
}
