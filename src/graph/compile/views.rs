//! Which view types, formats and aspects an access may have.

use ash::vk::{ImageAspectFlags as Aspect, ImageViewType as Kind};

use crate::graph::{Access, ImageInfo, Use, View, are_compatible, aspects};

/// What is wrong, to follow the words "cannot view the image".
pub fn flaw(access: &Access, info: &ImageInfo) -> Option<String> {
    let (used, all) = (access.aspects, aspects(info.format));
    if used.is_empty() || !all.contains(used) {
        return Some(format!("by the aspect {used:?}: {:?} has {all:?}", info.format));
    }
    let view = access.view?;
    if view.format != info.format && !are_compatible(info.format, view.format) {
        return Some(format!("as {:?}, whose texels are not like those of {:?}", view.format, info.format));
    }
    if let Some(reason) = flaw_in_kind(access, view, info) {
        return Some(format!("as {:?}: {reason}", view.kind));
    }
    let reason = match access.usage {
        usage if usage.descriptor(true).is_some() && used == Aspect::DEPTH | Aspect::STENCIL => {
            "by both aspects: a shader sees one"
        }
        Use::Sampled(sampler) if sampler.comparison().is_some() && (used != Aspect::DEPTH || info.is_volume()) => {
            "through a comparison sampler, which is for the depth of 2D images and cubes"
        }
        Use::Sampled(sampler) if used == Aspect::STENCIL && all != used && sampler.is_linear() => {
            "through a linear filter: stencil values are integers"
        }
        _ => return None,
    };
    Some(reason.into())
}

fn flaw_in_kind(access: &Access, view: View, info: &ImageInfo) -> Option<String> {
    let (layers, is_attached) = (access.attached_layers(info), access.usage.is_attachment());
    let is_line = [Kind::TYPE_1D, Kind::TYPE_1D_ARRAY].contains(&view.kind);
    Some(match view.kind {
        _ if is_line && !info.is_line() => "declare it with `line`".into(),
        _ if info.is_line() && !is_line => "it is a 1D image, whose `view` is TYPE_1D or TYPE_1D_ARRAY".into(),
        Kind::TYPE_3D | Kind::CUBE | Kind::CUBE_ARRAY if is_attached => "an attachment is 2D or a 2D array".into(),
        Kind::TYPE_3D if !info.is_volume() => "it is not a 3D image".into(),
        Kind::TYPE_2D | Kind::TYPE_2D_ARRAY if info.is_volume() && access.usage.descriptor(true).is_some() => {
            "a shader sees a 3D image as TYPE_3D".into()
        }
        Kind::TYPE_2D | Kind::TYPE_2D_ARRAY if info.is_volume() && access.range.mips > 1 => {
            "the slices of a 3D image are layers of one mip at a time".into()
        }
        Kind::CUBE | Kind::CUBE_ARRAY if !info.is_cube() => "declare it with `cube` or `cube_array`".into(),
        Kind::TYPE_1D | Kind::TYPE_2D if layers != 1 => format!("that takes one layer, not {layers}"),
        Kind::CUBE if layers != 6 => format!("that takes six layers, not {layers}"),
        Kind::CUBE_ARRAY if !layers.is_multiple_of(6) => format!("that takes six layers for each cube, not {layers}"),
        Kind::TYPE_2D | Kind::TYPE_2D_ARRAY | Kind::TYPE_3D | Kind::CUBE | Kind::CUBE_ARRAY => return None,
        _ if is_line => return None,
        _ => "the graph has no images for such a view".into(),
    })
}
