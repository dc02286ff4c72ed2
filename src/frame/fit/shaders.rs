//! What a pipeline's shaders bind, against what its pass declares.

use ash::vk::{self, PipelineStageFlags2 as S};

use super::misfit;
use crate::gpu::{Descriptor, Reach, Result, ShaderBinding, View};
use crate::graph::{Access, ImageInfo, Origin, Plan, PlannedPass, is_integer};

/// What is amiss, and is no reason to refuse the frame.
#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<String>,
    /// The imports that suit a shader only through a view of the caller's own, each with the reason.
    pub need_own_view: Vec<(usize, String)>,
}

impl Findings {
    /// `own_sets` are the pipeline's sets from 1 on.
    pub fn check(
        &mut self,
        plan: &Plan,
        pass: &PlannedPass,
        own_sets: &[Vec<vk::DescriptorType>],
        bindings: &[ShaderBinding],
    ) -> Result<()> {
        let descriptor =
            |access: &Access| access.usage.descriptor(plan.resources[access.resource].shape.image().is_some());
        let declared: Vec<_> = pass.accesses.iter().filter_map(|access| Some((descriptor(access)?, access))).collect();
        for wanted in bindings {
            let index = wanted.binding as usize;
            let (found, access) = match wanted.set.checked_sub(1) {
                None => declared.get(index).copied().unzip(),
                Some(set) => (own_sets.get(set as usize).and_then(|set| set.get(index)).copied(), None),
            };
            let problem = match (found, access) {
                (None, _) if wanted.set == 0 => format!("the pass declares {} binding(s)", declared.len()),
                (None, _) => "the pipeline's `sets` have no such binding".into(),
                (Some(found), Some(access)) if !wanted.descriptor.is_served_by(found) => {
                    format!("the pass declares {found:?} there, for '{}'", plan.resources[access.resource].name)
                }
                (Some(found), None) if !wanted.descriptor.is_served_by(found) => {
                    format!("the pipeline's `sets` have {found:?} there")
                }
                _ if wanted.count > 1 => format!("it is an array of {}, and a binding holds one", wanted.count),
                (_, Some(access)) => {
                    self.check_use(plan, pass, wanted, access)?;
                    continue;
                }
                _ => continue,
            };
            return Err(misfit(pass, format!("has a shader, {}, but {problem}", needs(wanted))));
        }
        Ok(())
    }

    fn check_use(&mut self, plan: &Plan, pass: &PlannedPass, wanted: &ShaderBinding, access: &Access) -> Result<()> {
        let resource = &plan.resources[access.resource];
        let (shader, place, name) = (&wanted.shader, place(wanted), &resource.name);
        if !access.usage.writes() {
            let verb = if wanted.written == Reach::Always { "writes" } else { "may write" };
            let reason = || format!("has a shader, '{shader}', that {verb} {place}, but the pass only reads '{name}'");
            self.report(pass, wanted.written, reason)?;
        }
        if let Some((view, info)) = wanted.view.zip(resource.shape.image())
            && let Some(given) = view_misfit(view, access, info)
        {
            let reason = format!("has a shader, '{shader}', that takes {view} at {place}, but '{name}' is {given}");
            // A raw import comes with a view of all of it, which can be a cube, an array or in another format.
            let is_whole_import = matches!(resource.origin, Origin::Imported(_)) && access.range == info.whole();
            let could_suit = view.is_multisampled == (info.samples.as_raw() > 1)
                && (view.kind != vk::ImageViewType::TYPE_2D || info.layers == 1);
            if !(is_whole_import && could_suit) {
                self.report(pass, wanted.accessed, || reason)?;
            } else if wanted.accessed == Reach::Always {
                self.need_own_view.push((access.resource, format!("pass '{}' {reason}", pass.name)));
            }
        }
        let stages = match wanted.stage {
            vk::ShaderStageFlags::VERTEX => S::VERTEX_SHADER | S::PRE_RASTERIZATION_SHADERS,
            vk::ShaderStageFlags::FRAGMENT => S::FRAGMENT_SHADER,
            _ => S::COMPUTE_SHADER,
        };
        // With no barrier for the resource, the stages decide nothing.
        let has_barrier = || plan.barriers().any(|barrier| barrier.resource == Some(access.resource));
        if !access.state.stages.intersects(stages) && wanted.accessed != Reach::Never && has_barrier() {
            let (stage, declared) = (wanted.stage, access.state.stages);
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

fn needs(wanted: &ShaderBinding) -> String {
    let kind = match wanted.descriptor {
        Descriptor::Plain(kind) => format!("{kind:?}"),
        Descriptor::Other(kind) => kind.into(),
    };
    format!("'{}', that needs {kind} at {}", wanted.shader, place(wanted))
}

fn place(ShaderBinding { set, binding, name, .. }: &ShaderBinding) -> String {
    let set = if *set == 0 { String::new() } else { format!(" of set {set}") };
    let name = if name.is_empty() { String::new() } else { format!(" (`{name}`)") };
    format!("binding {binding}{set}{name}")
}

/// The view that an access gets, if that is not what the shader takes.
fn view_misfit(wanted: View, access: &Access, info: &ImageInfo) -> Option<View> {
    let given = View {
        kind: if access.range.layers > 1 { vk::ImageViewType::TYPE_2D_ARRAY } else { vk::ImageViewType::TYPE_2D },
        is_multisampled: info.samples.as_raw() > 1,
        is_integer: is_integer(info.format) || info.format == vk::Format::S8_UINT,
    };
    (given != wanted).then_some(given)
}
