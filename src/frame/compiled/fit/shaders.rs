//! What a pipeline's shaders bind and write, against what its pass declares.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Kind, PipelineStageFlags2 as S, ShaderStageFlags as Stage};

use super::{misfit, require_feature};
use crate::gpu::{Gpu, PipelineKey, Result, free_sets};
use crate::graph::{
    Access, Condition, Holds, Origin, PassKind, Plan, PlannedPass, Reach, Resource, ShaderBinding, ShaderImage,
    ShaderInterface, Use, is_integer, is_signed_integer, places_named, variables_at,
};

/// What is amiss, and is no reason to refuse the frame.
#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<String>,
    /// The imports that suit a shader only through a view of the caller's own, each with the reason.
    pub need_own_view: Vec<(usize, String)>,
}

/// One variable of a shader, in a pass.
#[derive(Clone, Copy)]
struct Wanted<'a> {
    plan: &'a Plan,
    pass: &'a PlannedPass,
    shader: &'a ShaderInterface,
    variable: &'a ShaderBinding,
}

impl Findings {
    pub fn check(&mut self, plan: &Plan, pass: &PlannedPass, key: &PipelineKey) -> Result<()> {
        for shader in &key.program.interfaces()? {
            if shader.push_bytes > key.layout.push_bytes {
                let (name, bytes) = (&shader.shader, shader.push_bytes);
                let problem = format!("it was built with room for {}; rebuild the frame", key.layout.push_bytes);
                return Err(misfit(
                    pass,
                    format!("has a shader, '{name}', with {bytes} bytes of push constants, but {problem}"),
                ));
            }
            let is_ours = |it: &&ShaderBinding| it.is_referred_to && key.own_sets.iter().all(|(set, _)| *set != it.set);
            for variable in shader.bindings.iter().filter(is_ours) {
                let wanted = Wanted { plan, pass, shader, variable };
                if let Some(problem) = wanted.problem(key) {
                    let kind = match variable.kind {
                        Kind::ACCELERATION_STRUCTURE_KHR => "an acceleration structure".into(),
                        kind => format!("{kind:?}"),
                    };
                    return Err(misfit(
                        pass,
                        wanted.that(format!("needs {kind} at {}, but {problem}", wanted.place())),
                    ));
                }
                wanted.accesses().try_for_each(|access| self.check_use(wanted, access))?;
            }
        }
        Ok(())
    }

    /// Finds the names of unused variables that share their place with a used one, which would get the resource.
    pub fn check_names(&mut self, pass: &PlannedPass, shaders: &[Arc<ShaderInterface>]) {
        for (name, place) in pass.bindings.iter().filter_map(|it| Some((it.name.as_ref()?, it.binding.place()))) {
            let used = || variables_at(shaders, place).map(|(_, variable)| variable);
            if let Some(other) =
                used().find_map(|it| it.names.first()).filter(|_| !used().any(|it| it.names.contains(name)))
            {
                self.warn(
                    pass,
                    format!("binds `{name}`, which its shaders do not use; they have `{other}` in its place"),
                );
            }
        }
    }

    /// Finds the colour attachments that would be stored with nothing in them.
    pub fn check_outputs(&mut self, plan: &Plan, pass: &PlannedPass, shaders: &[Arc<ShaderInterface>]) {
        let outputs = shaders.iter().filter(|it| it.stage == Stage::FRAGMENT).fold(0, |all, it| all | it.outputs);
        let draws = shaders.iter().any(|it| [Stage::VERTEX, Stage::MESH_EXT].contains(&it.stage));
        let attached = pass.attachments.iter().map(|attachment| (attachment, &pass.accesses[attachment.access]));
        let colors = attached.filter(|(_, access)| access.usage == Use::Color && access.is_first_alternative());
        for (location, (attachment, access)) in (0..u32::BITS).zip(colors) {
            let is_needed = attachment.store == vk::AttachmentStoreOp::STORE || attachment.resolve.is_some();
            if draws && is_needed && attachment.load == vk::AttachmentLoadOp::DONT_CARE && outputs >> location & 1 == 0
            {
                let name = &plan.resources[access.resource].name;
                self.warn(pass, format!("overwrites '{name}', but none of its shaders writes location {location}"));
            }
        }
    }

    fn check_use(&mut self, wanted: Wanted, access: &Access) -> Result<()> {
        let Wanted { plan, pass, shader, variable } = wanted;
        let resource @ Resource { name, .. } = &plan.resources[access.resource];
        let (uses, place) = (variable.uses, || wanted.place());
        if !access.usage.writes() {
            let verb = if uses.written == Reach::Always { "writes" } else { "may write" };
            self.report(pass, uses.written, || {
                wanted.that(format!("{verb} {}, but the pass only reads '{name}'", place()))
            })?;
        }
        if uses.accessed == Reach::Never {
            return Ok(());
        }
        let format = access.view.map(|view| view.format).or(access.texel_format);
        if let Some(format) = format.filter(|_| !wanted.is_for_an_alias(access)) {
            self.check_view(wanted, access, format)?;
        }
        let bytes = resource.bytes(access.range);
        if format.is_none() && bytes.end - bytes.start < variable.bytes {
            let (needed, given) = (variable.bytes, bytes.end - bytes.start);
            self.warn(
                pass,
                wanted.that(format!("has a block of {needed} bytes at {}, but '{name}' gives it {given}", place())),
            );
        }
        // Compiling has seen to the rest, unless the shader has been replaced since.
        if access.usage == Use::StorageWrite && uses.read != Reach::Never {
            self.warn(pass, wanted.that(format!("now reads '{name}', which the pass only writes; rebuild the frame")));
        }
        // With no barrier for the resource, the stages decide nothing.
        if !shader.is_within(access.state.stages)
            && plan.barriers().any(|barrier| barrier.resource == Some(access.resource))
        {
            let (stage, known) = (shader.stage, access.state.stages);
            self.warn(
                pass,
                wanted.that(format!(
                    "now uses '{name}' in {stage:?}, and its barriers are for {known:?}; rebuild the frame"
                )),
            );
        }
        Ok(())
    }

    /// Holds the view of an image or a texel buffer, which has this format, against what the variable takes.
    fn check_view(&mut self, wanted: Wanted, access: &Access, format: vk::Format) -> Result<()> {
        let Wanted { plan, pass, variable, .. } = wanted;
        let resource @ Resource { name, .. } = &plan.resources[access.resource];
        let place = || wanted.place();
        if let Some((view, given)) = variable.view.and_then(|view| Some((view, view_misfit(view, access, resource)?))) {
            let reason = wanted.that(format!("takes {view} at {}, but '{name}' is {given}", place()));
            if !could_bring_view(view, access, resource) {
                self.report(pass, variable.uses.accessed, || reason)?;
            } else if variable.uses.accessed == Reach::Always {
                self.need_own_view.push((access.resource, format!("pass '{}' {reason}", pass.name)));
            }
        }
        if ![format, vk::Format::UNDEFINED].contains(&variable.format) {
            self.warn(
                pass,
                wanted.that(format!("takes {:?} at {}, but '{name}' is {format:?}", variable.format, place())),
            );
        }
        if let Some(view) = variable.view.filter(|view| view.is_integer && is_integer(format))
            && view.is_signed != is_signed_integer(format)
        {
            let sign = if view.is_signed { "signed" } else { "unsigned" };
            self.warn(pass, wanted.that(format!("takes {sign} integers at {}, but '{name}' is {format:?}", place())));
        }
        Ok(())
    }

    /// A fault in code that always can run is an error, and one that the caller may have switched off a warning.
    fn report(&mut self, pass: &PlannedPass, reach: Reach, reason: impl FnOnce() -> String) -> Result<()> {
        match reach {
            Reach::Never => {}
            Reach::Sometimes => self.warn(pass, reason()),
            Reach::Always => return Err(misfit(pass, reason())),
        }
        Ok(())
    }

    fn warn(&mut self, pass: &PlannedPass, reason: String) {
        let warning = misfit(pass, reason).to_string();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// Holds the shaders of a pass, some of which have been replaced, against the places that its names had.
pub fn names(pass: &PlannedPass, shaders: &[Arc<ShaderInterface>]) -> Result<()> {
    let named = pass.bindings.iter().filter(|detail| !matches!(detail.holds, Holds::Placeholder { .. }));
    for (name, place) in named.filter_map(|detail| Some((detail.name.as_ref()?, detail.binding.place()))) {
        let fits = match places_named(shaders, name)[..] {
            [] => variables_at(shaders, place).all(|(_, it)| it.names.is_empty()),
            ref places => places == [place],
        };
        if !fits {
            let (set, number) = place;
            let reason =
                format!("binds `{name}` at binding {number} of set {set}, where the new shader does not have it");
            return Err(misfit(pass, format!("{reason}; rebuild the frame")));
        }
    }
    Ok(())
}

/// Only compute, task and mesh shaders may write storage without a feature. `shaders` are all that the pass has.
pub fn stores(gpu: &Gpu, pass: &PlannedPass, shaders: &[Arc<ShaderInterface>]) -> Result<()> {
    let is_store = |access: &&Access| matches!(access.usage, Use::StorageWrite | Use::StorageReadWrite);
    // A raw pass's stages say what may write, not what does.
    let stores = pass.accesses.iter().filter(|_| pass.kind == PassKind::Raster).filter(is_store);
    let mut stages = stores.fold(S::NONE, |all, access| all | access.state.stages);
    if !shaders.is_empty() {
        let writes = |it: &ShaderInterface| {
            it.bindings.iter().map(|it| it.uses).chain([it.addresses]).any(|it| it.written != Reach::Never)
        };
        let writers = shaders.iter().filter(|shader| shader.is_within(stages) && writes(shader));
        stages = writers.fold(S::NONE, |all, shader| all | shader.pipeline_stage());
    }
    if stages.contains(S::FRAGMENT_SHADER) {
        require_feature(gpu, pass, "fragmentStoresAndAtomics", gpu.features().fragment_stores_and_atomics)?;
    }
    if !(S::FRAGMENT_SHADER | S::TASK_SHADER_EXT | S::MESH_SHADER_EXT).contains(stages) {
        require_feature(
            gpu,
            pass,
            "vertexPipelineStoresAndAtomics",
            gpu.features().vertex_pipeline_stores_and_atomics,
        )?;
    }
    Ok(())
}

impl<'a> Wanted<'a> {
    /// Those that the variable can reach.
    fn accesses(self) -> impl Iterator<Item = &'a Access> {
        let ShaderBinding { set, binding: number, elements, .. } = self.variable;
        self.pass.accesses.iter().filter(move |access| {
            let binding =
                access.binding.filter(|it| it.place() == (*set, *number) && access.condition != Condition::NEVER);
            binding.is_some_and(|it| elements.as_ref().is_none_or(|elements| elements.contains(&it.element)))
        })
    }

    /// Why the pipeline's layout cannot serve it, if it cannot.
    fn problem(self, key: &PipelineKey) -> Option<String> {
        let ShaderBinding { set, binding: number, kind, count, uses, .. } = *self.variable;
        let bindings = key.layout.sets.get(&set).map_or(&[][..], Vec::as_slice);
        let nth_free = free_sets(&key.own_sets).take(key.program.listed_sets().len() + 1).position(|free| free == set);
        let detail = self.pass.bindings.iter().find(|detail| detail.binding.place() == (set, number));
        let is_listed = nth_free.is_some_and(|nth| nth > 0);
        Some(match bindings.iter().find(|binding| binding.number == number) {
            None if is_listed => "the pipeline's `sets` have no such binding".into(),
            None if nth_free.is_some() && self.pass.bindings.is_empty() => {
                format!("the pass declares {} binding(s)", bindings.len())
            }
            None => "the pass binds nothing there".into(),
            Some(found) if !is_served_by(kind, found.kind) => match self.accesses().next() {
                _ if is_listed => format!("the pipeline's `sets` have {:?} there", found.kind),
                Some(access) => format!(
                    "the pass declares {:?} there, for '{}'",
                    found.kind, self.plan.resources[access.resource].name
                ),
                None => format!("the pass declares {:?} there", found.kind),
            },
            Some(found) if count > found.count => {
                format!("it is an array of {count}, and the binding holds {}", found.count)
            }
            _ if uses.accessed != Reach::Never
                && detail.is_some_and(|it| matches!(it.holds, Holds::Placeholder { .. })) =>
            {
                "the pass binds nothing there".into()
            }
            _ => return None,
        })
    }

    /// Whether an array's element may be meant for another variable on the same binding, which it suits.
    fn is_for_an_alias(self, access: &Access) -> bool {
        let (own, resource) = (self.variable, &self.plan.resources[access.resource]);
        let suits = |other: &ShaderBinding| {
            other.place() == own.place()
                && other.view.is_some_and(|view| view_misfit(view, access, resource).is_none())
                && other.view.zip(access.view).is_none_or(|(it, view)| it.is_signed == is_signed_integer(view.format))
                && access.view.is_none_or(|view| [view.format, vk::Format::UNDEFINED].contains(&other.format))
        };
        own.elements.is_none() && self.shader.bindings.iter().filter(|other| !std::ptr::eq(*other, own)).any(suits)
    }

    fn that(self, does: String) -> String {
        format!("has a shader, '{}', that {does}", self.shader.shader)
    }

    fn place(self) -> String {
        let ShaderBinding { set, binding, names, .. } = self.variable;
        let set = if *set == 0 { String::new() } else { format!(" of set {set}") };
        let name = names.first().map(|name| format!(" (`{name}`)")).unwrap_or_default();
        format!("binding {binding}{set}{name}")
    }
}

fn is_served_by(wanted: Kind, given: Kind) -> bool {
    match given {
        Kind::COMBINED_IMAGE_SAMPLER => [given, Kind::SAMPLED_IMAGE, Kind::SAMPLER].contains(&wanted),
        Kind::UNIFORM_BUFFER_DYNAMIC => wanted == Kind::UNIFORM_BUFFER,
        Kind::STORAGE_BUFFER_DYNAMIC => wanted == Kind::STORAGE_BUFFER,
        _ => wanted == given,
    }
}

/// The view that an access gets, if that is not what the shader takes.
fn view_misfit(wanted: ShaderImage, access: &Access, resource: &Resource) -> Option<ShaderImage> {
    let given = match access.view.zip(resource.shape.image()) {
        None => ShaderImage { is_integer: is_integer(access.texel_format?), ..wanted },
        Some((view, info)) => ShaderImage {
            kind: view.kind,
            is_multisampled: info.samples.as_raw() > 1,
            is_integer: is_integer(view.format) || access.aspects == vk::ImageAspectFlags::STENCIL,
            ..wanted
        },
    };
    (given != wanted).then_some(given)
}

/// A raw import comes with a view of all of it, which can be a cube, an array or in another format.
fn could_bring_view(wanted: ShaderImage, access: &Access, resource: &Resource) -> bool {
    let (Origin::Imported(_), Some(info)) = (resource.origin, resource.shape.image()) else { return false };
    access.range == info.whole()
        && access.view.is_some_and(|view| (view.kind, view.format) == (info.view_type(), info.format))
        && wanted.is_multisampled == (info.samples.as_raw() > 1)
        && (wanted.kind != vk::ImageViewType::TYPE_2D || info.layers == 1)
}
