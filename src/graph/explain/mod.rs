//! A plan in words, as a picture and as JSON.

mod conditions;
mod dot;
mod json;
mod text;

use std::fmt::Debug;

use ash::vk;

use super::{
    Access, Barrier, Binding, BindingDetail, Holds, Inherited, Origin, Party, PassKind, Plan, PlannedPass, Reason,
    Shape, State, Subresources, Use, aspects,
};

impl Plan {
    /// One line on why a barrier is there: what it covers, the hazard, and the two accesses.
    pub fn describe(&self, barrier: &Barrier) -> String {
        let what = barrier.resource.map_or("all memory".into(), |resource| self.part(resource, barrier.range));
        let (first, second) = (self.party(barrier.waits_for, barrier), self.party(barrier.needed_by, barrier));
        let doubt = if barrier.may_be_needless { " (with some switches, more than is needed)" } else { "" };
        format!("{what}: {}, from {first} to {second}{}{doubt}", barrier.reason.name(), self.suffix(barrier.condition))
    }

    /// A resource's name, with the mips and layers, or the bytes, unless they are all of them.
    fn part(&self, resource: usize, range: Subresources) -> String {
        let resource = &self.resources[resource];
        let whole = resource.whole();
        if resource.shape.image().is_none() && range != whole {
            return format!("'{}' bytes {:?}", resource.name, resource.bytes(range));
        }
        let run = |word: &str, first: u32, count: u32, all: u32| match count {
            _ if count == all => String::new(),
            1 => format!(" {word} {first}"),
            _ => format!(" {word}s {first}..{}", first + count),
        };
        let mips = run("mip", range.first_mip, range.mips, whole.mips);
        format!("'{}'{mips}{}", resource.name, run("layer", range.first_layer, range.layers, whole.layers))
    }

    /// What is not usual about the way in which an access sees its resource, each in a few words.
    fn particulars(&self, access: &Access) -> Vec<String> {
        let mut found = Vec::new();
        if let Some(info) = self.resources[access.resource].shape.image() {
            let plain =
                [vk::ImageViewType::TYPE_2D, vk::ImageViewType::TYPE_2D_ARRAY][usize::from(access.range.layers > 1)];
            found.extend(access.view.filter(|view| view.kind != plain).map(|view| format!("as {:?}", view.kind)));
            found.extend(
                access.view.filter(|view| view.format != info.format).map(|view| format!("as {:?}", view.format)),
            );
            found.extend((access.aspects != aspects(info.format)).then(|| format!("{:?} alone", access.aspects)));
        }
        found.extend(access.texel_format.map(|format| format!("as {format:?}")));
        found.extend(
            (access.usage.reads() && !access.usage.is_attachment() && !access.keeps_contents).then(|| "scratch".into()),
        );
        match (access.binding, access.usage) {
            (Some(Binding { number, element: element @ 1.., .. }), _) => {
                found.push(format!("binding {number}[{element}]"))
            }
            (None, Use::Other(state)) => found.push(state.scope()),
            (None, usage) if usage.descriptor(true).is_some() => found.push("no binding".into()),
            _ => {}
        }
        found
    }

    fn party(&self, party: Party, barrier: &Barrier) -> String {
        match party {
            Party::Entry => "its state on entry".into(),
            Party::Exit => "its state on exit".into(),
            Party::Everything => "all work in scope".into(),
            Party::Access { pass, access, earlier_frame } => {
                let (pass, access) = (&self.passes[pass], &self.passes[pass].accesses[access]);
                let other = Some(access.resource).filter(|&resource| Some(resource) != barrier.resource);
                let of = other.map_or(String::new(), |resource| format!(" of '{}'", self.resources[resource].name));
                let when = if earlier_frame { " of an earlier frame" } else { "" };
                format!("{}{of} in '{}'{when}", access.usage.name(), pass.name)
            }
        }
    }
}

impl Reason {
    fn name(self) -> &'static str {
        match self {
            Self::ReadAfterWrite => "read after write",
            Self::WriteAfterRead => "write after read",
            Self::WriteAfterWrite => "write after write",
            Self::LayoutChange => "layout change",
            Self::MemoryReuse => "memory reuse",
            Self::Handover => "handover",
            Self::Requested => "requested",
        }
    }
}

impl PlannedPass {
    fn bindings_in_order(&self) -> impl Iterator<Item = &BindingDetail> {
        let mut details = Vec::from_iter(&self.bindings);
        details.sort_by_key(|detail| detail.binding.place());
        details.into_iter()
    }
}

impl Holds {
    fn name(&self) -> &'static str {
        match self {
            Self::Resources => "resources",
            Self::Sampler(_) => "sampler",
            Self::Table { .. } => "table",
            Self::Placeholder { .. } => "placeholder",
        }
    }
}

impl Inherited {
    fn verb(&self) -> &'static str {
        match self {
            Self { is_moved: true, .. } => "move",
            Self { stretches: true, .. } => "stretch",
            _ => "copy",
        }
    }
}

impl PassKind {
    fn name(self) -> &'static str {
        match self {
            Self::Raster => "raster",
            Self::Compute => "compute",
            Self::Transfer => "transfer",
            Self::Raw => "raw",
        }
    }
}

impl Origin {
    fn name(self) -> &'static str {
        match self {
            Self::Transient => "transient",
            Self::Imported(_) => "imported",
            Self::HistoryCurrent(_) | Self::HistoryPrevious(_) => "history",
            Self::Upload => "upload",
            Self::Readback => "readback",
            Self::Persistent => "persistent",
        }
    }
}

impl Shape {
    fn summary(&self) -> String {
        match self {
            Self::Buffer(size, _) => format!("{size} bytes"),
            Self::Image(info, _) => {
                let counts = [(info.mips, "mips"), (info.layers, "layers"), (info.samples.as_raw(), "samples")];
                let extras: String =
                    counts.iter().filter(|(n, _)| *n > 1).map(|(n, word)| format!(", {n} {word}")).collect();
                let kind = match info.kind {
                    vk::ImageViewType::TYPE_3D => format!("x{}", info.depth),
                    vk::ImageViewType::TYPE_1D => " 1D".into(),
                    vk::ImageViewType::TYPE_1D_ARRAY => " 1D array".into(),
                    vk::ImageViewType::CUBE => " cube".into(),
                    vk::ImageViewType::CUBE_ARRAY => " cube array".into(),
                    vk::ImageViewType::TYPE_2D_ARRAY => " array".into(),
                    _ => String::new(),
                };
                format!("{}x{}{kind} {:?}{extras}", info.extent.width, info.extent.height, info.format)
            }
        }
    }

    fn usage(&self) -> String {
        match self {
            Self::Image(_, usage) => flags(usage),
            Self::Buffer(_, usage) => flags(usage),
        }
    }
}

impl State {
    fn scope(self) -> String {
        format!("{} / {}", flags(self.stages), flags(self.access))
    }
}

/// Vulkan's names for a set of flags. ash prints an empty set as nothing, or as every name for 0.
pub(super) fn flags(flags: impl Debug) -> String {
    let text = format!("{flags:?}");
    let names: Vec<_> = text.split(" | ").filter(|name| !name.is_empty() && *name != "NONE").collect();
    if names.is_empty() { "NONE".into() } else { names.join("|") }
}

fn mebibytes(bytes: u64) -> String {
    format!("{:.2} MiB", bytes as f64 / f64::from(1 << 20))
}
