//! Numbers the image views that a plan's accesses need.

use std::collections::HashMap;
use std::ffi::CString;

use ash::vk;

use crate::gpu::{ViewDesc, label};
use crate::graph::{Access, Origin, Plan, Resource, aspects};

pub struct Views {
    /// By view: its resource and what it shows.
    pub keys: Vec<(usize, ViewDesc)>,
    /// By pass and access: its view, if it has one.
    pub of_accesses: Vec<Vec<Option<usize>>>,
    /// The views whose images change from frame to frame, each with its resource's name.
    pub changing: Vec<(usize, CString)>,
}

impl Views {
    pub fn of(plan: &Plan) -> Self {
        let (mut keys, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |access: &Access| {
            let key = (access.resource, view_of(&plan.resources[access.resource], access)?);
            Some(*numbers.entry(key).or_insert_with(|| {
                keys.push(key);
                keys.len() - 1
            }))
        };
        let of_accesses = plan.passes.iter().map(|pass| pass.accesses.iter().map(&mut number).collect()).collect();
        let resources = keys.iter().map(|&(resource, _)| &plan.resources[resource]).enumerate();
        let changing =
            resources.filter(|(_, it)| !it.origin.is_fixed()).map(|(view, it)| (view, label(&it.name))).collect();
        Self { keys, of_accesses, changing }
    }
}

fn view_of(resource: &Resource, access: &Access) -> Option<ViewDesc> {
    let (view, info) = (access.view?, resource.shape.image()?);
    let mut range = access.range;
    if view.kind != vk::ImageViewType::TYPE_3D {
        range.layers = access.attached_layers(info);
    }
    // Rendering picks an attachment's aspects by itself.
    let aspects = if access.usage.is_attachment() { aspects(info.format) } else { access.aspects };
    // An import may have more usage flags than the plan knows of, and other formats with them.
    let may_have_more = !info.flags.is_empty() || matches!(resource.origin, Origin::Imported(_));
    let usage = access.usage.image_needs(resource.is_depth()).filter(|_| may_have_more).unwrap_or_default().0;
    Some(ViewDesc { kind: view.kind, format: view.format, range, aspects, usage })
}
