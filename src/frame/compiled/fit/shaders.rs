//! What a pipeline's shaders bind, against what its pass declares.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Kind, PipelineStageFlags2 as S, ShaderStageFlags as Stage};

use super::misfit;
use crate::gpu::Result;
use crate::graph::{
    Access, Condition, ImageInfo, Origin, Plan, PlannedPass, Reach, ShaderBinding, ShaderImage, ShaderInterface,
    is_integer,
};

/// What is amiss, and is no reason to refuse the frame.
#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<String>,
    /// The imports that suit a shader only through a view of the caller's own, each with the reason.
    pub need_own_view: Vec<(usize, String)>,
}

/// Who fills each of a pipeline's descriptor sets.
pub struct Sets<'a> {
    /// The numbers of the caller's own layouts, of which nothing is known.
    pub foreign: &'a [u32],
    /// The type and array length of each of the pass's bindings.
    pub bindings: &'a [(vk::DescriptorType, u32)],
    /// A raster pipeline's `sets`.
    pub listed: &'a [Vec<vk::DescriptorType>],
}

impl Findings {
    pub fn check(
        &mut self,
        plan: &Plan,
        pass: &PlannedPass,
        sets: &Sets,
        shaders: &[Arc<ShaderInterface>],
    ) -> Result<()> {
        let bindings = shaders.iter().flat_map(|shader| shader.bindings.iter().map(move |wanted| (shader, wanted)));
        for (shader, wanted) in
            bindings.filter(|(_, wanted)| wanted.is_referred_to && !sets.foreign.contains(&wanted.set))
        {
            let is_there = |access: &&Access| {
                access.binding.is_some_and(|binding| binding.number == wanted.binding)
                    && access.condition != Condition::NEVER
            };
            // The pass's set and then the listed ones take the numbers that are left.
            let set = wanted.set as usize - sets.foreign.iter().filter(|&&number| number < wanted.set).count();
            let mut accesses = pass.accesses.iter().filter(|_| set == 0).filter(is_there).peekable();
            let index = wanted.binding as usize;
            let found = match set.checked_sub(1) {
                None => sets.bindings.get(index).copied(),
                Some(set) => sets.listed.get(set).and_then(|set| set.get(index)).map(|&kind| (kind, 1)),
            };
            let problem = match (found, accesses.peek()) {
                (None, _) if set == 0 => format!("the pass declares {} binding(s)", sets.bindings.len()),
                (None, _) => "the pipeline's `sets` have no such binding".into(),
                (Some((found, _)), Some(access)) if !is_served_by(wanted.kind, found) => {
                    format!("the pass declares {found:?} there, for '{}'", plan.resources[access.resource].name)
                }
                (Some((found, _)), None) if !is_served_by(wanted.kind, found) => {
                    format!("the pipeline's `sets` have {found:?} there")
                }
                (Some((_, length)), _) if wanted.count > length => {
                    format!("it is an array of {}, and the binding holds {length}", wanted.count)
                }
                _ => {
                    accesses.try_for_each(|access| self.check_use(plan, pass, shader, wanted, access))?;
                    continue;
                }
            };
            return Err(misfit(pass, format!("has a shader, {}, but {problem}", needs(shader, wanted))));
        }
        Ok(())
    }

    fn check_use(
        &mut self,
        plan: &Plan,
        pass: &PlannedPass,
        interface: &ShaderInterface,
        wanted: &ShaderBinding,
        access: &Access,
    ) -> Result<()> {
        let resource = &plan.resources[access.resource];
        let (shader, place, name) = (&interface.shader, place(wanted), &resource.name);
        if !access.usage.writes() {
            let verb = if wanted.uses.written == Reach::Always { "writes" } else { "may write" };
            let reason = || format!("has a shader, '{shader}', that {verb} {place}, but the pass only reads '{name}'");
            self.report(pass, wanted.uses.written, reason)?;
        }
        if let Some((view, info)) = wanted.view.zip(resource.shape.image())
            && let Some(given) = view_misfit(view, access, info)
        {
            let reason = format!("has a shader, '{shader}', that takes {view} at {place}, but '{name}' is {given}");
            // A raw import comes with a view of all of it, which can be a cube, an array or in another format.
            let is_whole_import = matches!(resource.origin, Origin::Imported(_))
                && access.range == info.whole()
                && access.view.is_some_and(|view| (view.kind, view.format) == (info.view_type(), info.format));
            let could_suit = view.is_multisampled == (info.samples.as_raw() > 1)
                && (view.kind != vk::ImageViewType::TYPE_2D || info.layers == 1);
            if !(is_whole_import && could_suit) {
                self.report(pass, wanted.uses.accessed, || reason)?;
            } else if wanted.uses.accessed == Reach::Always {
                self.need_own_view.push((access.resource, format!("pass '{}' {reason}", pass.name)));
            }
        }
        let stages = pipeline_stages(interface.stage);
        // With no barrier for the resource, the stages decide nothing.
        let has_barrier = || plan.barriers().any(|barrier| barrier.resource == Some(access.resource));
        if !access.state.stages.intersects(stages) && wanted.uses.accessed != Reach::Never && has_barrier() {
            let (stage, declared) = (interface.stage, access.state.stages);
            self.report(pass, Reach::Sometimes, || {
                format!(
                    "has a {stage:?} shader, '{shader}', that uses '{name}', whose barriers are for {declared:?} \
                     alone; name its stages with `stages`"
                )
            })?;
        }
        Ok(())
    }

    /// A fault in code that always can run is an error, and one that the caller may have switched off a warning.
    fn report(&mut self, pass: &PlannedPass, reach: Reach, reason: impl FnOnce() -> String) -> Result<()> {
        match reach {
            Reach::Never => {}
            Reach::Always => return Err(misfit(pass, reason())),
            Reach::Sometimes => {
                let warning = misfit(pass, reason()).to_string();
                if !self.warnings.contains(&warning) {
                    self.warnings.push(warning);
                }
            }
        }
        Ok(())
    }
}

/// The stage flags of a barrier that include a shader's stage.
fn pipeline_stages(stage: Stage) -> S {
    let before_rasterization = match stage {
        Stage::FRAGMENT => return S::FRAGMENT_SHADER,
        Stage::COMPUTE => return S::COMPUTE_SHADER,
        Stage::TESSELLATION_CONTROL => S::TESSELLATION_CONTROL_SHADER,
        Stage::TESSELLATION_EVALUATION => S::TESSELLATION_EVALUATION_SHADER,
        Stage::GEOMETRY => S::GEOMETRY_SHADER,
        Stage::TASK_EXT => S::TASK_SHADER_EXT,
        Stage::MESH_EXT => S::MESH_SHADER_EXT,
        _ => S::VERTEX_SHADER,
    };
    before_rasterization | S::PRE_RASTERIZATION_SHADERS
}

fn is_served_by(wanted: Kind, given: Kind) -> bool {
    match given {
        Kind::COMBINED_IMAGE_SAMPLER => [given, Kind::SAMPLED_IMAGE, Kind::SAMPLER].contains(&wanted),
        Kind::UNIFORM_BUFFER_DYNAMIC => wanted == Kind::UNIFORM_BUFFER,
        Kind::STORAGE_BUFFER_DYNAMIC => wanted == Kind::STORAGE_BUFFER,
        _ => wanted == given,
    }
}

fn needs(shader: &ShaderInterface, wanted: &ShaderBinding) -> String {
    let kind = match wanted.kind {
        Kind::ACCELERATION_STRUCTURE_KHR => "an acceleration structure".into(),
        kind => format!("{kind:?}"),
    };
    format!("'{}', that needs {kind} at {}", shader.shader, place(wanted))
}

fn place(ShaderBinding { set, binding, names, .. }: &ShaderBinding) -> String {
    let set = if *set == 0 { String::new() } else { format!(" of set {set}") };
    let name = names.first().map(|name| format!(" (`{name}`)")).unwrap_or_default();
    format!("binding {binding}{set}{name}")
}

/// The view that an access gets, if that is not what the shader takes.
fn view_misfit(wanted: ShaderImage, access: &Access, info: &ImageInfo) -> Option<ShaderImage> {
    let view = access.view?;
    let given = ShaderImage {
        kind: view.kind,
        is_multisampled: info.samples.as_raw() > 1,
        is_integer: is_integer(view.format) || access.aspects == vk::ImageAspectFlags::STENCIL,
        ..wanted
    };
    (given != wanted).then_some(given)
}
